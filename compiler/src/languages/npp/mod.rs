//! Ñ++, a small C++ in Spanish by Lucas Vukotic, Enrique Queipo de Llano and Alejandro Paz.
//!
//! [`parse`] builds the [`ast`], [`check`] turns it into a [`typed`] tree, and [`lower`] lowers
//! that to the IR. Errors come in three phases (syntax, names, types), and all those of the first
//! phase that has any are reported.

mod ast;
mod check;
mod lower;
mod messages;
mod parse;
mod syntax_errors;
mod tree;
mod typed;
mod types;

pub use syntax_errors::LEXICON;

use crate::front::{Job, Tree};
use crate::ir::Module;

pub fn tree(job: &mut Job) -> Option<Tree> {
    parse::program(job).map(|program| program.tree())
}

pub fn compile(job: &mut Job) -> Option<Module> {
    let program = check::program(&parse::program(job)?, &mut job.diagnostics)?;
    Some(lower::program(&program))
}
