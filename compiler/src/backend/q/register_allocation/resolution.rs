//! Edge resolution: the register state that a block starts in, and the moves, spills and reloads
//! that bring each incoming edge into that state.

use rustc_hash::FxHashMap;

use super::state::{Held, State};
use super::{Allocator, available};
use crate::backend::q::quad::{Op, Quad};
use crate::backend::q::routine::{Block, BlockId, End};

impl Allocator<'_> {
    /// The state for a block that is no loop's header: mostly that of its likeliest predecessor.
    pub(super) fn entry_state(&self, block: BlockId) -> State {
        let sources = self.flow.predecessors(block);
        // Code on an edge out of a branch needs a jump of its own as well.
        let weight = |source: BlockId| match self.routine.blocks[source].end {
            End::Jump(_) => self.flow.frequency(source),
            _ => 2.0 * self.flow.frequency(source),
        };
        let leader = sources.clone().max_by(|&one, &other| weight(one).total_cmp(&weight(other)));
        let mut state = leader.map_or_else(|| self.arrival(), |leader| self.exits[leader]);
        state = state.only(|temp| self.liveness.is_live_in(temp, block));
        if sources.len() < 2 {
            return state;
        }
        let start = self.liveness.positions(block..block + 1).start;
        let innermost = self.flow.loops(block).next();
        let header = innermost.as_ref().map(|blocks| self.entries[blocks.start]);
        let end = innermost.map_or(usize::MAX, |blocks| self.liveness.positions(blocks).end);
        for (register, Held { temp, .. }) in state.contents() {
            let mut exits = sources.clone().map(|source| &self.exits[source]);
            let is_everywhere = exits.clone().all(|exit| exit.register_of(temp).is_some());
            let is_awaited = header.is_some_and(|header| header.register_of(temp).is_some())
                || self.liveness.next_read(temp, start) < end;
            let is_dirty = exits.any(|exit| exit.is_dirty(temp));
            let is_useful = is_dirty || is_awaited || header.is_some();
            if is_everywhere && is_useful
                || is_awaited && !self.may_be_clobbered(temp, register, block)
            {
                state.put(register, Held { temp, dirty: is_dirty });
            } else {
                state.take(register);
            }
        }
        state
    }

    /// The state in which the routine is called.
    fn arrival(&self) -> State {
        let mut state = State::default();
        for &(register, temp) in &self.routine.parameters {
            state.put(register, Held { temp, dirty: true });
        }
        state
    }

    /// Adds the code of every edge, and gives the order of all the blocks. A *critical edge*, from
    /// a branch to a join, is split by a new block.
    pub(super) fn resolve_edges(&mut self) -> Vec<BlockId> {
        let mut order = Vec::with_capacity(self.blocks.len());
        for (source, block) in self.routine.blocks.iter().enumerate() {
            order.push(source);
            if let End::Jump(target) = block.end {
                let code = self.edge(source, target);
                self.blocks[source].quads.extend(code);
                continue;
            }
            let mut split_edges = FxHashMap::default();
            for target in block.end.successors() {
                if self.flow.predecessors(target).len() > 1 {
                    let (quads, end) = (self.edge(source, target), End::Jump(target));
                    split_edges.insert(target, self.blocks.len());
                    order.push(self.blocks.len());
                    self.blocks.push(Block { quads, end, origin: block.origin, framed: false });
                }
            }
            self.blocks[source]
                .end
                .redirect(|next| split_edges.get(&next).copied().unwrap_or(next));
        }
        self.add_hoisted_spills();
        order
    }

    pub(super) fn edge(&mut self, source: BlockId, target: BlockId) -> Vec<Quad> {
        (self.block, self.origin) = (source, self.routine.blocks[source].origin);
        let (from, to) = (self.exits[source], self.entries[target]);
        for (register, Held { temp, dirty }) in from.contents() {
            if dirty && !to.is_dirty(temp) && self.liveness.is_live_in(temp, target) {
                self.spill(register, temp);
            }
        }
        let moves = to.contents().map(|(register, held)| (register, held.temp.into()));
        self.move_all(moves, |value| available(&from, value));
        std::mem::take(&mut self.code)
    }

    fn add_hoisted_spills(&mut self) {
        for header in 0..self.routine.blocks.len() {
            let Some(before) = self.flow.predecessors(header).next() else { continue };
            for (register, held) in self.entries[header].contents() {
                if self.hoisted_spills[header].contains(register) {
                    let op = Op::Store(self.spill_slot(held.temp), register.into());
                    let block = &mut self.blocks[before];
                    block.quads.push(Quad { op, origin: block.origin });
                }
            }
        }
    }
}
