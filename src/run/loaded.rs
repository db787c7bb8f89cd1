//! What pq says of a loaded program: where its instructions come from, and how its run ended.

use std::io::ErrorKind;
use std::path::Path;

use pq_asm::Assembly;
use pq_source::{FileId, Phrase, Sources, Span, escape, phrase};
use pq_vm::{Machine, Stop};

use super::drive::Ending;
use crate::console::Console;
use crate::load::Refusal;
use crate::problem::{Problem, reason};
use crate::status::Status;
use crate::system::Stream;
use crate::terminal::Cause;
use crate::watch::Alarm;

/// The most characters that are quoted of a line.
const MAX_QUOTE: usize = 80;

/// A program, with what it takes to speak of its places.
#[derive(Clone, Copy)]
pub struct Loaded<'a> {
    pub assembly: &'a Assembly,
    pub sources: &'a Sources,
    pub console: Console,
    /// Whether it runs under `--sanitize`.
    pub is_sanitized: bool,
}

impl Loaded<'_> {
    /// The file and line where `span` starts.
    pub(super) fn line(self, span: Span) -> (FileId, u32) {
        (span.file, self.sources.file(span.file).line_number(span.start))
    }

    /// The line of source that the instruction at `pc` was compiled from.
    pub(super) fn source_line(self, pc: usize) -> Option<(FileId, u32)> {
        let position = self.assembly.debug().position(pc)?;
        Some((self.assembly.debug().file(position.file)?, position.line))
    }

    /// `FILE:LINE` and the start of that line.
    pub(super) fn quote(self, (file, line): (FileId, u32)) -> String {
        let file = self.sources.file(file);
        let text: String =
            file.line(line).unwrap_or_default().trim().chars().take(MAX_QUOTE).collect();
        format!("{}:{line}  {}", escape(&file.path().to_string_lossy()), escape(&text))
    }

    /// An error in hand-written code is often the late effect of a bug that the sanitizer sees.
    fn suggest_sanitizer(self) -> Option<Phrase> {
        (self.assembly.debug().is_empty() && !self.is_sanitized).then(|| {
            phrase!(
                "`--sanitize` may show where this began",
                "`--sanitize` puede mostrar dónde empezó esto"
            )
        })
    }

    /// Says why the program stopped, unless it simply finished, and gives the status for that.
    pub fn conclude(self, machine: &Machine, ending: Ending, cause: Option<Cause>) -> Status {
        let stopped = |(status, problem): (Status, Problem), note: Option<_>| {
            let error = self.assembly.locate(machine, problem, self.sources);
            let error = note.into_iter().fold(error, |error, note| error.with_note(note));
            self.console.report(&[error], self.sources);
            status
        };
        match (ending, cause) {
            (Ending::Stop(Stop::Fault(fault)), _) => {
                let error = self.assembly.report(machine, &fault, self.sources);
                let error = error.with_note(self.suggest_sanitizer());
                self.console.report(&[error], self.sources);
                Status::RUN_TIME_ERROR
            }
            (Ending::StepLimit(steps), _) => {
                stopped((Status::LIMIT, Problem::StepLimit { steps }), None)
            }
            (Ending::Alarm(alarm), _) | (_, Some(Cause::Alarm(alarm))) => {
                stopped(sound(alarm), None)
            }
            (_, Some(Cause::Waiting(stream, alarm))) => {
                let note = match stream {
                    Stream::Input => phrase!("it was waiting for input", "esperaba una entrada"),
                    Stream::Output => phrase!(
                        "it was waiting for its output to be read",
                        "esperaba a que se leyera su salida"
                    ),
                };
                stopped(sound(alarm), Some(note))
            }
            (_, Some(Cause::OutputLimit(bytes))) => {
                stopped((Status::LIMIT, Problem::OutputLimit { bytes }), None)
            }
            (_, Some(Cause::Unreadable(error))) => {
                Refusal::unreadable(Path::new("<stdin>"), &error).report(self.sources, self.console)
            }
            (_, Some(Cause::Unwritable(error))) if error.kind() != ErrorKind::BrokenPipe => {
                self.console.fail(Status::FILE, Problem::Stdout { reason: reason(&error) })
            }
            (Ending::Stop(Stop::Finished(status)), _) => Status(status),
            // Nobody reads the output any more, as in `pq run ... | head`.
            (Ending::Stop(_), _) => Status::SUCCESS,
        }
    }
}

fn sound(alarm: Alarm) -> (Status, Problem) {
    match alarm {
        Alarm::Timeout(time) => (Status::LIMIT, Problem::TimeLimit { seconds: time.as_secs_f64() }),
        Alarm::Interrupt(status) => (status, Problem::Interrupted),
    }
}
