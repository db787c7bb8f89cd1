//! What each of Q's shapes does when nothing goes wrong and the stack need not grow.

use super::shape::{Address, LEFT, OTHER, Operands, RIGHT, Shape, Sort};
use crate::interpreter::{Executor, Next};
use crate::q::program::NO_TARGET;
use crate::q::{Expr, Machine, Number, Registers, Segments, Type};

/// The addresses that one comparison shows to be usable: the stack, and the heap if memory is flat.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    low: u32,
    size: u64,
}

impl Window {
    #[inline]
    pub(super) fn new(&Segments { low, z, h, flat, .. }: &Segments) -> Window {
        Window { low, size: (if flat { h } else { z } - low).into() }
    }

    /// Where a value lies in the block, if the program may use its bytes.
    #[inline(always)]
    fn index(self, ty: Type, address: u32, segments: &Segments) -> Option<usize> {
        let size = u64::from(ty.size());
        if u64::from(address.wrapping_sub(self.low)) + size > self.size {
            std::hint::cold_path();
            if address < segments.hp || u64::from(address) + size > segments.h.into() {
                return None;
            }
        }
        Some((segments.h - address) as usize - size as usize)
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
        shape: Shape,
        operands: &Operands,
        machine: &mut Machine,
        (): &(),
    ) -> Option<Next> {
        let Machine { registers, memory, program, .. } = machine;
        let branch = |taken| Some(if taken { Next::Target } else { Next::Following });
        match shape {
            Shape::Assign(sort, expr) => {
                operands.assign(sort, operands.evaluate(expr, registers)?, registers);
            }
            Shape::Load(sort, ty, address) => {
                let index =
                    self.index(ty, operands.locate(address, registers), &memory.segments)?;
                let bytes = memory.bytes.get(index..index + ty.size() as usize)?;
                operands.assign(sort, Number::decode(ty, bytes), registers);
            }
            Shape::Store(ty, address, sort) => {
                let index =
                    self.index(ty, operands.locate(address, registers), &memory.segments)?;
                let indices = index..index + ty.size() as usize;
                if !memory.journal.allows(&indices) {
                    return None;
                }
                operands.value(sort, OTHER, registers).encode(ty, memory.bytes.get_mut(indices)?);
            }
            Shape::Jump => return Some(Next::Target),
            Shape::JumpThrough => {
                let &index = program.small_labels.get(operands.int(OTHER, registers) as usize)?;
                return (index != NO_TARGET).then_some(Next::Index(index as usize));
            }
            Shape::JumpIf(condition) => {
                return branch(operands.evaluate(condition, registers)?.is_true());
            }
            Shape::JumpIfWithin => {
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
    fn value(&self, sort: Sort, position: usize, registers: &Registers) -> Number {
        match sort {
            Sort::Int => self.int(position, registers).into(),
            Sort::Real => registers.reals[self.registers[position] as usize % 4].into(),
            Sort::IntConstant => Number::Int(self.constant),
            Sort::RealConstant => f64::from_bits(self.constant as u64).into(),
        }
    }

    #[inline(always)]
    fn assign(&self, sort: Sort, number: Number, registers: &mut Registers) {
        let register = self.registers[OTHER] as usize;
        match sort {
            Sort::Real => registers.reals[register % 4] = number.to_real(),
            _ => registers.integers[register] = number.to_int(),
        }
    }

    #[inline(always)]
    fn evaluate(&self, expr: Expr<Sort>, registers: &Registers) -> Option<Number> {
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
