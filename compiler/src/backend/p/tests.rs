//! Snapshots of P-code, and what the classic machine is left holding.

use pq_source::{NoFiles, Sources};
use pq_vm::p::Cell;
use pq_vm::{Machine, MemoryHost, Stop};

use super::frame::MARK_CELLS;
use crate::testing::{load, parse};
use crate::{Language, Options, Target, compile};

const FACTORIAL: &str = "DECLARE
int Factorial(int);
DEFINE
Factorial(n) {
  int result;
  result = 1;
  if (n > 1) { result = n * Factorial(n - 1); }
  return result;
}
START
int[3] a;
int i;
while (i < 3) {
  switch i case 1: { a[i] = Factorial(5); } default: { a[i] = -17 / 5; }
  i = i + 1;
}
END
";

fn plain(classic: bool) -> Options {
    Options { optimise: false, classic, ..Options::new(Target::P) }
}

fn from_space(options: &Options) -> String {
    let mut sources = Sources::default();
    let file = sources.add_text("factorial.space", FACTORIAL.into());
    compile(Language::Space, file, &mut sources, &mut NoFiles, options).unwrap().text
}

/// Whether a program finishes, and its first globals when it stops.
fn globals(text: &str, classic: bool, count: i64) -> (bool, Vec<Cell>) {
    let (_, mut machine) = load(&parse(text), &mut Sources::default(), &plain(classic));
    let stop = (0..100_000).find_map(|_| machine.step(&mut MemoryHost::default()).err());
    let Machine::P(machine) = machine else { unreachable!("it is P-code") };
    let cells = (MARK_CELLS..MARK_CELLS + count).map(|address| machine.cell(address).unwrap());
    (matches!(stop, Some(Stop::Finished(_))), cells.collect())
}

#[test]
fn the_textbook_translation() {
    insta::assert_snapshot!(from_space(&plain(false)));
}

#[test]
fn classic_code_is_numbered() {
    insta::assert_snapshot!(from_space(&Options { classic: true, ..Options::new(Target::P) }));
}

#[test]
fn narrow_arithmetic_is_the_same_on_the_classic_machine() {
    let text = "global r: [8]int;
program main() {
    r[0] = 2147483647 + 1; r[1] = -17 / 5; r[2] = -17 % 5; r[3] = -2147483648 / -1;
    r[4] = int(200B + 100B); r[5] = int(1 < 2); r[6] = 3 ** 21; r[7] = -1 / 5;
}";
    let expected = [-2147483648, -3, -2, -2147483648, 44, 1, 1870418611, 0].map(Cell::Integer);
    for classic in [false, true] {
        assert_eq!(globals(text, classic, 8), (true, expected.to_vec()));
    }
}

#[test]
fn clearing_and_copying_give_each_cell_its_kind() {
    let text = "record Mixed { flag: bool, numbers: [9]int }
global to: [2]Mixed;
program main() {
    var from: [2]Mixed;
    clear from[0], 1 + 1;
    from[1].numbers[8] = 7;
    copy to, from, 1;
}";
    let mut expected = [vec![Cell::Boolean(false)], vec![Cell::Integer(0); 9]].concat().repeat(2);
    expected[19] = Cell::Integer(7);
    for classic in [false, true] {
        assert_eq!(globals(text, classic, 20), (true, expected.clone()));
    }
}

#[test]
fn packed_bytes_are_spread_out() {
    let bytes = [255, 255, 255, 255, 255, 255, 255, 1, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 9, 0];
    let list = bytes.map(|byte| byte.to_string()).join(", ");
    let text = format!("global text: [20]byte = {list};\nprogram main() {{ }}");
    assert_eq!(globals(&text, false, 20), (true, bytes.map(Cell::Integer).to_vec()));
}

#[test]
fn checks_stop_the_classic_machine() {
    for check in ["discard bounds(3, n + 3);", "discard bounds(-1, n + 3);", "fail bad_free();"] {
        let text = format!("global n: int;\nprogram main() {{ {check} n = 1; }}");
        assert_eq!(globals(&text, true, 1), (false, vec![Cell::Integer(0)]));
    }
}
