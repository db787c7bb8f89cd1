//! Luma: Spanish keywords, inferred types, and strings.
//!
//! [`parse`] builds the tree. [`check`] first resolves names, once for each function, and then
//! finds types, once for each list of argument types. [`lower`] writes the IR of those instances.

mod ast;
mod check;
mod lower;
mod messages;
mod parse;
mod slips;
mod tree;

pub use slips::LEXICON;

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
