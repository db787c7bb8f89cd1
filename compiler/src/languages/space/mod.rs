//! Space, by Alfredo Ibias Martínez and Daniel Loscos Barroso: a small C-like language with arrays,
//! 64-bit integers and no input or output. Its result is the final value of its main variables.

mod ast;
mod check;
mod lower;
mod messages;
mod parse;
mod syntax_errors;
mod tree;
mod typed;

pub use syntax_errors::LEXICON;

use crate::front::{Job, Tree};
use crate::ir::Module;

pub fn tree(job: &mut Job) -> Option<Tree> {
    let parsed = parse::program(job.input());
    job.diagnostics.keep(parsed).map(|program| program.tree())
}

pub fn compile(job: &mut Job) -> Option<Module> {
    let checked = parse::program(job.input())
        .and_then(|program| check::program(&program, &mut job.diagnostics));
    job.diagnostics.keep(checked).map(|program| lower::program(&program, job.classic))
}
