//! The abstract state: what the verifier knows of the stack before an instruction, and the
//! transfer function, which gives the state after it.
//!
//! After a mistake the state goes on as the code's author meant it, so that one mistake gives one
//! warning: a missing operand is taken to have been there, and a call to pop exactly its frame.

use pq_vm::p::frame::HEADER;
use pq_vm::p::{Op, StackEffect};
use rustc_hash::FxHashMap;

use super::flow_graph::FlowGraph;

/// How many addresses are followed at once, and how many open frames one instruction may drop.
/// This bounds the work for one instruction.
const MAX_PUSHES: usize = 32;

/// The number of the main program among the routines.
pub(super) const MAIN: usize = 0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct State {
    /// The number of the routine that is running.
    pub(super) routine: usize,
    /// How many cells the frame has, operands included.
    pub(super) height: i64,
    /// How many of those are not operands: what the last `ssp` said.
    pub(super) floor: i64,
    /// The address of the last `sep`, and the greatest height that it allows.
    pub(super) ceiling: Option<(u32, i64)>,
    /// The frames that `mst` has opened and no `cup` has called yet.
    pub(super) open_frames: List,
    /// The results of `lda` that are still on the stack.
    pub(super) addresses: List,
}

/// Something on the stack: the instruction that pushed it, and its first cell in the frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Push {
    pub(super) pc: usize,
    pub(super) cell: i64,
}

/// An immutable list of pushes, the topmost first, which is kept in [`Lists`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct List(Option<u32>);

/// All the lists. Equal lists are stored once (*hash consing*), so they compare in constant time.
#[derive(Default)]
pub(super) struct Lists {
    links: Vec<(Push, List)>,
    known: FxHashMap<(Push, List), u32>,
}

impl Lists {
    pub(super) fn iter(&self, list: List) -> impl Iterator<Item = Push> {
        std::iter::successors(self.split(list), |&(_, rest)| self.split(rest)).map(|(top, _)| top)
    }

    fn split(&self, list: List) -> Option<(Push, List)> {
        list.0.map(|index| self.links[index as usize])
    }

    fn push(&mut self, top: Push, rest: List) -> List {
        List(Some(*self.known.entry((top, rest)).or_insert_with(|| {
            self.links.push((top, rest));
            self.links.len() as u32 - 1
        })))
    }

    /// What is left of a list when the stack shrinks to `height`, unless too much of it goes.
    fn below(&self, mut list: List, height: i64) -> Option<List> {
        for _ in 0..=MAX_PUSHES {
            match self.split(list) {
                Some((top, rest)) if top.cell >= height => list = rest,
                _ => return Some(list),
            }
        }
        None
    }
}

impl State {
    pub(super) fn at_entry(routine: usize, height: i64, floor: i64) -> State {
        let (open_frames, addresses) = Default::default();
        State { routine, height, floor, ceiling: None, open_frames, addresses }
    }

    /// The height once `op` has popped its operands. `cup` pops the frame that `mst` opened.
    pub(super) fn height_without_operands(&self, op: Op, lists: &Lists) -> i64 {
        match (op, lists.iter(self.open_frames).next()) {
            (Op::Cup(..), Some(frame)) => frame.cell,
            (Op::Cup(..) | Op::Retf | Op::Retp, _) => self.height,
            _ => self.height.saturating_sub(op.stack_effect().pops()),
        }
    }

    /// Whether the instruction at `pc` may pop variables: just before it returns, a procedure may
    /// take its own frame apart, as some compilers do to copy parameters out.
    pub(super) fn may_pop_variables(&self, pc: usize, graph: &FlowGraph) -> bool {
        let op = graph.op(pc);
        matches!(op, Op::Sro(_) | Op::Str(..) | Op::Sto | Op::Pop)
            && self.routine != MAIN
            && graph.is_epilogue(pc)
            && self.height.saturating_sub(op.stack_effect().pops()) >= HEADER
    }

    /// The state after the instruction at `pc`, unless that cannot be known.
    pub(super) fn after(
        mut self,
        pc: usize,
        graph: &FlowGraph,
        lists: &mut Lists,
    ) -> Option<State> {
        let op = graph.op(pc);
        match (op, op.stack_effect()) {
            (Op::Smp(_), _) => return None,
            (Op::Retf | Op::Retp, _) => {}
            (Op::Cup(..), _) => {
                let frame = lists.iter(self.open_frames).next()?;
                self.shrink(frame.cell, lists)?;
                let has_result = graph.callee(pc).is_some_and(|entry| graph.returns(entry).retf);
                self.height = self.height.saturating_add(has_result.into());
            }
            (_, StackEffect::SetsHeight(height)) => self.resize(height, lists)?,
            (_, StackEffect::PopsPushes(pops, pushes)) => {
                let mut rest = self.height.saturating_sub(pops);
                if self.may_pop_variables(pc, graph) {
                    self.floor = self.floor.min(rest);
                }
                rest = rest.max(self.floor);
                self.shrink(rest.saturating_add(keeps_address(op).into()), lists)?;
                self.height = rest.saturating_add(pushes);
                self.remember(op, Push { pc, cell: rest }, lists);
            }
            _ => return None,
        }
        if let Op::Sep(operands) | Op::Ent(operands, _) = op {
            self.ceiling = Some((pc as u32, self.height.saturating_add(operands)));
        }
        Some(self)
    }

    fn shrink(&mut self, height: i64, lists: &Lists) -> Option<()> {
        self.height = height;
        self.open_frames = lists.below(self.open_frames, height)?;
        self.addresses = lists.below(self.addresses, height)?;
        Some(())
    }

    /// `ssp` makes variables of all the cells that it leaves. But once `sep` has fixed where the
    /// operands start, an `ssp` that drops only some of them leaves the others as operands.
    fn resize(&mut self, height: i64, lists: &Lists) -> Option<()> {
        let drops_operands = self.ceiling.is_some() && (self.floor..self.height).contains(&height);
        self.shrink(height, lists)?;
        if !drops_operands {
            (self.floor, self.addresses) = (height, List::default());
        }
        Some(())
    }

    fn remember(&mut self, op: Op, push: Push, lists: &mut Lists) {
        match op {
            Op::Mst(_) | Op::Mstf(..) => self.open_frames = lists.push(push, self.open_frames),
            Op::Lda(..) if lists.iter(self.addresses).count() < MAX_PUSHES => {
                self.addresses = lists.push(push, self.addresses);
            }
            _ => {}
        }
    }
}

/// Whether an operation only moves the address that is its first operand, and does not use it.
pub(super) fn keeps_address(op: Op) -> bool {
    matches!(op, Op::Inc(_) | Op::Dec(_) | Op::Ixa(_))
}
