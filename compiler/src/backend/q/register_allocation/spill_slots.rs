//! Spill slots: where a temporary is when it is in no register. A global spills to its own address.

use pq_asm::q::Type;
use rustc_hash::FxHashMap;

use crate::backend::q::quad::{Access, Formula, Operand, SlotId, Temp};
use crate::backend::q::routine::{Routine, Slot};

/// Gives a slot to each temporary that turns out to need one.
pub struct SpillSlots<'a> {
    routine: &'a Routine,
    pub slots: Vec<Slot>,
    given: FxHashMap<Temp, SlotId>,
    /// The temporaries that have a slot until the current block ends.
    block_local: Vec<Temp>,
    vacant: FxHashMap<u64, Vec<SlotId>>,
}

impl<'a> SpillSlots<'a> {
    pub fn new(routine: &'a Routine) -> SpillSlots<'a> {
        let (given, vacant) = Default::default();
        SpillSlots { routine, slots: routine.slots.clone(), given, block_local: Vec::new(), vacant }
    }

    /// The spill slot of a temporary. If it is `local` to a block, later blocks reuse the slot.
    pub fn of(&mut self, temp: Temp, local: bool) -> Access {
        if let Some(global) = self.routine.globals.get(&temp) {
            return Access::private(global.ty, Formula::Value(Operand::Int(global.address.into())));
        }
        let ty: Type = self.routine.bank(temp).stored();
        let size = ty.size().into();
        let slot = *self.given.entry(temp).or_insert_with(|| {
            self.block_local.extend(local.then_some(temp));
            let reused = self.vacant.get_mut(&size).filter(|_| local).and_then(Vec::pop);
            reused.unwrap_or_else(|| {
                self.slots.push(Slot { size, addressed: false });
                SlotId(self.slots.len() as u32 - 1)
            })
        });
        Access::private(ty, Formula::in_frame(slot, 0))
    }

    pub fn end_block(&mut self) {
        for slot in self.block_local.drain(..).filter_map(|temp| self.given.remove(&temp)) {
            self.vacant.entry(self.slots[slot.0 as usize].size).or_default().push(slot);
        }
    }
}
