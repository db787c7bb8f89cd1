//! `pq bench`: times programs on each machine and engine.
//!
//! Each [`round`] starts from a fresh machine and has no native code yet, so its time includes
//! what Cranelift takes. Output is thrown away. The rounds make a [`measurement`], which
//! is shown in a [`table`] and may be saved as a [`baseline`] or compared with one.

mod baseline;
mod built_in;
mod measurement;
mod round;
mod table;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use pq_asm::Assembly;
use pq_driver::{Format, MachineKind, MainFile};
use pq_source::InputDecoder;

use self::baseline::{BadBaseline, Baseline};
use self::measurement::{Figures, Measurement, Subject};
use self::round::Round;
use crate::arguments::{EngineChoice, Preparation, Presentation, Reading, seconds};
use crate::console::{Console, json_line};
use crate::load::{Loader, Refusal, boot};
use crate::run::Loaded;
use crate::status::{Outcome, Status};

const EXAMPLES: &str = "\
Examples:
  pq bench                               The built-in programs
  pq bench sort.em --input data.in       Your own; by default the input is sort.in, if there is one
  pq bench code.q.c --save old.json      Before a change to your compiler
  pq bench code.q.c --baseline old.json  After it: what it did to instructions and time
  pq bench code.q.c --format json        For a script";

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

    /// Keep the results in a file, for a later --baseline
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// Compare with the results that --save kept
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// A table, or JSON with times in seconds
    #[arg(long, value_enum, default_value_t)]
    format: Presentation,

    #[command(flatten)]
    preparation: Preparation,

    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, console: Console) -> Outcome {
    let baseline =
        arguments.baseline.as_ref().map(|path| Baseline::read(path, console)).transpose()?;
    if let Some(path) = &arguments.save {
        baseline::check_destination(path, console)?;
    }
    let mut bench = Bench { arguments: &arguments, console, baseline, results: Vec::new() };
    if arguments.files.is_empty() {
        for (name, text, input) in built_in::programs() {
            bench.program(|loader| Ok((loader.driver.open(name, text)?, input.into())))?;
        }
    }
    for path in &arguments.files {
        bench.program(|loader| {
            Ok((loader.open(path, &arguments.reading)?, read_input(path, &arguments)?))
        })?;
    }
    bench.conclude()
}

fn read_input(program: &Path, arguments: &Arguments) -> Result<Vec<u8>, Refusal> {
    let beside = Some(Format::stem(program).with_added_extension("in")).filter(|it| it.is_file());
    let Some(path) = arguments.input.as_ref().or(beside.as_ref()) else { return Ok(Vec::new()) };
    Ok(decoded(&std::fs::read(path).map_err(|error| Refusal::unreadable(path, &error))?))
}

/// A file's bytes as a program would read them.
fn decoded(bytes: &[u8]) -> Vec<u8> {
    let (mut decoder, mut text) = (InputDecoder::default(), Vec::new());
    decoder.decode(bytes, &mut text);
    decoder.decode(&[], &mut text);
    text
}

struct Bench<'a> {
    arguments: &'a Arguments,
    console: Console,
    baseline: Option<Baseline>,
    results: Vec<Measurement>,
}

impl Bench<'_> {
    /// Measures the program that `open` gives, with its input. A table is shown as it is ready.
    fn program(
        &mut self,
        open: impl FnOnce(&mut Loader) -> Result<(MainFile, Vec<u8>), Refusal>,
    ) -> Outcome<()> {
        let (console, mut loader) = (self.console, Loader::default());
        let (file, input) = open(&mut loader).map_err(|it| it.report(loader.sources(), console))?;
        let name = loader.sources().file(file.id).path().to_string_lossy().into_owned();
        let measurements = self.measure_all(&name, file, &input, &mut loader)?;
        if self.arguments.format == Presentation::Text {
            let heading = self.results.is_empty().then(|| table::heading(console.locale));
            let rows = table::rows(&name, &measurements, self.baseline.is_some(), console.locale);
            console.print(heading.unwrap_or_default() + &rows)?;
        }
        self.results.extend(measurements);
        Ok(())
    }

    fn measure_all(
        &self,
        name: &str,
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
                let rounds = (0..self.arguments.rounds).map(round).collect::<Outcome<Vec<_>>>()?;
                let subject = Subject::new(name, machine, engine);
                measurements.push(Measurement {
                    rounds: rounds.len(),
                    figures: Figures::of(&rounds, compile_time, input),
                    baseline: self.baseline.as_ref().and_then(|it| it.find(&subject)),
                    subject,
                });
            }
        }
        Ok(measurements)
    }

    /// One run. It is an error if that does not finish.
    fn round(
        &self,
        assembly: &Assembly,
        loader: &Loader,
        engine: EngineChoice,
        input: &[u8],
    ) -> Outcome<Round> {
        let program = Loaded {
            assembly,
            sources: loader.sources(),
            console: self.console,
            is_sanitized: false,
        };
        let machine = boot(assembly).map_err(|it| it.report(program.sources, self.console))?;
        round::run(machine, engine.engine(), input, self.arguments.timeout).map_err(|failure| {
            let (runner, ending) = *failure;
            program.conclude(runner.machine(), ending, None)
        })
    }

    /// Prints the JSON and saves the results, once all programs have run.
    fn conclude(self) -> Outcome {
        let Bench { arguments, console, baseline, results } = self;
        if arguments.format == Presentation::Json {
            let json = if baseline.is_some() {
                Measurement::json_with_baseline
            } else {
                Measurement::json
            };
            console.print(json_line(&baseline::document(results.iter().map(json))))?;
        }
        if let Some(path) = &arguments.baseline
            && results.iter().all(|it| it.baseline.is_none())
        {
            let path = path.display().to_string();
            return Err(console.fail(Status::REFUSED, BadBaseline::Unrelated { path }));
        }
        if let Some(path) = &arguments.save {
            baseline::save(path, &results, console)?;
        }
        Ok(Status::SUCCESS)
    }
}
