//! `pq build`, and what becomes of the files that it is asked to write.

use crate::folder::Folder;

const DIVIDE: &str = "puts 6 / 3\nzero = geti\nputs 1 / zero\n";

#[test]
fn a_built_file_runs_alone_and_still_names_the_source_line() {
    for target in ["p", "q"] {
        let folder = Folder::with(&[("a.em", DIVIDE)]);
        folder.pq(&format!("build a.em --target {target} -o built")).exits(0).prints("");
        folder.pq(&format!("build a.em --target {target}")).prints(&folder.read("built"));
        std::fs::remove_file(folder.path("a.em")).unwrap();
        folder.feed("built", "0\n").exits(70).prints("2").says("a.em:3:");
    }
}

#[test]
fn the_name_of_the_output_chooses_the_target() {
    let folder = Folder::with(&[("a.em", DIVIDE), ("a.space", "DECLARE DEFINE START END")]);
    for (line, start) in [
        ("a.em -o b.P", "\\\\ pq"),
        ("a.space -o b.q.c", "// pq"),
        ("a.em -o b.wat", "(module"),
        ("a.em -o b.wasm", "\0asm"),
        ("a.em --target q -o b.p", "// pq"),
    ] {
        folder.pq(&format!("build {line}")).exits(0);
        let built = std::fs::read(folder.path(line.rsplit(' ').next().unwrap())).unwrap();
        assert!(built.starts_with(start.as_bytes()), "{line}");
    }
}

#[test]
fn each_stage_and_level_gives_another_text() {
    let folder = Folder::with(&[("a.em", DIVIDE)]);
    let build = |flags| folder.pq(&format!("build a.em {flags}")).exits(0).stdout;
    let texts = ["--emit ast", "--emit ir", "--emit asm", "-O0", "--classic"].map(build);
    assert_eq!(texts.iter().collect::<std::collections::HashSet<_>>().len(), texts.len());
    assert_eq!(build("-O1"), texts[2]);
}

#[test]
fn a_refused_program_leaves_the_output_untouched() {
    let folder = Folder::with(&[("a.em", "puts 1\nputs (\n"), ("out", "old")]);
    folder.pq("build a.em -o out").exits(65).says("a.em:2:");
    assert_eq!(folder.read("out"), "old");
}

#[test]
fn the_output_is_never_the_program_or_one_of_its_imports() {
    let folder = Folder::with(&[("a.jaja", "#traficar b.jaja\n"), ("b.jaja", "ent x;\n")]);
    folder.pq("build a.jaja -o ./a.jaja").exits(2).says("output-is-input");
    folder.pq("build a.jaja -o b.jaja").exits(2).says("output-is-input");
    assert_eq!(folder.read("b.jaja"), "ent x;\n");
}

#[test]
fn assembly_cannot_be_compiled() {
    let folder = Folder::with(&[("a.p", "hlt;")]);
    folder.pq("build a.p").exits(2).says("already P code");
    folder.pq("run a.p --target q").exits(2).says("already P code");
    folder.pq("run a.p --target p -O0").exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn devices_and_links_are_written_through() {
    let folder = Folder::with(&[("a.em", DIVIDE), ("real", "old")]);
    folder.pq("build a.em -o /dev/null").exits(0);
    folder.pq("build a.em -o /dev/full").exits(66).says("the disk is full");
    folder.pq("build a.em -o no/such/folder").exits(66);
    std::os::unix::fs::symlink("real", folder.path("link")).unwrap();
    folder.pq("build a.em -o link").exits(0);
    assert!(folder.path("link").is_symlink() && folder.read("real").contains("BEGIN"));
}

/// A limit on the size of files stands in for a disk that fills up half way.
#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::with(&[("a.em", &DIVIDE.repeat(50)), ("out", "old")]);
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" build a.em -o out";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_pq")]).current_dir(folder.path(""));
    assert_eq!(shell.output().unwrap().status.code(), Some(66));
    assert_eq!(folder.read("out"), "old");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn classic_code_keeps_no_stale_call_in_a_function_that_is_never_called() {
    let text = "diver f(n: ent) -> ent { devuelve n + 1; }\n\
                diver idle() -> ent { devuelve f(1); }\n\
                ent x = f(2);\n";
    let folder = Folder::with(&[("a.jaja", text)]);
    // A debug build verifies the IR of every function.
    folder.pq("build a.jaja --target p --classic --emit ir").exits(0).shows("x = 3;");
}
