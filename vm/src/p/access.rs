//! The checked ways in which instructions reach the store: operands, addresses and links.

use std::ops::Range;

use super::coercion::coerce;
use super::frame::STATIC_LINK;
use super::machine::check_top;
use super::{Cell, Fault, Kind, Machine, Registers};

impl Machine {
    /// The position of an address that is on the stack or in the heap.
    #[inline]
    pub(super) fn live(&self, address: i64) -> Result<usize, Fault> {
        let Registers { sp, np, .. } = self.registers;
        let position = self.inside(address)?;
        let is_live = position as i64 <= sp || position as i64 >= np;
        if is_live { Ok(position) } else { Err(Fault::DeadAddress(address)) }
    }

    /// The position of an address in the store. In compiled code it must also be live.
    #[inline]
    pub(super) fn reachable(&self, address: i64) -> Result<usize, Fault> {
        if self.program.is_compiled() { self.live(address) } else { self.inside(address) }
    }

    /// The position of the first of `count` cells, at least one, that must all be reachable.
    pub(super) fn reachable_block(&self, address: i64, count: i64) -> Result<usize, Fault> {
        let (first, last) = (self.reachable(address)?, address.saturating_add(count - 1));
        if (address..last).contains(&self.registers.sp) {
            self.reachable(self.registers.sp + 1)?;
        }
        self.reachable(last).and(Ok(first))
    }

    #[inline]
    fn inside(&self, address: i64) -> Result<usize, Fault> {
        let position = self.position(address);
        let inside =
            (0..self.store.size()).contains(&position) && self.address(position) == address;
        if inside { Ok(position as usize) } else { Err(Fault::OutsideStore(address)) }
    }

    /// The position of the operand `depth` cells under the top of the stack.
    #[inline]
    pub(super) fn operand(&self, depth: i64) -> Result<usize, Fault> {
        usize::try_from(self.registers.sp - depth).map_err(|_| Fault::StackUnderflow)
    }

    /// The payload of a cell that must be of some kind.
    #[inline]
    fn payload(&self, position: usize, expected: Kind) -> Result<i64, Fault> {
        if self.store.kinds[position] == expected as u8 {
            return Ok(self.store.bits[position]);
        }
        let (found, address) = (self.store.get(position), self.address(position as i64));
        let coerced = coerce(found, expected).filter(|_| self.program.rules.coercion);
        coerced.ok_or(Fault::WrongKind { expected, found, address })
    }

    /// The operand at a depth, of any kind.
    #[inline]
    pub(super) fn any(&self, depth: i64) -> Result<Cell, Fault> {
        Ok(self.store.get(self.operand(depth)?))
    }

    #[inline]
    pub(super) fn integer(&self, depth: i64) -> Result<i64, Fault> {
        self.payload(self.operand(depth)?, Kind::Integer)
    }

    #[inline]
    pub(super) fn boolean(&self, depth: i64) -> Result<bool, Fault> {
        Ok(self.payload(self.operand(depth)?, Kind::Boolean)? != 0)
    }

    #[inline]
    pub(super) fn real(&self, depth: i64) -> Result<f64, Fault> {
        Ok(f64::from_bits(self.payload(self.operand(depth)?, Kind::Real)? as u64))
    }

    /// The link, saved register or other integer at an offset from an address.
    #[inline]
    pub(crate) fn field(&self, base: i64, offset: i64) -> Result<i64, Fault> {
        self.payload(self.reachable(base.wrapping_add(offset))?, Kind::Integer)
    }

    /// The address of cell `offset` of the frame `depth` static links up.
    #[inline]
    pub fn variable(&self, depth: i64, offset: i64) -> Result<i64, Fault> {
        Ok(self.base(self.registers.mp, depth)?.wrapping_add(offset))
    }

    /// The textbook's `base`: follows `depth` static links from a frame. In a wrong program they
    /// may form a cycle, and the depth may be huge, so Brent's cycle detection skips whole laps.
    #[inline]
    pub(super) fn base(&self, mut frame: i64, mut depth: i64) -> Result<i64, Fault> {
        let (mut landmark, mut since_landmark, mut patience) = (frame, 0, 1);
        while depth > 0 {
            frame = self.field(frame, STATIC_LINK)?;
            depth -= 1;
            since_landmark += 1;
            if frame == landmark {
                depth %= since_landmark;
            } else if since_landmark == patience {
                (landmark, since_landmark, patience) = (frame, 0, 2 * patience);
            }
        }
        Ok(frame)
    }

    /// The value of `SP` after the stack grows by `cells`, if it can.
    #[inline]
    pub(super) fn room(&self, cells: i64) -> Result<i64, Fault> {
        let sp = self.registers.sp.saturating_add(cells);
        check_top(sp, self.registers.np).and(Ok(sp))
    }

    /// The stack overflow check: `EP` may not reach the heap.
    pub(super) fn checked_ep(&self, ep: i64) -> Result<i64, Fault> {
        let is_clear = ep < self.registers.np || self.program.rules.negative_heap;
        if is_clear { Ok(ep) } else { Err(Fault::StackOverflow(ep)) }
    }

    /// Pops `popped` cells and pushes one.
    #[inline]
    pub(super) fn replace(&mut self, popped: i64, cell: Cell) -> Result<(), Fault> {
        self.registers.sp = self.room(1 - popped)?;
        self.store.set(self.registers.sp as usize, cell);
        Ok(())
    }

    /// Moves `SP` to a checked address without writing the cells that it passes.
    #[inline]
    pub(super) fn move_top(&mut self, sp: i64) {
        self.uncover(self.registers.sp + 1..sp + 1);
        self.registers.sp = sp;
    }

    /// Brings cells into the program's reach. In compiled code they start undefined, so that an
    /// engine need not write an operand that is popped at once.
    #[inline]
    pub(super) fn uncover(&mut self, cells: Range<i64>) {
        if self.program.is_compiled() && !cells.is_empty() {
            self.store.fill(cells.start as usize..cells.end as usize, Cell::Undefined);
        }
    }

    /// The instruction at an address.
    #[inline]
    pub(super) fn code_address(&self, address: i64) -> Result<usize, Fault> {
        let index = usize::try_from(address).ok();
        index
            .filter(|&it| it < self.program.instructions.len())
            .ok_or(Fault::BadCodeAddress(address))
    }
}
