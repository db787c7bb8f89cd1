//! Run-time errors as diagnostics: what went wrong, where in the user's own text, and how the
//! program got there.
//!
//! For compiled code the report is in the source language's terms, and the same on either machine.

mod backtrace;
mod failure;
mod p_fault;
mod q_causes;
mod q_fault;

use pq_source::{Diagnostic, Locale, Message, Phrase, Severity, Sources, Span, phrase};
use pq_vm::{Failure, Fault, InputWarning, Machine, Program, p, q};
use rustc_hash::FxHashMap;

use self::backtrace::backtrace;
use self::failure::{Error, Warning};
pub(crate) use self::q_fault::missing_routine;
use crate::Assembly;
use crate::debug::Position;

/// Compiled Q code has no memory below this, so an access there has followed a null pointer.
const NULL_ZONE: u32 = 1 << 16;

/// The message for a fault that is the same on both machines, for a host that has no [`Assembly`].
pub fn fault_message(fault: &Fault) -> impl Message + use<> {
    Error::from(fault)
}

/// The message for a warning about input, likewise.
pub fn warning_message(warning: &InputWarning) -> impl Message + use<> {
    Warning::from(warning)
}

impl Assembly {
    /// The report of a fault that has just stopped `machine`.
    pub fn report(&self, machine: &Machine, fault: &Fault, sources: &Sources) -> Diagnostic {
        let in_source_terms = as_failure(machine, fault).filter(|_| !self.debug.is_empty());
        let pc = machine.pc();
        self.place(machine, sources, |span| {
            match (in_source_terms.as_ref().unwrap_or(fault), machine) {
                (Fault::P(fault), Machine::P(machine)) => {
                    p_fault::explain(span, fault, machine, pc, self.undefined_label(pc))
                }
                (Fault::Q(fault), Machine::Q(machine)) => {
                    q_fault::explain(span, fault, machine, pc, self)
                }
                (fault, _) => Diagnostic::error(span, Error::from(fault)),
            }
        })
    }

    /// An error with any message, such as a limit's, at the place that `machine` has reached.
    pub fn locate(
        &self,
        machine: &Machine,
        message: impl Message + 'static,
        sources: &Sources,
    ) -> Diagnostic {
        self.place(machine, sources, |span| Diagnostic::error(span, message))
    }

    /// The warning about doubtful input that the instruction at `pc` has read.
    pub fn warning(&self, pc: usize, warning: &InputWarning, sources: &Sources) -> Diagnostic {
        let span = self.source_span(pc, sources).unwrap_or(self.span(pc));
        Diagnostic::new(Severity::Warning, span, Warning::from(warning))
    }

    /// The list of the calls in progress, unless there is only one. `frames` has the instruction
    /// that each has reached, innermost first.
    pub fn backtrace(&self, frames: &[usize], sources: &Sources) -> Option<Phrase> {
        let calls: Vec<u32> = frames.iter().map(|&pc| pc as u32).collect();
        let names = q_fault::routine_names(self, frames);
        let callers: FxHashMap<_, _> = frames.windows(2).map(|pair| (pair[0], pair[1])).collect();
        backtrace(&calls, |pc| {
            let pc = pc as usize;
            let in_q = names.get(&pc).map(|name| describe_call(name, self.span(pc), sources));
            in_q.or_else(|| self.describe_p_frame(pc, callers.get(&pc).copied(), sources))
                .unwrap_or_else(|| self.describe_instruction(pc, sources))
        })
    }

    /// One line of a backtrace in P-code without debug info, for the frame that has reached `pc`.
    /// Its routine is the target of its `call`, and goes by its label or else by its line.
    fn describe_p_frame(
        &self,
        pc: usize,
        call: Option<usize>,
        sources: &Sources,
    ) -> Option<Phrase> {
        let Program::P(program) = &self.program else { return None };
        let [name, nombre] = match call.and_then(|call| program.instructions().get(call)) {
            _ if self.debug.routine(pc).is_some() => return None,
            Some(&p::Instruction { op: p::Op::Cup(_, entry), .. }) => {
                let line = sources.start(self.span(entry as usize)).line;
                match self.labels.iter().find(|(_, at)| *at as i64 == entry) {
                    Some((label, _)) => [(); 2].map(|()| pq_source::escape(label).to_string()),
                    None => [
                        format!("the routine of line {line}"),
                        format!("la rutina de la línea {line}"),
                    ],
                }
            }
            None if self.is_in_main_program(pc) => {
                ["the main program", "el programa principal"].map(String::from)
            }
            _ => return None,
        };
        let place = describe_place(self.span(pc), sources);
        Some(phrase!(
            "{name} at {place}, instruction {pc}",
            "{nombre} en {place}, instrucción {pc}"
        ))
    }

    /// Has `describe` make an error at the place to blame, and adds the backtrace.
    fn place(
        &self,
        machine: &Machine,
        sources: &Sources,
        describe: impl FnOnce(Span) -> Diagnostic,
    ) -> Diagnostic {
        let (calls, sites) = self.source_calls(self.frames(machine).map(|frame| frame.pc));
        // What the runtime does before or after the main program is attributed to its first
        // statement.
        let blamed = match sites.first() {
            Some(&(_, position)) => self.debug.span(position, sources),
            None => self.start_of_source(machine.pc(), sources),
        };
        let Some(blamed) = blamed else {
            let error = describe(self.span(machine.pc())).with_note(self.state(machine));
            return error.with_note(self.backtrace(&self.frame_pcs(machine), sources));
        };
        let trace = backtrace(&calls, |site| {
            let (name, position) = sites[site as usize];
            describe_call(name, self.debug.span(position, sources).unwrap_or(blamed), sources)
        });
        describe(blamed).with_note(trace)
    }

    /// The user's calls that frames at `pcs` stand for, as indexes into a list of their sites.
    fn source_calls(&self, pcs: impl Iterator<Item = usize>) -> (Vec<u32>, Vec<(&str, Position)>) {
        // A place in the source may have several copies in the code, and they fold as one.
        let (mut sites, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |site| {
            *numbers.entry(site).or_insert_with(|| {
                sites.push(site);
                sites.len() as u32 - 1
            })
        };
        // An endless recursion leaves millions of frames, at a few instructions.
        let (mut calls, mut known) = (Vec::new(), FxHashMap::<usize, Vec<u32>>::default());
        for pc in pcs {
            calls.extend(
                known
                    .entry(pc)
                    .or_insert_with(|| {
                        let is_users = self.debug.routine(pc).is_none_or(|routine| routine.user);
                        self.debug.calls_at(pc).filter(|_| is_users).map(&mut number).collect()
                    })
                    .iter()
                    .copied(),
            );
        }
        (calls, sites)
    }

    fn start_of_source(&self, pc: usize, sources: &Sources) -> Option<Span> {
        let statements = self.debug.statements();
        let (_, first) = statements.iter().find(|(start, _)| *start >= pc).or(statements.first())?;
        self.debug.span(*first, sources)
    }

    /// One line of a backtrace in code that says nothing of a source there.
    fn describe_instruction(&self, pc: usize, sources: &Sources) -> Phrase {
        let span = self.source_span(pc, sources).unwrap_or(self.span(pc));
        if let Some(routine) = self.debug.routine(pc) {
            return describe_call(&routine.name, span, sources);
        }
        let place = describe_place(span, sources);
        phrase!("instruction {pc} at {place}", "instrucción {pc} en {place}")
    }

    /// The instruction and the registers, for someone who reads the assembly.
    fn state(&self, machine: &Machine) -> Phrase {
        let pc = machine.pc();
        let [registers, registros] =
            [Locale::English, Locale::Spanish].map(|locale| match machine {
                Machine::P(machine) => p_fault::registers(machine, pc, locale),
                Machine::Q(machine) => q_fault::registers(machine),
            });
        match self.show(pc) {
            Some(instruction) => phrase!(
                "before `{instruction}`, the registers are\n{registers}",
                "antes de `{instruction}`, los registros valen\n{registros}"
            ),
            None => phrase!("the registers are\n{registers}", "los registros valen\n{registros}"),
        }
    }
}

/// One line of a backtrace.
fn describe_call(routine: &str, span: Span, sources: &Sources) -> Phrase {
    let (name, place) = (pq_source::escape(routine), describe_place(span, sources));
    phrase!("{name} at {place}", "{name} en {place}")
}

fn describe_place(span: Span, sources: &Sources) -> String {
    let (path, start) = (sources.file(span.file).path().to_string_lossy(), sources.start(span));
    format!("{}:{}:{}", pq_source::escape(&path), start.line, start.column)
}

/// The error of the source language that a machine's own check stands for in compiled code.
fn as_failure(machine: &Machine, fault: &Fault) -> Option<Fault> {
    let failure = match *fault {
        Fault::P(p::Fault::OutOfRange { value, low: 0, high }) => {
            return Some(Fault::Raised(Failure::IndexOutOfRange, [value, high.saturating_add(1)]));
        }
        Fault::P(p::Fault::OutOfRange { low: 1, .. })
        | Fault::Q(q::Fault::BadAddress { address: ..NULL_ZONE, .. }) => Failure::NullPointer,
        Fault::P(p::Fault::HeapOverflow(_)) | Fault::Q(q::Fault::HeapOverflow(_)) => {
            Failure::HeapExhausted
        }
        Fault::P(p::Fault::StackOverflow(_)) if matches!(machine, Machine::P(machine) if p_fault::heap_took_the_room(machine)) => {
            Failure::HeapExhausted
        }
        Fault::P(p::Fault::StackOverflow(_)) | Fault::Q(q::Fault::StackOverflow) => {
            Failure::StackExhausted
        }
        _ => return None,
    };
    Some(Fault::Raised(failure, [0, 0]))
}
