//! Links a compiled `Qlib.c` to a program, which is refused if it names a routine that pq cannot
//! run.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::c::{Code, Op};
use pq_vm::q::{Expr, Instruction, Number, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Library, Routine};
use crate::q::parse;
use crate::q::preprocess::Preprocessor;

impl Library {
    /// An error for each piece of C that cannot be run and that the program may lead to.
    pub(super) fn refusals(&self, program: &parse::Code, source: &Preprocessor) -> Vec<Diagnostic> {
        let (mut visited, mut errors) = (FxHashSet::default(), Vec::new());
        for (instruction, &span) in program.parts.instructions.iter().zip(&program.spans) {
            let Some((label, routine)) = self.named_by(instruction, span, source) else { continue };
            for reason in reasons_in_reach(&self.code, routine.entry, &self.routines, &mut visited)
            {
                let called = phrase!("the program needs it here", "el programa lo necesita aquí");
                errors.push(
                    with_entry(self.reasons[reason].clone(), label).with_related(span, called),
                );
            }
        }
        errors
    }

    /// The routine that an instruction jumps to, or whose name it uses. A -13 that is only assigned
    /// is more likely a number than a label.
    fn named_by(
        &self,
        instruction: &Instruction,
        span: Span,
        source: &Preprocessor,
    ) -> Option<(i32, &Routine)> {
        let (&Instruction::Jump(_, Value::Int(number))
        | &Instruction::Assign(_, Expr::Value(Value::Int(number)))
        | &Instruction::Store(_, _, Value::Int(number))) = instruction
        else {
            return None;
        };
        let label = i32::try_from(number).ok()?;
        let routine = self.routines.get(&label)?;
        let words = || source.text_at(span).split(|it: char| !it.is_alphanumeric() && it != '_');
        let is_named =
            matches!(instruction, Instruction::Jump(..)) || words().any(|it| it == routine.name);
        is_named.then_some((label, routine))
    }
}

/// The reasons of the [`Op::Unsupported`] that control may reach from `entry`, other than through
/// operations that have been visited already.
fn reasons_in_reach(
    code: &Code,
    entry: usize,
    routines: &FxHashMap<i32, Routine>,
    visited: &mut FxHashSet<usize>,
) -> Vec<usize> {
    let (mut waiting, mut reasons) = (vec![entry], Vec::new());
    while let Some(at) = waiting.pop() {
        match code.ops[at..] {
            _ if !visited.insert(at) => {}
            [Op::Unsupported(reason), ..] => reasons.push(reason),
            [Op::Push(label @ Number::Int(_)), Op::Leave, ..] => {
                waiting.extend(routines.get(&label.to_int()).map(|it| it.entry));
            }
            [Op::Jump(target), ..] => waiting.push(target),
            [Op::JumpUnless(target) | Op::Call(target), ..] => waiting.extend([target, at + 1]),
            [Op::Standard(function, _), ..] if function.ends_program() => {}
            [Op::Leave | Op::Return | Op::EndOfLibrary, ..] => {}
            _ => waiting.push(at + 1),
        }
    }
    reasons
}

/// Adds to an error the `Qlib.bind` entry that would make it harmless.
pub(super) fn with_entry(error: Diagnostic, label: i32) -> Diagnostic {
    error.with_help(phrase!(
        "rewrite it in the C that docs/q-libraries.md lists, or say what the routine does in a file `Qlib.bind` beside the program, with a line like\n  L {label} RET(R0): PRINT(R1,R2);",
        "reescríbelo con el C que enumera docs/q-libraries.md, o di qué hace la rutina en un archivo `Qlib.bind` junto al programa, con una línea como\n  L {label} RET(R0): PRINT(R1,R2);"
    ))
}
