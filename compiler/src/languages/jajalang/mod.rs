//! JajaLANG, by Mario Calvarro Marines and Beñat Pérez de Arenaza Eizaguirre: records, pointers,
//! arrays sized at run time and imports, all with value semantics.
//!
//! Two steps come on top of the usual three. [`imports`] finds and parses the files, and
//! [`aliasing`] works out which copies can be spared and which storage can be reclaimed.

mod aliasing;
mod ast;
mod check;
mod imports;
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
    let parsed = parse::program(job.input());
    job.diagnostics.keep(parsed).map(|items| tree::program(&items))
}

pub fn compile(job: &mut Job) -> Option<Module> {
    let checked = imports::load(job).and_then(|files| check::program(&files, &mut job.diagnostics));
    job.diagnostics.keep(checked).map(|program| lower::program(&program))
}
