//! `pq test`: runs programs in bulk and compares them with their expected results.
//!
//! Each case is a `pq run` in a process of its own, under limits, so nothing that one program does
//! can touch another's result.

mod case;
mod compiler;
mod difference;
mod failure;
mod findings;
mod process;
mod report;
mod verdict;

use std::collections::HashSet;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use clap::{Args, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};
use pq_driver::MachineKind;
use pq_source::{Locale, Phrase, Sources, Wording, escape};

use crate::arguments::{Course, EngineChoice, Limits, Preparation, seconds, spelling};
use crate::console::Console;
use crate::load::Refusal;
use crate::problem::Problem;
use crate::status::{Outcome, Status};
use crate::watch::{Alarm, Watch};
use case::Case;
use compiler::Compiler;
use report::CaseResult;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
const DEFAULT_MAX_OUTPUT: u64 = 16 << 20;

const EXAMPLES: &str = "\
A case is a program with NAME.out (its output), NAME.fail (the lines of its errors) or NAME.finds
(what --sanitize finds) beside it, and perhaps NAME.in, NAME.args, NAME.exit or NAME.trap. By
default each gets 10 seconds and 16M of output.

Examples:
  pq test cases/                                   Run every case under a folder
  pq test cases/ --compiler './mycc {in} {out}'    Test your own compiler on them
  pq test cases/ --timeout 2 --format junit        Write a report for a CI server";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Programs, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Compile each case with this command, and run the P or Q code that it writes. No shell is
    /// used. Without {in} it reads stdin, and without {out} it writes to stdout
    #[arg(long, value_name = "'CMD {in} {out}'", value_parser = Compiler::parse)]
    compiler: Option<Compiler>,

    /// The form of the report, which goes to stdout
    #[arg(long, value_enum, default_value_t)]
    format: ReportFormat,

    /// How many cases to run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,

    /// Run each case under the sanitizer, so that a finding fails it
    #[arg(long)]
    sanitize: bool,

    /// Only list the cases
    #[arg(long)]
    list: bool,

    /// `auto` compiles hot code to native code, `interp` none and `jit` all
    #[arg(long, value_enum, default_value_t)]
    engine: EngineChoice,

    #[command(flatten)]
    preparation: Preparation,

    #[command(flatten)]
    course: Course,

    #[command(flatten)]
    limits: Limits,

    /// The time that --compiler gets for each case [default: as --timeout]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    compiler_timeout: Option<Duration>,

    /// Refuse includes and imports from outside DIR [default: the PATH that the case is in]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Limits")]
    confine: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum ReportFormat {
    #[default]
    Text,
    Json,
    Junit,
}

/// All that running a case depends on.
struct Settings {
    arguments: Arguments,
    locale: Locale,
    watch: Watch,
}

pub fn execute(arguments: Arguments, console: Console) -> Outcome {
    let cases = find_cases(&arguments).map_err(|it| it.report(&Sources::default(), console))?;
    if arguments.list {
        let line = |case: &Case| format!("{}\n", escape(&case.program.to_string_lossy()));
        console.print(cases.iter().map(line).collect::<String>())?;
        return Ok(Status::SUCCESS);
    }

    let settings = Settings { arguments, locale: console.locale, watch: Watch::start(None) };
    settings.watch.catch_interrupts();
    let start = Instant::now();
    let results = run_all(&cases, &settings);
    console.print(match settings.arguments.format {
        ReportFormat::Text => report::text(&results, start.elapsed(), console),
        ReportFormat::Json => report::json(&results, start.elapsed(), console.locale),
        ReportFormat::Junit => report::junit(&results, start.elapsed(), console.locale),
    })?;
    Ok(match settings.watch.alarm() {
        Some(Alarm::Interrupt(status)) => status,
        _ if cases.is_empty() => console.fail(Status::FAILED, Problem::NoCases),
        _ if results.iter().any(|result| result.failure.is_some()) => Status::FAILED,
        _ => Status::SUCCESS,
    })
}

fn find_cases(arguments: &Arguments) -> Result<Vec<Case>, Refusal> {
    let (mut cases, mut seen) = (Vec::new(), HashSet::new());
    for path in &arguments.paths {
        let found = case::find(path, arguments.compiler.is_some())?;
        cases.extend(found.into_iter().filter(|case| seen.insert(case.program.clone())));
    }
    Ok(cases)
}

/// The results, in the order of the cases. After Ctrl-C, those not yet started are left out.
fn run_all(cases: &[Case], settings: &Settings) -> Vec<CaseResult> {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    let progress = ProgressBar::new(cases.len() as u64).with_style(style);
    let results: Vec<_> = cases.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while settings.watch.alarm().is_none() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(case) = cases.get(index) else { break };
            let (name, start) = (case.program.display().to_string(), Instant::now());
            progress.set_message(escape(&name).into_owned());
            let failure = verdict::judge(case, settings).err();
            results[index].get_or_init(|| CaseResult { name, time: start.elapsed(), failure });
            progress.inc(1);
        }
    };
    let jobs = settings.arguments.jobs.or(thread::available_parallelism().ok());
    thread::scope(|scope| {
        for _ in 0..jobs.map_or(1, NonZero::get).min(cases.len()) {
            scope.spawn(work);
        }
    });
    progress.finish_and_clear();
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

impl Settings {
    fn timeout(&self) -> Duration {
        self.arguments.limits.timeout.unwrap_or(DEFAULT_TIMEOUT)
    }

    fn compiler_timeout(&self) -> Duration {
        self.arguments.compiler_timeout.unwrap_or(self.timeout())
    }

    fn max_output(&self) -> u64 {
        self.arguments.limits.max_output.unwrap_or(DEFAULT_MAX_OUTPUT)
    }

    fn target(&self) -> Option<MachineKind> {
        self.arguments.preparation.target
    }

    /// `pq run` with the flags that all cases get. Only source programs have a target to choose.
    fn run_command(&self, is_source: bool) -> io::Result<Command> {
        let Arguments { engine, preparation, course, limits, .. } = &self.arguments;
        let flags = [
            ("--locale", Some(self.locale.pick("en", "es").to_owned())),
            ("--engine", Some(spelling(engine))),
            ("--target", self.target().filter(|_| is_source).map(|it| it.name().to_owned())),
            ("--dialect", course.dialect.map(|dialect| dialect.name().to_owned())),
            ("-O", preparation.optimisation.level.map(|level| level.to_string())),
            ("--memory", preparation.memory.map(|size| size.to_string())),
            ("--max-steps", limits.max_steps.map(|steps| steps.to_string())),
            ("--timeout", Some(self.timeout().as_secs_f64().to_string())),
            ("--max-output", Some(self.max_output().to_string())),
        ];
        let mut command = Command::new(env::current_exe()?);
        command.arg("run");
        for (flag, value) in flags {
            command.args(value.map(|value| format!("{flag}={value}")));
        }
        Ok(command)
    }
}

/// `what: why`.
fn because(what: &Phrase, why: &Phrase) -> Phrase {
    let word = |locale| format!("{}: {}", what.word(locale), why.word(locale));
    Phrase::new(word(Locale::English), word(Locale::Spanish))
}
