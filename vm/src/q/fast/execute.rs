//! The fast path of each Q opcode: what it does when nothing fails and the stack need not grow.

#![allow(
    unsafe_code,
    reason = "an access would need two more bounds checks than the machine's own"
)]

use std::ops::Range;

use super::decode::{Address, LEFT, Mode, OTHER, Opcode, Operands, RIGHT};
use crate::interpreter::{Executor, Next};
use crate::q::memory::Memory;
use crate::q::program::NO_TARGET;
use crate::q::{Expr, Machine, Number, Registers, Segments, Type};

/// The positions in the block that one comparison shows to be usable: those of the stack, and of
/// the heap too if memory is flat. They are all inside the block.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    start: u32,
    size: u64,
}

impl Window {
    #[inline]
    pub(super) fn new(memory: &Memory) -> Window {
        let Segments { low, z, hp, h, flat } = memory.segments;
        assert!(low <= z && z <= hp && hp <= h && (h - low) as usize <= memory.bytes.len());
        let end = if flat { h } else { z };
        Window { start: h - end, size: (end - low).into() }
    }

    /// Where a value lies in the block, if the program may use its bytes.
    #[inline(always)]
    fn indices(self, ty: Type, address: u32, segments: &Segments) -> Option<Range<usize>> {
        let index = segments.h.wrapping_sub(address).wrapping_sub(ty.size());
        let size = u64::from(ty.size());
        if u64::from(index.wrapping_sub(self.start)) + size > self.size {
            std::hint::cold_path();
            // The heap is at the start of the block.
            if u64::from(index) + size > (segments.h - segments.hp).into() {
                return None;
            }
        }
        Some(index as usize..index as usize + size as usize)
    }
}

impl Executor<Machine> for Window {
    #[inline(always)]
    fn begin(window: Window, (): &()) -> Option<Window> {
        Some(window)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn perform(
        &mut self,
        opcode: Opcode,
        operands: &Operands,
        machine: &mut Machine,
        (): &(),
    ) -> Option<Next> {
        let Machine { registers, memory, program, .. } = machine;
        let branch = |taken| match taken {
            true => operands.has_target.then_some(Next::Target),
            false => Some(Next::Following),
        };
        match opcode {
            Opcode::Assign(mode, expr) => {
                operands.assign(mode, operands.evaluate(expr, registers)?, registers);
            }
            Opcode::Load(mode, ty, address) => {
                let indices =
                    self.indices(ty, operands.locate(address, registers), &memory.segments)?;
                // SAFETY: the window and the heap are inside the block.
                let bytes = unsafe { memory.bytes.get_unchecked(indices) };
                operands.assign(mode, Number::decode(ty, bytes), registers);
            }
            Opcode::Store(ty, address, mode) => {
                let indices =
                    self.indices(ty, operands.locate(address, registers), &memory.segments)?;
                if !memory.journal.allows(&indices) {
                    return None;
                }
                // SAFETY: the window and the heap are inside the block.
                let bytes = unsafe { memory.bytes.get_unchecked_mut(indices) };
                operands.value(mode, OTHER, registers).encode(ty, bytes);
            }
            Opcode::Jump => return Some(Next::Target),
            Opcode::JumpThrough => {
                let &index = program.small_labels.get(operands.int(OTHER, registers) as usize)?;
                return (index != NO_TARGET).then_some(Next::Index(index as usize));
            }
            Opcode::JumpIf(condition) => {
                return branch(operands.evaluate(condition, registers)?.is_true());
            }
            Opcode::JumpIfWithin => {
                let distance = operands.int(LEFT, registers).wrapping_sub(operands.offset);
                return branch(distance as u32 <= operands.constant as u32);
            }
        }
        Some(Next::Following)
    }

    #[inline(always)]
    fn end(self, _: &mut Machine, (): &()) -> Window {
        self
    }
}

impl Operands {
    #[inline(always)]
    fn int(&self, position: usize, registers: &Registers) -> i32 {
        registers.integers[self.registers[position] as usize]
    }

    #[inline(always)]
    fn value(&self, mode: Mode, position: usize, registers: &Registers) -> Number {
        match mode {
            Mode::Int => self.int(position, registers).into(),
            Mode::Real => registers.reals[self.registers[position] as usize % 4].into(),
            Mode::IntConstant => Number::Int(self.constant),
            Mode::RealConstant => f64::from_bits(self.constant as u64).into(),
        }
    }

    #[inline(always)]
    fn assign(&self, mode: Mode, number: Number, registers: &mut Registers) {
        let register = self.registers[OTHER] as usize;
        match mode {
            Mode::Real => registers.reals[register % 4] = number.to_real(),
            _ => registers.integers[register] = number.to_int(),
        }
    }

    #[inline(always)]
    fn evaluate(&self, expr: Expr<Mode>, registers: &Registers) -> Option<Number> {
        match expr {
            Expr::Value(x) => Some(self.value(x, LEFT, registers)),
            Expr::Binary(x, op, y) => {
                self.value(x, LEFT, registers).binary(op, self.value(y, RIGHT, registers)).ok()
            }
            // Decoding turns these into binary ones.
            Expr::Unary(..) => None,
        }
    }

    #[inline(always)]
    fn locate(&self, address: Address, registers: &Registers) -> u32 {
        let base = self.int(LEFT, registers);
        (match address {
            Address::Absolute => self.offset,
            Address::Based => base.wrapping_add(self.offset),
            Address::Sum => base.wrapping_add(self.int(RIGHT, registers)),
            Address::Difference => base.wrapping_sub(self.int(RIGHT, registers)),
        }) as u32
    }
}
