//! The P verifier: what each rule finds, what it leaves alone, and its work on awkward shapes.

use pq_asm::Format;
use proptest::prelude::*;

use crate::load;

/// `CODE:LINE` for each warning. A `/` in the text starts a new line.
fn found(text: &str) -> String {
    let (assembly, sources) = load(Format::P, &text.replace(" / ", "\n"));
    let warnings = assembly.verify().into_iter();
    let shown = warnings.map(|it| format!("{}:{}", it.code(), sources.start(it.span()).line));
    shown.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (expected, text) in cases {
        assert_eq!(found(text), *expected, "{text}");
    }
}

#[test]
fn stack_underflow() {
    check(&[
        ("stack-underflow:2", "ssp 6; ldc 1; / add; / add; out i; hlt;"),
        ("stack-underflow:1", "ssp 5; mst 0; cup 0 f; out i; hlt; / f: retp;"),
        ("stack-underflow:2", "mst 0; cup 0 f; hlt; / f: pop; retp;"),
        ("", "mst 0; ldc 1; cup 1 f; hlt; f: ssp 7; pop; sro 0; retp;"),
        ("stack-underflow:2", "mst 0; ldc 1; cup 1 f; hlt; / f: ssp 6; pop; ujp e; e: retp;"),
        // After `sep`, an `ssp` may drop some operands and leave others.
        ("", "ssp 1; sep 3; ldc 1; ldc 2; ldc 3; ssp 2; out i; hlt;"),
        ("stack-underflow:2", "ssp 1; ldc 1; ldc 2; ssp 2; / out i; hlt;"),
    ]);
}

#[test]
fn stack_drift() {
    check(&[
        ("stack-drift:2", "ssp 1; sep 2; / a: ldc 1; / in b; fjp a; hlt;"),
        ("stack-drift:2", "o: in b; fjp e; / i: ldc 1; in b; fjp i; / ujp o; e: hlt;"),
        ("stack-drift:1", "o: in b; fjp e; / i: in b; fjp i; / ldc 1; ujp o; e: hlt;"),
        ("", "ssp 1; a: ldc 1; ssp 1; in b; fjp a; hlt;"),
        ("", "in b; fjp a; ldc 1; a: in b; fjp a; hlt;"),
    ]);
}

#[test]
fn unused_address() {
    check(&[
        ("unused-address:2", "ssp 4; / lda 0 1; / ldc 2; ixa 1; inc 1; ldc 7; ssp 4; hlt;"),
        ("unused-address:2", "mst 0; cup 0 f; hlt; / f: ssp 6; lda 0 5; / retp;"),
        ("", "ssp 1; lda 0 0; dpl; ldc 1; sto; hlt;"),
        ("", "ssp 1; lda 0 0; ssp 2; hlt;"),
        ("", "ssp 1; lda 0 0; lod 0 1; ldc 1; sto; ssp 1; hlt;"),
        ("", "ssp 1; lda 0 0; in b; fjp abort; ldc 1; sto; abort: hlt;"),
    ]);
}

#[test]
fn sep_too_small() {
    check(&[
        ("sep-too-small:2", "ssp 5; sep 5; mst 0; / ldc 1; / ldc 2; cup 2 f; hlt; f: retp;"),
        ("", "ssp 5; sep 7; mst 0; ldc 1; ldc 2; cup 2 f; hlt; f: ssp 7; sep 0; retp;"),
        ("sep-too-small:2", "ent 1 5; ldc 1; / dpl; add; out i; hlt;"),
    ]);
}

#[test]
fn outside_frame_and_link_cells() {
    let called = |body| found(&format!("ssp 6; mst 0; cup 0 f; hlt; / f: {body}"));
    assert_eq!(called("lod 1 6; out i; retp;"), "outside-frame:2");
    assert_eq!(called("lod 0 -1; out i; retp;"), "outside-frame:2");
    assert_eq!(called("ssp 4; retp;"), "outside-frame:2");
    assert_eq!(called("ldc 1; str 0 5; retp;"), "outside-frame:2");
    assert_eq!(called("ldc 1; ldc 2; str 0 5; lda 0 -3; pop; lod 1 5; retp;"), "");
    assert_eq!(called("ldc 1; str 0 2; retp;"), "link-cell-access:2");
    assert_eq!(called("ldc 1; str 0 2; hlt;"), "");
    assert_eq!(called("ldc 1; str 1 2; retp;"), "");
    assert_eq!(called("mst 0; cup 0 g; retp; / g: lod 1 3; out i; retp;"), "link-cell-access:3");
    assert_eq!(found("ssp 1; ldc 7; mst 0; cup 0 f; hlt; f: lod 1 1; out i; retp;"), "");
}

#[test]
fn call_mismatch() {
    check(&[
        // The callee is judged by the call that is right.
        ("call-mismatch:1", "mst 0; ldc 1; cup 2 f; / mst 0; ldc 1; cup 1 f; hlt; f: ssp 6; retp;"),
        ("call-mismatch:2", "mst 0; cup 0 f; / mst 0; ldc 1; cup 1 f; hlt; f: retp;"),
        ("call-mismatch:2", "mst 0; ldc 1; cup 1 f; hlt; / f: ssp 5; retp;"),
        ("", "mst 0; ldc 1; ldc 2; cup 2 f; hlt; f: ssp 5; ssp 6; ssp 7; retp;"),
        ("", "mst 0; ldc 1; cup 0 f; f: ssp 5; hlt;"),
        ("", "mst 0; mst 0; ldc 1; cup 1 f; cup 1 f; out i; hlt; f: lod 0 5; str 0 0; retf;"),
    ]);
}

#[test]
fn wrong_depth() {
    check(&[
        ("wrong-depth:2", "ssp 6; / lod 1 5; out i; hlt;"),
        ("wrong-depth:1", "ssp 6; mst 1; cup 0 f; hlt; / f: lod 1 5; out i; retp;"),
        ("", "ssp 6; mst 1; cup 0 f; hlt; f: in b; fjp e; mst 0; cup 0 f; e: retp;"),
        // `f` has no use for its static link, but hands it on to `g`, which has.
        (
            "wrong-depth:2",
            "ssp 6; mst 0; cup 0 f; hlt; / f: in b; fjp e; mst 0; cup 0 f; / \
             e: mst 1; cup 0 g; retp; g: lod 1 5; out i; retp;",
        ),
    ]);
}

#[test]
fn runs_off_end_and_missing_result() {
    check(&[
        ("runs-off-end:2", "ldc 1; / out i;"),
        ("runs-off-end:1", "in b; fjp 40; / hlt;"),
        ("runs-off-end:2", "ssp 5; / retp;"),
        ("runs-off-end:1", "mst 0; cup 0 f; / f: retp;"),
        ("", "hlt; add; retp; ldc 1;"),
        ("missing-result:2", "mst 0; cup 0 f; out i; hlt; / f: retf;"),
        ("", "mst 0; cup 0 f; pop; hlt; f: retf;"),
        ("", "mst 0; cup 0 f; out i; hlt; f: mst 0; cup 0 g; retf; g: ldc 1; str 1 0; retp;"),
        ("", "mst 0; cup 0 f; out i; hlt; f: in b; fjp e; movd 5; ldc 1; str 0 0; e: retf;"),
    ]);
}

#[test]
fn every_case_of_a_switch_is_walked_in_each_dialect() {
    check(&[
        ("stack-underflow:2", "in i; ixj t; t: ujp a; ujp b; a: hlt; / b: out i; hlt;"),
        ("stack-underflow:1", "in i; neg; ixj t; b: out i; hlt; / ujp b; t: ujp a; a: hlt;"),
        // Namur, with a label that nothing defines.
        (
            "stack-underflow:7",
            "read / ixj @t / define @t / ujp @none / ujp @b / define @b / prin / stp",
        ),
        // Haifa, with no frame and no `stp`.
        ("stack-underflow:5", "ldc 1 / neg / ixj end / b: / print / ujp end / ujp b / end:"),
        ("", "ldc 5 / ldc 2 / sto / lod 0 5 / print"),
    ]);
}

#[test]
fn heights_are_kept_for_each_instruction() {
    let text = "ssp 2; in b; fjp a; ldc 1; a: mst 0; cup 0 f; hlt; pop; f: ldc 1; str 0 0; retf;";
    let verification = load(Format::P, text).0.verification();
    let heights =
        (0..12).map(|pc| verification.height(pc).map_or("-".into(), |it| format!("{it:?}")));
    assert_eq!(
        heights.collect::<Vec<_>>().join(" "),
        "0..=0 2..=2 3..=3 2..=2 2..=3 7..=8 3..=4 - 5..=5 6..=6 5..=5 -"
    );
}

/// A verifier that is quadratic or exponential in any of these would not get to the end.
#[test]
fn awkward_shapes_take_linear_work() {
    const COUNT: usize = 10_000;
    let each = |line: &dyn Fn(usize) -> String| (0..COUNT).map(line).collect::<String>();
    let branches = each(&|n| format!("in b; fjp j{n}; ldc 1; j{n}: ")) + "hlt;";
    let shared_table = each(&|n| format!("in b; fjp j{n}; in i; ixj t; j{n}: "))
        + "t: "
        + &"ujp e; ".repeat(COUNT)
        + "e: hlt;";
    let shared_tail = each(&|n| format!("mst 0; cup 0 f{n}; "))
        + "hlt; "
        + &each(&|n| format!("f{n}: ujp tail; "))
        + "tail: "
        + &"ldc 1; pop; ".repeat(COUNT)
        + "retp;";
    let deep_nest = "ssp 6; ".to_owned()
        + &each(&|n| format!("mst 0; cup 0 f{n}; retp; f{n}: lod {} 5; pop; ", n + 1))
            .replacen("retp", "hlt", 1)
        + "retp;";
    let open_frames = "mst 0; ".repeat(COUNT)
        + &each(&|n| format!("in b; fjp j{n}; ssp 0; hlt; j{n}: "))
        + "hlt;";
    for text in [branches, shared_table, shared_tail, deep_nest, open_frames] {
        assert_eq!(found(&text), "", "{}", &text[..60]);
    }
    assert_eq!(
        found(&format!("ssp 1; {} hlt;", "lod 0 9; pop; ".repeat(COUNT))).split(' ').count(),
        100
    );
}

fn any_instruction() -> impl Strategy<Value = String> {
    let forms = "ldc N,lda C N,lod C N,str C N,sto,add,inc N,ixa N,dpl,pop,neg,movs C,movd N,mst C,\
                 mstf C N,cup C N,cup C N,smp C,ssp N,sep N,ent N N,ujp N,fjp N,ixj N,retf,retp,hlt";
    let number = prop_oneof![8 => -1..24i64, 1 => Just(i64::MAX), 1 => Just(i64::MIN + 1)];
    let count = prop_oneof![8 => 0..3i64, 1 => Just(i64::MAX)];
    (prop::sample::select(forms.split(',').collect::<Vec<_>>()), number, count).prop_map(
        |(form, n, c)| form.replace('N', &n.to_string()).replace('C', &c.to_string()) + ";",
    )
}

proptest! {
    #[test]
    fn any_code_is_verified(code in prop::collection::vec(any_instruction(), 1..24)) {
        let verification = load(Format::P, &code.join("\n")).0.verification();
        prop_assert!(verification.height(0).is_some_and(|it| it.contains(&0)));
        prop_assert!(verification.warnings().is_sorted_by_key(|it| it.span()));
    }
}
