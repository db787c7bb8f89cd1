//! Finds the calls and routines of Q code, which has no instruction for a call.
//!
//! In `P(R7)=8; GT(5); L 8:` the jump is taken for a call because all of this holds:
//!
//! - it has no `IF`, and the next instruction has a label, 8, that no `GT` names;
//! - the code before it has put that label in memory, or in a register that it has not read since;
//! - a return, which is any `GT(register)`, can be reached from label 5.
//!
//! A `GT` may name the return label after all if another call has shown label 5 to be a routine.
//!
//! The debugger, the sanitizer and the backtrace of an error all go by this.

use std::collections::VecDeque;

use pq_vm::SystemCall;
use pq_vm::q::{Expr, Instruction, IntRegister, Number, Program, Register, Value};
use rustc_hash::FxHashSet;

const BREAK: i32 = -1;
const FINISH: i32 = -2;
const EXIT: i32 = -10;

/// Where the stock library takes its return label from.
const LINK: Value = Value::Register(Register::Int(IntRegister::R0));

/// The distance to a return from where there is no way to one.
const NEVER: u32 = u32::MAX;

/// A jump that is meant to come back to the instruction after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallSite {
    /// The label of that instruction.
    pub return_label: i32,
    /// What it calls.
    pub callee: Callee,
}

/// What a [`CallSite`] jumps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Callee {
    /// The routine that starts at this instruction.
    Routine(usize),
    /// The routine whose label is in a register.
    Indirect,
    /// A routine of the library.
    Library,
    /// Code that never returns, so that this counts as a plain jump.
    NoReturn,
}

/// Which routine an instruction is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Owner {
    Unreached,
    /// The one that starts at this instruction.
    One(u32),
    Several,
}

/// The calls of a program, and its control-flow graph with each call as an edge to its return label.
#[derive(Debug)]
pub struct CallSites {
    sites: Vec<Option<CallSite>>,
    /// Where control can go from each instruction without leaving its routine.
    successors: Vec<[Option<u32>; 2]>,
    /// The same edges as `(to, from)`, sorted.
    predecessors: Vec<(u32, u32)>,
    /// The fewest instructions between each one and a return.
    distances: Vec<u32>,
    owners: Vec<Owner>,
}

impl CallSites {
    /// Analyses a program.
    pub fn new(program: &Program) -> CallSites {
        let size = program.instructions().len();
        let callee = |(site, _): (Option<CallSite>, _)| match site?.callee {
            Callee::Routine(entry) => Some(entry),
            _ => None,
        };
        let routines =
            scan(program, &FxHashSet::default()).into_iter().filter_map(callee).collect();
        let (sites, successors) = scan(program, &routines).into_iter().unzip();
        let mut calls = CallSites {
            sites,
            successors,
            predecessors: Vec::new(),
            distances: vec![NEVER; size],
            owners: vec![Owner::Unreached; size],
        };
        calls.measure_distances(program);
        let mut entries = Vec::from_iter(program.target(0));
        for pc in 0..size {
            let Some(Callee::Routine(entry)) = calls.at(pc).map(|site| site.callee) else {
                continue;
            };
            if calls.can_return(entry) {
                entries.push(entry);
            } else {
                calls.sites[pc] =
                    calls.at(pc).map(|it| CallSite { callee: Callee::NoReturn, ..it });
                calls.successors[pc] = [Some(entry as u32), None];
            }
        }
        entries.into_iter().for_each(|entry| calls.claim(entry));
        calls
    }

    /// The call site at `pc`, if it is one.
    #[inline]
    pub fn at(&self, pc: usize) -> Option<CallSite> {
        *self.sites.get(pc)?
    }

    /// Whether the instruction at `pc` calls a routine of the program.
    pub fn is_call(&self, pc: usize) -> bool {
        self.at(pc).is_some_and(|it| matches!(it.callee, Callee::Routine(_) | Callee::Indirect))
    }

    /// The instruction whose return label this is.
    #[inline]
    pub fn returning_to(&self, program: &Program, label: i32) -> Option<usize> {
        let pc = program.target(label)?.checked_sub(1)?;
        (self.at(pc)?.return_label == label).then_some(pc)
    }

    /// Whether a return can be reached from `pc`, stepping over calls.
    pub fn can_return(&self, pc: usize) -> bool {
        self.distance(pc) != NEVER
    }

    /// The first instruction of the routine that `pc` is in, if exactly one routine leads to it.
    /// The main program counts as a routine.
    pub fn routine(&self, pc: usize) -> Option<usize> {
        match self.owners.get(pc)? {
            Owner::One(entry) => Some(*entry as usize),
            _ => None,
        }
    }

    /// Whether `pc` is the start of a routine, and no other routine runs into it.
    pub fn is_entry(&self, pc: usize) -> bool {
        self.routine(pc) == Some(pc)
    }

    /// The instruction after `pc` on a shortest way to a return.
    pub(super) fn towards_return(&self, pc: usize) -> Option<usize> {
        let successors = self.successors.get(pc)?.iter().flatten().map(|&next| next as usize);
        successors.filter(|&next| self.can_return(next)).min_by_key(|&next| self.distance(next))
    }

    /// The instructions from which control can come to `pc`.
    pub(super) fn predecessors(&self, pc: usize) -> impl Iterator<Item = usize> {
        let first = self.predecessors.partition_point(|&(to, _)| (to as usize) < pc);
        let edges = self.predecessors[first..].iter().take_while(move |edge| edge.0 as usize == pc);
        edges.map(|&(_, from)| from as usize)
    }

    /// A reachable jump that would be a call if anything had stored its return label, and that label.
    pub(crate) fn call_without_label(&self, program: &Program) -> Option<(usize, i32)> {
        labels(program).into_iter().find_map(|Label { pc: after, is_named, number: label }| {
            let pc = after.checked_sub(1).filter(|&pc| !is_named && self.at(pc).is_none())?;
            let Instruction::Jump(None, target) = program.instructions()[pc] else { return None };
            let entry = program.target(constant(target)?)?;
            let is_entered_by_jumps = self
                .predecessors(entry)
                .all(|from| matches!(program.instructions()[from], Instruction::Jump(None, _)));
            let is_reached = |pc| self.owners.get(pc).is_some_and(|&it| it != Owner::Unreached);
            let is_lost = is_reached(pc) && !is_reached(after);
            // A routine that is only jumped to looks like a part of the main program, or of several.
            let is_stray = self.routine(entry).is_none_or(|it| Some(it) == program.target(0));
            (is_lost && is_stray && is_entered_by_jumps && self.can_return(entry))
                .then_some((pc, label))
        })
    }

    fn distance(&self, pc: usize) -> u32 {
        self.distances.get(pc).copied().unwrap_or(NEVER)
    }

    /// A breadth-first search, backwards from all the returns at once.
    fn measure_distances(&mut self, program: &Program) {
        for (from, successors) in (0..).zip(&self.successors) {
            self.predecessors.extend(successors.iter().flatten().map(|&to| (to, from)));
        }
        self.predecessors.sort_unstable();
        let mut distances = std::mem::take(&mut self.distances);
        let is_return = |&pc: &usize| {
            matches!(program.instructions()[pc], Instruction::Jump(_, Value::Register(_)))
        };
        let mut queue: VecDeque<usize> = (0..distances.len()).filter(is_return).collect();
        queue.iter().for_each(|&pc| distances[pc] = 0);
        while let Some(pc) = queue.pop_front() {
            for from in self.predecessors(pc) {
                if distances[from] == NEVER {
                    distances[from] = distances[pc] + 1;
                    queue.push_back(from);
                }
            }
        }
        self.distances = distances;
    }

    /// Makes all that can be reached from `entry` a part of its routine.
    fn claim(&mut self, entry: usize) {
        let (claimant, mut waiting) = (Owner::One(entry as u32), vec![entry]);
        while let Some(pc) = waiting.pop() {
            match self.owners.get_mut(pc) {
                Some(owner @ Owner::Unreached) => *owner = claimant,
                Some(owner @ Owner::One(_)) if *owner != claimant => *owner = Owner::Several,
                _ => continue,
            }
            waiting.extend(self.successors[pc].iter().flatten().map(|&next| next as usize));
        }
    }
}

/// The constants that the code has put somewhere since its last return, in the order of the text.
#[derive(Default)]
struct Constants {
    registers: Vec<(Register, i32)>,
    stored: FxHashSet<i32>,
}

impl Constants {
    fn value(&self, value: Value) -> Option<i32> {
        let Value::Register(register) = value else { return constant(value) };
        self.registers.iter().find(|it| it.0 == register).map(|it| it.1)
    }

    fn has(&self, label: i32) -> bool {
        self.stored.contains(&label) || self.registers.iter().any(|it| it.1 == label)
    }

    fn set(&mut self, register: Register, constant: Option<i32>) {
        self.registers.retain(|it| it.0 != register);
        self.registers.extend(constant.map(|constant| (register, constant)));
    }

    fn follow(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Assign(to, Expr::Value(value)) => self.set(to, self.value(value)),
            Instruction::Assign(to, Expr::Binary(x, _, y)) => {
                // What is computed with is a number, and no label.
                self.registers.retain(|it| ![x, y].contains(&Value::Register(it.0)));
                self.set(to, None);
            }
            Instruction::Assign(to, _) | Instruction::Load(to, ..) => self.set(to, None),
            Instruction::Store(_, _, value) => self.stored.extend(self.value(value)),
            Instruction::Jump(..) => {}
        }
    }
}

/// Each instruction's call site, if it is one, and its successors. `routines` are known entries.
fn scan(
    program: &Program,
    routines: &FxHashSet<usize>,
) -> Vec<(Option<CallSite>, [Option<u32>; 2])> {
    let (labels, mut constants) = (labels(program), Constants::default());
    let describe = |(pc, &instruction): (usize, &Instruction)| {
        constants.follow(instruction);
        let next = Some(pc as u32 + 1);
        let Instruction::Jump(condition, target) = instruction else { return (None, [next, None]) };
        let callee = callee(program, pc, target).filter(|_| condition.is_none());
        let is_routine =
            matches!(callee, Some(Callee::Routine(entry)) if routines.contains(&entry));
        let first = labels.partition_point(|label| label.pc <= pc);
        let after = labels[first..].iter().take_while(|label| label.pc == pc + 1);
        let mut fit = after.filter(|label| is_routine || !label.is_named).map(|label| label.number);
        let held = fit.find(|&label| constants.has(label));
        if let (Some(return_label), Some(callee)) = (held, callee) {
            return (Some(CallSite { return_label, callee }), [next, None]);
        }
        let taken = match constant(target) {
            Some(BREAK) => next,
            // With `R0=-2`, a routine of the library ends the program as it returns.
            Some(_) if callee == Some(Callee::Library) => {
                next.filter(|_| constants.value(LINK).is_none_or(|label| label != FINISH))
            }
            Some(label) => program.target(label).map(|pc| pc as u32),
            None if condition.is_some() => None,
            None => {
                constants = Constants::default();
                None
            }
        };
        (None, [taken, condition.and(next)])
    };
    program.instructions().iter().enumerate().map(describe).collect()
}

/// What the jump at `pc` would call.
fn callee(program: &Program, pc: usize, target: Value) -> Option<Callee> {
    let ends = [EXIT, SystemCall::Fail.label(), SystemCall::FailLong.label()];
    match constant(target) {
        Some(label @ 0..) => program.target(label).map(Callee::Routine),
        Some(label) => (label < EXIT && !ends.contains(&label)).then_some(Callee::Library),
        // `R1=R1+20; GT(R1);` picks a case of a switch.
        None => match program.instructions()[..pc].last() {
            Some(&Instruction::Assign(to, Expr::Binary(..))) if Value::Register(to) == target => {
                None
            }
            _ => Some(Callee::Indirect),
        },
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    pc: usize,
    /// Whether some jump has it as its target.
    is_named: bool,
    number: i32,
}

/// The labels above 0, sorted.
fn labels(program: &Program) -> Vec<Label> {
    let target = |instruction: &Instruction| match *instruction {
        Instruction::Jump(_, target) => constant(target),
        _ => None,
    };
    let named: FxHashSet<i32> = program.instructions().iter().filter_map(target).collect();
    let label = |(number, pc)| Label { pc, is_named: named.contains(&number), number };
    let mut labels: Vec<_> = program.labels().map(label).filter(|it| it.number > 0).collect();
    labels.sort_unstable();
    labels
}

/// A constant as a label. Some compilers write every number as a real, as in `R0=7.000000`.
pub(super) fn constant(value: Value) -> Option<i32> {
    match value {
        Value::Int(integer) => Some(Number::Int(integer).to_int()),
        Value::Real(real) => Some(Number::Real(real).to_int()),
        Value::Register(_) => None,
    }
}
