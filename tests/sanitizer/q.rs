//! The Q-machine's half: pq's own Q code is quiet, and the bugs to plant in it.

use std::ops::Range;

use pq_compiler::Target;

use crate::corpus;
use crate::dice::Dice;
use crate::mutator::{Kind, Mutator};
use crate::run::assert_quiet;

#[test]
fn the_cases_are_quiet() {
    assert_quiet(Target::Q, &corpus::cases(), 30_000);
}

#[test]
fn random_programs_are_quiet() {
    assert_quiet(Target::Q, &corpus::random(6), 30_000);
}

#[test]
fn most_silent_mutants_are_flagged() {
    Mutator { target: Target::Q, kinds: KINDS, result: |run| run.output.clone() }.check(1200);
}

/// pq's Q code has no static links, so there is no depth to get wrong.
const KINDS: &[Kind] = &[
    Kind { name: "wrong offset", plant: wrong_offset },
    Kind { name: "wrong register", plant: wrong_register },
    Kind { name: "wrong width", plant: wrong_width },
    Kind { name: "dropped store", plant: |line, _| dropped(is_store(line) && !is_save(line)) },
    Kind { name: "dropped save", plant: |line, _| dropped(is_save(line)) },
    Kind { name: "dropped adjustment", plant: |line, _| dropped(line.trim().starts_with("R7=R7")) },
];

fn dropped(is_wanted: bool) -> Option<String> {
    is_wanted.then(String::new)
}

fn is_store(line: &str) -> bool {
    access(line).is_some_and(|address| line[address.end..].starts_with(")="))
}

/// Whether it saves a return label.
fn is_save(line: &str) -> bool {
    line.trim().starts_with("P(R7)=")
}

/// The instruction on a line, which is indented and may be followed by a comment.
fn instruction(line: &str) -> Option<&str> {
    let code = line.split("//").next()?;
    let is_declaration = ["MEM", "FIL", "DAT", "STR"].iter().any(|it| code.trim().starts_with(it));
    (code.starts_with(' ') && !is_declaration).then_some(code)
}

/// Where the address of a load or store is in its line. The letter of its type is just before.
fn access(line: &str) -> Option<Range<usize>> {
    let code = instruction(line).filter(|code| !code.contains("GT("))?;
    Some(code.find('(')? + 1..code.find(')')?)
}

fn replaced(line: &str, range: Range<usize>, new: &str) -> Option<String> {
    Some([&line[..range.start], new, &line[range.end..]].concat())
}

/// Moves the address of a load or store by a word.
fn wrong_offset(line: &str, dice: &mut Dice) -> Option<String> {
    let range = access(line)?;
    let (address, change) = (&line[range.clone()], dice.pick(&[-4, 4]));
    let number = |text: &str| match text.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    };
    let new = match address.find(['+', '-']) {
        Some(at) => {
            let offset = number(&address[at + 1..])?;
            let offset = if address[at..].starts_with('-') { -offset } else { offset };
            format!("{}{:+}", &address[..at], offset + change)
        }
        None => format!("{address}{change:+}"),
    };
    replaced(line, range, &new)
}

/// Changes one of the general registers that a line names into another of its kind.
fn wrong_register(line: &str, dice: &mut Dice) -> Option<String> {
    let code = instruction(line)?.as_bytes();
    let is_number = |&at: &usize| code[at - 1] == b'R' && (b'0'..=b'6').contains(&code[at]);
    let numbers: Vec<usize> = (2..code.len()).filter(is_number).collect();
    let at = numbers[dice.range(0, numbers.len().checked_sub(1)? as i64) as usize];
    let count = if code[at - 2] == b'R' { 4 } else { 7 };
    let other = (i64::from(code[at] - b'0') + dice.range(1, count - 1)) % count;
    replaced(line, at..at + 1, &other.to_string())
}

/// Changes the type of a load or store into one of another size.
fn wrong_width(line: &str, dice: &mut Dice) -> Option<String> {
    let letter = access(line)?.start - 2;
    let others: &[&str] = match &line[letter..=letter] {
        "U" => &["S", "I"],
        "I" | "P" => &["U", "S"],
        "F" => &["D"],
        _ => &["F"],
    };
    replaced(line, letter..letter + 1, dice.pick(others))
}
