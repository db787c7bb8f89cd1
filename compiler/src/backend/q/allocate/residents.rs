//! The residents of a loop: the temporaries that are in registers whenever a turn starts.
//!
//! They are the busiest ones. How many there should be is a trade against the registers left for
//! the values within a turn, so a small innermost loop is rewritten in several ways and the
//! cheapest is kept.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Allocator;
use super::state::{Held, State};
use crate::backend::q::quad::{Reader, Temp};
use crate::backend::q::register::{Bank, RegisterSet};
use crate::backend::q::routine::BlockId;

/// How many residents each bank may have.
#[derive(Clone, Copy)]
struct Quota {
    ints: usize,
    reals: usize,
}

const USUAL: Quota = Quota { ints: 5, reals: 2 };
const ALTERNATIVES: [Quota; 4] = [
    Quota { ints: 6, reals: 3 },
    Quota { ints: 5, reals: 4 },
    Quota { ints: 4, reals: 1 },
    Quota { ints: 2, reals: 2 },
];

/// How much of a loop is read to rank its temporaries, and the longest loop to be tried again.
const SURVEYED: usize = 400;

impl Allocator<'_> {
    /// Rewrites a small innermost loop, or the header of another, and gives the block that follows.
    pub(super) fn rewrite_loop(&mut self, blocks: Range<BlockId>) -> BlockId {
        let ranking = self.rank(blocks.clone());
        let inside = blocks.start + 1..blocks.end;
        if self.usage.positions(blocks.clone()).len() > SURVEYED
            || inside.clone().any(|block| self.flow.loop_at(block).is_some())
        {
            self.rewrite_block(blocks.start, self.header_state(blocks, &ranking, USUAL));
            return inside.start;
        }
        let mut best = (self.attempt(blocks.clone(), &ranking, USUAL), USUAL);
        let reals = ranking.iter().filter(|&&temp| self.routine.bank(temp) == Bank::Real).count();
        if best.0 > 0.0 && (reals > 1 || ranking.len() - reals > 2) {
            for quota in ALTERNATIVES {
                let cost = self.attempt(blocks.clone(), &ranking, quota);
                if cost < best.0 {
                    best = (cost, quota);
                }
            }
            self.attempt(blocks.clone(), &ranking, best.1);
        }
        blocks.end
    }

    /// Rewrites an innermost loop, and gives how many instructions that adds to it, by frequency.
    fn attempt(&mut self, blocks: Range<BlockId>, ranking: &[Temp], quota: Quota) -> f32 {
        let header = blocks.start;
        self.early_saves[header] = RegisterSet::default();
        self.rewrite_block(header, self.header_state(blocks.clone(), ranking, quota));
        for block in header + 1..blocks.end {
            self.rewrite_block(block, self.entry_state(block));
        }
        let mut cost = 0.0;
        for source in blocks.clone() {
            let original = &self.routine.blocks[source];
            let mut added = self.blocks[source].work() as f32 - original.work() as f32;
            let share = 1.0 / original.end.successors().count().max(1) as f32;
            for target in original.end.successors().filter(|target| blocks.contains(target)) {
                added += share * self.edge(source, target).len() as f32;
            }
            cost += added * self.flow.frequency(source);
        }
        cost
    }

    /// The temporaries that pass from turn to turn of this loop or of one inside, busiest first.
    fn rank(&self, blocks: Range<BlockId>) -> Vec<Temp> {
        let mut weights: FxHashMap<Temp, f32> = FxHashMap::default();
        let mut room = SURVEYED;
        for id in blocks.clone() {
            let block = &self.routine.blocks[id];
            let innermost = self.flow.loops(id).next().map_or(blocks.start, |inner| inner.start);
            let mut count = |temp: Temp| {
                if [blocks.start, innermost].iter().any(|&at| self.usage.is_live_in(temp, at)) {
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
        let before = before.unwrap_or_default().only(|temp| self.usage.is_live_in(temp, header));
        let positions = self.usage.positions(blocks.clone());
        let calls = self.usage.calls_from(positions.start).iter().take(SURVEYED);
        let calls = calls.take_while(|call| call.position < positions.end);
        let exposed = calls.fold(RegisterSet::default(), |set, call| set | call.effects.registers);

        let mut state = State::default();
        for (bank, quota) in [(Bank::Int, quota.ints), (Bank::Real, quota.reals)] {
            let registers = bank.arguments();
            let has_refuge = |&temp: &Temp| {
                registers.iter().any(|&register| !self.is_threatened(temp, register, header))
            };
            let busy = ranking.iter().copied().filter(|&temp| self.routine.bank(temp) == bank);
            let mut chosen: Vec<Temp> = busy.filter(has_refuge).take(quota).collect();
            // What merely passes through may stay where it is, if it is in nobody's way.
            let idle = before.contents().filter(|&(register, held)| {
                register.bank() == bank
                    && !exposed.contains(register)
                    && !chosen.contains(&held.temp)
            });
            let room = quota.min(registers.len() - 2).saturating_sub(chosen.len());
            chosen.extend(idle.map(|(_, held)| held.temp).take(room).collect::<Vec<_>>());
            chosen.retain(|&temp| self.usage.is_live_in(temp, header));
            for (register, temp) in seat(&chosen, registers, &before, exposed) {
                let dirty = before.is_dirty(temp) || self.usage.is_written_in(temp, blocks.clone());
                state.put(register, Held { temp, dirty });
            }
        }
        state
    }
}

/// Gives each temporary one of the registers: one that is not `exposed` to the loop's calls if
/// possible, and the one that it had `before` the loop if possible.
fn seat(
    temps: &[Temp],
    registers: &[Temp],
    before: &State,
    exposed: RegisterSet,
) -> Vec<(Temp, Temp)> {
    let mut free = registers.to_vec();
    let seated = temps.iter().filter_map(|&temp| {
        let merit = |&register: &Temp| {
            let occupant = before.get(register).map(|held| held.temp);
            let is_contested = occupant.is_some_and(|occupant| temps.contains(&occupant));
            (!exposed.contains(register), occupant == Some(temp), !is_contested)
        };
        let best = (0..free.len()).max_by_key(|&index| merit(&free[index]))?;
        Some((free.remove(best), temp))
    });
    seated.collect()
}
