//! The P instructions for arrays, records and the heap.

use super::{Cell, Fault, Machine, Registers};
use crate::Stop;

impl Machine {
    /// `chk`: an array's bounds check.
    pub(super) fn check_bounds(&self, low: i64, high: i64) -> Result<(), Fault> {
        if self.program.rules.flat {
            return Ok(());
        }
        let value = self.integer(0)?;
        (low..=high).contains(&value).then_some(()).ok_or(Fault::OutOfRange { value, low, high })
    }

    /// `ldd`: reads the descriptor (dope vector) of a dynamic array.
    pub(super) fn push_descriptor_field(&mut self, offset: i64) -> Result<(), Fault> {
        let position = self.reachable(self.integer(2)?.wrapping_add(offset))?;
        self.replace(0, self.store.get(position))
    }

    /// `new`: a bump allocator, which never frees.
    pub(super) fn allocate(&mut self) -> Result<(), Stop> {
        let Registers { sp, ep, np, .. } = self.registers;
        let (address, size) = (self.integer(1)?, self.integer(0)?);
        if size < 0 {
            return Err(crate::Fault::NegativeSize(size).into());
        }
        let block = np - size..np;
        if block.start <= sp || block.start <= ep && !self.program.rules.negative_heap {
            return Err(Fault::HeapOverflow(size).into());
        }
        // The pointer may be stored in the new block itself.
        let in_block = address.saturating_add(self.heap_bias());
        let place = if block.contains(&in_block) { in_block as usize } else { self.live(address)? };
        (self.registers.np, self.registers.sp) = (block.start, sp - 2);
        self.uncover(block);
        self.store.set(place, Cell::Integer(self.heap().start));
        Ok(())
    }

    /// Copies the cell at a checked address to the stack.
    fn copy(&mut self, from: i64, to: i64) {
        self.store.set(to as usize, self.store.get(self.position(from) as usize));
    }

    /// `movs`: passes a record or an array of fixed size by value.
    pub(super) fn push_block(&mut self, count: i64) -> Result<(), Fault> {
        let (address, top, sp) = (self.integer(0)?, self.operand(0)?, self.room(count.max(0) - 1)?);
        if count > 0 {
            self.reachable_block(address, count)?;
            (0..count).rev().for_each(|offset| self.copy(address + offset, top as i64 + offset));
        }
        self.registers.sp = sp;
        Ok(())
    }

    /// `movd`: passes a dynamic array by value. Its descriptor starts with the address of element
    /// 0, the size, and the distance from that element to the first.
    pub(super) fn push_array(&mut self, offset: i64) -> Result<(), Fault> {
        let descriptor = self.variable(0, offset)?;
        let (origin, count) = (self.field(descriptor, 0)?, self.field(descriptor, 1)?);
        let (skipped, sp, to) =
            (self.field(descriptor, 2)?, self.room(count)?, self.registers.sp + 1);
        if count > 0 {
            let from = origin.wrapping_add(skipped);
            self.reachable_block(from, count)?;
            (0..count).for_each(|offset| self.copy(from + offset, to + offset));
        }
        self.store.set(self.position(descriptor) as usize, Cell::Integer(to.wrapping_sub(skipped)));
        self.registers.sp = sp;
        Ok(())
    }
}
