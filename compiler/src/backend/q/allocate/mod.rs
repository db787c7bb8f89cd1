//! Register allocation.
//!
//! The blocks are rewritten in order while a [`State`] follows what each register holds. A value is
//! loaded when it is needed and stored only when its register is taken, so a temporary's life is
//! split wherever that pays: around calls, and around loops that have better uses for the register.
//!
//! - `usage` says where each temporary is next read, and whether it is live.
//! - `choice` picks a register, and whom to evict: in the main, whoever is needed last.
//! - `edges` picks the state that each block starts in, and adds code to the edges that arrive in
//!   another. A loop's busiest temporaries are its *residents*, each with a register of its own.
//!
//! No step looks at more than the twelve registers, so the time is all but linear.

mod choice;
mod edges;
mod homes;
mod residents;
mod state;
mod usage;

use homes::Homes;
use rustc_hash::{FxHashMap, FxHashSet};
use state::{Held, State};
use usage::Usage;

use super::flow::Flow;
use super::moves;
use super::quad::{Access, Call, Effects, Formula, Op, Operand, Quad, Reader, Temp};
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
pub fn allocate(routine: &mut Routine, scratch: u32, effort: &mut usize) -> Allocation {
    let flow = Flow::new(&routine.blocks);
    let mut allocator = Allocator::new(routine, &flow, scratch, effort);
    let mut next = 0;
    while next < routine.blocks.len() {
        next = allocator.rewrite_from(next);
    }
    let order = allocator.join_blocks();
    let Allocator { blocks, homes: Homes { slots, .. }, stale, .. } = allocator;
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
    usage: Usage<'a>,
    homes: Homes<'a>,
    scratch: u32,
    effort: &'a mut usize,
    /// By header, how many residents have proved best for a loop.
    quotas: FxHashMap<BlockId, residents::Quota>,
    /// The rewritten blocks, with the states that they start and end in.
    blocks: Vec<Block>,
    entries: Vec<State>,
    exits: Vec<State>,
    /// For each loop's header, the registers to store before the loop rather than at every turn.
    early_saves: Vec<RegisterSet>,
    stale: FxHashSet<u32>,
    /// The register that each temporary last had.
    habits: Vec<Option<Temp>>,

    // The instruction at hand.
    block: BlockId,
    position: usize,
    origin: Origin,
    state: State,
    /// The state at the header of the innermost loop.
    residents: State,
    code: Vec<Quad>,
}

impl<'a> Allocator<'a> {
    fn new(
        routine: &'a Routine,
        flow: &'a Flow,
        scratch: u32,
        effort: &'a mut usize,
    ) -> Allocator<'a> {
        let count = routine.blocks.len();
        Allocator {
            routine,
            flow,
            usage: Usage::new(routine, flow),
            homes: Homes::new(routine),
            scratch,
            effort,
            quotas: FxHashMap::default(),
            blocks: vec![Block::default(); count],
            entries: vec![State::default(); count],
            exits: vec![State::default(); count],
            early_saves: vec![RegisterSet::default(); count],
            stale: FxHashSet::default(),
            habits: vec![None; routine.temps()],
            block: 0,
            position: 0,
            origin: None,
            state: State::default(),
            residents: State::default(),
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
        self.position = self.usage.positions(id..id + 1).start;
        let innermost = self.flow.loops(id).next();
        self.residents = innermost.map(|blocks| self.entries[blocks.start]).unwrap_or_default();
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
        self.homes.end_block();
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
        let value = self.at_hand(source);
        self.release(&Formula::Value(source));
        self.state.forget(target);
        if let Some(value) = value.filter(|_| self.belongs_in_memory(target)) {
            let home = self.home(target);
            return self.push(Op::Store(home, value));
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
            if self.at_hand(value) != Some(register.into()) {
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
                match self.shelter(held, taken).filter(|_| !is_shared) {
                    Some(shelter) => {
                        taken.insert(shelter);
                        moves.push((shelter, held.temp.into()));
                        self.state.take(register);
                        self.state.put(shelter, held);
                    }
                    None => self.evict(register),
                }
            }
        }
        self.move_all(moves, |value| at_hand(&before, value));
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
            self.move_all(result, |value| at_hand(&state, value));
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
    fn fetch_operands<R: Reader + Clone>(&mut self, reader: &R) -> R {
        let mut needed = RegisterSet::default();
        reader
            .reads(|temp| self.state.register_of(temp).into_iter().for_each(|r| needed.insert(r)));
        let mut rewritten = reader.clone();
        rewritten.replace(&mut |operand| match (self.at_hand(operand), operand) {
            (None, Operand::Temp(temp)) => {
                let register = self.claim(temp, needed, None);
                let home = self.home(temp);
                self.push(Op::Load(register, home));
                self.state.put(register, Held { temp, dirty: false });
                needed.insert(register);
                register.into()
            }
            (found, _) => found.unwrap_or(operand),
        });
        rewritten
    }

    /// Frees the registers of the operands that have been read for the last time.
    fn release(&mut self, reader: &impl Reader) {
        reader.reads(|temp| {
            if !self.is_live(temp) {
                self.state.forget(temp);
            }
        });
    }

    /// Finds a register for the temporary, and empties it.
    fn claim(&mut self, temp: Temp, needed: RegisterSet, favourite: Option<Temp>) -> Temp {
        let register = self.choose(temp, needed, favourite);
        self.evict(register);
        self.habits[temp.index()] = Some(register);
        register
    }

    /// Notes that the register has been given the temporary's new value.
    fn define(&mut self, temp: Temp, register: Temp) {
        if !self.is_live(temp) {
            return;
        }
        self.habits[temp.index()] = Some(register);
        let mut dirty = true;
        if let Some(global) = self.routine.globals.get(&temp) {
            // Outside loops there is nothing to gain by hiding the value from the debugger.
            if self.flow.loops(self.block).next().is_some() {
                self.stale.insert(global.address);
            } else {
                self.save(register, temp);
                dirty = false;
            }
        }
        self.state.put(register, Held { temp, dirty });
    }

    fn evict(&mut self, register: Temp) {
        if let Some(Held { temp, dirty: true }) = self.state.take(register) {
            self.save(register, temp);
        }
    }

    /// Stores a temporary in its home: here, or before the loops that do not change it.
    fn save(&mut self, register: Temp, temp: Temp) {
        if let Some((header, register)) = self.early_save(temp) {
            return self.early_saves[header].insert(register);
        }
        let home = self.home(temp);
        self.push(Op::Store(home, register.into()));
    }

    /// The header of the outermost loop that the temporary enters unsaved and that never assigns
    /// it, and its register there.
    fn early_save(&self, temp: Temp) -> Option<(BlockId, Temp)> {
        let loops = self.flow.loops(self.block);
        let unchanged = loops.take_while(|blocks| !self.usage.is_written_in(temp, blocks.clone()));
        let header = unchanged.last()?.start;
        Some((header, self.entries[header].register_of(temp)?))
    }

    /// Gives registers their values all at once. What `find` does not find comes from its home.
    fn move_all(
        &mut self,
        moves: impl IntoIterator<Item = (Temp, Operand)>,
        find: impl Fn(Operand) -> Option<Operand>,
    ) {
        let (mut copies, mut loads) = (Vec::new(), Vec::new());
        for (register, value) in moves {
            match (find(value), value) {
                (None, Operand::Temp(temp)) => loads.push(Op::Load(register, self.home(temp))),
                (found, _) => copies.push((register, found.unwrap_or(value))),
            }
        }
        let ops = moves::in_sequence(copies, self.scratch).into_iter().chain(loads);
        ops.for_each(|op| self.push(op));
    }

    fn at_hand(&self, operand: Operand) -> Option<Operand> {
        at_hand(&self.state, operand)
    }

    fn home(&mut self, temp: Temp) -> Access {
        self.homes.of(temp, self.usage.is_local(temp))
    }

    fn is_live(&self, temp: Temp) -> bool {
        self.usage.is_live_after(temp, self.block, self.position)
    }

    /// Whether the temporary is a global that a routine with these effects may use.
    fn is_touched_by(&self, temp: Temp, effects: Effects) -> bool {
        self.routine.globals.get(&temp).is_some_and(|global| global.bit & effects.globals != 0)
    }

    fn push(&mut self, op: Op) {
        self.code.push(Quad { op, origin: self.origin });
    }
}

/// The operand as the machine can name it, unless it has to be loaded first.
fn at_hand(state: &State, operand: Operand) -> Option<Operand> {
    match operand {
        Operand::Temp(temp) if !temp.is_register() => state.register_of(temp).map(Operand::Temp),
        _ => Some(operand),
    }
}
