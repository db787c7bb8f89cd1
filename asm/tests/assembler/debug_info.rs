//! Debug info turns a fault into a report in the source's terms, and can do no harm when damaged.

use pq_asm::Format;
use pq_source::{Locale, Renderer};
use pq_vm::{Fault, Stop};

use crate::{listing, load, run};

/// `down` calls itself five times and then the runtime, which follows a null pointer.
const P_CODE: &str = r#"\\ pq assembly 1, stack 1000, heap 8
\\ @file "gone.luma"
\\ @routine "main"
    ssp 5;
\\ 9| down(5)
    mst 0;          \\ @@9:1+7
    ldc 5;
    cup 1 down;
    hlt;
\\ @routine "down"
down:
\\ 2|   if n: down(n - 1) else: año.size
    mst 0;          \\ @@2:3+4
    lod 0 5;
    dpl;
    conv i b;
    fjp last;
    dec 1;
    cup 1 down;     \\ @2:9+11
last:
    cup 1 size;     \\ @2:27+8
\\ @runtime "size"
size:
    chk 1 2147483647;
"#;

const Q_CODE: &str = r#"// pq assembly 1, stack 1000, heap 8
BEGIN
// @file "gone.luma"
// @routine "main"
L 0:
// 9| down(5)
    R1=5;           // @@9:1+7
    R0=1;
    GT(2);
L 1:
    GT(-2);
// @routine "down"
L 2:
    R7=R7-4;        // @frame 0 in R0
    P(R7)=R0;       // @frame 4 in R0
// 2|   if n: down(n - 1) else: año.size
    IF (!R1) GT(3); // @@2:3+4 @frame 4 base -4
    R1=R1-1;
    R0=3;
    GT(2);          // @2:9+11
L 3:
    R0=4;
    GT(5);          // @2:27+8
L 4:
// @runtime "size"
L 5:
    R1=I(R1+4);     // @frame 0 in R0
END
"#;

fn report(format: Format, text: &str) -> (String, String) {
    let (assembly, sources) = load(format, text);
    let (machine, Stop::Fault(fault)) = run(&assembly) else { panic!("the program fails") };
    let error = assembly.report(&machine, &fault, &sources);
    (Renderer::new(Locale::English, false).render(&error, &sources), listing(&assembly))
}

#[test]
fn both_machines_blame_the_users_call_in_a_source_that_is_gone() {
    let expected = "\
error[run-null-pointer]: this follows a null pointer or reference, which leads to nothing
 --> gone.luma:2:27
  |
2 |   if n: down(n - 1) else: año.size
  |                           ^^^^^^^^
  |
  = note: calls in progress, the latest first:
            down at gone.luma:2:27
            down at gone.luma:2:9
            ... the same call 4 more times
            main at gone.luma:9:1
  = help: give it something to point to first, or test it before it is used
";
    assert_eq!(report(Format::P, P_CODE).0, expected);
    assert_eq!(report(Format::Q, Q_CODE).0, expected);
}

#[test]
fn a_damaged_note_changes_nothing_that_runs() {
    for (format, text, opener) in [(Format::P, P_CODE, "\\\\ "), (Format::Q, Q_CODE, "// ")] {
        let (_, intact) = report(format, text);
        for (start, _) in text.match_indices(opener).skip(1) {
            let comment = text[start..].lines().next().unwrap();
            for (at, character) in comment.char_indices().skip(opener.len()) {
                let (before, after) =
                    (&text[..start + at], &text[start + at + character.len_utf8()..]);
                for damage in ["", "0", "429496729", "-", "\"", "@", "ñ"] {
                    let (shown, code) = report(format, &format!("{before}{damage}{after}"));
                    assert!(code == intact && shown.contains("--> "), "{shown}");
                }
            }
        }
    }
}

#[test]
fn a_corrupt_stack_cuts_the_walk_short() {
    let calls = "ssp 5; mst 0; cup 0 one; one: mst 0; cup 0 two; two:";
    for (damage, frames) in
        [("", 3), ("ldc 10; str 0 2;", 1), ("ldc true; sro 9;", 2), ("ldc 1; str 0 4;", 1)]
    {
        let (assembly, _) = load(Format::P, &format!("{calls} {damage} hlt;"));
        assert_eq!(assembly.frames(&run(&assembly).0).count(), frames, "{damage}");
    }
}

#[test]
fn input_too_long() {
    let (assembly, sources) = load(Format::P, "in i;");
    let error = assembly.report(&run(&assembly).0, &Fault::InputTooLong(1 << 20), &sources);
    let render = |locale| Renderer::new(locale, false).render(&error, &sources);
    insta::assert_snapshot!([Locale::English, Locale::Spanish].map(render).join("\n"));
}
