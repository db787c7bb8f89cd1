//! The instructions written so far, and how high they leave the stack.

use std::fmt;

use pq_asm::debug::Note;
use pq_asm::p::{Cell, Instruction, Item, Op, Suffix};

use crate::ir::Scalar;

/// A place in the code: a word for the reader, and a number that no other label has.
#[derive(Clone, Copy)]
pub struct Label(&'static str, usize);

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}_{}", self.0, self.1)
    }
}

#[derive(Default)]
pub struct Code {
    pub items: Vec<Item>,
    /// How many cells of the frame are in use, operands included.
    pub height: i64,
    greatest_height: i64,
    /// The current routine's `sep`, and the height there.
    pending_sep: (usize, i64),
    /// Whether anything jumps to each label.
    used: Vec<bool>,
    /// Whether the last instruction may be followed by the next.
    live: bool,
    classic: bool,
}

impl Code {
    pub fn new(classic: bool) -> Code {
        Code { classic, ..Code::default() }
    }

    pub fn notes(&mut self, notes: impl IntoIterator<Item = Note>) {
        self.items.extend(notes.into_iter().map(Item::Note));
    }

    pub fn open_routine(&mut self, frame_size: i64) {
        (self.live, self.greatest_height) = (true, frame_size);
        self.op(Op::Ssp(frame_size));
        self.pending_sep = (self.items.len(), frame_size);
        self.op(Op::Sep(0));
    }

    /// Fills in the `sep`, now that the need for operands is known.
    pub fn close_routine(&mut self) {
        let (index, frame_size) = self.pending_sep;
        let op = Op::Sep(self.greatest_height - frame_size);
        self.items[index] = Item::Instruction(Instruction { op, suffix: None });
    }

    pub fn is_live(&self) -> bool {
        self.live
    }

    /// The top operand's cell in the frame.
    pub fn top(&self) -> i64 {
        self.height - 1
    }

    pub fn op(&mut self, op: Op) {
        self.suffixed(op, None);
    }

    pub fn ops(&mut self, ops: impl IntoIterator<Item = Op>) {
        ops.into_iter().for_each(|op| self.op(op));
    }

    /// An instruction that moves or compares values of a type.
    pub fn typed(&mut self, op: Op, ty: Scalar) {
        let suffix = match ty {
            Scalar::Bool => Some(Suffix::Boolean),
            Scalar::Byte => Some(Suffix::Character),
            Scalar::Int => Some(Suffix::Integer),
            Scalar::Long => None,
            Scalar::Float | Scalar::Double => Some(Suffix::Real),
            Scalar::Pointer => Some(Suffix::Address),
        };
        self.suffixed(op, suffix.filter(|_| !self.classic));
    }

    fn suffixed(&mut self, op: Op, suffix: Option<Suffix>) {
        self.follow(op);
        self.items.push(Item::Instruction(Instruction { op, suffix }));
    }

    pub fn number(&mut self, number: i64) {
        self.op(Op::Ldc(Cell::Integer(number)));
    }

    /// Pops this many operands.
    pub fn drop(&mut self, count: i64) {
        match count {
            0 => {}
            1 if !self.classic => self.op(Op::Pop),
            _ => self.op(Op::Ssp(self.height - count)),
        }
    }

    pub fn label(&mut self, word: &'static str) -> Label {
        self.used.push(false);
        Label(word, self.used.len() - 1)
    }

    /// Puts a label here, unless nothing has jumped to it.
    pub fn place(&mut self, label: Label) {
        if self.used[label.1] {
            self.place_always(label);
        }
    }

    /// Puts a label here for later jumps.
    pub fn place_always(&mut self, label: Label) {
        self.live = true;
        self.items.push(Item::Label(label.to_string()));
    }

    /// Puts a label here, in place of a jump to it if that is the last instruction.
    pub fn fall_into(&mut self, label: Label) {
        let name = label.to_string();
        self.items.pop_if(|last| matches!(last, Item::Labelled(_, target) if *target == name));
        self.place_always(label);
    }

    /// `ujp`, unless it could not be reached.
    pub fn jump(&mut self, label: Label) {
        if self.live {
            self.to(Op::Ujp(0), label);
        }
    }

    /// An instruction whose target is a label.
    pub fn to(&mut self, op: Op, label: Label) {
        self.used[label.1] = true;
        self.emit_named(op, label.to_string());
    }

    pub fn emit_named(&mut self, op: Op, name: String) {
        self.follow(op);
        self.items.push(Item::Labelled(Instruction { op, suffix: None }, name));
    }

    /// Records that what follows is reached only by a jump.
    pub fn end_flow(&mut self) {
        self.live = false;
    }

    /// Follows an instruction's effect on the stack. A call's result is left to its writer.
    fn follow(&mut self, op: Op) {
        let height = op.stack_effect().height_after(self.height);
        self.height = height.expect("the back end writes neither `movd` nor `cupi`");
        self.greatest_height = self.greatest_height.max(self.height);
        self.live &=
            !matches!(op, Op::Ujp(_) | Op::Ixj(_) | Op::Retf | Op::Retp | Op::Stp | Op::Hlt);
    }
}
