//! What pq tells about a run: `--trace`, `--dump`, `--stats`, `--profile` and `pq bench`.

use crate::folder::{ENDLESS, Folder};

const SQUARES: &str = "\
def square(n)
  n * n
end
i = 0
while i < 100 do
  total = square(i)
  i = i + 1
end
puts total
";

fn words(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_trace_shows_what_each_instruction_changed() {
    let q_code =
        "BEGIN\nL 0: R7=R7-4;\nI(R7)=-5; R2=U(R7+3);\nRR1=0.5; GT(1);\nR0=1;\nL 1: GT(-2);\nEND\n";
    let folder = Folder::with(&[("a.p", "ldc 4; ldc 5; add; ujp 5; neg; hlt;"), ("a.q.c", q_code)]);
    let trace = |name| folder.pq(name).exits(0).stderr.lines().map(words).collect::<Vec<_>>();
    assert_eq!(
        trace("--trace a.p"),
        [
            "0 ldc 4 SP=0 S[0]=4",
            "1 ldc 5 SP=1 S[1]=5",
            "2 add SP=0 S[0]=9",
            "3 ujp 5 -> 5",
            "5 hlt"
        ]
    );
    assert_eq!(
        trace("--trace a.q.c"),
        [
            "2 R7=R7-4 R7=0x11ffc",
            "3 I(R7)=-5 I(0x11ffc)=-5",
            "3 R2=U(R7+3) R2=251 <- U(0x11fff)=251",
            "4 RR1=0.5 RR1=0.5",
            "4 GT(1) -> 6",
            "6 GT(-2)"
        ]
    );
}

#[test]
fn a_trace_of_compiled_code_quotes_the_source() {
    Folder::with(&[("a.em", SQUARES)])
        .pq("a.em --trace -O0")
        .prints("9801")
        .says("a.em:2  n * n\n");
}

#[test]
fn the_dump_goes_to_stderr_even_after_an_error() {
    let q_code = "BEGIN L 0: R3=1234; GT(-2); END";
    let folder = Folder::with(&[("a.p", "ldc 9; ldc 0; div; hlt;"), ("a.q.c", q_code)]);
    folder.pq("a.p --dump").exits(70).prints("").says("PC=2 MP=0 SP=1 EP=-1\n0: 9\n1: 0\n");
    folder.pq("a.q.c --dump").exits(0).prints("").says("R3=1234");
}

#[test]
fn the_profile_puts_the_hottest_first_and_adds_up() {
    let folder = Folder::with(&[("a.em", SQUARES), ("a.p", ENDLESS)]);
    folder.pq("a.em -O0 --profile").exits(0).prints("9801").says(" square\n").says("a.em:2  n * n");
    let run = folder.pq("a.p --profile --max-steps 1000").exits(124);
    let lines: Vec<_> = run.stderr.lines().rev().take(2).map(words).collect();
    assert_eq!(lines, ["2 0.2 a.p:1 ldc 7; out i;", "998 99.8 a.p:2 again: ujp again;"]);
}
