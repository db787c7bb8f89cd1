//! A program means the same on every target, at every level and on every engine.
//!
//! Random well-typed programs in each language are compiled for P, Q and WebAssembly, at `-O0` and
//! `-O1`. All must write the same output and stop with the same error at the same place; on the two
//! machines the backtrace must be the same too, and on their engines the count of steps.
//!
//! `PQ_CASES` sets how many programs each test tries, and `PQ_SEED` the seed of the first. A program
//! that brings out a fault is cut down and saved.

#[path = "../../vm/tests/agreement/dice.rs"]
#[expect(dead_code, reason = "the machines' own tests use the rest")]
mod dice;
mod grammar;
#[path = "../wasm/host.rs"]
mod host;
mod ways;

use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;
use std::{fs, panic};

use libtest_mimic::{Arguments, Failed, Trial};
use pq_compiler::Language;
use pq_vm::Engine;

use grammar::Grammar;
use ways::{Program, Verdict};

const NUMBERS: &str = include_str!("grammars/numbers.txt");
const GRAMMARS: [(Language, &str); 5] = [
    (Language::Luma, include_str!("grammars/luma.txt")),
    (Language::Space, include_str!("grammars/space.txt")),
    (Language::Npp, include_str!("grammars/npp.txt")),
    (Language::Emerald, include_str!("grammars/emerald.txt")),
    (Language::JajaLang, include_str!("grammars/jajalang.txt")),
];

/// Each test's name, its engines, and its usual number of programs. Native code takes most of the
/// time, so more programs are tried without it.
const PROPERTIES: [(&str, &[Engine], u64); 2] = [
    ("targets", &[Engine::Interpreter], 24),
    ("engines", &[Engine::Interpreter, Engine::Native], 6),
];

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for (language, rules) in GRAMMARS {
        for (property, engines, cases) in PROPERTIES {
            let name = format!("{property} agree on {}", language.name());
            trials.push(Trial::test(name, move || {
                check(language, rules, engines, dice::seeds(cases))
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn check(
    language: Language,
    rules: &str,
    engines: &[Engine],
    seeds: Range<u64>,
) -> Result<(), Failed> {
    let grammar = Grammar::read(&[NUMBERS, rules].concat());
    let (mut finished, mut failed, mut too_long) = (0, 0, 0);
    for seed in seeds.clone() {
        let program = Program {
            language,
            name: format!("{seed}.{}", language.extension()),
            text: grammar.write("Program", seed),
            input: grammar.write("Input", seed),
        };
        match compare(&program, engines) {
            Ok(Verdict::Finished(_)) => finished += 1,
            Ok(Verdict::Failed) => failed += 1,
            Ok(Verdict::TooLong) => too_long += 1,
            Ok(Verdict::Refused(reason)) => return Err(save(&program, &reason)),
            Err(_) => {
                let program = shrink(program, engines);
                let fault = compare(&program, engines).err();
                return Err(save(&program, fault.as_ref().and_then(Failed::message).unwrap_or("")));
            }
        }
    }
    let counts = format!("{finished} finished, {failed} ended in an error, {too_long} set aside");
    if std::env::var_os("PQ_CASES").is_some() {
        println!("{} {engines:?} {seeds:?}: {counts}", language.name());
    }
    // Programs that all stop early, or never, would show little.
    let is_telling = seeds.count() < 20 || 3 * finished >= failed + too_long;
    if is_telling { Ok(()) } else { Err(counts.into()) }
}

/// Like [`Program::compare`], and a panic is a fault too.
fn compare(program: &Program, engines: &[Engine]) -> Result<Verdict, Failed> {
    panic::catch_unwind(|| program.compare(engines)).unwrap_or_else(|_| Err("pq panics".into()))
}

/// Leaves out ever shorter runs of lines, for as long as the fault stays.
fn shrink(mut program: Program, engines: &[Engine]) -> Program {
    for length in [64, 32, 16, 12, 8, 6, 5, 4, 3, 2, 1, 3, 2, 1] {
        let mut lines: Vec<_> = program.text.split_inclusive('\n').map(String::from).collect();
        let mut end = lines.len();
        while let Some(start) = end.checked_sub(length) {
            let text = lines[..start].concat() + &lines[end..].concat();
            let shorter = Program { text, ..program.clone() };
            if compare(&shorter, engines).is_err() {
                program = shorter;
                end -= lines.drain(start..end).count();
            } else {
                end -= 1 + length / 8;
            }
        }
    }
    program
}

fn save(program: &Program, fault: &str) -> Failed {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&program.name);
    let saved =
        fs::write(&path, &program.text).and(fs::write(path.with_extension("in"), &program.input));
    let place = saved.map_or_else(|_| program.text.clone(), |()| path.display().to_string());
    format!("{place}\n{fault}").into()
}
