//! Ñ++, a small C++ in Spanish by Lucas Vukotic, Enrique Queipo de Llano and Alejandro Paz.
//!
//! [`parse`] gives the [`ast`], [`check`] resolves it into a [`typed`] program, and [`lower`] turns
//! that into IR. Errors come in three phases (syntax, names, types), and all those of the first
//! phase that has any are reported.

mod ast;
mod check;
mod lower;
mod messages;
mod parse;
mod slips;
mod tree;
mod typed;
mod types;

pub use slips::LEXICON;

use crate::front::{Job, Tree};
use crate::ir::Module;

pub fn tree(job: &mut Job) -> Option<Tree> {
    parse::program(job).map(|program| program.tree())
}

pub fn compile(job: &mut Job) -> Option<Module> {
    let program = check::program(&parse::program(job)?, &mut job.diagnostics)?;
    Some(lower::program(&program))
}
