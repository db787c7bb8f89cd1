//! `pq run`: loads a program, runs it within its limits, and says how it ended.

pub mod drive;
mod profile;
mod trace;

use std::collections::HashSet;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use pq_asm::Assembly;
use pq_source::{FileId, Sources, Span, phrase};
use pq_vm::{Machine, Profile, Runner, Statistics, Stop};

use crate::arguments::{EngineChoice, Limits, Preparation, Reading};
use crate::console::{Console, grouped, milliseconds};
use crate::load::{Loader, Refusal, boot};
use crate::problem::{Problem, reason};
use crate::status::{Outcome, Status};
use crate::system::Stream;
use crate::terminal::{Cause, Terminal};
use crate::watch::{Alarm, Watch};
use drive::{Ending, drive};
use trace::Tracer;

const EXAMPLES: &str = "\
Examples:
  pq run game.luma                               Compile and run
  pq run sort.em --target p --stats < data.in    On the P-machine, with counts and times
  pq run code.txt --trace                        Watch your compiler's code, step by step
  mycc prog.src | pq run - --lang q              Read the program from stdin
  pq run theirs.q.c --timeout 5 --max-output 1M --confine .";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The program, or `-` for stdin
    file: PathBuf,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    preparation: Preparation,

    /// `auto` compiles hot code to native code, `interp` none and `jit` all
    #[arg(long, value_enum, default_value_t)]
    engine: EngineChoice,

    #[command(flatten)]
    limits: Limits,

    /// The count of instructions, and the time of each stage
    #[arg(long, help_heading = "Reports on stderr")]
    stats: bool,

    /// Each instruction with what it changed (runs on the interpreter)
    #[arg(long, help_heading = "Reports on stderr")]
    trace: bool,

    /// The machine's final state
    #[arg(long, help_heading = "Reports on stderr")]
    dump: bool,

    /// The routines and lines that ran most (runs on the interpreter)
    #[arg(long, help_heading = "Reports on stderr", conflicts_with = "trace")]
    profile: bool,
}

pub fn execute(arguments: Arguments, console: Console) -> Outcome {
    let watch = Watch::start(arguments.limits.timeout);
    watch.enforce(console);
    let mut loader = Loader::default();
    let (assembly, machine) =
        load(&arguments, &mut loader).map_err(|it| it.report(&loader.sources, console))?;
    console.report(&loader.warnings, &loader.sources);
    watch.catch_interrupts();

    let program = Loaded { assembly: &assembly, sources: &loader.sources, console };
    let mut executor = Executor::new(machine, &arguments, program);
    let start = Instant::now();
    let (ending, cause) = program.run(&mut executor, arguments.limits, &watch);
    let run_time = start.elapsed();
    let status = program.conclude(executor.machine(), ending, cause);

    if arguments.dump {
        let _ = write!(BufWriter::new(io::stderr()), "{}", executor.machine().dump());
    }
    if let Executor::Profiled(_, profile) = &executor {
        console.tell(&profile::report(profile.counts(), program));
    }
    if arguments.stats {
        console.tell(&statistics(&executor, &loader, run_time, console));
    }
    // The system takes all of this back at once, faster than it could be freed.
    std::mem::forget(executor);
    std::mem::forget((assembly, loader));
    Ok(status)
}

fn load(arguments: &Arguments, loader: &mut Loader) -> Result<(Assembly, Machine), Refusal> {
    let file = loader.open(&arguments.file, &arguments.reading)?;
    let assembly = loader.assemble(file, &arguments.preparation)?;
    boot(&assembly).map(|machine| (assembly, machine))
}

/// What moves the machine on.
enum Executor<'a> {
    Plain(Box<Runner>),
    Traced(Box<Machine>, Tracer<'a>),
    Profiled(Box<Machine>, Profile),
}

impl<'a> Executor<'a> {
    fn new(machine: Machine, arguments: &Arguments, program: Loaded<'a>) -> Executor<'a> {
        if arguments.trace {
            Executor::Traced(machine.into(), Tracer::new(program))
        } else if arguments.profile {
            Executor::Profiled(machine.into(), Profile::default())
        } else {
            Executor::Plain(Runner::new(machine, arguments.engine.engine()).into())
        }
    }

    fn run(&mut self, terminal: &mut Terminal, steps: u64) -> Stop {
        match self {
            Executor::Plain(runner) => runner.run(terminal, steps),
            Executor::Traced(machine, tracer) => tracer.run(machine, terminal, steps),
            Executor::Profiled(machine, profile) => profile.run(machine, terminal, steps),
        }
    }

    fn machine(&self) -> &Machine {
        match self {
            Executor::Plain(runner) => runner.machine(),
            Executor::Traced(machine, _) | Executor::Profiled(machine, _) => machine,
        }
    }
}

/// A program, with what it takes to speak of its places.
#[derive(Clone, Copy)]
pub struct Loaded<'a> {
    pub assembly: &'a Assembly,
    pub sources: &'a Sources,
    pub console: Console,
}

impl Loaded<'_> {
    /// The file and line where `span` starts.
    fn line(self, span: Span) -> (FileId, u32) {
        (span.file, self.sources.file(span.file).line_number(span.start))
    }

    /// The line of source that the instruction at `pc` was compiled from.
    fn source_line(self, pc: usize) -> Option<(FileId, u32)> {
        let position = self.assembly.debug().position(pc)?;
        Some((self.assembly.debug().file(position.file)?, position.line))
    }

    /// Runs on stdin and stdout, and leaves no output in the buffer.
    fn run(
        self,
        executor: &mut Executor,
        limits: Limits,
        watch: &Watch,
    ) -> (Ending, Option<Cause>) {
        let mut warned_lines = HashSet::new();
        let mut warn = |pc, warning| {
            let warning = self.assembly.warning(pc, &warning, self.sources);
            if warned_lines.insert(self.line(warning.span())) {
                self.console.report(&[warning], self.sources);
            }
        };
        let mut terminal = Terminal::new(watch.clone(), limits.max_output, &mut warn);
        let ending =
            drive(limits.max_steps, watch, |steps| match executor.run(&mut terminal, steps) {
                Stop::Paused if terminal.refresh().is_err() => Stop::Halted,
                stop => stop,
            });
        // If this fails, the cause tells.
        let _ = terminal.flush();
        if terminal.is_mid_line() && !matches!(ending, Ending::Stop(Stop::Finished(_))) {
            self.console.tell("\n");
        }
        (ending, terminal.take_cause())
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
                self.console.report(&[error], self.sources);
                Status::RUN_TIME_ERROR
            }
            (Ending::StepLimit(steps), _) => {
                stopped((Status::LIMIT, Problem::StepLimit { steps }), None)
            }
            (Ending::Alarm(alarm), _) => stopped(sound(alarm), None),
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

fn statistics(
    executor: &Executor,
    loader: &Loader,
    run_time: Duration,
    console: Console,
) -> String {
    let native = match executor {
        Executor::Plain(runner) => runner.statistics(),
        _ => Statistics::default(),
    };
    let steps = executor.machine().steps();
    let rate = grouped((steps as f64 / run_time.as_secs_f64()) as u64);
    let rows = [
        (["instructions", "instrucciones"], steps.to_string()),
        (["per second", "por segundo"], rate),
        (["compile", "compilación"], milliseconds(loader.compile_time)),
        (["assemble", "ensamblado"], milliseconds(loader.assemble_time)),
        (["run", "ejecución"], milliseconds(run_time)),
        (["in native code", "en código nativo"], native.native_steps.to_string()),
        (["native regions", "regiones nativas"], native.regions.to_string()),
        (["native compile", "compilación nativa"], milliseconds(native.compile_time)),
    ];
    let line = |([english, spanish], value): ([&str; 2], String)| {
        format!("{:<20}{value}\n", format!("{}:", console.locale.pick(english, spanish)))
    };
    rows.map(line).concat()
}
