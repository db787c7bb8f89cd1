//! Snapshots of generated code, and random programs that must behave on Q as they do on P.

use pq_source::Sources;
use pq_vm::{MemoryHost, Stop};

use crate::ir::random;
use crate::testing::{load, parse};
use crate::{Options, Target};

fn options(target: Target, optimise: bool, classic: bool) -> Options {
    Options { optimise, classic, ..Options::new(target) }
}

/// The back end alone is tested, so the IR is not optimised first.
fn build(text: &str, options: &Options) -> String {
    super::generate(&parse(text), &Sources::default(), options).expect("it fits")
}

/// What a program writes, and whether it finishes. On Q, the stack is unwound at every step.
fn run(text: &str, options: &Options) -> (String, bool) {
    let (assembly, mut machine) = load(&parse(text), &mut Sources::default(), options);
    let mut host = MemoryHost::default();
    let mut stack = None;
    let stop = loop {
        if options.target == Target::Q && !options.classic {
            let outermost = assembly.frames(&machine).last().map(|frame| frame.base);
            assert_eq!(*stack.get_or_insert(outermost), outermost, "at {}", machine.pc());
        }
        if let Err(stop) = machine.step(&mut host) {
            break stop;
        }
    };
    (String::from_utf8_lossy(&host.output).into(), matches!(stop, Stop::Finished(_)))
}

#[test]
fn random_programs_behave_as_on_the_p_machine() {
    for seed in random::seeds(40) {
        let classic = seed % 4 == 3;
        let text = random::program(seed, classic);
        let (expected, finishes) = run(&text, &options(Target::P, false, false));
        for optimise in [false, true] {
            let (output, finished) = run(&text, &options(Target::Q, optimise, classic));
            let output = output.split("\nrun-time error").next().unwrap_or_default();
            let is_same = (output, finished) == (&expected, finishes);
            assert!(is_same, "seed {seed}, optimise {optimise}:\n{text}\n{expected}\n--\n{output}");
        }
    }
}

const FIBONACCI: &str = r#"
function fibonacci(n: int) -> int {
    if n < 2 { return n; }
    return fibonacci(n - 1) + fibonacci(n - 2);
}
program main() { print "F = ", decimal(fibonacci($line_int())), "\n"; }
"#;

const SUMS: &str = r#"
record Vector { count: int, length: int, items: [0]int }
global total: int;
function add_up(v: pointer) {
    var i = 0;
    while i < nonnull(v)@Vector.length {
        total = total + nonnull(v)@Vector.items[bounds(i, v@Vector.length)];
        i = i + 1;
    }
}
program main() {
    add_up(grow(8));
    switch total {
        case 1 { print "one"; }
        case 2 { total = 7 / total; }
        case 3 { exit; }
        case 5 { fail missing_result(); }
        default { }
    }
}
"#;

#[test]
fn an_early_exit_opens_no_frame() {
    insta::assert_snapshot!(build(FIBONACCI, &options(Target::Q, true, false)));
}

#[test]
fn unoptimised_variables_live_in_the_frame() {
    insta::assert_snapshot!(build(FIBONACCI, &options(Target::Q, false, false)));
}

#[test]
fn a_loop_keeps_its_variables_in_registers() {
    insta::assert_snapshot!(build(SUMS, &options(Target::Q, true, false)));
}

#[test]
fn classic_code_makes_its_own_checks() {
    insta::assert_snapshot!(build(SUMS, &options(Target::Q, true, true)));
}
