//! The routines of the library as locations. One runs within the instruction that calls it, so a
//! breakpoint on it stops before each such instruction, when the arguments are in place.

use pq_vm::q::{Instruction, Value};
use pq_vm::{SystemCall, p};

use crate::program::Program;

/// A call of the library, or on Q a jump that may turn out to be one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LibraryCall {
    /// The label that it must really jump to, on Q.
    pub label: Option<i32>,
    /// Whether its target is in a register, as in `GT(R5)`.
    pub is_computed: bool,
}

/// The routines that the program calls by name.
pub(crate) fn names(program: &Program) -> Vec<&str> {
    let macros = program.assembly.macros().iter().map(|(name, _)| name.as_str());
    let system_calls = SystemCall::ALL.iter().map(|call| -> &str { call.name() });
    let is_called = |name: &&str| {
        calls(program, name).is_some_and(|calls| calls.iter().any(|it| !it.1.is_computed))
    };
    macros.chain(system_calls.filter(|_| !program.is_q())).filter(is_called).collect()
}

/// The instructions that may call the routine with this name, if the library has one. Its final `_`
/// may be left out, and on Q it may be given by its label, as `L -12`.
pub(crate) fn calls(program: &Program, name: &str) -> Option<Vec<(usize, LibraryCall)>> {
    let bare = name.trim_end_matches('_');
    let system_call = SystemCall::ALL.iter().copied().find(|call| call.name() == bare);
    match program.assembly.program() {
        pq_vm::Program::P(code) => {
            let (op, call) =
                (p::Op::Sys(system_call?), LibraryCall { label: None, is_computed: false });
            let calls = code.instructions().iter().enumerate().filter(|it| it.1.op == op);
            Some(calls.map(|(pc, _)| (pc, call)).collect())
        }
        pq_vm::Program::Q(code) => {
            let by_macro =
                program.assembly.macros().iter().filter(|it| it.0.trim_end_matches('_') == bare);
            let by_macro = by_macro.filter_map(|it| match it.1 {
                Value::Int(label) => label.try_into().ok(),
                _ => None,
            });
            let by_number = name.strip_prefix('L').and_then(|number| number.trim().parse().ok());
            let mut labels = by_macro.chain(by_number).chain(system_call.map(SystemCall::label));
            let label = labels.find(|&label| code.has_routine(label))?;
            let call = |(pc, instruction): (usize, &Instruction)| {
                let is_computed = match *instruction {
                    Instruction::Jump(_, Value::Int(target)) if target == label.into() => false,
                    // In compiled code, these are all returns.
                    Instruction::Jump(_, Value::Register(_)) if !code.is_compiled() => true,
                    _ => return None,
                };
                Some((pc, LibraryCall { label: Some(label), is_computed }))
            };
            Some(code.instructions().iter().enumerate().filter_map(call).collect())
        }
    }
}
