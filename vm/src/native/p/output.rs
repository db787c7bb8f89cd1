//! P's output instructions. Each is put as the system call that writes the same, so `prin` is
//! `put_long` and then `put_byte` of a line feed.

use cranelift_codegen::ir::{InstBuilder, types};

use super::cells::cell_slot;
use super::{Emitter, NP};
use crate::SystemCall::{self, PutByte, PutBytes, PutChar, PutFixed, PutLong};
use crate::Word;
use crate::native::profile::Seen;
use crate::native::slot::{Area, Span};
use crate::p::{Instruction, Kind, Op, Suffix};

impl Emitter<'_> {
    /// The system call that writes the instruction's operand as it does, if there is one.
    pub(super) fn writer_for(&self, Instruction { op, suffix }: Instruction) -> Option<SystemCall> {
        let rules = self.rules();
        match (op, suffix) {
            // Its text may be in a caller's frame, which the store lacks while frames are virtual.
            (Op::Sys(PutBytes), _) if self.private().is_some() => None,
            (Op::Sys(call), _) => call.is_output().then_some(call),
            (Op::Out, Some(Suffix::Character)) if !rules.byte_characters => Some(PutChar),
            (Op::Out, Some(Suffix::Character | Suffix::Boolean)) => Some(PutByte),
            (Op::Out, Some(Suffix::Real)) => (!rules.general_format).then_some(PutFixed),
            (Op::Out | Op::Prin, _) => Some(PutLong),
            (Op::Print, _) => matches!(self.site().kind, Seen::Never | Seen::Always(Kind::Integer))
                .then_some(PutLong),
            _ => None,
        }
    }

    /// An instruction that has a [writer](Self::writer_for).
    pub(super) fn output(&mut self, Instruction { op, suffix }: Instruction, writer: SystemCall) {
        let value = match (op, writer.parameters()) {
            _ if writer == PutBytes => return self.put_bytes(),
            (Op::Out, _) if suffix == Some(Suffix::Boolean) => {
                let truth = self.operand(0, Kind::Boolean);
                let [yes, no] = b"tf".map(|letter| self.ins().iconst(types::I64, letter as i64));
                self.ins().select(truth, yes, no)
            }
            // It shows a cell as it is, where the others may convert one.
            (Op::Print, _) => self.read(cell_slot(Area::Frame, self.state.top, Kind::Integer)),
            (_, [Word::Real]) => self.operand(0, Kind::Real),
            (Op::Sys(_), [Word::Int]) => {
                let integer = self.operand(0, Kind::Integer);
                self.narrow(integer)
            }
            _ => self.operand(0, Kind::Integer),
        };
        self.print(writer.label(), &[value]);
        if matches!(op, Op::Prin | Op::Print) {
            let line_feed = self.ins().iconst(types::I64, i64::from(b'\n'));
            self.print(PutByte.label(), &[line_feed]);
        }
    }

    /// The text may be in any live cells, so the store must be up to date, and SP and NP known.
    fn put_bytes(&mut self) {
        let (address, count) = (self.operand(1, Kind::Integer), self.operand(0, Kind::Integer));
        let (count, heap) = (self.narrow(count), self.read(NP));
        let (anchor, top) = (self.state.anchor, self.state.top);
        let stack = self.add_constant(anchor, top);
        self.flush(Area::Frame, Span::ALL);
        self.print(PutBytes.label(), &[address, count, stack, heap]);
    }
}
