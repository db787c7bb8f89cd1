//! Code analysis and profiling for Q: recovering calls, returns and jump tables from plain jumps.
//!
//! They are recognised by the idioms that compilers write: `R0=8; GT(5); L 8:` is a call. A mistake
//! here costs speed and nothing else, since every return and table is guarded.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::observe_call;
use crate::SystemCall;
use crate::native::profile::{Analyse, Site, Zone};
use crate::native::region::Route;
use crate::native::slot::Span;
use crate::q::label::{ABORT, BREAK, EXIT, FINISH};
use crate::q::{
    BinaryOp, Expr, Instruction, IntRegister, Machine, Number, Program, Register, Type, Value,
};

/// The most entries of a jump table.
const LONGEST_TABLE: i64 = 256;

pub(in crate::native) struct Analysis {
    pub(super) program: Arc<Program>,
    /// By instruction, a label that seems to be there for a routine to return to.
    return_labels: FxHashMap<usize, i32>,
    /// The instructions whose labels are used as values, to which the library may return.
    named: FxHashSet<usize>,
    /// By `GT`, the first label of the table that it seems to jump through, and the targets.
    tables: FxHashMap<usize, (i32, Vec<usize>)>,
}

impl Analyse for Analysis {
    type Machine = Machine;

    fn new(machine: &Machine) -> Analysis {
        let program = machine.program.clone();
        let (mut jumped_to, mut kept) = (FxHashSet::default(), FxHashSet::default());
        for instruction in program.instructions() {
            match *instruction {
                Instruction::Jump(_, Value::Int(label)) => jumped_to.insert(label as i32),
                Instruction::Assign(_, Expr::Value(Value::Int(label)))
                | Instruction::Store(_, _, Value::Int(label)) => kept.insert(label as i32),
                _ => false,
            };
        }
        let tables: FxHashMap<usize, (i32, Vec<usize>)> = (0..program.instructions().len())
            .filter_map(|pc| Some((pc, table_at(&program, pc, &jumped_to)?)))
            .collect();
        for (first, targets) in tables.values() {
            jumped_to.extend((*first..=i32::MAX).take(targets.len()));
        }
        let labels = || program.labels().filter(|(label, _)| kept.contains(label));
        let named = labels().map(|(_, pc)| pc).collect();
        let unjumped = labels().filter(|(label, _)| !jumped_to.contains(label));
        let return_labels = unjumped.map(|(label, pc)| (pc, label)).collect();
        Analysis { program, return_labels, named, tables }
    }

    fn route(&self, pc: usize) -> Route {
        let Some(instruction) = self.program.instructions().get(pc) else { return Route::Stop };
        let Instruction::Jump(condition, target) = *instruction else { return Route::Next };
        match (condition, target) {
            (Some(_), Value::Int(label)) => {
                self.program.target(label as i32).map_or(Route::Next, Route::Branch)
            }
            (Some(_), _) => Route::Next,
            (None, Value::Int(label)) => self.route_to(pc, label as i32),
            (None, Value::Register(Register::Int(_))) => match self.tables.get(&pc) {
                Some((_, targets)) => Route::Table(targets.clone()),
                None => Route::Return,
            },
            (None, _) => Route::Stop,
        }
    }

    /// Records the address that it uses, and where R6 points.
    fn observe(machine: &Machine, site: &mut Site) {
        let integers = &machine.registers.integers;
        let r7 = integers[IntRegister::R7 as usize];
        let (address, size) = match machine.program.instructions[machine.pc] {
            Instruction::Load(_, ty, address) | Instruction::Store(ty, address, _) => {
                (address, ty.size())
            }
            Instruction::Assign(_, value) => (value, 0),
            Instruction::Jump(None, Value::Int(label)) => {
                let Some(address) = observe_call(machine, label as i32, site) else { return };
                (Expr::Value(Value::Int(address.into())), Type::Long.size())
            }
            Instruction::Jump(..) => return,
        };
        if !machine.program.is_compiled() && counts_from_r6(address) {
            site.link.add(integers[IntRegister::R6 as usize].wrapping_sub(r7).into());
        }
        let Some(address) =
            machine.evaluate(&address).ok().filter(|_| size > 0).map(Number::to_address)
        else {
            return;
        };
        let span = Span::at(address.into(), size.into());
        site.add_zone(if address >= machine.memory.segments.z {
            Zone::Heap
        } else if span.start >= machine.program.stack_start.into() {
            Zone::Static(span)
        } else {
            Zone::Frame(span.shifted(-i64::from(r7)))
        });
    }
}

impl Analysis {
    fn route_to(&self, pc: usize, label: i32) -> Route {
        match self.program.target(label) {
            Some(target) if self.return_labels.contains_key(&(pc + 1)) => Route::Call(target),
            Some(target) => Route::Jump(target),
            None if label == BREAK => Route::Next,
            None if label < EXIT && !ends_program(label) && self.named.contains(&(pc + 1)) => {
                Route::Next
            }
            None => Route::Stop,
        }
    }

    /// The label that the call at `pc` is expected to return to.
    pub(super) fn return_label(&self, pc: usize) -> i32 {
        self.return_labels[&(pc + 1)]
    }

    /// The label of the first target of the table at `pc`.
    pub(super) fn first_label(&self, pc: usize) -> i32 {
        self.tables[&pc].0
    }
}

/// Recognises `R=X+first; GT(R);`. The table runs over the labels from `first` that nothing jumps
/// to by name, as far as a test just before allows.
fn table_at(program: &Program, pc: usize, jumped_to: &FxHashSet<i32>) -> Option<(i32, Vec<usize>)> {
    let [before @ .., sum, Instruction::Jump(None, Value::Register(register))] =
        &program.instructions()[..=pc]
    else {
        return None;
    };
    let first = match *sum {
        Instruction::Assign(to, Expr::Binary(_, BinaryOp::Add, Value::Int(first)))
            if to == *register =>
        {
            first as i32
        }
        _ => return None,
    };
    let length = before.iter().rev().take(2).find_map(|instruction| match *instruction {
        Instruction::Jump(Some(Expr::Binary(_, BinaryOp::Greater, Value::Int(last))), _) => {
            Some(last.saturating_add(1))
        }
        Instruction::Jump(Some(Expr::Binary(_, BinaryOp::GreaterOrEqual, Value::Int(end))), _) => {
            Some(end)
        }
        _ => None,
    });
    let labels =
        (first..=i32::MAX).take(length.unwrap_or(LONGEST_TABLE).clamp(0, LONGEST_TABLE) as usize);
    let unnamed = labels.take_while(|label| length.is_some() || !jumped_to.contains(label));
    let targets: Vec<usize> = unnamed.map_while(|label| program.target(label)).collect();
    (!targets.is_empty()).then_some((first, targets))
}

/// Whether a jump to this label is the last that a program makes.
pub(super) fn ends_program(label: i32) -> bool {
    matches!(label, FINISH | ABORT | EXIT)
        || matches!(SystemCall::at_label(label), Some(SystemCall::Fail | SystemCall::FailLong))
}

/// Whether the expression uses R6 as hand-written code uses a frame's base.
pub(super) fn counts_from_r6(expr: Expr) -> bool {
    const R6: Value = Value::Register(Register::Int(IntRegister::R6));
    match expr {
        Expr::Value(value) | Expr::Binary(value, BinaryOp::Subtract, _) => value == R6,
        Expr::Binary(x, BinaryOp::Add, y) => x == R6 || y == R6,
        _ => false,
    }
}
