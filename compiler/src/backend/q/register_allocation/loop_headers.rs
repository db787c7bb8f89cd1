//! The registers live at a loop header: which temporaries are in registers when an iteration
//! starts.
//!
//! They are the loop's most used ones. Each takes a register from the values within an iteration,
//! so a small loop is allocated with several quotas, and the cheapest result is kept.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Allocator;
use super::state::{Held, State};
use crate::backend::q::quad::{Temp, Uses};
use crate::backend::q::register::{Bank, RegisterSet};
use crate::backend::q::routine::BlockId;

/// How many registers of each bank may be live at a header.
#[derive(Clone, Copy)]
pub struct Quota {
    ints: usize,
    reals: usize,
}

const USUAL: Quota = Quota { ints: 5, reals: 2 };
const ALTERNATIVES: [Quota; 5] = [
    Quota { ints: 8, reals: 2 },
    Quota { ints: 6, reals: 3 },
    Quota { ints: 5, reals: 4 },
    Quota { ints: 4, reals: 1 },
    Quota { ints: 2, reals: 2 },
];

/// How much of a loop is read to rank its temporaries, and the longest loop to be tried again.
const MOST_SCANNED: usize = 400;

impl Allocator<'_> {
    /// Rewrites a small loop, or the header of a large one, and gives the block that follows.
    pub(super) fn rewrite_loop(&mut self, blocks: Range<BlockId>) -> BlockId {
        let (header, ranking) = (blocks.start, self.rank(blocks.clone()));
        let size = self.liveness.positions(blocks.clone()).len();
        let settled = self.quotas.get(&header).copied();
        if settled.is_some() || size > MOST_SCANNED.min(*self.budget) {
            let state = self.header_state(blocks, &ranking, settled.unwrap_or(USUAL));
            self.hoisted_spills[header] = RegisterSet::NONE;
            self.rewrite_block(header, state);
            return header + 1;
        }
        let (cost, overhead) = self.attempt(blocks.clone(), &ranking, USUAL);
        let reals = ranking.iter().filter(|&&temp| self.routine.bank(temp) == Bank::Real).count();
        let mut best = (cost, USUAL);
        if overhead > 0.0 && (reals > 1 || ranking.len() - reals > 2) {
            *self.budget = self.budget.saturating_sub(size);
            for quota in
                ALTERNATIVES.into_iter().filter(|quota| quota.ints != USUAL.ints || reals > 1)
            {
                let (cost, _) = self.attempt(blocks.clone(), &ranking, quota);
                if cost < best.0 {
                    best = (cost, quota);
                }
            }
            self.attempt(blocks.clone(), &ranking, best.1);
        }
        self.quotas.insert(header, best.1);
        blocks.end
    }

    /// Rewrites a loop. Gives the instructions that this adds, weighted by frequency: with those on
    /// the edge from the preheader, and without them.
    fn attempt(&mut self, blocks: Range<BlockId>, ranking: &[Temp], quota: Quota) -> (f32, f32) {
        let header = blocks.start;
        self.hoisted_spills[header] = RegisterSet::NONE;
        self.rewrite_block(header, self.header_state(blocks.clone(), ranking, quota));
        let mut next = header + 1;
        while next < blocks.end {
            next = self.rewrite_from(next);
        }
        let mut overhead = 0.0;
        for source in blocks.clone() {
            let added =
                self.blocks[source].work() as f32 - self.routine.blocks[source].work() as f32;
            overhead += added * self.flow.frequency(source) + self.cost_of_edges(source, &blocks);
        }
        (overhead + self.cost_of_edges(header - 1, &blocks), overhead)
    }

    fn cost_of_edges(&mut self, source: BlockId, into: &Range<BlockId>) -> f32 {
        let end = &self.routine.blocks[source].end;
        let ways = end.successors().count();
        let costs = end.successors().filter(|target| into.contains(target)).map(|target| {
            let spills = if target > source { self.hoisted_spills[target].len() } else { 0 };
            let code = self.edge(source, target).len();
            code + spills + usize::from(code > 0 && ways > 1)
        });
        costs.sum::<usize>() as f32 * self.flow.frequency(source) / ways.max(1) as f32
    }

    /// The temporaries that are live at the header of this loop or of an inner one, most used
    /// first.
    fn rank(&self, blocks: Range<BlockId>) -> Vec<Temp> {
        let mut weights: FxHashMap<Temp, f32> = FxHashMap::default();
        let mut room = MOST_SCANNED;
        for id in blocks.clone() {
            let block = &self.routine.blocks[id];
            let innermost = self.flow.loops(id).next().map_or(blocks.start, |inner| inner.start);
            let stays = block.end.successors().any(|next| blocks.contains(&next));
            let mut count = |temp: Temp| {
                if stays
                    && [blocks.start, innermost]
                        .iter()
                        .any(|&at| self.liveness.is_live_in(temp, at))
                {
                    *weights.entry(temp).or_default() += self.flow.frequency(id);
                }
            };
            for quad in block.quads.iter().take(room) {
                quad.op.reads(&mut count);
                quad.op.target().into_iter().for_each(&mut count);
            }
            block.end.reads(&mut count);
            room = room.saturating_sub(block.quads.len() + 1);
            if room == 0 {
                break;
            }
        }
        let mut ranking: Vec<Temp> = weights.keys().copied().collect();
        ranking.sort_by(|one, other| weights[other].total_cmp(&weights[one]).then(one.cmp(other)));
        ranking
    }

    fn header_state(&self, blocks: Range<BlockId>, ranking: &[Temp], quota: Quota) -> State {
        let header = blocks.start;
        let before = self.flow.predecessors(header).next().map(|source| self.exits[source]);
        let before = before.unwrap_or_default().only(|temp| self.liveness.is_live_in(temp, header));
        let positions = self.liveness.positions(blocks.clone());
        let calls = self.liveness.calls_from(positions.start).iter().take(MOST_SCANNED);
        let calls = calls.take_while(|call| call.position < positions.end);
        let clobbered =
            calls.fold(RegisterSet::default(), |set, call| set | call.effects.registers);

        let mut state = State::default();
        for (bank, quota) in [(Bank::Int, quota.ints), (Bank::Real, quota.reals)] {
            let registers = bank.arguments();
            let survives_calls = |&temp: &Temp| {
                registers.iter().any(|&register| !self.may_be_clobbered(temp, register, header))
            };
            let busy = ranking.iter().copied().filter(|&temp| self.routine.bank(temp) == bank);
            let mut chosen: Vec<Temp> = busy.filter(survives_calls).take(quota).collect();
            // A value that is live across the loop but unused in it keeps its register, if there is
            // room.
            let idle = before.contents().filter(|&(register, held)| {
                register.bank() == bank
                    && !clobbered.contains(register)
                    && !chosen.contains(&held.temp)
            });
            let room = quota.min(registers.len() - 2).saturating_sub(chosen.len());
            chosen.extend(idle.map(|(_, held)| held.temp).take(room).collect::<Vec<_>>());
            chosen.retain(|&temp| self.liveness.is_live_in(temp, header));
            for (register, temp) in assign_registers(&chosen, bank.registers(), &before, clobbered)
            {
                let dirty =
                    before.is_dirty(temp) || self.liveness.is_written_in(temp, blocks.clone());
                state.put(register, Held { temp, dirty });
            }
        }
        state
    }
}

/// Gives each temporary one of the registers: one that is not `clobbered` to the loop's calls if
/// possible, and the one that it had `before` the loop if possible.
fn assign_registers(
    temps: &[Temp],
    registers: &[Temp],
    before: &State,
    clobbered: RegisterSet,
) -> Vec<(Temp, Temp)> {
    let mut free = registers.to_vec();
    let assigned = temps.iter().filter_map(|&temp| {
        let merit = |&register: &Temp| {
            let occupant = before.get(register).map(|held| held.temp);
            let is_contested = occupant.is_some_and(|occupant| temps.contains(&occupant));
            (!clobbered.contains(register), occupant == Some(temp), !is_contested)
        };
        let is_allowed =
            |register: Temp| register != Temp::LINK || before.register_of(temp) == Some(register);
        let allowed = (0..free.len()).filter(|&index| is_allowed(free[index]));
        let best = allowed.max_by_key(|&index| merit(&free[index]))?;
        Some((free.remove(best), temp))
    });
    assigned.collect()
}
