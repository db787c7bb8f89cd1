//! Each limit lets through what is just within it, and refuses by name what is beyond.

use pq_asm::Format;

use crate::{q_program, refusals};

fn q_refusals(directives: &str, code: &str) -> Vec<&'static str> {
    refusals(Format::Q, &q_program(directives, code), &[])
}

/// Macros of which each uses the one before twice.
fn doubling(first: &str, times: usize) -> String {
    let later = (0..times).map(|n| format!("#define M{} M{n} M{n}\n", n + 1));
    format!("#define M0 {first}\n{}", later.collect::<String>())
}

#[test]
fn macros_that_double_are_stopped_only_if_used() {
    assert!(q_refusals(&doubling("R1=1;", 50), "M10").is_empty());
    assert_eq!(q_refusals(&doubling("", 50), "M50"), ["macros-too-large"]);
    let nested = format!("{}R1=1;{}", "TWICE(".repeat(50), ")".repeat(50));
    assert_eq!(q_refusals("#define TWICE(x) x x", &nested), ["macros-too-large"]);
    let pasted = format!("{}x{}", "GROW(".repeat(50), ")".repeat(50));
    let macros = "#define CAT(x) x##x\n#define GROW(x) CAT(x)";
    assert_eq!(q_refusals(macros, &pasted), ["macros-too-large"]);
}

#[test]
fn includes_are_bounded_in_depth_and_in_total() {
    let program = q_program("#include \"0\"", "");
    let chain = |length: usize, times| {
        let text =
            |n| format!("#include \"{}\"\n", n + 1).repeat(if n + 1 < length { times } else { 0 });
        let files: Vec<_> = (0..length).map(|n| (n.to_string(), text(n))).collect();
        let files: Vec<_> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
        refusals(Format::Q, &program, &files)
    };
    assert!(chain(200, 1).is_empty());
    assert_eq!(chain(201, 1), ["includes-too-deep"]);
    assert_eq!(chain(50, 2), ["assembly-too-large"]);
}

#[test]
fn nesting_is_bounded_everywhere() {
    for (depth, expected) in [(1000, &[][..]), (1001, &["assembly-too-nested"])] {
        let nest =
            |open: &str, close: &str| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(q_refusals(&format!("#if {}\n#endif", nest("(", ")")), ""), expected);
        assert_eq!(q_refusals(&nest("\n#if 0\n", "\n#endif"), ""), expected);
        assert_eq!(q_refusals("#define A(x) x", &format!("R1={};", nest("A(", ")"))), expected);
        let bindings = format!("L -20 RET(R0): R1={};", nest("I(", ")"));
        assert_eq!(refusals(Format::Q, &q_program("", ""), &[("Qlib.bind", &bindings)]), expected);
    }
}
