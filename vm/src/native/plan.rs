//! Liveness and loop analysis for a region.
//!
//! A region is translated twice. The first pass is thrown away, and only its [`Log`] of what each
//! instruction reads and writes is kept. From that comes the [`Plan`] for the second: which slots
//! are live or loop-invariant, and how much of the frame one guard should cover.
//!
//! A plan is only advice. The translation guards or checks whatever it relies on, so a poor plan
//! makes slow code, or has to be amended, and never makes wrong code.

use rustc_hash::{FxHashMap, FxHashSet};

use super::profile::Speculation;
use super::region::{Point, Region};
use super::slot::{Area, Slot, Span};

/// The most slots that a loop or a join keeps cached. More would only be spilled.
const MAX_KEPT: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Read(Slot),
    Write(Slot),
    /// What was cached of this part of an area is no longer valid.
    Forget(Area, Span),
    /// This part of the frame must be known to be usable.
    Require(Span),
    /// The frame has moved, or its limits have.
    Unchecked,
}

impl Event {
    pub(super) fn changes(self, slot: Slot) -> bool {
        match self {
            Event::Write(written) => slot.overlaps(written.area, written.span()),
            Event::Forget(area, span) => slot.overlaps(area, span),
            _ => false,
        }
    }
}

/// What a translation did.
#[derive(Default)]
pub(super) struct Log {
    pub(super) events: FxHashMap<Point, Vec<Event>>,
    /// The registers that were dirty on an edge back to the header at each position.
    pub(super) dirty_at_latch: Vec<(usize, Slot)>,
    /// The headers of loops that move the frame, or change what the plan took to be invariant.
    pub(super) variant_loops: FxHashSet<usize>,
    /// The fixed addresses that were used.
    pub(super) statics: Span,
    /// How often the profile has seen instructions that escape from virtual frames.
    pub(super) escapes: u64,
}

/// The plan for one block.
#[derive(Clone, Default)]
pub(super) struct BlockPlan {
    /// Slots that are read before they are overwritten; at a header, within its loop.
    pub(super) live: Vec<Slot>,
    /// At a header, the loop-carried slots, which need not be stored on each iteration.
    pub(super) carried: Vec<Slot>,
    /// At a header, the blocks of its loop, in order.
    pub(super) body: Vec<usize>,
    /// Whether the loop is entered only at its header, and leaves the frame where it is.
    pub(super) can_hoist: bool,
    /// The events in such a loop that change slots.
    changes: Vec<Event>,
}

impl BlockPlan {
    /// Whether a slot is expected to be loop-invariant.
    pub(super) fn is_invariant(&self, slot: Slot) -> bool {
        self.can_hoist && !self.changes.iter().any(|event| event.changes(slot))
    }
}

pub(super) struct Plan {
    /// By position in the region.
    pub(super) blocks: Vec<BlockPlan>,
    /// The fixed addresses that may be taken as slots. Frame guards keep the frame clear of them.
    pub(super) statics: Span,
    windows: FxHashMap<Point, Span>,
    variables: Vec<Slot>,
}

impl Plan {
    /// The plan for the first pass, which knows nothing of what lies ahead.
    pub(super) fn first_pass(region: &Region) -> Plan {
        Plan {
            blocks: vec![BlockPlan::default(); region.blocks.len()],
            statics: Span::ALL,
            windows: FxHashMap::default(),
            variables: Vec::new(),
        }
    }

    pub(super) fn is_first_pass(&self) -> bool {
        self.statics == Span::ALL
    }

    pub(super) fn from_log(region: &Region, log: &Log, speculation: Speculation) -> Plan {
        let mut plan = Plan { statics: log.statics, ..Plan::first_pass(region) };
        let all: Vec<usize> = (0..region.blocks.len()).collect();
        for &header in all.iter().rev().filter(|&&block| region.is_header(block)) {
            plan.plan_loop(region, log, header);
        }
        for &block in all.iter().rev().filter(|&&block| !region.is_header(block)) {
            let successors = region.blocks[block].successors.iter();
            let after = successors.map(|&next| &plan.blocks[next].live[..]);
            plan.blocks[block].live = live_before(region, log, block, after);
        }
        plan.find_windows(region, log, speculation);
        for event in log.events.values().flatten() {
            if let Event::Read(slot) | Event::Write(slot) = event
                && slot.ty.has_value()
            {
                plan.variables.push(*slot);
            }
        }
        plan
    }

    /// Whether a slot is live where the loop at `header` ends.
    pub(super) fn is_live_after(&self, region: &Region, header: usize, slot: Slot) -> bool {
        let body = &self.blocks[header].body;
        let next = body.iter().flat_map(|&block| &region.blocks[block].successors);
        next.filter(|next| body.binary_search(next).is_err())
            .any(|&it| self.blocks[it].live.contains(&slot))
    }

    /// Withdraws the claims that a translation has disproved, and says whether there were any.
    pub(super) fn amend(&mut self, log: &Log) -> bool {
        let mut was_wrong = false;
        for &header in &log.variant_loops {
            was_wrong |= std::mem::take(&mut self.blocks[header].can_hoist);
        }
        was_wrong
    }

    /// The part of the frame that the code from `point` on may touch before the frame moves.
    pub(super) fn window(&self, point: Point) -> Span {
        self.windows.get(&point).copied().unwrap_or_default()
    }

    /// Widens `span` as far as it goes without meeting another of the region's slots. An array
    /// of which only a part has been seen in use probably fills that gap.
    pub(super) fn gap_around(&self, area: Area, span: Span) -> Span {
        if self.is_first_pass() {
            return span;
        }
        let others = self.variables.iter().filter(|slot| slot.area == area).map(|slot| slot.span());
        let start = others.clone().map(|other| other.end).filter(|&end| end <= span.start).max();
        let end = others.map(|other| other.start).filter(|&start| start >= span.end).min();
        Span { start: start.unwrap_or(i64::MIN), end: end.unwrap_or(i64::MAX) }
    }

    fn plan_loop(&mut self, region: &Region, log: &Log, header: usize) {
        let body = region.loop_body(header);
        let mut live: FxHashMap<usize, Vec<Slot>> = FxHashMap::default();
        for &block in body.iter().rev() {
            let successors = region.blocks[block].successors.iter();
            let after = successors.filter_map(|next| live.get(next).map(Vec::as_slice));
            let before = live_before(region, log, block, after);
            live.insert(block, before);
        }
        let planned = &mut self.blocks[header];
        planned.live = live.remove(&header).unwrap_or_default();

        let loop_events = || body.iter().flat_map(|&block| events(region, log, block));
        let is_forgotten = |slot: Slot| {
            loop_events().any(|event| matches!(event, Event::Forget(..)) && event.changes(slot))
        };
        planned.carried = planned.live.clone();
        planned
            .carried
            .extend(log.dirty_at_latch.iter().filter(|it| it.0 == header).map(|it| it.1));
        planned.carried.retain(|&slot| {
            let is_written =
                || loop_events().any(|it| matches!(*it, Event::Write(to) if to == slot));
            match slot.area {
                Area::Register => is_written(),
                Area::Frame => is_written() && !is_forgotten(slot),
                Area::Static => false,
            }
        });

        let mut inner = body[1..].iter().flat_map(|&block| &region.blocks[block].predecessors);
        planned.can_hoist = inner.all(|&from| from >= header)
            && !log.variant_loops.contains(&header)
            && !loop_events().any(|event| matches!(event, Event::Unchecked));
        if planned.can_hoist {
            let is_change = |event: &&Event| matches!(event, Event::Write(_) | Event::Forget(..));
            planned.changes = loop_events().filter(is_change).copied().collect();
        }
        planned.body = body;
    }

    fn find_windows(&mut self, region: &Region, log: &Log, speculation: Speculation) {
        for block in region.blocks.iter().rev() {
            let mut window = Span::EMPTY;
            if speculation == Speculation::Full {
                for &next in &block.successors {
                    window = window.hull(self.window(region.blocks[next].start()));
                }
            }
            for point in block.points().rev() {
                for event in log.events.get(&point).into_iter().flatten().rev() {
                    match event {
                        Event::Require(span) => window = window.hull(*span),
                        Event::Unchecked => window = Span::EMPTY,
                        _ => {}
                    }
                }
                self.windows.insert(point, window);
            }
        }
    }
}

fn events<'a>(
    region: &Region,
    log: &'a Log,
    block: usize,
) -> impl DoubleEndedIterator<Item = &'a Event> {
    region.blocks[block].points().filter_map(|point| log.events.get(&point)).flatten()
}

/// The slots that are live on entry to `block`, the soonest read first.
fn live_before<'a>(
    region: &Region,
    log: &Log,
    block: usize,
    after: impl Iterator<Item = &'a [Slot]>,
) -> Vec<Slot> {
    let mut live: Vec<Slot> = Vec::new();
    for slot in after.flatten() {
        if !live.iter().any(|other| other.overlaps(slot.area, slot.span())) {
            live.push(*slot);
        }
    }
    for event in events(region, log, block).rev() {
        let (area, span) = match *event {
            Event::Read(slot) | Event::Write(slot) => (slot.area, slot.span()),
            Event::Forget(area, span) => (area, span),
            Event::Require(_) | Event::Unchecked => continue,
        };
        live.retain(|slot| !slot.overlaps(area, span));
        if let Event::Read(slot) = event {
            live.insert(0, *slot);
        }
    }
    live.truncate(MAX_KEPT);
    live
}
