//! Register allocation, by a linear scan with live-range splitting (second-chance binpacking).
//!
//! The blocks are rewritten in order while a [`State`] follows what each register holds. A value is
//! loaded when it is needed and *spilled* only when its register is taken, so a live range is split
//! wherever that pays: around calls, and around loops that have better uses for the register.
//!
//! - `liveness` says where each temporary is live, and where it is next read.
//! - `spill_costs` picks a register, and whom to evict: mostly, the value that is needed last.
//! - `spill_slots` gives a spilled temporary its place in the frame.
//! - `loop_headers` keeps a loop's busiest temporaries in registers from one iteration to the next.
//! - `resolution` adds moves to the edges whose two ends disagree on where a value is.
//!
//! No step looks at more than the twelve registers, so the time is close to linear.

mod liveness;
mod loop_headers;
mod resolution;
mod spill_costs;
mod spill_slots;
mod state;

use liveness::Liveness;
use rustc_hash::{FxHashMap, FxHashSet};
use spill_slots::SpillSlots;
use state::{Held, State};

use super::control_flow::Flow;
use super::parallel_moves;
use super::quad::{Access, Call, Effects, Formula, Op, Operand, Quad, Temp, Uses};
use super::register::RegisterSet;
use super::routine::{Block, BlockId, End, Routine};
use crate::ir::Origin;

/// What allocation has found out about a routine.
pub struct Allocation {
    pub effects: Effects,
    /// The addresses of the globals that a loop assigns without storing them at once.
    pub stale: FxHashSet<u32>,
}

/// Rewrites the routine to use only the machine's registers. Moves may use the cell at `scratch`.
pub fn allocate(routine: &mut Routine, scratch: u32, budget: &mut usize) -> Allocation {
    let flow = Flow::new(&routine.blocks);
    let mut allocator = Allocator::new(routine, &flow, scratch, budget);
    let mut next = 0;
    while next < routine.blocks.len() {
        next = allocator.rewrite_from(next);
    }
    let order = allocator.resolve_edges();
    let Allocator { blocks, spill_slots: SpillSlots { slots, .. }, stale, .. } = allocator;
    (routine.blocks, routine.slots) = (blocks, slots);
    routine.arrange(order);
    Allocation { effects: effects(routine), stale }
}

fn effects(routine: &Routine) -> Effects {
    let mut registers = RegisterSet::default();
    let mut globals = routine.globals.values().fold(0, |set, global| set | global.bit);
    for block in &routine.blocks {
        for quad in &block.quads {
            quad.op.target().into_iter().for_each(|target| registers.insert(target));
            if let Op::Call(call) = &quad.op {
                registers = registers | call.effects.registers;
                globals |= call.effects.globals;
            }
        }
        if let End::Table { index: Operand::Temp(index), .. } = block.end {
            registers.insert(index);
        }
    }
    Effects { registers, globals }
}

struct Allocator<'a> {
    routine: &'a Routine,
    flow: &'a Flow,
    liveness: Liveness<'a>,
    spill_slots: SpillSlots<'a>,
    scratch: u32,
    budget: &'a mut usize,
    /// By header, how many registers it has proved best to keep live there.
    quotas: FxHashMap<BlockId, loop_headers::Quota>,
    /// The rewritten blocks, with the states that they start and end in.
    blocks: Vec<Block>,
    entries: Vec<State>,
    exits: Vec<State>,
    /// For each loop's header, the registers to store before the loop rather than in every
    /// iteration.
    hoisted_spills: Vec<RegisterSet>,
    stale: FxHashSet<u32>,
    /// The register that each temporary last had.
    last_register: Vec<Option<Temp>>,

    // The current instruction.
    block: BlockId,
    position: usize,
    origin: Origin,
    state: State,
    /// The state at the header of the innermost loop.
    at_header: State,
    code: Vec<Quad>,
}

impl<'a> Allocator<'a> {
    fn new(
        routine: &'a Routine,
        flow: &'a Flow,
        scratch: u32,
        budget: &'a mut usize,
    ) -> Allocator<'a> {
        let count = routine.blocks.len();
        Allocator {
            routine,
            flow,
            liveness: Liveness::new(routine, flow),
            spill_slots: SpillSlots::new(routine),
            scratch,
            budget,
            quotas: FxHashMap::default(),
            blocks: vec![Block::default(); count],
            entries: vec![State::default(); count],
            exits: vec![State::default(); count],
            hoisted_spills: vec![RegisterSet::default(); count],
            stale: FxHashSet::default(),
            last_register: vec![None; routine.temps()],
            block: 0,
            position: 0,
            origin: None,
            state: State::default(),
            at_header: State::default(),
            code: Vec::new(),
        }
    }

    /// Rewrites a block, or a whole loop, and gives the block that follows.
    fn rewrite_from(&mut self, block: BlockId) -> BlockId {
        if let Some(blocks) = self.flow.loop_at(block) {
            return self.rewrite_loop(blocks);
        }
        self.rewrite_block(block, self.entry_state(block));
        block + 1
    }

    fn rewrite_block(&mut self, id: BlockId, entry: State) {
        let block = &self.routine.blocks[id];
        (self.block, self.state, self.entries[id]) = (id, entry, entry);
        self.position = self.liveness.positions(id..id + 1).start;
        let innermost = self.flow.loops(id).next();
        self.at_header = innermost.map(|blocks| self.entries[blocks.start]).unwrap_or_default();
        self.code.reserve(block.quads.len());
        for quad in &block.quads {
            self.origin = quad.origin;
            self.rewrite(&quad.op);
            self.position += 1;
        }
        self.origin = block.origin;
        let end = self.rewrite_end(&block.end);
        let quads = std::mem::take(&mut self.code);
        self.blocks[id] = Block { quads, end, origin: block.origin, framed: false };
        self.exits[id] = self.state;
        self.spill_slots.end_block();
    }

    fn rewrite(&mut self, op: &Op) {
        match *op {
            Op::Call(ref call) => self.call(call),
            Op::Assign(target, formula) if !formula.may_fail() && !self.is_live(target) => {
                self.state.forget(target);
                self.release(op);
            }
            Op::Assign(target, Formula::Value(source))
                if self.routine.bank(target) == self.routine.bank_of(source) =>
            {
                self.copy(target, source);
            }
            _ => {
                let mut rewritten = self.fetch_operands(op);
                self.release(op);
                let Some(place) = rewritten.target_mut() else { return self.push(rewritten) };
                let target = *place;
                self.state.forget(target);
                let register = self.claim(target, RegisterSet::default(), None);
                *place = register;
                self.push(rewritten);
                self.define(target, register);
            }
        }
    }

    fn copy(&mut self, target: Temp, source: Operand) {
        if source == target.into() {
            return;
        }
        let value = self.available(source);
        self.release(&Formula::Value(source));
        self.state.forget(target);
        if let Some(value) = value.filter(|_| self.belongs_in_memory(target)) {
            let spill_slot = self.spill_slot(target);
            return self.push(Op::Store(spill_slot, value));
        }
        // If the source's register has just come free, the target can simply take it over.
        let vacated = value.and_then(Operand::temp).filter(|&from| self.state.get(from).is_none());
        let register = self.claim(target, RegisterSet::default(), vacated);
        self.move_all([(register, source)], |_| value);
        self.define(target, register);
    }

    fn call(&mut self, call: &Call) {
        let before = self.state;
        let mut moves = call.arguments.clone();
        let mut lost = call.effects.registers;
        for &(register, value) in &call.arguments {
            if self.available(value) != Some(register.into()) {
                lost.insert(register);
            }
        }
        let mut taken = lost | before.contents().map(|(register, _)| register).collect();
        let result = call.result.map(|(_, target)| target);
        for (register, held) in before.contents() {
            let is_shared = self.is_touched_by(held.temp, call.effects);
            if !is_shared && (result == Some(held.temp) || !self.is_live(held.temp)) {
                self.state.take(register);
            } else if is_shared || lost.contains(register) {
                match self.safe_register(held, taken).filter(|_| !is_shared) {
                    Some(safe_register) => {
                        taken.insert(safe_register);
                        moves.push((safe_register, held.temp.into()));
                        self.state.take(register);
                        self.state.put(safe_register, held);
                    }
                    None => self.evict(register),
                }
            }
        }
        self.move_all(moves, |value| available(&before, value));
        let (label, effects) = (call.label, call.effects);
        self.push(Op::Call(Box::new(Call { label, arguments: Vec::new(), result: None, effects })));
        if let Some((register, target)) = call.result {
            self.define(target, register);
        }
    }

    fn rewrite_end(&mut self, end: &End) -> End {
        if let End::Return(result) = *end {
            let state = self.state;
            for (register, held) in state.contents() {
                if self.routine.globals.contains_key(&held.temp) {
                    self.evict(register);
                }
            }
            self.move_all(result, |value| available(&state, value));
            return End::Return(None);
        }
        let mut rewritten = self.fetch_operands(end);
        if let (End::Table { index: value, .. }, End::Table { index, .. }) = (end, &mut rewritten) {
            // The jump turns the index into a label, in place.
            self.release(end);
            let temp = value.temp().expect("a table with a constant index is a plain jump");
            let vacated = index.temp().filter(|&from| self.state.get(from).is_none());
            let register =
                vacated.unwrap_or_else(|| self.claim(temp, RegisterSet::default(), None));
            let from = std::mem::replace(index, register.into());
            self.move_all([(register, *value)], |_| Some(from));
        }
        rewritten
    }

    /// Loads what an instruction reads, and gives the instruction with registers for operands.
    fn fetch_operands<R: Uses + Clone>(&mut self, instruction: &R) -> R {
        let mut needed = RegisterSet::default();
        instruction
            .reads(|temp| self.state.register_of(temp).into_iter().for_each(|r| needed.insert(r)));
        let mut rewritten = instruction.clone();
        rewritten.replace(&mut |operand| match (self.available(operand), operand) {
            (None, Operand::Temp(temp)) => {
                let register = self.claim(temp, needed, None);
                let spill_slot = self.spill_slot(temp);
                self.push(Op::Load(register, spill_slot));
                self.state.put(register, Held { temp, dirty: false });
                needed.insert(register);
                register.into()
            }
            (found, _) => found.unwrap_or(operand),
        });
        rewritten
    }

    /// Frees the registers of the operands that have been read for the last time.
    fn release(&mut self, instruction: &impl Uses) {
        instruction.reads(|temp| {
            if !self.is_live(temp) {
                self.state.forget(temp);
            }
        });
    }

    /// Finds a register for the temporary, and empties it.
    fn claim(&mut self, temp: Temp, needed: RegisterSet, hint: Option<Temp>) -> Temp {
        let register = self.choose(temp, needed, hint);
        self.evict(register);
        self.last_register[temp.index()] = Some(register);
        register
    }

    /// Records that the register has been given the temporary's new value.
    fn define(&mut self, temp: Temp, register: Temp) {
        if !self.is_live(temp) {
            return;
        }
        self.last_register[temp.index()] = Some(register);
        let mut dirty = true;
        if let Some(global) = self.routine.globals.get(&temp) {
            // Outside loops there is nothing to gain by hiding the value from the debugger.
            if self.flow.loops(self.block).next().is_some() {
                self.stale.insert(global.address);
            } else {
                self.spill(register, temp);
                dirty = false;
            }
        }
        self.state.put(register, Held { temp, dirty });
    }

    fn evict(&mut self, register: Temp) {
        if let Some(Held { temp, dirty: true }) = self.state.take(register) {
            self.spill(register, temp);
        }
    }

    /// Stores a temporary in its spill slot: here, or before the loops that do not change it.
    fn spill(&mut self, register: Temp, temp: Temp) {
        if let Some((header, register)) = self.hoisted_spill(temp) {
            return self.hoisted_spills[header].insert(register);
        }
        let spill_slot = self.spill_slot(temp);
        self.push(Op::Store(spill_slot, register.into()));
    }

    /// Where a spill can be hoisted to: the header of the outermost loop that never assigns the
    /// temporary, and the register that holds it there.
    fn hoisted_spill(&self, temp: Temp) -> Option<(BlockId, Temp)> {
        let loops = self.flow.loops(self.block);
        let unchanged =
            loops.take_while(|blocks| !self.liveness.is_written_in(temp, blocks.clone()));
        let header = unchanged.last()?.start;
        Some((header, self.entries[header].register_of(temp)?))
    }

    /// A parallel move. A value that `find` does not find is reloaded from its spill slot.
    fn move_all(
        &mut self,
        moves: impl IntoIterator<Item = (Temp, Operand)>,
        find: impl Fn(Operand) -> Option<Operand>,
    ) {
        let (mut copies, mut loads) = (Vec::new(), Vec::new());
        for (register, value) in moves {
            match (find(value), value) {
                (None, Operand::Temp(temp)) => {
                    loads.push(Op::Load(register, self.spill_slot(temp)))
                }
                (found, _) => copies.push((register, found.unwrap_or(value))),
            }
        }
        let ops = parallel_moves::in_sequence(copies, self.scratch).into_iter().chain(loads);
        ops.for_each(|op| self.push(op));
    }

    fn available(&self, operand: Operand) -> Option<Operand> {
        available(&self.state, operand)
    }

    fn spill_slot(&mut self, temp: Temp) -> Access {
        self.spill_slots.of(temp, self.liveness.is_local(temp))
    }

    fn is_live(&self, temp: Temp) -> bool {
        self.liveness.is_live_after(temp, self.block, self.position)
    }

    /// Whether the temporary is a global that a routine with these effects may use.
    fn is_touched_by(&self, temp: Temp, effects: Effects) -> bool {
        self.routine.globals.get(&temp).is_some_and(|global| global.bit & effects.globals != 0)
    }

    fn push(&mut self, op: Op) {
        self.code.push(Quad { op, origin: self.origin });
    }
}

/// The operand as a register or a constant, or nothing if it is spilled.
fn available(state: &State, operand: Operand) -> Option<Operand> {
    match operand {
        Operand::Temp(temp) if !temp.is_register() => state.register_of(temp).map(Operand::Temp),
        _ => Some(operand),
    }
}
