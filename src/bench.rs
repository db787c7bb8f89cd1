//! `pq bench`: times programs on each machine and engine.
//!
//! Each round starts from a fresh machine and has no native code yet, so the time includes what
//! Cranelift takes. Output is thrown away.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use pq_asm::Assembly;
use pq_driver::{Format, MachineKind, MainFile};
use pq_source::{InputDecoder, Locale, escape};
use pq_vm::{Halt, Host, Runner, Stop};
use serde_json::{Value, json};

use crate::arguments::{EngineChoice, Preparation, Presentation, Reading, seconds, spelling};
use crate::console::{Console, grouped, json_line, milliseconds};
use crate::load::{Loader, Refusal, boot};
use crate::run::Loaded;
use crate::run::drive::{Ending, drive};
use crate::status::{Outcome, Status};
use crate::watch::Watch;

const EXAMPLES: &str = "\
Examples:
  pq bench                               The built-in programs
  pq bench sort.em --input data.in       Your own; by default the input is sort.in, if there is one
  pq bench code.q.c --format json        For a script";

macro_rules! kernel {
    ($name:literal, $input:literal) => {
        ($name, include_str!(concat!("../benches/kernels/", $name)), $input)
    };
}

/// The built-in programs: name, text, and an input that makes for a short run.
const BUILT_IN: &[(&str, &str, &str)] = &[
    kernel!("fib.luma", "28\n"),
    kernel!("mandelbrot.luma", "120\n"),
    kernel!("strings.luma", "10000\n"),
    kernel!("sieve.em", "200000\n4\n"),
    kernel!("nbody.em", "5000\n"),
    kernel!("matrix.npp", "100\n"),
    kernel!("quicksort.npp", "50000\n"),
    kernel!("fannkuch.jaja", "8\n"),
    kernel!("trees.jaja", "10\n"),
    kernel!("queens.space", "9"),
    kernel!("naive.p", "3\n"),
    kernel!("naive.q.c", "3\n"),
];

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The programs [default: a built-in set]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The programs' input [default: NAME.in beside each, or none]
    #[arg(long, value_name = "FILE", requires = "files")]
    input: Option<PathBuf>,

    /// How many times to run each
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,

    /// Only this engine [default: interp and auto]
    #[arg(long)]
    engine: Option<EngineChoice>,

    /// Give up on a run that takes longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    timeout: Duration,

    /// A table, or JSON with times in seconds
    #[arg(long, value_enum, default_value_t)]
    format: Presentation,

    #[command(flatten)]
    preparation: Preparation,

    #[command(flatten)]
    reading: Reading,
}

/// One program on one machine and engine.
struct Measurement {
    machine: MachineKind,
    engine: EngineChoice,
    /// The time of each round, shortest first.
    times: Vec<Duration>,
    instructions: u64,
    /// From source text to machine program.
    compile_time: Duration,
}

pub fn execute(arguments: Arguments, console: Console) -> Outcome {
    let mut bench = Bench { arguments: &arguments, console, results: Vec::new() };
    if arguments.files.is_empty() {
        for &(name, text, input) in BUILT_IN {
            let text = with_size(text, input);
            bench.program(|loader| Ok((loader.driver.open(name, text)?, input.into())))?;
        }
    }
    for path in &arguments.files {
        bench.program(|loader| {
            Ok((loader.open(path, &arguments.reading)?, read_input(path, &arguments)?))
        })?;
    }
    if arguments.format == Presentation::Json {
        console.print(json_line(&json!({ "results": bench.results })))?;
    }
    Ok(Status::SUCCESS)
}

/// Space has no input, so its kernel takes its size from a line of its text.
fn with_size(text: &str, size: &str) -> String {
    let line = text.lines().find(|line| line.starts_with("size = ") && line.ends_with(';'));
    line.map_or(text.into(), |line| text.replace(line, &format!("size = {size};")))
}

fn read_input(program: &Path, arguments: &Arguments) -> Result<Vec<u8>, Refusal> {
    let beside = Some(Format::stem(program).with_added_extension("in")).filter(|it| it.is_file());
    let mut input = Vec::new();
    if let Some(path) = arguments.input.as_ref().or(beside.as_ref()) {
        let bytes = std::fs::read(path).map_err(|error| Refusal::unreadable(path, &error))?;
        let mut decoder = InputDecoder::default();
        decoder.decode(&bytes, &mut input);
        decoder.decode(&[], &mut input);
    }
    Ok(input)
}

struct Bench<'a> {
    arguments: &'a Arguments,
    console: Console,
    results: Vec<Value>,
}

impl Bench<'_> {
    /// Measures the program that `open` gives, with its input. A table is shown as it is ready.
    fn program(
        &mut self,
        open: impl FnOnce(&mut Loader) -> Result<(MainFile, Vec<u8>), Refusal>,
    ) -> Outcome<()> {
        let (console, mut loader) = (self.console, Loader::default());
        let (file, input) = open(&mut loader).map_err(|it| it.report(loader.sources(), console))?;
        let measurements = self.measure_all(file, &input, &mut loader)?;
        let name = loader.sources().file(file.id).path().to_string_lossy();
        if self.arguments.format == Presentation::Text {
            let heading = self.results.is_empty().then(|| heading(console.locale));
            console.print(heading.unwrap_or_default() + &table(&name, &measurements))?;
        }
        self.results.extend(measurements.iter().map(|measurement| measurement.json(&name)));
        Ok(())
    }

    fn measure_all(
        &self,
        file: MainFile,
        input: &[u8],
        loader: &mut Loader,
    ) -> Outcome<Vec<Measurement>> {
        let machines = match (file.format, self.arguments.preparation.target) {
            (Format::Assembly(machine), _) | (_, Some(machine)) => vec![machine],
            _ => MachineKind::ALL.into(),
        };
        let both = vec![EngineChoice::Interp, EngineChoice::Auto];
        let engines = self.arguments.engine.map_or(both, |engine| vec![engine]);
        let mut measurements = Vec::new();
        for machine in machines {
            let preparation = Preparation { target: Some(machine), ..self.arguments.preparation };
            let assembly = loader.assemble(file, &preparation);
            let assembly = assembly.map_err(|it| it.report(loader.sources(), self.console))?;
            let compile_time = loader.compile_time + loader.assemble_time;
            for &engine in &engines {
                let round = |_| self.round(&assembly, loader, engine, input);
                let rounds: Outcome<(Vec<_>, Vec<_>)> =
                    (0..self.arguments.rounds).map(round).collect();
                let (mut times, steps) = rounds?;
                times.sort();
                let instructions = steps[0];
                measurements.push(Measurement {
                    machine,
                    engine,
                    times,
                    instructions,
                    compile_time,
                });
            }
        }
        Ok(measurements)
    }

    /// The time and the count of instructions of one run. A run that does not finish is an error.
    fn round(
        &self,
        assembly: &Assembly,
        loader: &Loader,
        engine: EngineChoice,
        input: &[u8],
    ) -> Outcome<(Duration, u64)> {
        let program = Loaded {
            assembly,
            sources: loader.sources(),
            console: self.console,
            is_sanitized: false,
        };
        let machine = boot(assembly).map_err(|it| it.report(program.sources, self.console))?;
        let (watch, start) = (Watch::start(Some(self.arguments.timeout)), Instant::now());
        let (mut runner, mut host) = (Runner::new(machine, engine.engine()), Silent { input });
        match drive(None, &watch, |steps| runner.run(&mut host, steps)) {
            Ending::Stop(Stop::Finished(_)) => Ok((start.elapsed(), runner.machine().steps())),
            ending => Err(program.conclude(runner.machine(), ending, None)),
        }
    }
}

/// A host with fixed input that drops all output.
struct Silent<'a> {
    input: &'a [u8],
}

impl Host for Silent<'_> {
    fn write(&mut self, _: &[u8]) -> Result<(), Halt> {
        Ok(())
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        Ok(self.input)
    }

    fn consume(&mut self, count: usize) {
        self.input = &self.input[count..];
    }
}

impl Measurement {
    fn median(&self) -> Duration {
        (self.times[self.times.len() / 2] + self.times[(self.times.len() - 1) / 2]) / 2
    }

    /// Half the distance from the fastest round to the slowest.
    fn spread(&self) -> Duration {
        (self.times[self.times.len() - 1] - self.times[0]) / 2
    }

    fn rate(&self) -> f64 {
        self.instructions as f64 / self.median().as_secs_f64()
    }

    fn json(&self, name: &str) -> Value {
        json!({
            "program": name,
            "machine": self.machine.name(),
            "engine": spelling(&self.engine),
            "rounds": self.times.len(),
            "median_seconds": self.median().as_secs_f64(),
            "spread_seconds": self.spread().as_secs_f64(),
            "instructions": self.instructions,
            "instructions_per_second": self.rate().round(),
            "compile_seconds": self.compile_time.as_secs_f64(),
        })
    }
}

fn row([setting, median, spread, instructions, rate, compile, bar]: [&str; 7]) -> String {
    let line = format!(
        "  {setting:<9}{median:>12}{spread:>8}{instructions:>16}{rate:>10}{compile:>11}  {bar}"
    );
    format!("{}\n", line.trim_end())
}

fn heading(locale: Locale) -> String {
    row(locale.pick(
        ["", "median", "spread", "instructions", "M/s", "compile", "time"],
        ["", "mediana", "margen", "instrucciones", "M/s", "compilar", "tiempo"],
    ))
}

fn table(name: &str, measurements: &[Measurement]) -> String {
    const LONGEST_BAR: f64 = 24.0;
    let slowest = measurements.iter().map(Measurement::median).max().unwrap_or_default();
    let rows = measurements.iter().map(|it| {
        row([
            &format!("{} {}", it.machine.name().to_uppercase(), spelling(&it.engine)),
            &milliseconds(it.median()),
            &format!("±{:.0}%", 100.0 * it.spread().div_duration_f64(it.median())),
            &grouped(it.instructions),
            &format!("{:.1}", it.rate() / 1e6),
            &milliseconds(it.compile_time),
            &"█".repeat((LONGEST_BAR * it.median().div_duration_f64(slowest)).ceil() as usize),
        ])
    });
    format!("{}\n{}", escape(name), rows.collect::<String>())
}
