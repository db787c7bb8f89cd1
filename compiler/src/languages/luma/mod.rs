//! Luma: Spanish keywords, inferred types, and strings.
//!
//! [`parse`] builds the syntax tree. [`check`] resolves names, once for each function, and then
//! infers types, once for each list of argument types. [`lower`] lowers those instances to the IR.

mod ast;
mod check;
mod lower;
mod messages;
mod parse;
mod syntax_errors;
mod tree;

pub use syntax_errors::LEXICON;

use crate::front::{Job, Tree};
use crate::ir::Module;

pub fn tree(job: &mut Job) -> Option<Tree> {
    let parsed = parse::program(job.input());
    Some(job.diagnostics.keep(parsed)?.tree())
}

pub fn compile(job: &mut Job) -> Option<Module> {
    let parsed = parse::program(job.input());
    let mut program = job.diagnostics.keep(parsed)?;
    let types = check::program(&mut program, &mut job.diagnostics);
    (!job.diagnostics.has_errors()).then(|| lower::program(&program, &types))
}
