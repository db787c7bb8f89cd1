//! The P-machine's half: pq's own P-code is quiet, and the bugs to plant in it.

use std::fs;
use std::path::Path;

use pq_compiler::Target;
use pq_source::FileId;
use pq_vm::p::frame::HEADER;
use pq_vm::{Machine, Stop};

use crate::corpus;
use crate::dice::Dice;
use crate::mutator::{Kind, Mutator};
use crate::run::{Run, assert_quiet};

#[test]
fn the_cases_are_quiet() {
    assert_quiet(Target::P, &corpus::cases(), 50_000);
}

#[test]
fn random_programs_are_quiet() {
    assert_quiet(Target::P, &corpus::random(6), 50_000);
}

#[test]
fn hand_written_code_writes_what_it_does_without_the_sanitizer() {
    let conformance = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance");
    let folders = ["p-machine", "p-dialects"].map(|it| fs::read_dir(conformance.join(it)).unwrap());
    let mut compared = 0;
    for path in folders.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let beside = |extension| fs::read(path.with_extension(extension)).ok();
        let is_program = path.extension().is_some_and(|it| it == "p") && beside("args").is_none();
        let (true, Ok(code), Some(output)) = (is_program, fs::read_to_string(&path), beside("out"))
        else {
            continue;
        };
        let run = Run::new(Target::P, &code, &beside("in").unwrap_or_default(), 50_000).unwrap();
        if run.stop != Stop::Paused {
            assert_eq!(run.output, output, "{}", path.display());
            compared += 1;
        }
    }
    assert!(compared > 30, "only {compared} cases were found");
}

/// These fall short of the goal, as most of them only pick another live variable, which no rule can
/// see. The test keeps the share from dropping.
#[test]
fn a_third_of_the_silent_mutants_are_flagged() {
    let share = Mutator { target: Target::P, kinds: KINDS, result: variables }.measure(1400);
    assert!(share >= 33, "{share}% of the silent mutants are flagged");
}

#[test]
fn most_silent_stack_machine_bugs_are_flagged() {
    Mutator { target: Target::P, kinds: STACK_MACHINE_KINDS, result: variables }.check(1000);
}

#[test]
fn each_example_in_the_manual_gives_its_code_alone() {
    let page =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/findings-p.md")).unwrap();
    let sections: Vec<&str> = page.split("\n### `").skip(1).collect();
    assert!(sections.len() >= 18, "the page has a section for each code");
    for section in sections {
        let (code, rest) = section.split_once('`').unwrap();
        for example in rest.split("```p\n").skip(1).map(|it| it.split("```").next().unwrap()) {
            let run = Run::new(Target::P, example, b"", 1000).expect("it assembles");
            let codes: Vec<_> = run.findings.iter().map(|finding| finding.code()).collect();
            assert_eq!(codes, [code], "{example}\n{}", run.report());
        }
    }
}

/// The bugs that a code generator for any machine can have.
const KINDS: &[Kind] = &[
    Kind { name: "wrong offset", plant: wrong_offset },
    Kind { name: "wrong base register", plant: wrong_base },
    Kind { name: "wrong width", plant: |line, dice| nudge(line, &["ixa", "movs"], 0, dice) },
    Kind { name: "wrong link depth", plant: wrong_depth },
    Kind { name: "dropped store", plant: |line, _| dropped(line, &["sto", "str", "sro"]) },
    Kind { name: "dropped save", plant: |line, _| dropped(line, &["mst"]) },
    Kind { name: "dropped adjustment", plant: |line, _| dropped(line, &["ssp"]) },
];

/// The bugs that belong to code for a stack machine.
const STACK_MACHINE_KINDS: &[Kind] = &[
    Kind { name: "dropped ind", plant: |line, _| dropped(line, &["ind"]) },
    Kind { name: "lda for lod", plant: |line, _| renamed(line, "lod", "lda") },
    Kind { name: "lod for lda", plant: |line, _| renamed(line, "lda", "lod") },
    Kind { name: "wrong argument count", plant: |line, dice| nudge(line, &["cup"], 0, dice) },
    Kind { name: "retp for retf", plant: |line, _| renamed(line, "retf", "retp") },
];

/// A line of classic code, such as `{12} lod 0 5;`.
struct Line<'a> {
    index: usize,
    mnemonic: &'a str,
    operands: Vec<i64>,
}

impl<'a> Line<'a> {
    /// The line, if it has one of these mnemonics.
    fn read(line: &'a str, mnemonics: &[&str]) -> Option<Line<'a>> {
        let (index, rest) = line.strip_prefix('{')?.strip_suffix(';')?.split_once("} ")?;
        let mut words = rest.split(' ');
        let mnemonic = words.next().filter(|word| mnemonics.contains(word))?;
        let operands = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        Some(Line { index: index.parse().ok()?, mnemonic, operands })
    }

    fn write(&self) -> String {
        let operands: Vec<String> = self.operands.iter().map(i64::to_string).collect();
        format!("{} {};", self.mnemonic, operands.join(" "))
    }
}

/// Makes an operand one more or one less, but never negative.
fn nudge(line: &str, mnemonics: &[&str], operand: usize, dice: &mut Dice) -> Option<String> {
    let mut line = Line::read(line, mnemonics)?;
    line.operands[operand] = (line.operands[operand] + dice.pick(&[-1, 1])).abs();
    Some(line.write())
}

fn renamed(line: &str, right: &str, wrong: &str) -> Option<String> {
    Some(Line { mnemonic: wrong, ..Line::read(line, &[right])? }.write())
}

fn wrong_offset(line: &str, dice: &mut Dice) -> Option<String> {
    nudge(line, &["lod", "str", "lda"], 1, dice).or_else(|| nudge(line, &["ldo", "sro"], 0, dice))
}

fn wrong_depth(line: &str, dice: &mut Dice) -> Option<String> {
    nudge(line, &["lod", "str", "lda", "mst"], 0, dice)
}

/// The P-machine has no general registers. But an offset may count from `MP` or from cell 0.
fn wrong_base(line: &str, _: &mut Dice) -> Option<String> {
    let line = Line::read(line, &["ldo", "sro", "lod", "str", "lda"])?;
    let other = match line.mnemonic {
        "ldo" => "lod 0",
        "sro" => "str 0",
        "lod" => "ldo",
        "str" => "sro",
        _ => "ldc",
    };
    Some(format!("{other} {};", line.operands.last()?))
}

/// Jumps name instructions by number, so a jump to the next one stands in for what is dropped.
fn dropped(line: &str, mnemonics: &[&str]) -> Option<String> {
    let line = Line::read(line, mnemonics)?;
    Some(format!("ujp {}; {{ dropped {} }}", line.index + 1, line.write()))
}

/// Classic P-code prints nothing, so its result is the main program's variables. The first `ssp` in
/// the text, dropped or not, says where they end.
fn variables(run: &Run) -> Vec<u8> {
    let Machine::P(machine) = &run.machine else { panic!("it is P-code") };
    let (_, rest) = run.sources.file(FileId(0)).text().split_once("ssp ").unwrap();
    let end: i64 = rest.split(';').next().unwrap().parse().unwrap();
    let cells: Vec<_> = (HEADER..end).map(|address| machine.cell(address)).collect();
    format!("{cells:?}").into()
}
