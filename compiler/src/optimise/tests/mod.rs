//! Snapshots of what each pass does, and random programs that must not notice any of them.

mod edges;

use pq_source::{Locale, Renderer, Sources, Span};
use pq_vm::{MemoryHost, Stop};

use super::{optimise, rename};
use crate::ir::{self, random};
use crate::{Options, Target, testing};

/// The places that the origins of a random program are spread over.
const LINES: usize = 4000;

/// What a program writes, and the whole report of its error. Each origin is made a different line.
fn outcome(text: &str, options: &Options) -> String {
    let mut module = testing::parse(text);
    let mut sources = Sources::default();
    let file = sources.add_text("source", "x\n".repeat(LINES));
    let mut lines = (0..LINES).cycle().map(|line| Span::new(file, 2 * line, 2 * line + 1));
    for function in &mut module.functions {
        function.origin = lines.next();
        rename::origins(&mut function.body, |origin| *origin = lines.next());
    }
    if options.optimise {
        optimise(&mut module, options);
    }
    ir::verify(&module).unwrap_or_else(|error| panic!("{error}\n{text}"));

    let (assembly, mut machine) = testing::load(&module, &mut sources, options);
    let mut host = MemoryHost::default();
    let stop = (0..10_000_000).find_map(|_| machine.step(&mut host).err()).expect("it stops");
    let mut outcome = String::from_utf8_lossy(&host.output).into_owned();
    if let Stop::Fault(fault) = stop {
        let report = assembly.report(&machine, &fault, &sources);
        outcome += &Renderer::new(Locale::English, false).render(&report, &sources);
    }
    outcome
}

fn check_random(program: impl Fn(u64) -> String) {
    for seed in random::seeds(60) {
        let text = program(seed);
        let expected = outcome(&text, &Options { optimise: false, ..Options::new(Target::P) });
        for target in [Target::P, Target::Q] {
            let found = outcome(&text, &Options::new(target));
            assert!(
                found == expected,
                "seed {seed} on {target:?}:\n{text}\n{expected}\n--\n{found}"
            );
        }
    }
}

#[test]
fn random_programs_keep_their_output_and_errors() {
    check_random(|seed| random::program(seed, false));
}

#[test]
fn programs_at_the_edges_of_ranges_keep_their_output_and_errors() {
    check_random(edges::program);
}

fn optimised(text: &str) -> String {
    let mut module = testing::parse(text);
    optimise(&mut module, &Options::new(Target::P));
    assert_eq!(ir::verify(&module), Ok(()));
    let printed = ir::print(&module);
    printed.lines().filter(|line| !line.starts_with("    var ")).collect::<Vec<_>>().join("\n")
}

macro_rules! snapshots {
    ($($name:ident: $text:literal)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(optimised($text));
        }
    )*};
}

snapshots! {
    constants_fold_but_failures_stay: "
global size: int;
function area() -> int { return size * size; }
program main() {
    size = 2 ** 3;
    if area() > 60 { print decimal(-17L div 5L), decimal(2147483647 + 1); } else { exit; }
    var unused = 1 / (size - 8);
    print decimal(($word_int() + 1) ** 2);
}"
    a_global_read_before_its_assignment_is_no_constant: "
global late: int;
function show(n: int) { print decimal(late); if n > 0 { show(n - 1); show(n - 2); show(n - 3); } }
program main() { show(0); late = 5; print decimal(late); }"
    proved_and_repeated_checks_go: "
global a: [10]int;
program main() {
    var i = 0;
    while i < 10 { a[bounds(i, 10)] = i; i = i + 1; }
    var n = $word_int();
    i = 0;
    while i < n { a[bounds(i, 10)] = a[bounds(i, 10)] + 1; i = i + 1; }
    while n >= 0 && a[bounds(n, 10)] > 0 { a[bounds(n, 10)] = 0; n = n - 1; }
}"
    a_counter_that_may_wrap_keeps_its_lower_check: "
global a: [10]int;
program main() {
    var n = $word_int();
    var i = 0;
    while i <= n { if $word_int() > 0 { a[bounds(i, 10)] = 1; } i = i + 1; }
}"
    reference_arguments_become_variables_again: "
function swap(a: pointer, b: pointer) { var kept = a@int; a@int = b@int; b@int = kept; }
program main() {
    var x = $word_int();
    var y = $word_int();
    while x < y { swap(&x, &y); }
    print decimal(x);
}"
    recursion_is_unrolled_once: "
function sum(n: int, step: int) -> int { if n == 0 { return 0; } return n + sum(n - step, step); }
program main() { print decimal(sum($word_int(), 1)); }"
    invariant_checks_and_lengths_leave_the_loop: "
record Vector { length: int, items: [0]int }
program main() {
    var v = pointer($word_int());
    var n = $word_int();
    var i = 0;
    while i < n {
        v@Vector.items[bounds(i, nonnull(v)@Vector.length)] = n * n;
        i = i + 1;
    }
}"
}
