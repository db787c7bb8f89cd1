//! Copying and clearing blocks of memory: a short one word by word, and a longer one by a system
//! call or, on the original machine, by a loop.

use pq_asm::q::{BinaryOp as Q, Type as Stored};

use super::Lowering;
use super::expression::ZERO;
use super::place::Location;
use crate::backend::q::quad::{Formula, Operand, Region};
use crate::backend::q::register::Bank;
use crate::ir::{Expr, Place, SystemCall};

/// The most bytes that are copied, and cleared, without a call.
const SHORT_COPY: i64 = 24;
const SHORT_CLEAR: i64 = 96;

impl Lowering<'_, '_> {
    pub(super) fn copy(&mut self, to: &Place, from: &Place, count: &Expr) {
        if self.variable(to).or(self.variable(from)).is_some() {
            return self.assign_place(to, &from.clone().load());
        }
        let (target, source) = (self.locate(to), self.locate(from));
        match self.bytes(to, count) {
            Operand::Int(size @ ..=SHORT_COPY) => {
                let [target, source] = [target, source].map(|it| it.within(Region::Anywhere));
                self.copy_bytes(target, source, size.max(0) as u32);
            }
            size => {
                let arguments = [self.pointer(target), self.pointer(source), size];
                self.emit_system_call(SystemCall::Copy, &arguments, self.origin);
            }
        }
    }

    pub(super) fn copy_bytes(&mut self, to: Location, from: Location, size: u32) {
        let (to, from) = (self.summed(to), self.summed(from));
        for (offset, ty) in pieces(size, &[Stored::Int, Stored::Byte]) {
            let value = self.load(ty, from.plus(offset));
            self.store(ty, to.plus(offset), value.into());
        }
    }

    pub(super) fn clear(&mut self, place: &Place, count: &Expr) {
        if let (Some(variable), Some(scalar)) = (self.variable(place), place.ty.scalar()) {
            return self.assign(variable, &Expr::zero(scalar));
        }
        let location = self.locate(place).within(Region::Anywhere);
        match self.bytes(place, count) {
            Operand::Int(size @ ..=SHORT_CLEAR) => {
                let location = self.summed(location);
                let types = [self.widest_integer(), Stored::Int, Stored::Byte];
                for (offset, ty) in pieces(size.max(0) as u32, &types) {
                    self.store(ty, location.plus(offset), ZERO);
                }
            }
            size => {
                let arguments = [self.pointer(location), size, ZERO];
                self.emit_system_call(SystemCall::Fill, &arguments, self.origin);
            }
        }
    }

    /// The size of a `J` depends on where the original interpreter was built.
    pub(super) fn widest_integer(&self) -> Stored {
        if self.program.options.classic { Stored::Int } else { Stored::Long }
    }

    /// The size of `count` values of a place's type.
    fn bytes(&mut self, place: &Place, count: &Expr) -> Operand {
        let size = i64::from(self.program.layout.size_of(&place.ty));
        match self.value(count) {
            Operand::Int(count) => Operand::Int((count * size).min(i32::MAX.into())),
            count if size == 1 => count,
            count => self.integer(count, Q::Multiply, Operand::Int(size)),
        }
    }

    /// Does a system call's work with the original machine's means, and says whether it could.
    pub(super) fn do_without(&mut self, call: SystemCall, values: &[Operand]) -> bool {
        match (call, values) {
            (SystemCall::Copy, &[to, from, size]) => self.each_byte(size, |this, index| {
                let [to, from] = [to, from].map(|start| this.integer(start, Q::Add, index));
                this.copy_bytes(Location::at(to), Location::at(from), 1);
            }),
            (SystemCall::Fill, &[to, size, byte]) => self.each_byte(size, |this, index| {
                let to = this.integer(to, Q::Add, index);
                this.store(Stored::Byte, Location::at(to), byte);
            }),
            (SystemCall::PutBytes, &[from, size]) => self.each_byte(size, |this, index| {
                let from = this.integer(from, Q::Add, index);
                let byte = this.load(Stored::Byte, Location::at(from));
                this.print_value(Stored::Byte, byte.into());
            }),
            (SystemCall::PutByte, &[byte]) => self.print_value(Stored::Byte, byte),
            (SystemCall::PutInt, &[number]) => self.print_value(Stored::Int, number),
            _ => return false,
        }
        true
    }

    fn each_byte(&mut self, size: Operand, body: impl FnOnce(&mut Self, Operand)) {
        let index = self.compute(Bank::Int, Formula::Value(ZERO));
        self.repeat_while(Formula::Binary(index.into(), Q::Less, size), |this| {
            body(this, index.into());
            this.update(index, Q::Add, Operand::Int(1));
        });
    }
}

/// Splits `size` bytes into offsets and types, each time with the first of the types that fits.
pub fn pieces(size: u32, types: &[Stored]) -> impl Iterator<Item = (i64, Stored)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let ty = *types.iter().find(|ty| offset + ty.size() <= size)?;
        offset += ty.size();
        Some(((offset - ty.size()).into(), ty))
    })
}
