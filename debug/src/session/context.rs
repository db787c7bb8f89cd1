//! A debugger, with what the user of the command line has set up around it.

use pq_vm::Machine;

use crate::expression::Expression;
use crate::program::Line;
use crate::state::Scope;
use crate::{Debugger, Frame, Inspector, Program, Radix};

/// An expression that is shown at every stop.
#[derive(Clone, Debug)]
pub(crate) struct Display {
    pub number: u64,
    pub expression: Expression,
    pub radix: Option<Radix>,
}

/// Whether a stop is at a line of the source or at an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Granularity {
    Line,
    Instruction,
}

pub(crate) struct Context {
    pub debugger: Debugger,
    /// The selected frame with its number, if it is not simply the user's innermost. A stop at an
    /// instruction selects that instruction's frame, which may be the runtime's, as number 0.
    pub selected: Option<(usize, Frame)>,
    pub displays: Vec<Display>,
    pub displays_made: u64,
    /// The registers and memory to highlight, as they have just changed.
    pub changed: Vec<String>,
    /// Where `list` goes on from.
    pub next_listed: Option<Line>,
    /// The step of each write that the last `why` has numbered.
    pub origins: Vec<u64>,
}

impl Context {
    pub fn new(debugger: Debugger) -> Context {
        let (displays, changed) = (Vec::new(), Vec::new());
        Context {
            debugger,
            selected: None,
            displays,
            displays_made: 0,
            changed,
            next_listed: None,
            origins: Vec::new(),
        }
    }

    pub fn program(&self) -> &Program {
        self.debugger.program()
    }

    pub fn machine(&self) -> &Machine {
        self.debugger.machine()
    }

    /// The frame that `finish` leaves and `disassemble` lists.
    pub fn selected_frame(&self) -> Frame {
        self.selected.map_or_else(|| self.inspect().frame(), |(_, frame)| frame)
    }

    pub fn frame_number(&self) -> i64 {
        self.selected.map_or(0, |(number, _)| number as i64)
    }

    /// The frame in which names are looked up, if the user has selected one of the callers.
    pub fn caller(&self) -> Option<Frame> {
        self.selected.filter(|(number, _)| *number > 0).map(|(_, frame)| frame)
    }

    pub fn inspect(&self) -> Inspector<'_> {
        self.debugger.inspect(self.caller())
    }

    pub fn scope(&self) -> Scope<'_> {
        self.inspect().scope
    }

    /// Resets the selection and the highlights, as the program has moved.
    pub fn arrive(&mut self, granularity: Granularity) {
        let is_instruction = granularity == Granularity::Instruction;
        self.selected = is_instruction.then(|| (0, self.debugger.innermost_frame()));
        self.next_listed = None;
        self.changed.clear();
    }

    /// Selects frame 0 afresh, as after a change to the registers.
    pub fn select_innermost(&mut self) {
        let innermost = self.selected.filter(|(number, _)| *number == 0);
        self.selected = innermost.map(|_| (0, self.debugger.innermost_frame()));
    }
}
