//! The shadow stack: the frames of the calls in progress, kept where the program cannot overwrite
//! them.

use pq_vm::p::frame::HEADER;

/// How many frames lie under a frame. The main program's is 0.
pub type FrameId = u32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    /// Its `MP`.
    pub base: i64,
    /// How many cells its last `ssp` gave it. Before one, these are the header and the arguments.
    pub size: i64,
    /// How many cells it had at the call: the header and the arguments.
    pub size_at_call: i64,
    pub called_at: u64,
    /// The instruction that called it.
    pub call: u32,
    /// The frame that its static link names.
    pub parent: Option<FrameId>,
    /// Tells it from the earlier frames that had the same [`FrameId`]. It wraps round.
    pub serial: u16,
    /// Whether an `lda` has named one of its cells.
    pub named_by_lda: bool,
    /// Whether a constant has been used as the address of one of its cells.
    pub named_by_constant: bool,
}

impl Frame {
    /// Whether cells 1 to 4 are its links. At address 0 they may be globals or scratch cells.
    pub fn has_links(&self) -> bool {
        self.base != 0
    }

    pub fn has_arguments_at(&self, offset: i64) -> bool {
        (HEADER..self.size_at_call).contains(&offset)
    }
}

/// The main program's frame, and above it the others in order of address.
pub struct Frames {
    stack: Vec<Frame>,
    calls_made: u16,
}

impl Frames {
    pub fn new() -> Frames {
        Frames { stack: vec![Frame::default()], calls_made: 0 }
    }

    pub fn current_id(&self) -> FrameId {
        self.stack.len() as FrameId - 1
    }

    pub fn current(&self) -> &Frame {
        &self[self.current_id()]
    }

    pub fn get(&self, id: FrameId) -> Option<&Frame> {
        self.stack.get(id as usize)
    }

    /// The innermost frame that starts at or below an address.
    pub fn holding(&self, address: i64) -> FrameId {
        self.stack[1..].partition_point(|frame| frame.base <= address) as FrameId
    }

    /// How many cells a frame has, operands included, when the top of the stack is at `sp`.
    pub fn height(&self, id: FrameId, sp: i64) -> i64 {
        self.get(id + 1).map_or(sp + 1, |callee| callee.base).saturating_sub(self[id].base)
    }

    /// The instruction that made each call in progress, innermost first.
    pub fn calls(&self) -> impl Iterator<Item = usize> {
        self.stack[1..].iter().rev().map(|frame| frame.call as usize)
    }

    /// Adds the frame of a call, in place of any that it lies over.
    pub fn enter(&mut self, frame: Frame, static_link: Option<i64>) {
        while self.stack.len() > 1 && self.current().base >= frame.base {
            self.stack.pop();
        }
        self.calls_made = self.calls_made.wrapping_add(1);
        self.stack.push(Frame { serial: self.calls_made, ..frame });
        let starting_at = |link| Some(self.holding(link)).filter(|&id| self[id].base == link);
        let (id, parent) = (self.current_id(), static_link.and_then(starting_at));
        self[id].parent = parent;
    }

    pub fn leave(&mut self) {
        if self.stack.len() > 1 {
            self.stack.pop();
        }
    }
}

impl std::ops::Index<FrameId> for Frames {
    type Output = Frame;

    fn index(&self, id: FrameId) -> &Frame {
        &self.stack[id as usize]
    }
}

impl std::ops::IndexMut<FrameId> for Frames {
    fn index_mut(&mut self, id: FrameId) -> &mut Frame {
        &mut self.stack[id as usize]
    }
}
