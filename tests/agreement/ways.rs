//! The ways to run a program, and the check that they all end alike.

use libtest_mimic::Failed;
use pq_compiler::{Language, Options, Target};
use pq_driver::Program as Built;
use pq_source::{Diagnostic, Locale, NoFiles, Renderer, Sources, Wording};
use pq_vm::{Engine, MemoryHost, Stop};

use crate::host;

/// A program that takes more steps or cells than this in the plainest way is set aside.
const MOST_STEPS: u64 = 200_000;
const MOST_CELLS: u64 = 1 << 16;

/// The other ways get so many times as much, so that running out is a fault.
const MARGIN: u64 = 32;

/// Enough for the default engine to compile what is hot.
const HOT_STEPS: u64 = 3_000_000;

#[derive(Clone)]
pub struct Program {
    pub language: Language,
    pub name: String,
    pub text: String,
    pub input: String,
}

/// What came of a program on which nothing disagreed.
#[derive(Debug)]
pub enum Verdict {
    /// All wrote the same, and none went wrong.
    Finished,
    /// All wrote this, and stopped with this error.
    Failed { output: Vec<u8>, report: String },
    /// It runs for too long, or not long enough, to show anything.
    SetAside,
    /// It does not compile, for this reason.
    Refused(String),
}

#[derive(PartialEq)]
struct Ending {
    output: Vec<u8>,
    /// The message, the line and the column.
    error: Option<(String, [u64; 2])>,
}

/// A run on one of the machines.
struct Run {
    ending: Ending,
    /// All that is said of its error, with the backtrace.
    report: String,
    steps: u64,
    ran_out: bool,
}

impl Program {
    /// Holds each target, level and one of `engines` to unoptimised P-code on the interpreter.
    pub fn compare(&self, engines: &[Engine]) -> Result<Verdict, Failed> {
        if let Err(reason) = self.compile(Target::P, false) {
            return Ok(Verdict::Refused(reason));
        }
        let built = self.assemble(Target::P, false, MOST_CELLS)?;
        let model = self.run(&built, Engine::Interpreter, MOST_STEPS);
        if model.ran_out {
            return Ok(Verdict::SetAside);
        }
        for optimise in [false, true] {
            let level = if optimise { "-O1" } else { "-O0" };
            for target in [Target::P, Target::Q] {
                let built = self.assemble(target, optimise, MARGIN * MOST_CELLS)?;
                let mut steps = None;
                for &engine in engines {
                    let run = self.run(&built, engine, MARGIN * MOST_STEPS);
                    let way = format!("{target:?} {level} {engine:?}");
                    model.ending.expect(&run.ending, &way)?;
                    if run.report != model.report || *steps.get_or_insert(run.steps) != run.steps {
                        let [found, expected] = [&run, &model].map(|run| &run.report);
                        let counts = format!("{} steps, after {steps:?}", run.steps);
                        return Err(format!("{way}: {counts}\n{found}\nnot\n{expected}").into());
                    }
                }
            }
            let way = format!("WebAssembly {level}");
            let ending = self.run_module(optimise).map_err(|error| format!("{way}: {error:?}"))?;
            model.ending.expect(&ending, &way)?;
        }
        let Ending { output, error } = model.ending;
        Ok(error.map_or(Verdict::Finished, |_| Verdict::Failed { output, report: model.report }))
    }

    /// Holds the default engine to the interpreter, on a program that is stopped in mid-run.
    pub fn compare_hot(&self) -> Result<Verdict, Failed> {
        if let Err(reason) = self.compile(Target::P, false) {
            return Ok(Verdict::Refused(reason));
        }
        let (input, mut native_steps) = (self.input.repeat(HOT_STEPS as usize / 1000), 0);
        for (target, optimise) in [(Target::P, true), (Target::Q, true), (Target::Q, false)] {
            let built = self.assemble(target, optimise, MARGIN * MOST_CELLS)?;
            let [(model, expected), (runner, found)] =
                [Engine::Interpreter, Engine::Auto].map(|engine| {
                    let mut runner = built.start(engine).expect("the memory is small");
                    let mut host = MemoryHost::new(&*input);
                    let stop = runner.run(&mut host, HOT_STEPS);
                    let state = (format!("{stop:?}"), runner.machine().steps(), host.output);
                    (runner, state)
                });
            if found != expected || !runner.machine().is_same(model.machine()) {
                let [found, expected] = [found, expected].map(|it| (it.0, it.1, it.2.len()));
                let way = format!("{target:?} -O{}", u8::from(optimise));
                return Err(format!("{way} is in another state: {found:?}, {expected:?}").into());
            }
            native_steps += runner.statistics().native_steps;
        }
        Ok(if native_steps > 0 || !cfg!(feature = "jit") {
            Verdict::Finished
        } else {
            Verdict::SetAside
        })
    }

    fn compile(&self, target: Target, optimise: bool) -> Result<String, String> {
        let (mut sources, mut options) = (Sources::default(), Options::new(target));
        options.optimise = optimise;
        let file = sources.add_text(&self.name, self.text.clone());
        pq_compiler::compile(self.language, file, &mut sources, &mut NoFiles, &options)
            .map(|compiled| compiled.text)
            .map_err(|errors| render(&errors, &sources))
    }

    /// The assembler is not shown the source, so reports rest on what the built text says of it.
    fn assemble(&self, target: Target, optimise: bool, memory: u64) -> Result<Built, String> {
        let (code, mut options) = (self.compile(target, optimise)?, pq_driver::Options::default());
        options.memory = Some(memory);
        pq_driver::load("built", code, &mut NoFiles, &options).map_err(|error| error.to_string())
    }

    fn run(&self, built: &Built, engine: Engine, steps: u64) -> Run {
        let Built { assembly, sources, .. } = built;
        let mut runner = built.start(engine).expect("the memory is small");
        let mut host = MemoryHost::new(&*self.input);
        let stop = runner.run(&mut host, steps);
        let mut run = Run {
            ending: Ending { output: host.output, error: None },
            report: format!("{stop:?}"),
            steps: runner.machine().steps(),
            ran_out: stop == Stop::Paused,
        };
        if let Stop::Fault(fault) = stop {
            let error = assembly.report(runner.machine(), &fault, sources);
            let start = sources.start(error.span());
            let place = [start.line, start.column].map(u64::from);
            run.ending.error = Some((error.message(Locale::English), place));
            run.ran_out = ["run-out-of-memory", "run-stack-overflow"].contains(&error.code());
            run.report = render(&[error], sources);
        }
        run
    }

    fn run_module(&self, optimise: bool) -> Result<Ending, Failed> {
        let module = host::load(&wat::parse_str(self.compile(Target::Wasm, optimise)?)?)?;
        let input = self.input.as_bytes();
        let run = host::run(&module, input, MARGIN / 2 * MOST_CELLS, MARGIN * MOST_STEPS)?;
        let word = |fault| pq_asm::fault_message(&fault).word(Locale::English);
        Ok(Ending { output: run.output, error: run.error.map(|(fault, at)| (word(fault), at)) })
    }
}

impl Ending {
    fn expect(&self, found: &Ending, way: &str) -> Result<(), String> {
        if found == self {
            return Ok(());
        }
        let same = self.output.iter().zip(&found.output).take_while(|(x, y)| x == y).count();
        let [found, expected] = [found, self].map(|Ending { output, error }| {
            let near = &output[same.saturating_sub(20)..output.len().min(same + 40)];
            format!("\"{}\" and {error:?}", near.escape_ascii())
        });
        Err(format!("{way} gives, near byte {same}:\n{found}, not\n{expected}"))
    }
}

fn render(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    Renderer::new(Locale::English, false).render_all(diagnostics, sources)
}
