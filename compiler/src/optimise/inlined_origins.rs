//! Debug info for inlined code: its origins record the call that it replaced, so that a backtrace
//! is the same with and without inlining.

use pq_source::{FileId, Span};

use crate::ir::{InlinedCall, Origin};

/// Rewrites the origins of one inlined body.
pub struct Relocation<'a> {
    routine: &'a str,
    call: Origin,
    /// Each file (or earlier inlined call) of the old origins, with what replaces it.
    files: Vec<(FileId, FileId)>,
}

impl Relocation<'_> {
    pub fn new(routine: &str, call: Origin) -> Relocation<'_> {
        Relocation { routine, call, files: Vec::new() }
    }

    pub fn relocate(&mut self, span: Span, inlined: &mut Vec<InlinedCall>) -> Span {
        let Some(call) = self.call else { return span };
        if let Some(&(_, file)) = self.files.iter().find(|known| known.0 == span.file) {
            return Span { file, ..span };
        }
        let entry = match InlinedCall::index_of(span) {
            None => InlinedCall { routine: self.routine.into(), file: span.file, call },
            // The function had calls inlined in it, and they are now within this one.
            Some(index) => {
                let inner = inlined[index].clone();
                InlinedCall { call: self.relocate(inner.call, inlined), ..inner }
            }
        };
        let file = InlinedCall::file_for(inlined.len());
        inlined.push(entry);
        self.files.push((span.file, file));
        Span { file, ..span }
    }
}
