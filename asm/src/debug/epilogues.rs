//! Stack unwinding for Q code without debug info, by *simulating its epilogues*.
//!
//! Each compiler has its own frame layout, but its code knows how to return. So this takes the
//! shortest way from the current instruction to a `GT(register)`, on a copy of the registers, and
//! sees which label comes out. That gives the call, and the caller's registers to repeat it with.
//!
//! A label counts only if it follows a call of the very routine that is returning. So a damaged
//! stack cuts the list short, and neither a variable nor a left-over label passes for a call.

use pq_vm::q::{BinaryOp, Expr, Instruction, IntRegister, Machine, Register, Value};
use rustc_hash::FxHashMap;

use super::call_sites::{CallSites, Callee, constant};

/// The most instructions that are simulated for one backtrace.
const MOST_STEPS: u32 = 1 << 26;

/// Calls on the way to a return are followed this deep, as a callee may pop its arguments.
const DEEPEST_CALL: usize = 2;

/// The most instructions between a test that fails and the end of the program that it leads to.
const LONGEST_DEAD_END: usize = 32;

/// The instructions that made the calls in progress, innermost first.
pub(crate) fn callers(machine: &Machine, mut pc: usize, sites: &CallSites) -> Vec<usize> {
    let program = machine.program();
    let known = |value| Some(Known { value, address: None });
    let registers = machine.registers().integers.map(known);
    let mut simulation =
        Simulation { machine, sites, registers, stores: FxHashMap::default(), steps: 0 };
    let only_calls = only_calls(sites, program.instructions().len());
    let (mut callers, mut last_addresses) = (Vec::new(), FxHashMap::default());
    while sites.routine(pc) != program.target(0) {
        let routine = sites.routine(pc);
        let label = simulation.return_from(pc);
        let call =
            label.and_then(|it| sites.returning_to(program, it.value)).filter(|&call| match sites
                .at(call)
                .map(|site| site.callee)
            {
                Some(Callee::Routine(entry)) => routine.is_none_or(|routine| routine == entry),
                callee => callee == Some(Callee::Indirect),
            });
        // If the label is lost, there may still be just one call that leads here.
        let address = call.and(label).and_then(|label| label.address);
        let Some(call) = call.or_else(|| *only_calls.get(&routine?)?) else { break };
        // Each level of a recursion keeps its label further up the stack.
        if last_addresses.insert(call, address).is_some_and(|last| last >= address) {
            break;
        }
        callers.push(call);
        pc = call + 1;
    }
    callers
}

/// For each routine, its call if it has only one. With an indirect call, any may have more.
fn only_calls(sites: &CallSites, size: usize) -> FxHashMap<usize, Option<usize>> {
    let mut calls = FxHashMap::default();
    for pc in 0..size {
        match sites.at(pc).map(|site| site.callee) {
            Some(Callee::Routine(entry)) => {
                calls.entry(entry).and_modify(|only| *only = None).or_insert(Some(pc));
            }
            Some(Callee::Indirect) => return FxHashMap::default(),
            _ => {}
        }
    }
    calls
}

/// A value that the simulation knows.
#[derive(Clone, Copy)]
struct Known {
    value: i32,
    /// Where it was loaded from, if it was.
    address: Option<u32>,
}

struct Simulation<'a> {
    machine: &'a Machine,
    sites: &'a CallSites,
    registers: [Option<Known>; 8],
    /// What the simulation has stored, in place of the machine's memory.
    stores: FxHashMap<u32, Option<i32>>,
    steps: u32,
}

impl Simulation<'_> {
    /// The label that the routine which is at `pc` would return to.
    fn return_from(&mut self, pc: usize) -> Option<Known> {
        self.stores.clear();
        let label = self.leave_dead_end(pc).and_then(|pc| self.run(pc));
        if label.is_none() {
            self.registers = [None; 8];
        }
        label
    }

    /// Goes back from code that never returns, such as an error's, to the test that led there.
    fn leave_dead_end(&self, mut pc: usize) -> Option<usize> {
        for _ in 0..LONGEST_DEAD_END {
            if self.sites.can_return(pc) {
                return Some(pc);
            }
            let mut predecessors = self.sites.predecessors(pc);
            pc = predecessors.next().filter(|_| predecessors.next().is_none())?;
            if let Instruction::Assign(Register::Int(to), _)
            | Instruction::Load(Register::Int(to), ..) =
                self.machine.program().instructions()[pc]
                && to >= IntRegister::R6
            {
                break;
            }
        }
        None
    }

    fn run(&mut self, mut pc: usize) -> Option<Known> {
        let program = self.machine.program();
        // The calls that the simulation itself has made.
        let mut calls = Vec::new();
        while self.steps < MOST_STEPS {
            self.steps += 1;
            let (instruction, site) = (*program.instructions().get(pc)?, self.sites.at(pc));
            match (instruction, site.map(|site| site.callee)) {
                (_, Some(Callee::Routine(entry))) if calls.len() < DEEPEST_CALL => {
                    calls.push(std::mem::replace(&mut pc, entry));
                    continue;
                }
                (Instruction::Jump(_, target @ Value::Register(_)), callee) => {
                    let label = self.value(target);
                    let call = label.and_then(|it| self.sites.returning_to(program, it.value));
                    if callee.is_none() || call.is_some() {
                        match calls.pop() {
                            Some(own) if call == Some(own) => pc = own,
                            Some(_) => return None,
                            None => return label,
                        }
                    }
                }
                _ => self.perform(instruction),
            }
            pc = self.sites.towards_return(pc)?;
        }
        None
    }

    fn perform(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Assign(Register::Int(to), expr) => {
                self.registers[to as usize] = self.evaluate(expr);
            }
            Instruction::Load(Register::Int(to), ty, address) => {
                self.registers[to as usize] = self.evaluate(address).and_then(|address| {
                    let address = address.value as u32;
                    let in_memory = || self.machine.load(ty, address).map(|it| it.to_int());
                    let value = self.stores.get(&address).copied().unwrap_or_else(in_memory)?;
                    Some(Known { value, address: Some(address) })
                });
            }
            Instruction::Store(_, address, value) => {
                if let Some(address) = self.evaluate(address) {
                    self.stores.insert(address.value as u32, self.value(value).map(|it| it.value));
                }
            }
            _ => {}
        }
    }

    /// Frames are found by adding and subtracting, so nothing else is computed.
    fn evaluate(&self, expr: Expr) -> Option<Known> {
        let number = |value| self.value(value).map(|known| known.value);
        let value = match expr {
            Expr::Value(value) => return self.value(value),
            Expr::Binary(x, BinaryOp::Add, y) => number(x)?.wrapping_add(number(y)?),
            Expr::Binary(x, BinaryOp::Subtract, y) => number(x)?.wrapping_sub(number(y)?),
            _ => return None,
        };
        Some(Known { value, address: None })
    }

    fn value(&self, value: Value) -> Option<Known> {
        match value {
            Value::Register(Register::Int(register)) => self.registers[register as usize],
            _ => constant(value).map(|value| Known { value, address: None }),
        }
    }
}
