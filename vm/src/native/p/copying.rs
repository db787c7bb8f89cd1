//! Copying cells whose kinds are not known: the fields of a record, or whatever generic code moves.
//!
//! Such a cell goes from memory to memory with its kind, and is not cached.

use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::Emitter;
use super::cells::{Address, STORE};
use crate::native::slot::{Area, Span};

/// A cell's kind and payload, as they are in the store.
type Raw = [Value; 2];

impl Emitter<'_> {
    /// Copies `count` live cells from `address` on into the frame, from `offset` on.
    pub(super) fn copy_to_frame(&mut self, address: Value, count: i64, offset: i64) {
        let fetch = |index| {
            let address = self.add_constant(address, index);
            let (address, overlaps) = self.reach(address);
            overlaps.into_iter().for_each(|(area, span)| self.flush(area, span));
            self.load_raw(self.split(address))
        };
        let cells: Vec<Raw> = (0..count).map(fetch).collect();
        self.discard(Area::Frame, Span::at(offset, count));
        for (offset, cell) in (offset..).zip(cells) {
            self.store_raw(self.address_of(Area::Frame, offset), cell);
        }
    }

    /// Copies the top of the stack, which is not cached, to the live cell at `address`.
    pub(super) fn copy_from_top(&mut self, address: Value) {
        let (address, overlaps) = self.reach(address);
        overlaps.into_iter().for_each(|(area, span)| self.forget(area, span));
        let cell = self.load_raw(self.address_of(Area::Frame, self.state.top));
        self.store_raw(self.split(address), cell);
        self.note_overwriting(None);
    }

    /// Guards that an address is live. Returns its position in the store, and what it may overlap.
    fn reach(&mut self, address: Value) -> (Value, Vec<(Area, Span)>) {
        if let Some((area, offset)) = self.slot_at(address) {
            return (address, vec![(area, Span::at(offset, 1))]);
        }
        let zone = self.site().likely_zone();
        let position = self.position(address, zone);
        (position, self.guard_live(position, zone))
    }

    fn load_raw(&mut self, address: Address) -> Raw {
        let places =
            [(types::I8, self.kind_pointer(address)), (types::I64, self.payload_pointer(address))];
        places
            .map(|(ty, (pointer, displacement))| self.ins().load(ty, STORE, pointer, displacement))
    }

    fn store_raw(&mut self, address: Address, cell: Raw) {
        self.note_side_effect();
        let places = [self.kind_pointer(address), self.payload_pointer(address)];
        for (value, (pointer, displacement)) in cell.into_iter().zip(places) {
            self.ins().store(STORE, value, pointer, displacement);
        }
    }
}
