//! Stack unwinding: finds the calls in progress. On P it follows the dynamic links, and on Q the
//! call frame information in the debug info. For Q code without any, see `epilogues`.
//!
//! The stack may be in any state. Each step must move towards its bottom and land just after a
//! call, so a corrupt one cuts the walk short and cannot make it endless.

use pq_vm::Machine;
use pq_vm::p::{self, Cell, Op};
use pq_vm::q::{self, Instruction, Number, Register, Type};

use super::{CallSites, DebugInfo, Home, epilogues};
use crate::Assembly;

/// Where a P frame keeps its caller's `MP`.
const DYNAMIC_LINK: i64 = 2;
const RETURN_ADDRESS: i64 = 4;

/// A call in progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The next instruction in the innermost frame, and in the others the one that made the call.
    pub pc: usize,
    /// What [`Home::Frame`] counts from: `MP` on P, and on Q what R7 was on entry.
    pub base: i64,
}

impl Assembly {
    /// The calls in progress, innermost first. There is always one, and in hand-written Q code,
    /// whose calls follow no fixed convention, only that one.
    pub fn frames<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = Frame> + 'a {
        let pc = machine.pc();
        let innermost = match machine {
            Machine::P(machine) => Frame { pc, base: machine.registers().mp },
            Machine::Q(machine) => q_frame(&self.debug, pc, machine.registers().integers[7].into()),
        };
        let mut registers_are_live = true;
        std::iter::successors(Some(innermost), move |&frame| match machine {
            Machine::P(machine) => p_caller(self, machine, frame),
            Machine::Q(machine) => {
                q_caller(machine, &self.debug, frame, std::mem::take(&mut registers_are_live))
            }
        })
    }

    /// The instruction that each call in progress has reached, innermost first. Unlike
    /// [`Assembly::frames`] it covers hand-written Q code, for which it analyses the whole program.
    pub(crate) fn frame_pcs(&self, machine: &Machine) -> Vec<usize> {
        match machine {
            Machine::Q(q) if self.debug.routines().is_empty() => {
                let callers = epilogues::callers(q, machine.pc(), &CallSites::new(q.program()));
                [machine.pc()].into_iter().chain(callers).collect()
            }
            _ => self.frames(machine).map(|frame| frame.pc).collect(),
        }
    }
}

fn p_caller(assembly: &Assembly, machine: &p::Machine, frame: Frame) -> Option<Frame> {
    let saved = |offset| match machine.cell(frame.base.checked_add(offset)?)? {
        Cell::Integer(value) => Some(value),
        _ => None,
    };
    let base = saved(DYNAMIC_LINK).filter(|base| (0..frame.base.max(1)).contains(base))?;
    let pc = usize::try_from(saved(RETURN_ADDRESS)?).ok()?.checked_sub(1)?;
    let call = machine.program().instructions().get(pc)?;
    // A main program with no cells of its own has the same `MP` as what it calls, 0. Those links
    // stay in the store after the return, so only the code tells which of the two is running.
    let is_called = || {
        frame.base > 0
            || !machine.program().is_compiled()
                && assembly.is_in_main_program(pc)
                && !assembly.is_in_main_program(frame.pc)
    };
    (matches!(call.op, Op::Cup(..) | Op::Cupi(..)) && is_called()).then_some(Frame { pc, base })
}

fn q_frame(debug: &DebugInfo, pc: usize, r7: i64) -> Frame {
    Frame { pc, base: r7 + debug.frames.at(pc).map_or(0, |(size, _)| i64::from(size)) }
}

fn q_caller(
    machine: &q::Machine,
    debug: &DebugInfo,
    frame: Frame,
    innermost: bool,
) -> Option<Frame> {
    let (size, link) = debug.frames.at(frame.pc)?;
    let label = match link {
        Home::Register(Register::Int(register)) if innermost => {
            machine.registers().integers[register as usize]
        }
        Home::Frame(offset) if innermost || size > 0 => {
            let address = frame.base.checked_add(offset)?.try_into().ok()?;
            let Number::Int(label) = machine.load(Type::Int, address)? else { return None };
            label as i32
        }
        _ => return None,
    };
    let pc = machine.program().target(label)?.checked_sub(1)?;
    let call = machine.program().instructions().get(pc)?;
    matches!(call, Instruction::Jump(..)).then(|| q_frame(debug, pc, frame.base))
}
