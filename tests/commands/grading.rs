//! `pq test`, with and without a student's compiler.

use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::folder::{ADDER, ENDLESS, FLOOD, Folder, Run};

const ONE: &str = "ldc 1; out i; hlt;";

#[test]
fn every_kind_of_expectation_can_pass() {
    let folder = Folder::with(&[
        ("a/sum.p", ADDER),
        ("a/sum.in", "40 2"),
        ("a/sum.out", "?42"),
        ("a/b/-limit.P", ENDLESS),
        ("a/b/-limit.args", "\u{feff}--max-steps 9\r\n"),
        ("a/b/-limit.exit", "124\r\n"),
        ("a/b/-limit.out", "7"),
        ("a/refused.q.c", "BEGIN\nL 0: R9=1;\nEND"),
        ("a/refused.fail", "2"),
        ("a/trap.p", "ldc 1; out i;\nadd;"),
        ("a/trap.out", "1"),
        ("a/trap.trap", "2"),
        ("a/library.p", "no case"),
    ]);
    folder.pq("test a a/sum.p").exits(0).shows("4 passed, 0 failed").says_nothing();
    folder.pq("test --list a/b").prints("a/b/-limit.P\n");
}

#[test]
fn every_kind_of_expectation_can_fail() {
    let folder = Folder::with(&[
        ("output.p", ONE),
        ("output.out", "2"),
        ("accepted.p", ONE),
        ("accepted.fail", "1"),
        ("line.p", &format!("{}oops;", "\n".repeat(11))),
        ("line.fail", "1"),
        ("garbled.p", ONE),
        ("garbled.out", "1"),
        ("garbled.exit", "zero"),
    ]);
    let run = folder.pq("test .").exits(1).shows("0 passed, 4 failed").shows("  -2∅\n  +1∅\n");
    run.shows("exit status 0, expected 65").shows("no error points at line 1\n").shows("`.exit`");
}

#[test]
fn a_program_is_found_by_its_content() {
    let folder = Folder::with(&[
        ("one.txt", ONE),
        ("one.out", "1"),
        ("notes.txt", "Querida abuela:"),
        ("notes.out", ""),
    ]);
    folder.pq("test . --target q").exits(0).shows("1 passed, 0 failed");
}

#[test]
fn an_expected_output_in_another_encoding_is_named_as_the_cause() {
    let folder = Folder::with(&[("a.luma", "escribe \"año\"")]);
    for saved in [&b"a\xf1o"[..], "\u{feff}año".as_bytes(), b"\xff\xfea\0\xf1\0o\0"] {
        folder.write("a.out", saved);
        folder.pq("test .").exits(1).shows("save it as UTF-8");
    }
}

#[test]
fn finding_no_case_is_a_failure() {
    let folder = Folder::with(&[("a.p", ONE)]);
    folder.pq("test .").exits(1).says("no test case");
    folder.pq("test absent").exits(66);
}

#[test]
fn endless_programs_do_not_stall_the_rest() {
    let folder = Folder::with(&[("endless.p", ENDLESS), ("flood.p", FLOOD), ("one.p", ONE)]);
    for name in ["endless.out", "flood.out", "one.out"] {
        folder.write(name, "1");
    }
    let run = folder.pq("test . --timeout 1 --max-output 10K").exits(1).shows("1 passed, 2 failed");
    assert!(run.shows("endless.p:2:").shows("output-limit").stdout.len() < 3000);
}

#[test]
fn a_case_is_confined_to_the_folder_given_whatever_its_arguments_say() {
    let folder = Folder::with(&[
        ("shared.h", ""),
        ("cases/a.q.c", "#include \"../shared.h\"\nBEGIN L 0: GT(-2); END"),
        ("cases/a.args", "--confine .. --scratch .."),
        ("cases/a.out", ""),
    ]);
    folder.pq("test .").exits(0);
    folder.pq("test cases").exits(1).shows("a.q.c:1:");
}

#[test]
fn hostile_text_stays_text_in_every_report() {
    let folder = Folder::with(&[
        ("<a&\"b\x1b\n.p", ONE),
        ("<a&\"b\x1b\n.out", "]]></failure>\0\u{9b}\u{ffff}"),
    ]);
    let reports =
        ["text", "json", "junit"].map(|it| folder.pq(&format!("test . --format {it}")).exits(1));
    for report in &reports {
        assert!(!report.stdout.contains(['\x1b', '\0', '\u{9b}']), "{:?}", report.stdout);
    }
    let [_, json, junit] = reports;
    assert_eq!(json.json()["cases"][0]["name"], "./<a&\"b\x1b\n.p");
    assert_eq!(json.json()["failed"], 1);
    let junit = junit.shows(r#"name="./&lt;a&amp;&quot;b\u{1b}\n.p""#).shows(r#"failures="1""#);
    assert_eq!(junit.shows(r"]]&gt;&lt;/failure&gt;\u{0}").stdout.matches("</failure>").count(), 1);
}

#[test]
fn a_compiler_is_given_file_names_and_never_a_shell() {
    let name = "$(touch hacked); {out} 'x'";
    let folder = Folder::with(&[("wrong.em", "puts (\n"), ("wrong.fail", "1")]);
    folder.write(&format!("{name}.em"), "puts 6\nputs 1 / geti\n");
    for (extension, text) in [("in", "0\n"), ("out", "6"), ("trap", "2")] {
        folder.write(&format!("{name}.{extension}"), text);
    }
    let pq = shlex::try_quote(env!("CARGO_BIN_EXE_pq")).unwrap();
    for words in ["{in} -o {out}", "{in} --target p --output={out}", "- --lang emerald"] {
        folder.pq(&format!("test . --compiler \"{pq} build {words}\"")).exits(0).shows("2 passed");
    }
    assert!(!folder.path("hacked").exists());
}

#[test]
fn a_compiler_may_have_its_own_language_and_library() {
    let folder = Folder::with(&[
        ("cases/a.mine", "#include \"Q.h\"\nBEGIN L 0: R1=5; R0=-2; GT(show_); END"),
        ("cases/a.out", "5"),
        ("Qlib.h", "#define show_ -20\n"),
        ("Qlib.bind", "L show_ RET(R0): PRINT(\"%d\",R1);\n"),
    ]);
    folder.pq("test cases --compiler 'cp {in} {out}'").exits(0).shows("1 passed");
}

#[test]
fn a_compiler_that_misbehaves_fails_its_case() {
    let folder = Folder::with(&[("a.em", "puts 1\n"), ("a.out", "1")]);
    let with =
        |compiler| folder.pq(&format!("test . --timeout 2 --compiler \"{compiler}\"")).exits(1);
    with("cp {in} {out}").shows("no P or Q code");
    with("true {in} {out}").shows("no P or Q code");
    with("sh -c 'echo boom >&2; exit 3'").shows("exit status 3").shows("| boom");
    with("./absent {in}").shows("cannot run `./absent`");
    with("yes").shows("wrote too much");

    let folder = Folder::with(&[("a.em", "puts (\n"), ("a.fail", "1")]);
    folder.pq("test . --compiler \"sh -c 'kill $$'\"").exits(1).shows("crashed");
    folder.pq("test . --compiler \"sh -c 'exit 139'\"").exits(1).shows("crashed");
    folder.pq("test . --compiler 'echo hlt'").exits(1).shows("should refuse");
}

#[test]
fn a_compilers_children_end_with_it() {
    let script = "(sleep 1.5; touch survived) &\ntouch started\nsleep 30\n";
    let folder = Folder::with(&[("a.em", ""), ("a.out", ""), ("slow.sh", script)]);
    let child = folder.start("test . --compiler 'sh slow.sh'");
    while !folder.path("started").exists() {
        std::thread::sleep(Duration::from_millis(5));
    }
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    Run::of(child).exits(130);

    folder
        .pq("test . --compiler 'sh slow.sh' --compiler-timeout 0.2")
        .exits(1)
        .shows("out of time");
    std::thread::sleep(Duration::from_secs(2));
    assert!(!folder.path("survived").exists());
}
