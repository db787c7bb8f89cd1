//! A program means the same on every target, at every level and on every engine.
//!
//! Random well-typed programs in each language are compiled for P, Q and WebAssembly, at `-O0` and
//! `-O1`. All must write the same output and stop with the same error at the same place; on the two
//! machines the backtrace must be the same too, and on their engines the count of steps.
//!
//! `PQ_CASES` sets how many programs each test compares, and `PQ_SEED` the seed of the first. A program
//! that brings out a fault is cut down and saved.

#[path = "../../vm/tests/agreement/dice.rs"]
#[expect(dead_code, reason = "the machines' own tests use the rest")]
mod dice;
mod grammar;
#[path = "../wasm/host.rs"]
mod host;
mod quoting;
mod ways;

use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{fs, panic};

use libtest_mimic::{Arguments, Failed, Trial};
use pq_compiler::Language;
use pq_vm::Engine;

use grammar::Grammar;
use ways::{Program, Verdict};

/// How many programs may be set aside, beyond one for each that is wanted.
const SPARE_SEEDS: usize = 16;

const SHRINKING_TIME: Duration = Duration::from_secs(60);

/// Something that must hold of every program.
#[derive(Clone, Copy)]
struct Property {
    name: &'static str,
    /// How many programs are usually tried. Native code takes most of the time.
    cases: u64,
    /// Rules that replace the grammar's own.
    rules: &'static str,
    compare: fn(&Program) -> Result<Verdict, Failed>,
}

const PROPERTIES: [Property; 3] = [
    Property {
        name: "targets",
        cases: 24,
        rules: "",
        compare: |it| it.compare(&[Engine::Interpreter]),
    },
    Property {
        name: "engines",
        cases: 6,
        rules: "",
        compare: |it| it.compare(&[Engine::Interpreter, Engine::Native]),
    },
    Property {
        name: "hot loops",
        cases: 2,
        rules: "Story:\n  1 `Endless`",
        compare: Program::compare_hot,
    },
];

fn main() -> ExitCode {
    let mut trials = vec![Trial::test("text stays text", quoting::check)];
    for &language in Language::ALL {
        trials.extend(PROPERTIES.map(|property| {
            let name = format!("{} agree on {}", property.name, language.name());
            Trial::test(name, move || property.check(language))
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

impl Property {
    fn check(self, language: Language) -> Result<(), Failed> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/agreement/grammars");
        let read = |name| fs::read_to_string(folder.join(format!("{name}.txt")));
        let grammar = Grammar::read(&(read("shared")? + &read(language.name())? + self.rules));
        let (seeds, mut finished, mut failed, mut set_aside) = (dice::seeds(self.cases), 0, 0, 0);
        // A program that is set aside shows nothing, so a later seed takes its place.
        let wanted = seeds.clone().count();
        for seed in (seeds.start..).take(SPARE_SEEDS + 2 * wanted) {
            if finished + failed == wanted {
                break;
            }
            let program = Program {
                language,
                name: format!("{seed}.{}", language.extension()),
                text: grammar.write("Program", seed),
                input: grammar.write("Input", seed),
            };
            match self.judge(&program) {
                Ok(Verdict::Finished) => finished += 1,
                Ok(Verdict::Failed { .. }) => failed += 1,
                Ok(Verdict::SetAside) => set_aside += 1,
                Ok(Verdict::Refused(reason)) => return Err(save(&program, &reason)),
                Err(first) => {
                    let program = self.shrink(program);
                    let fault = self.judge(&program).err().unwrap_or(first);
                    return Err(save(&program, fault.message().unwrap_or_default()));
                }
            }
        }
        let counts = format!("{finished} ran well, {failed} met an error, {set_aside} set aside");
        if std::env::var_os("PQ_CASES").is_some() {
            println!("{} {} {seeds:?}: {counts}", self.name, language.name());
        }
        // Nor do programs that nearly all stop early.
        let is_telling = finished + failed == wanted && failed <= 8 * (finished + 1);
        if is_telling { Ok(()) } else { Err(counts.into()) }
    }

    /// A panic is a fault too.
    fn judge(self, program: &Program) -> Result<Verdict, Failed> {
        panic::catch_unwind(|| (self.compare)(program)).unwrap_or_else(|_| Err("pq panics".into()))
    }

    /// Leaves out ever shorter runs of lines, for as long as there is a fault and for a while.
    fn shrink(self, mut program: Program) -> Program {
        let started = Instant::now();
        for length in [64, 32, 16, 12, 8, 6, 5, 4, 3, 2, 1, 3, 2, 1] {
            let mut lines: Vec<_> = program.text.split_inclusive('\n').map(String::from).collect();
            let mut end = lines.len();
            while let Some(start) = end.checked_sub(length)
                && started.elapsed() < SHRINKING_TIME
            {
                let text = lines[..start].concat() + &lines[end..].concat();
                let shorter = Program { text, ..program.clone() };
                if self.judge(&shorter).is_err() {
                    program = shorter;
                    end -= lines.drain(start..end).count();
                } else {
                    end -= 1 + length / 8;
                }
            }
        }
        program
    }
}

fn save(program: &Program, fault: &str) -> Failed {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&program.name);
    let saved =
        fs::write(&path, &program.text).and(fs::write(path.with_extension("in"), &program.input));
    let place = saved.map_or_else(|_| program.text.clone(), |()| path.display().to_string());
    format!("{place}\n{fault}").into()
}
