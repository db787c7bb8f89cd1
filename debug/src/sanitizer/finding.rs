//! A finding: which rule was broken, where, and how to word it.

use pq_asm::Assembly;
use pq_source::{Diagnostic, Locale, Message, Phrase, Severity, Sources, Span, Wording};

macro_rules! codes {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        /// The kind of a finding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// Every code that a run can give.
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            /// Its stable name, as in `warning[stale-value]`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    UninitialisedValue "uninitialised-value" "A value that was never written is used.",
    StaleValue "stale-value" "A value left over in a popped part of the stack is used.",
    TypeMismatch "type-mismatch" "A value is used as another type than it has.",
    AddressAsNumber "address-as-number" "An address is used as a number.",
    LinkOverwritten "link-overwritten" "A call's saved link or return address was overwritten.",
    HeapOverrun "heap-overrun" "A heap address is used outside its block.",
    MissingResult "missing-result" "P: a function's result was never stored.",
    OutsideFrame "outside-frame" "P: an address is used outside the frame that it belongs to.",
    LinkCellAccess "link-cell-access" "P: an address reaches a frame's links.",
    DanglingAddress "dangling-address" "P: an address outlives its frame.",
    NumberAsAddress "number-as-address" "P: a number is used as an address.",
    LabelAsData "label-as-data" "Q: a return label is used as data.",
    ClobberedRegister "clobbered-register" "Q: a register is used after a callee overwrote it.",
    StackDrift "stack-drift" "Q: R7 differs from one iteration of a loop to the next.",
    FrameNotRestored "frame-not-restored" "Q: R6 is not the caller's again after a return.",
    WrongReturn "wrong-return" "Q: a return goes to a call that is not in progress.",
    StackInStatic "stack-in-static" "Q: the stack has grown into static data.",
    StaticOverrun "static-overrun" "Q: a static array's address is used outside it.",
    FormatMismatch "format-mismatch" "Q: a format does not fit the value that is printed.",
}

/// Something wrong that a run did. Instructions are named by their index in the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule that was broken.
    pub code: Code,
    /// The instruction that broke it: for a bad value, the one that used it.
    pub pc: usize,
    /// What is wrong.
    pub message: Phrase,
    /// The instructions that led to it, such as the one that made the bad value, and what each did.
    pub origins: Vec<(usize, Phrase)>,
    /// The instruction that made each call in progress, innermost first.
    pub calls: Vec<usize>,
    /// What a code generator usually did wrong to cause it.
    pub help: Phrase,
}

impl Finding {
    pub(super) fn new(code: Code, pc: usize, message: Phrase, help: Phrase) -> Finding {
        Finding { code, pc, message, origins: Vec::new(), calls: Vec::new(), help }
    }

    pub(super) fn with_origin(mut self, pc: usize, label: Phrase) -> Finding {
        self.origins.push((pc, label));
        self
    }

    pub(super) fn with_calls(self, calls: impl IntoIterator<Item = usize>) -> Finding {
        Finding { calls: calls.into_iter().collect(), ..self }
    }

    /// The finding as a warning.
    pub fn diagnostic(&self, assembly: &Assembly, sources: &Sources) -> Diagnostic {
        let place = |pc| place(assembly, sources, pc);
        let message = Headline(self.code, self.message.clone());
        let mut warning = Diagnostic::new(Severity::Warning, place(self.pc), message);
        for (pc, label) in &self.origins {
            warning = warning.with_related(place(*pc), label.clone());
        }
        let frames: Vec<usize> = [self.pc].iter().chain(&self.calls).copied().collect();
        warning.with_note(assembly.backtrace(&frames, sources)).with_help(self.help.clone())
    }
}

/// Where an instruction is shown: in the source if it was compiled from one, else in the assembly.
pub(super) fn place(assembly: &Assembly, sources: &Sources, pc: usize) -> Span {
    assembly.source_span(pc, sources).unwrap_or(assembly.span(pc))
}

/// A diagnostic's first line. Each rule has its own wording, as a code may belong to several.
#[derive(Debug)]
struct Headline(Code, Phrase);

impl Wording for Headline {
    fn word(&self, locale: Locale) -> String {
        self.1.word(locale)
    }
}

impl Message for Headline {
    fn code(&self) -> &'static str {
        self.0.name()
    }

    fn help(&self, _: Locale) -> Option<String> {
        None
    }
}
