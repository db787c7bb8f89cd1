//! JajaLANG, by Mario Calvarro Marines and Beñat Pérez de Arenaza Eizaguirre: records, pointers,
//! arrays sized at run time and imports, all with value semantics.
//!
//! Two phases come on top of the usual three. [`imports`] finds and parses the files, and
//! [`aliasing`] is the alias and escape analysis that avoids copies and lets storage be reclaimed.

mod aliasing;
mod ast;
mod check;
mod imports;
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
    let parsed = parse::program(job.input());
    job.diagnostics.keep(parsed).map(|items| tree::program(&items))
}

pub fn compile(job: &mut Job) -> Option<Module> {
    let checked = imports::load(job).and_then(|files| check::program(&files, &mut job.diagnostics));
    job.diagnostics.keep(checked).map(|(program, facts)| lower::program(&program, &facts))
}
