//! `pq run`: loads a program, runs it within its limits, and says how it ended.

pub mod drive;
mod loaded;
mod profile;
mod sanitize;
mod statistics;
mod trace;

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use pq_asm::Assembly;
use pq_vm::{Machine, Profile, Runner, Stop};

use crate::arguments::{EngineChoice, Limits, Preparation, Reading};
use crate::console::Console;
use crate::load::{Loader, Refusal, boot};
use crate::status::{Outcome, Status};
use crate::terminal::{Cause, Terminal};
use crate::watch::Watch;
use drive::{Ending, drive};
pub use loaded::Loaded;
use sanitize::{Companion, Reporter};
use trace::Tracer;

const EXAMPLES: &str = "\
Examples:
  pq run game.luma                               Compile and run
  pq run sort.em --target p --stats < data.in    On the P-machine, with counts and times
  pq run code.txt --trace                        Watch your compiler's code, step by step
  pq run code.txt --sanitize                     Find the bug in your compiler's code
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

    /// Report what is wrong in the code as it runs; a finding turns status 0 into 70 (runs on the interpreter)
    #[arg(long, help_heading = "Reports on stderr")]
    sanitize: bool,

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
        load(&arguments, &mut loader).map_err(|it| it.report(loader.sources(), console))?;
    console.report(&loader.warnings(), loader.sources());
    watch.catch_interrupts();

    let program = Loaded {
        assembly: &assembly,
        sources: loader.sources(),
        console,
        is_sanitized: arguments.sanitize,
    };
    let mut executor = Executor::new(machine, &arguments, program);
    let start = Instant::now();
    let (ending, cause) = run(program, &mut executor, arguments.limits, &watch);
    let run_time = start.elapsed();
    let status = match program.conclude(executor.machine(), ending, cause) {
        Status::SUCCESS if executor.has_findings() => Status::RUN_TIME_ERROR,
        status => status,
    };

    if arguments.dump {
        let _ = write!(BufWriter::new(io::stderr()), "{}", executor.machine().dump());
    }
    if let Some(counts) = executor.counts() {
        console.tell(&profile::report(counts.into_iter(), program));
    }
    if arguments.stats {
        console.tell(&statistics::report(&executor, &loader, run_time, console));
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
    Sanitized(Box<Machine>, Box<Reporter<'a>>),
}

impl<'a> Executor<'a> {
    fn new(machine: Machine, arguments: &Arguments, program: Loaded<'a>) -> Executor<'a> {
        if arguments.sanitize {
            let counts = || Companion::Profile(vec![0; program.assembly.program().size()]);
            let trace = arguments.trace.then(|| Companion::Trace(Tracer::new(program)));
            let companion = trace.or_else(|| arguments.profile.then(counts));
            let reporter = Reporter::new(program, &machine, companion);
            Executor::Sanitized(machine.into(), reporter.into())
        } else if arguments.trace {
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
            Executor::Sanitized(machine, reporter) => reporter.run(machine, terminal, steps),
        }
    }

    fn machine(&self) -> &Machine {
        match self {
            Executor::Plain(runner) => runner.machine(),
            Executor::Traced(machine, _)
            | Executor::Profiled(machine, _)
            | Executor::Sanitized(machine, _) => machine,
        }
    }

    /// How often each instruction has run, if that was asked for.
    fn counts(&self) -> Option<Vec<u64>> {
        match self {
            Executor::Profiled(_, profile) => Some(profile.counts().collect()),
            Executor::Sanitized(_, reporter) => match &reporter.companion {
                Some(Companion::Profile(counts)) => Some(counts.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    fn has_findings(&self) -> bool {
        matches!(self, Executor::Sanitized(_, reporter) if reporter.has_findings())
    }
}

/// Runs on stdin and stdout, and leaves no output in the buffer.
fn run(
    program: Loaded,
    executor: &mut Executor,
    limits: Limits,
    watch: &Watch,
) -> (Ending, Option<Cause>) {
    let mut warned_lines = HashSet::new();
    let mut warn = |pc, warning| {
        let warning = program.assembly.warning(pc, &warning, program.sources);
        if warned_lines.insert(program.line(warning.span())) {
            program.console.report(&[warning], program.sources);
        }
    };
    let mut terminal = Terminal::new(watch.clone(), limits.max_output, &mut warn);
    let ending = drive(limits.max_steps, watch, |steps| match executor.run(&mut terminal, steps) {
        Stop::Paused if terminal.refresh().is_err() => Stop::Halted,
        stop => stop,
    });
    // If this fails, the cause tells.
    let _ = terminal.flush();
    if terminal.is_mid_line() && !matches!(ending, Ending::Stop(Stop::Finished(_))) {
        program.console.tell("\n");
    }
    (ending, terminal.take_cause())
}
