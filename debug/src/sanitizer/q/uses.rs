//! Uses: the places where a marked value does harm, and is reported.
//!
//! Copying a suspect value is harmless, and compilers do it all the time, as when they save a
//! register that was never set.

use pq_source::{Locale, Phrase, Wording, phrase};

use super::Step;
use super::rules::{self, Explanation};
use super::state::{Base, Cause, MarkId, Tag};
use crate::sanitizer::Finding;
use crate::sanitizer::log::Mark;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Condition,
    Address,
    /// The label of a jump, or the one that a library routine returns to.
    Target,
    StackPointer,
    /// What a library routine consumes.
    Argument,
}

impl Use {
    fn subject(self) -> Phrase {
        match self {
            Use::Condition => phrase!("this condition", "esta condición"),
            Use::Address => phrase!("this address", "esta dirección"),
            Use::Target => phrase!("the label to go to", "la etiqueta de destino"),
            Use::StackPointer => phrase!("the new R7", "el nuevo R7"),
            Use::Argument => phrase!("this library call", "esta llamada a la biblioteca"),
        }
    }
}

impl Step<'_> {
    #[inline]
    pub(super) fn use_value(&mut self, tag: Tag, how: Use) {
        if let Some(mark) = tag.mark {
            self.use_mark(mark, how);
        }
    }

    /// The use of a value as the address of `size` bytes.
    #[inline]
    pub(super) fn use_address(&mut self, tag: Tag, address: u32, size: u32) {
        self.use_value(tag, Use::Address);
        match tag.base() {
            Base::Number => {}
            Base::Stack => self.check_stack_access(address, size),
            Base::Array(index) => self.check_array_access(index, address, size),
            Base::Block(number) => self.check_heap_access(number, address, size),
        }
    }

    fn use_mark(&mut self, id: MarkId, how: Use) {
        let (cause, pc, calls) = (self.shadow.marks.cause(id), self.pc, &self.shadow.calls);
        if how == Use::Target && matches!(cause, Cause::Label { .. }) {
            return;
        }
        let (code, origin) = rules::classify(cause);
        self.log.report_use(Mark { code, origin: origin as u32, detail: id.number() }, pc, || {
            let (subject, Explanation { what, origins, help }) =
                (how.subject(), rules::explain(cause));
            let join = |locale, verb| [subject.word(locale), what.word(locale)].join(verb);
            let message = Phrase::new(
                join(Locale::English, " depends on "),
                join(Locale::Spanish, " depende de "),
            );
            Finding { origins, ..Finding::new(code, pc, message, help) }.with_calls(calls.sites())
        });
    }
}
