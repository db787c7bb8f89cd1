//! Q's rules on hand-written code: the manual's examples, the edges of each rule, and each kind of
//! library routine.

use std::fs;
use std::path::Path;

use pq_compiler::Target;
use pq_source::{Files, FoundFile, ReadError};
use pq_vm::Stop;

use crate::run::Run;

const QUIET: [&str; 0] = [];
const UNSET: [&str; 1] = ["uninitialised-value"];

/// A project's one file beside its program: a name and a text.
struct Project<'a>(&'a str, &'a str);

impl Files for Project<'_> {
    fn read(&mut self, path: &Path, _: usize) -> Result<FoundFile, ReadError> {
        let found = FoundFile { canonical: path.into(), bytes: self.1.into() };
        path.ends_with(self.0).then_some(found).ok_or(ReadError::NotFound)
    }
}

/// The codes that a program gives, which must run to its end.
fn codes_in(mut project: Project, code: &str) -> Vec<&'static str> {
    let text = format!("#include \"Q.h\"\nBEGIN\n{code}\nEND\n");
    let run = Run::beside(&mut project, Target::Q, &text, b"42\n", 10_000).expect(code);
    assert!(matches!(run.stop, Stop::Finished(_)), "{:?} in {code}", run.stop);
    run.findings.iter().map(|finding| finding.code()).collect()
}

fn codes(code: &str) -> Vec<&'static str> {
    codes_in(Project("none", ""), code)
}

/// A main program with some formats, and room on the stack. `L 1:` is free for a call.
fn main_program(body: &str) -> String {
    let formats = r#"STR(0x11ffc,"%d"); STR(0x11ff8,"%f"); STR(0x11ff4,"%s"); STR(0x11ff0,"hi");"#;
    format!("STAT(0) {formats} CODE(0)\nL 0: R7=R7-32; {body}\nL 99: GT(-2);")
}

fn in_main(body: &str) -> Vec<&'static str> {
    codes(&main_program(body))
}

/// Runs `before`, calls the routine at -20, and runs `after`.
fn around(project: Project, before: &str, after: &str) -> Vec<&'static str> {
    codes_in(project, &main_program(&format!("{before} R0=1; GT(-20);\nL 1: {after}")))
}

fn bound(actions: &str, before: &str, after: &str) -> Vec<&'static str> {
    around(Project("Qlib.bind", &format!("L -20 RET(R0): {actions}\n")), before, after)
}

fn in_c(body: &str, before: &str, after: &str) -> Vec<&'static str> {
    let helper = "int times(int x, int n) { int sum = 0; while (n--) sum += x; return sum; }";
    let c = format!("#include \"Q.h\"\n{helper}\nBEGINLIB\nL -20: {{ {body} GT(R0); }}\nENDLIB\n");
    around(Project("Qlib.c", &c), before, after)
}

#[test]
fn each_example_in_the_manual_gives_its_code_alone() {
    let page =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/findings-q.md")).unwrap();
    let sections: Vec<&str> = page.split("\n### `").skip(1).collect();
    assert_eq!(sections.len(), 14, "the page has a section for each code");
    for section in sections {
        let example = section.split("```q\n").nth(1).unwrap().split("```").next().unwrap();
        assert_eq!(codes(example), [section.split('`').next().unwrap()], "{example}");
    }
}

#[test]
fn a_mark_is_dropped_where_it_cannot_matter() {
    for expr in ["R4*0", "0&R4", "0&&R4", "1||R4", "R4-R4", "R4^R4"] {
        assert_eq!(in_main(&format!("R1={expr}; IF (R1) GT(99);")), QUIET, "{expr}");
    }
    for expr in ["R4*1", "R4*R5", "1&&R4", "R4-R5", "-R4"] {
        assert_eq!(in_main(&format!("R1={expr}; IF (R1) GT(99);")), UNSET, "{expr}");
    }
}

#[test]
fn a_bad_value_is_reported_once() {
    assert_eq!(
        in_main("R1=I(R7); I(R7+4)=R1;\nIF (R1) GT(99);\nR2=I(R7+4); IF (R2) GT(99);"),
        UNSET
    );
}

#[test]
fn a_copy_in_other_units_keeps_what_was_known() {
    let copy = "U(R7)=7; R1=I(R7); R2=R1; I(R7+8)=R2;";
    assert_eq!(in_main(&format!("{copy} R3=U(R7+8); IF (R3) GT(99);")), QUIET);
    assert_eq!(in_main(&format!("{copy} R3=U(R7+9); IF (R3) GT(99);")), UNSET);
    let bytes = "S(R7)=300; R1=U(R7); U(R7+8)=R1; R1=U(R7+1); U(R7+9)=R1;";
    assert_eq!(in_main(&format!("{bytes} R3=S(R7+8); IF (R3) GT(99);")), QUIET);
    assert_eq!(in_main(&format!("{bytes} R3=U(R7+9); IF (R3) GT(99);")), ["type-mismatch"]);
}

#[test]
fn a_load_across_two_stores_is_a_mismatch_unless_they_are_zero() {
    assert_eq!(in_main("I(R7)=1; I(R7+4)=2; R1=I(R7+2); IF (R1) GT(99);"), ["type-mismatch"]);
    assert_eq!(in_main("I(R7)=0; I(R7+4)=0; RR1=D(R7); IF (RR1) GT(99);"), QUIET);
}

#[test]
fn a_popped_value_is_stale_once_it_has_been_read() {
    assert_eq!(in_main("I(R7)=1; R7=R7+4; R1=I(R7-4); IF (R1) GT(99);"), QUIET);
    assert_eq!(in_main("I(R7)=1; R1=I(R7); R7=R7+4; R1=I(R7-4); IF (R1) GT(99);"), ["stale-value"]);
}

#[test]
fn locals_below_r7_are_stale_after_their_routine() {
    let program = "L 1: I(R7-4)=5; R0=I(R7-4); R5=P(R7); GT(R5);
                   L 0: R7=R7-4; P(R7)=2; GT(1);
                   L 2: R1=I(R7-4); IF (R1) GT(3); L 3: GT(-2);";
    assert_eq!(codes(program), ["stale-value"]);
    assert_eq!(codes(&program.replace("R0=I(R7-4);", "")), QUIET);
}

#[test]
fn a_saved_register_must_be_loaded_back() {
    let program = "L 1: R3=6; R0=R3*R3; R5=P(R7); GT(R5);
                   L 0: R3=100; R7=R7-8; I(R7+4)=R3; P(R7)=2; GT(1);
                   L 2: R3=I(R7+4); IF (R3) GT(3); L 3: GT(-2);";
    assert_eq!(codes(program), QUIET);
    assert_eq!(codes(&program.replace("R3=I(R7+4);", "")), ["clobbered-register"]);
}

#[test]
fn a_register_may_be_clobbered_two_calls_down() {
    let program = "L 1: RR2=6; RR0=RR2*RR2; R5=P(R7); GT(R5);
                   L 4: R7=R7-4; P(R7)=5; GT(1); L 5: R7=R7+4; R5=P(R7); GT(R5);
                   L 0: RR2=1.5; R7=R7-4; P(R7)=2; GT(4);
                   L 2: IF (RR2) GT(3); L 3: GT(-2);";
    assert_eq!(codes(program), ["clobbered-register"]);
}

#[test]
fn an_argument_at_the_labels_offset_is_a_label() {
    let program = "L 1: R1=I(R7); IF (R1) GT(4); L 4: R5=P(R7); GT(R5);
                   L 0: R7=R7-8; I(R7+4)=9; P(R7)=2; GT(1);
                   L 2: GT(-2);";
    assert_eq!(codes(program), ["label-as-data"]);
}

#[test]
fn a_result_that_equals_an_unused_label_is_no_label() {
    let program = "L 1: R0=4; GT(5); L 4: R0=7; L 5: R5=P(R7); GT(R5);
                   L 0: R7=R7-4; P(R7)=2; GT(1);
                   L 2: IF (R0) GT(3); L 3: GT(-2);";
    assert_eq!(codes(program), QUIET);
}

#[test]
fn r6_loaded_from_the_wrong_slot_is_not_restored() {
    let program = "L 1: R5=P(R7); GT(R5);
                   L 0: R6=R7; R7=R7-16; R1=R6-4; P(R6-8)=R1; P(R7+4)=R6; P(R7)=2; GT(1);
                   L 2: R6=P(R7+4); I(R6-4)=1; GT(-2);";
    assert_eq!(codes(program), QUIET);
    assert_eq!(codes(&program.replace("R6=P(R7+4)", "R6=P(R7+8)")), ["frame-not-restored"]);
}

#[test]
fn a_recursion_is_no_drift_even_if_a_jump_names_its_return_label() {
    let program = "L 1: IF (!R1) GT(3); R1=R1-1; R7=R7-4; P(R7)=3; GT(1);
                   L 3: R5=P(R7); R7=R7+4; GT(R5);
                   L 0: R1=3; R7=R7-4; P(R7)=2; GT(1);
                   L 2: GT(-2);";
    assert_eq!(codes(program), QUIET);
}

#[test]
fn the_stock_library_consumes_only_what_it_needs() {
    let print = |setup| in_main(&format!("{setup} R0=1; GT(putf_); L 1:"));
    assert_eq!(print("R1=0x11ff0;"), QUIET);
    assert_eq!(print("R1=0x11ffc;"), UNSET);
    assert_eq!(print("R1=0x11ffc; R2=R7;"), ["address-as-number"]);
    assert_eq!(print("U(R7)='a'; R1=0x11ff4; R2=R7;"), UNSET);
    assert_eq!(print("U(R7)='%'; U(R7+1)='c'; U(R7+2)=0; R1=R7; R2=256;"), ["format-mismatch"]);
    assert_eq!(print("I(R7)=0x25642564; U(R7+4)=0; R1=R7; R2=1;"), ["format-mismatch"]);
    assert_eq!(print("I(R7)=0x25256400; R1=R7;"), QUIET);
    assert_eq!(in_main("GT(exit_);"), UNSET);
}

#[test]
fn emeralds_routines_read_and_write_their_frames() {
    let puts = |value| {
        in_main(&format!("I(R7+4)=16; I(R7+8)=0x25490000; {value} P(R7)=1; GT(puts_); L 1:"))
    };
    assert_eq!(puts("I(R7+12)=5;"), QUIET);
    assert_eq!(puts("F(R7+12)=5;"), ["type-mismatch"]);
    assert_eq!(puts(""), UNSET);
    let get = |ty| {
        in_main(&format!("U(R7+4)='I'; P(R7)=1; GT(get_); L 1: R1={ty}(R7+5); IF (R1) GT(99);"))
    };
    assert_eq!(get("I"), QUIET);
    assert_eq!(get("F"), ["type-mismatch"]);
}

/// What an entry of `Qlib.bind` and a routine in C, which do the same, both give.
fn in_both(actions: &str, c: &str, before: &str, after: &str) -> Vec<&'static str> {
    let found = bound(actions, before, after);
    assert_eq!(in_c(c, before, after), found, "{c} between {before} and {after}");
    found
}

#[test]
fn what_a_projects_routine_writes_is_written() {
    let test = "IF (R1) GT(99);";
    assert_eq!(in_both(r#"R1=SCAN("%d");"#, r#"scanf("%d", &R1);"#, "", test), QUIET);
    assert_eq!(in_both(r#"R2=SCAN("%d");"#, r#"scanf("%d", &R2);"#, "", test), UNSET);
    let (scan, load) = (r#"I(R2)=SCAN("%d");"#, "R1=I(R7); IF (R1) GT(99);");
    for c in [r#"scanf("%d", &I(R2));"#, r#"int n; scanf("%d", &n); I(R2) = n;"#] {
        assert_eq!(in_both(scan, c, "R2=R7;", load), QUIET);
        assert_eq!(in_both(scan, c, "R2=R7+4;", load), UNSET);
    }
}

#[test]
fn a_projects_routine_uses_only_what_it_converts() {
    let c = "char *p = (char *)inv_str(&U(R1)); printf(p, RR1); reinv_str(p, &U(R1));";
    let print = |before| in_both("PRINT(R1,RR1);", c, before, "");
    assert_eq!(print("R1=0x11ff0;"), QUIET);
    assert_eq!(print("R1=0x11ff8;"), UNSET);
    assert_eq!(print("R1=0x11ff8; RR1=2;"), QUIET);
    assert_eq!(print("R1=0x11ffc; RR1=2;"), ["format-mismatch"]);
    assert_eq!(print("U(R7)='a'; R1=R7;"), UNSET);
    assert_eq!(in_both(r#"PRINT("%d");"#, r#"printf("%d");"#, "", ""), ["format-mismatch"]);
    assert_eq!(in_c(r#"printf("%d", R2, RR1);"#, "R2=1;", ""), QUIET);
}

#[test]
fn a_projects_routine_passes_marks_on() {
    let double = |before, after| in_both("R1=R2*2;", "R1 = times(R2, 2);", before, after);
    assert_eq!(double("", ""), QUIET);
    assert_eq!(double("", "IF (R1) GT(99);"), UNSET);
    assert_eq!(double("R2=1;", "IF (R1) GT(99);"), QUIET);
    assert_eq!(double("R2=1;", "IF (R0) GT(99);"), ["label-as-data"]);
    assert_eq!(in_both("IF (R3) R1=1;", "if (R3) R1 = 1;", "", ""), UNSET);
}

#[test]
fn a_projects_routine_makes_and_frees_blocks() {
    let heap = |after: &str| {
        in_both("R3=HEAP(R1);", "NH(R1); R3 = HP;", "R1=8; R0=7; GT(new_); L 7:", after)
    };
    assert_eq!(heap("I(R3+4)=1;"), QUIET);
    assert_eq!(heap("I(R3+8)=1;"), ["heap-overrun"]);
    assert_eq!(heap("R1=I(R3); IF (R1) GT(99);"), UNSET);
    let reuse = "I(R3)=1; R4=R3; R1=-8; R0=2; GT(-20); L 2: R1=8; R0=3; GT(-20); L 3:";
    assert_eq!(heap(&format!("{reuse} I(R3)=2;")), QUIET);
    assert_eq!(heap(&format!("{reuse} I(R4)=2;")), ["heap-overrun"]);
    assert_eq!(heap(&format!("{reuse} R1=I(R3); IF (R1) GT(99);")), UNSET);
}

#[test]
fn a_call_is_seen_among_many_numbers_that_equal_its_label() {
    let fill = "R1=R7-400; L 5: I(R1)=2; R2=I(R1); R1=R1+4; IF (R1<R7) GT(5);";
    let program = format!(
        "L 1: R3=6; R0=R3*R3; R5=P(R7); GT(R5);
         L 0: R7=R7-400; I(R7)=0; R7=R7+400; {fill}
              R3=100; R7=R7-408; P(R7)=2; I(R7+4)=4; GT(1);
         L 2: IF (R3) GT(3); L 3: P(R7)=4; GT(1); L 4: GT(-2);"
    );
    assert_eq!(codes(&program), ["clobbered-register"]);
}
