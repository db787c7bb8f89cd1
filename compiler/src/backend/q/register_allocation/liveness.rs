//! Liveness analysis and next-use information. A temporary is *live* where its value may yet be
//! read.
//!
//! Every quadruple and terminator has a *position*, counted in the order of the blocks. Liveness is
//! found for one temporary at a time, by walking back from its uses to its definitions.

use std::ops::Range;

use crate::backend::q::control_flow::Flow;
use crate::backend::q::lists::Lists;
use crate::backend::q::quad::{Effects, Op, Temp, Uses};
use crate::backend::q::routine::{BlockId, Routine};

/// Roughly how many blocks all the walks together may visit. A temporary that exceeds its share is
/// taken to be live everywhere, which costs no more than some needless stores.
const WALK_BUDGET: usize = 2_000_000;
const LEAST_SHARE: usize = 48;

/// What leaving a loop adds to the distance to a read.
pub const BEYOND_THE_LOOP: usize = 1 << 24;

#[derive(Clone, Copy)]
pub struct CallSite {
    pub position: usize,
    pub block: BlockId,
    pub effects: Effects,
}

pub struct Liveness<'a> {
    routine: &'a Routine,
    flow: &'a Flow,
    /// The first position of each block, and then the position past the last.
    starts: Vec<usize>,
    reads: Lists,
    writes: Lists,
    /// For each temporary, the blocks where it is live-in.
    live: Lists,
    always_live: Vec<bool>,
    calls: Vec<CallSite>,
}

impl<'a> Liveness<'a> {
    pub fn new(routine: &'a Routine, flow: &'a Flow) -> Liveness<'a> {
        let (mut starts, mut calls) = (vec![0], Vec::new());
        let (mut reads, mut writes, mut exposed) = (Vec::new(), Vec::new(), Vec::new());
        let mut last_seen = vec![BlockId::MAX; routine.temps()];
        for (id, block) in routine.blocks.iter().enumerate() {
            let mut read = |temp: Temp, position: usize, last_seen: &mut [BlockId]| {
                reads.push((temp.0, position as u32));
                if std::mem::replace(&mut last_seen[temp.index()], id) != id {
                    exposed.push((temp.0, id as u32));
                }
            };
            for (position, quad) in (starts[id]..).zip(&block.quads) {
                quad.op.reads(|temp| read(temp, position, &mut last_seen));
                if let Some(target) = quad.op.target() {
                    writes.push((target.0, position as u32));
                    last_seen[target.index()] = id;
                }
                if let Op::Call(call) = &quad.op {
                    calls.push(CallSite { position, block: id, effects: call.effects });
                }
            }
            let end = starts[id] + block.quads.len();
            block.end.reads(|temp| read(temp, end, &mut last_seen));
            starts.push(end + 1);
        }
        let lists = |pairs: &[(u32, u32)]| Lists::new(routine.temps(), pairs);
        let mut always_live = vec![false; routine.temps()];
        routine.globals.keys().for_each(|global| always_live[global.index()] = true);
        let (reads, writes, live) = (lists(&reads), lists(&writes), lists(&exposed));
        let mut liveness =
            Liveness { routine, flow, starts, reads, writes, live, always_live, calls };
        liveness.spread_liveness();
        liveness
    }

    /// Propagates liveness backward from the upward-exposed uses: reads before any write in their
    /// block.
    fn spread_liveness(&mut self) {
        let temps = 0..self.routine.temps();
        let crossing: Vec<_> = temps.filter(|&temp| !self.live.get(temp).is_empty()).collect();
        let share = LEAST_SHARE.max(WALK_BUDGET / crossing.len().max(1));
        let mut visited_by = vec![usize::MAX; self.routine.blocks.len()];
        let (mut pairs, mut found) = (Vec::new(), Vec::new());
        for temp in crossing {
            found.clear();
            found.extend_from_slice(self.live.get(temp));
            found.iter().for_each(|&block| visited_by[block as usize] = temp);
            let mut next = 0;
            while next < found.len() && !self.always_live[temp] {
                let sources = self.flow.predecessors(found[next] as BlockId);
                if sources.len() > share {
                    self.always_live[temp] = true;
                    break;
                }
                for source in sources {
                    if std::mem::replace(&mut visited_by[source], temp) != temp
                        && !self.writes.any_in(temp, self.positions(source..source + 1))
                    {
                        found.push(source as u32);
                    }
                }
                next += 1;
                self.always_live[temp] = next > share;
            }
            if !self.always_live[temp] {
                found.sort_unstable();
                pairs.extend(found.iter().map(|&block| (temp as u32, block)));
            }
        }
        self.live = Lists::new(self.routine.temps(), &pairs);
    }

    pub fn positions(&self, blocks: Range<BlockId>) -> Range<usize> {
        self.starts[blocks.start]..self.starts[blocks.end]
    }

    pub fn is_live_in(&self, temp: Temp, block: BlockId) -> bool {
        self.always_live[temp.index()] || self.live.any_in(temp.index(), block..block + 1)
    }

    /// Whether no value of the temporary outlasts the block that computes it.
    pub fn is_local(&self, temp: Temp) -> bool {
        !self.always_live[temp.index()] && self.live.get(temp.index()).is_empty()
    }

    /// Whether what the temporary holds after `position`, which is in `block`, may yet be read.
    pub fn is_live_after(&self, temp: Temp, block: BlockId, position: usize) -> bool {
        if self.always_live[temp.index()] {
            return true;
        }
        let end = self.starts[block + 1];
        let read = self.next_read(temp, position + 1).min(end);
        let write = self.next_write(temp, position + 1).min(end);
        if read.min(write) < end {
            return read <= write;
        }
        let mut successors = self.routine.blocks[block].end.successors();
        !self.is_local(temp) && successors.any(|next| self.is_live_in(temp, next))
    }

    /// The first position from this one on that reads the temporary, or else the largest number.
    pub fn next_read(&self, temp: Temp, position: usize) -> usize {
        self.reads.first_from(temp.index(), position).unwrap_or(usize::MAX)
    }

    pub fn next_write(&self, temp: Temp, position: usize) -> usize {
        self.writes.first_from(temp.index(), position).unwrap_or(usize::MAX)
    }

    pub fn is_written_in(&self, temp: Temp, blocks: Range<BlockId>) -> bool {
        self.writes.any_in(temp.index(), self.positions(blocks))
    }

    /// How many instructions there are from `position` to a read, going round loops.
    pub fn distance(&self, temp: Temp, block: BlockId, position: usize) -> usize {
        let ahead = self.next_read(temp, position);
        let Some(innermost) = self.flow.loops(block).next() else { return ahead - position };
        let Range { start, end } = self.positions(innermost);
        match self.next_read(temp, start) {
            _ if ahead < end => ahead - position,
            behind if behind < end => (end - position) + (behind - start),
            _ => BEYOND_THE_LOOP + (ahead - position).min(BEYOND_THE_LOOP),
        }
    }

    /// The calls from `position` on, in order.
    pub fn calls_from(&self, position: usize) -> &[CallSite] {
        &self.calls[self.calls.partition_point(|call| call.position < position)..]
    }
}
