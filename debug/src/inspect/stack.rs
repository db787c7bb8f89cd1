//! The layout of the stack: its cells, grouped in activation records, and what each cell is for.
//!
//! A row is a cell on P and four bytes on Q, and row 0 is the top of the stack on both. Only the
//! frames near the rows that are asked for are looked into, so a deep recursion stays cheap.

use std::collections::BTreeMap;
use std::ops::Range;

use pq_vm::p::Cell;
use pq_vm::q::{self, IntRegister};
use pq_vm::{Machine, p};

use super::saved_r6::saved_r6;
use super::variables::{Inspector, Variable};
use crate::state::{Frame, LONGEST_UNFOLDED, Register, Scope, word_at};

/// The most free cells that are included between `SP` and `EP`.
const MOST_FREE: i64 = 12;
/// How many words of a Q frame are searched for its return label.
const LARGEST_FRAME: usize = 1 << 16;
/// How many words on each side of the frame's base are searched first, in hand-written code.
const LABEL_REACH: i64 = 32;
/// How many parts of each variable are read.
const PARTS: usize = 32;

/// Some rows of the stack, from the top down.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stack {
    /// Each frame that has cells in these rows, with those cells.
    pub frames: Vec<(Frame, Vec<StackCell>)>,
    /// How many rows the whole stack has.
    pub height: usize,
    /// The registers that usually point into the stack, with their values.
    pub registers: Vec<(Register, i64)>,
}

/// One row of the stack.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StackCell {
    /// The addresses that it takes.
    pub addresses: Range<i64>,
    /// What it holds. There is nothing in a free cell above `SP`.
    pub value: Option<Cell>,
    /// What it is for, as far as that is known.
    pub roles: Vec<Role>,
    /// How many equal rows it stands for. It is 1 until [`Stack::fold`] joins them.
    pub repeats: usize,
}

impl Stack {
    /// Joins each run of more than ten equal rows into one. A row that has a role, or that a
    /// register points to, stays apart.
    pub fn fold(&mut self) {
        let is_plain = |cell: &StackCell| {
            cell.roles.is_empty() && !self.registers.iter().any(|it| cell.addresses.contains(&it.1))
        };
        for (_, cells) in &mut self.frames {
            let runs = cells
                .chunk_by(|one, next| one.value == next.value && is_plain(one) && is_plain(next));
            let join = |run: &[StackCell]| match run {
                [first, .., last] if run.len() > LONGEST_UNFOLDED => {
                    let (one, other) = (&first.addresses, &last.addresses);
                    let addresses = one.start.min(other.start)..one.end.max(other.end);
                    let repeats = run.iter().map(|cell| cell.repeats).sum();
                    vec![StackCell { addresses, repeats, ..first.clone() }]
                }
                _ => run.to_vec(),
            };
            *cells = runs.flat_map(join).collect();
        }
    }
}

/// What a cell of a frame is for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Role {
    /// The result of a function.
    Result,
    /// The base of the frame of the routine that encloses this one in the source.
    StaticLink,
    /// The base of the caller's frame: its `MP` on P, and its `R6` on Q.
    DynamicLink,
    /// The caller's `EP`.
    SavedEp,
    /// The address or label to return to, after the call at this instruction.
    ReturnAddress(usize),
    /// The start of a variable.
    Variable(Box<Variable>),
}

/// A layout in the making.
struct Layout<'a> {
    scope: Scope<'a>,
    /// The address of row 0, and the distance to each next row.
    top: i64,
    step: i64,
    rows: Range<usize>,
    /// Each frame by its first row, and the roles by address.
    starts: BTreeMap<usize, Frame>,
    roles: BTreeMap<i64, Vec<Role>>,
}

/// Lays out `rows`, given at least the frames that reach that far.
pub(crate) fn lay_out(
    scope: Scope,
    stack_start: i64,
    frames: &[Frame],
    rows: Range<usize>,
) -> Stack {
    let (top, step, height, registers) = match scope.machine {
        Machine::P(machine) => {
            use Register::{Ep, Mp, Np, Sp};
            let p::Registers { sp, mp, ep, np, .. } = machine.registers();
            let top = if (sp..=sp + MOST_FREE).contains(&ep) { ep } else { sp };
            (top, -1, top + 1, vec![(Sp, sp), (Mp, mp), (Ep, ep), (Np, np)])
        }
        Machine::Q(machine) => {
            let [.., r6, r7] = machine.registers().integers.map(i64::from);
            let [sp, fp] =
                [IntRegister::R7, IntRegister::R6].map(|it| Register::Q(q::Register::Int(it)));
            (r7, 4, (stack_start - r7 + 3).div_euclid(4), vec![(sp, r7), (fp, r6)])
        }
    };
    let height = height.max(0) as usize;
    let rows = rows.start..rows.end.min(height);
    let mut layout =
        Layout { scope, top, step, rows, starts: BTreeMap::new(), roles: BTreeMap::new() };
    let frames = layout.near_rows(frames);
    match scope.machine {
        Machine::P(_) => layout.mark_p_frames(frames),
        Machine::Q(machine) => layout.mark_q_frames(machine, frames, stack_start),
    }
    layout.mark_variables(frames);
    Stack { frames: layout.into_frames(registers[0].1), height, registers }
}

impl Layout<'_> {
    /// The first row that is not above `address`.
    fn row(&self, address: i64) -> usize {
        let distance = address.saturating_sub(self.top).saturating_mul(self.step.signum());
        (distance.max(0) as usize).div_ceil(self.step.unsigned_abs() as usize)
    }

    /// The frames that may have cells in the rows. On Q, a frame's arguments lie past its base.
    fn near_rows<'f>(&self, frames: &'f [Frame]) -> &'f [Frame] {
        let above =
            frames.iter().take_while(|frame| self.row(frame.base) < self.rows.start).count();
        &frames[above.saturating_sub(1)..frames.len().min(above + self.rows.len() + 1)]
    }

    fn mark(&mut self, address: i64, role: Role) {
        self.roles.entry(address).or_default().push(role);
    }

    fn mark_p_frames(&mut self, frames: &[Frame]) {
        let mut top = self.top;
        for &frame in frames {
            self.starts.insert(self.row(top), frame);
            top = frame.base.saturating_sub(1);
            if let Some(call) = frame.call_site {
                use Role::*;
                let header = [Result, StaticLink, DynamicLink, SavedEp, ReturnAddress(call)];
                (frame.base..).zip(header).for_each(|(address, role)| self.mark(address, role));
            }
        }
    }

    fn mark_q_frames(&mut self, machine: &q::Machine, frames: &[Frame], stack_start: i64) {
        let is_hand_written = self.scope.program.needs_shadow_stack();
        if is_hand_written {
            self.mark_saved_r6(machine.registers().integers[6].into(), stack_start);
        }
        let mut top = self.top;
        for &frame in frames {
            self.starts.insert(self.row(top), frame);
            let mut bottom = frame.base;
            if let Some(call) = frame.call_site {
                let leads_back = |&address: &i64| match word_at(self.scope.machine, address) {
                    Some(Cell::Integer(it)) => {
                        machine.program().target(it as i32) == Some(call + 1)
                    }
                    _ => false,
                };
                // In hand-written code, either the caller or the routine may have pushed the label.
                let reach = if is_hand_written { LABEL_REACH } else { 0 };
                let near_base =
                    (0..reach).flat_map(|n| [frame.base + 4 * n, frame.base - 4 * n - 4]);
                let words = near_base.chain((top..frame.base).step_by(4).take(LARGEST_FRAME));
                let mut unmarked =
                    words.filter(|at| *at >= self.top && !self.roles.contains_key(at));
                if let Some(address) = unmarked.find(leads_back) {
                    self.mark(address, Role::ReturnAddress(call));
                    bottom = bottom.max(address + 4);
                }
                // The chain from R6 misses a link of 0, and one that R6 does not point to yet.
                let link = saved_r6(self.scope.program, machine, frame, call);
                if let Some(address) = link.filter(|&at| is_hand_written && at >= self.top) {
                    self.roles.entry(address).or_insert_with(|| vec![Role::DynamicLink]);
                    bottom = bottom.max(address + 4);
                }
            }
            // A link that the caller pushed belongs to the frame of the routine that it called.
            top = if self.roles.contains_key(&bottom) { bottom + 4 } else { bottom };
        }
    }

    /// Follows the usual convention: the caller's R6 is in one of the two words that R6 points to.
    fn mark_saved_r6(&mut self, mut base: i64, stack_start: i64) {
        let machine = self.scope.machine;
        let saved = |at: i64| match word_at(machine, at)? {
            Cell::Integer(outer) if (at + 1..=stack_start).contains(&outer) => Some((at, outer)),
            _ => None,
        };
        while let Some((at, outer)) = saved(base).or_else(|| saved(base + 4))
            && self.row(at) < self.rows.end
        {
            self.mark(at, Role::DynamicLink);
            base = outer;
        }
    }

    fn mark_variables(&mut self, frames: &[Frame]) {
        let scope = self.scope;
        let inspect = |frame| {
            Inspector::new(Scope::new(scope.program, scope.machine, frame)).with_limit(PARTS)
        };
        let locals = frames.iter().flat_map(|&frame| inspect(frame).locals());
        for variable in locals.chain(inspect(scope.frame).globals()) {
            if let Some(address) = variable.site.and_then(|site| site.address()) {
                self.mark(address, Role::Variable(variable.into()));
            }
        }
    }

    fn into_frames(self, stack_pointer: i64) -> Vec<(Frame, Vec<StackCell>)> {
        let cell = |row: usize| {
            let address = self.top + row as i64 * self.step;
            let addresses = address..address + self.step.abs();
            let roles = self.roles.range(addresses.clone()).flat_map(|it| it.1.clone()).collect();
            let word = word_at(self.scope.machine, address).unwrap_or(Cell::Undefined);
            let value = (row >= self.row(stack_pointer)).then_some(word);
            StackCell { addresses, value, roles, repeats: 1 }
        };
        let ends = self.starts.keys().skip(1).chain([&usize::MAX]);
        let frames = self.starts.iter().zip(ends).map(|((&start, &frame), &end)| {
            (frame, Vec::from_iter((start.max(self.rows.start)..end.min(self.rows.end)).map(cell)))
        });
        frames.filter(|(_, cells)| !cells.is_empty()).collect()
    }
}
