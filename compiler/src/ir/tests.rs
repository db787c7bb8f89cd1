//! The text form and the verifier.

use super::{Module, print, random, verify};

const EVERY_CONSTRUCT: &str = r#"record Pair { first: int, rest: [2]double }
global flags: [3]bool = 1, 0;

program main() {
    var p: pointer;
    var pair: Pair;
    var n: long;
    p = grow(sizeof(Pair));
    clear p@Pair, 1;
    copy pair, nonnull(p)@Pair, 1;
    n = (long($word_int()) - -3L) * 2L ** 5L div (n mod 7L);
    pair.rest[bounds(n, 2L)] = -(1.5e-7) / double(infF);
    block b0 {
        while !flags[below(int(n), 3)] && (n < 1L || p == null) {
            switch n {
                case -1 {
                    leave b0;
                }
                default {
                    fail negative_size(pair.first % 2);
                }
            }
        }
    }
    if flags[0] | flags[1] & true {
        exit;
    } else if false {
        discard twice(1) > 0 ? 65B : 66B;
    } else {
        $take_text(&pair.rest);
    }
    print "a\x22\n", decimal(n), raw(7B), bytes(p, 2), fixed(0.5), shortest(2.0F);
}

function twice(x: int) -> int {
    return do {
        twice(x);
    } (x + x);
}
"#;

#[test]
fn every_construct_prints_as_it_was_read() {
    let module = Module::parse(&[EVERY_CONSTRUCT]).unwrap();
    assert_eq!(verify(&module), Ok(()));
    assert_eq!(print(&module), EVERY_CONSTRUCT);
}

#[test]
fn printing_and_reading_random_programs_settles_at_once() {
    let again = |text: &str| print(&Module::parse(&[text]).unwrap());
    for seed in 0..20 {
        // The first reading renumbers the functions, which are then in the order of their calls.
        let text = again(&again(&random::program(seed, false)));
        assert_eq!(again(&text), text);
    }
}

#[test]
fn names_that_clash_or_are_reserved_are_told_apart() {
    let mut module = Module::parse(&["program main() { var x = 1; var x = x; }"]).unwrap();
    module.add_global("x", super::Scalar::Int, None);
    module.add_global("while", super::Scalar::Int, None);
    let text = print(&module);
    assert!(text.contains("x'3 = x'2;") && text.contains("global while'2: int;"), "{text}");
}

#[test]
fn linking_reads_only_what_is_needed() {
    let text = "function a() { b(); }\nfunction b() { a(); }\nfunction c() { not even syntax }";
    let mut module = Module::default();
    let first = module.link(&[text], "a");
    assert_eq!((module.link(&[text], "a"), module.functions.len()), (first, 2));
}

#[test]
fn a_mistake_in_the_text_has_a_line() {
    let error = Module::parse(&["program main() {\n  var x = 1\n}"]).unwrap_err();
    assert_eq!(error, "line 3: expected `;` before `}`");
}

#[test]
fn the_verifier_names_the_broken_rule() {
    for (body, rule) in [
        ("var x: int = 1L; return x;", "a value has the type of its place"),
        ("if true { return 1; }", "a function ends by returning"),
        ("block b { while true { leave b; } }", "a function ends by returning"),
        ("return 1.0;", "a return has the function's type"),
        ("return do { return 1; } (2);", "is in no expression"),
        ("block b { discard do { leave b; } (2); } return 1;", "a block is left from inside"),
        ("return int(1L / 2L);", "which it applies to"),
        ("return int(1.5);", "nor a real to an integer"),
        ("while 1 { } return 1;", "a condition is a bool"),
        ("return f(1);", "arguments have their parameters' types"),
        ("switch 1 { case 2 { } case 1 { } } return 1;", "its cases ascend"),
        ("print fixed(1); return 1;", "a value fits its format"),
        ("return int(300B);", "a constant fits its type"),
    ] {
        let module = Module::parse(&[&format!("function f() -> int {{ {body} }}")]).unwrap();
        let error = verify(&module).unwrap_err();
        assert!(error.contains(rule), "{body}: {error}");
    }
}
