//! The limits on the size of a program's text, and of the arrays that it asks for.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use crate::folder::Folder;
use crate::languages::{EMERALD, JAJALANG, LANGUAGES, NPP, SPACE};
use crate::{FORMATS, numbered, q_program, run};

const SOURCE: usize = 8 << 20;
const ASSEMBLY: usize = 256 << 20;

/// Writes `code` and then a comment that makes it `size` bytes long. Most of the comment is a hole,
/// which takes no room on a disk.
fn write_padded(folder: &Folder, name: &str, code: &str, comment: &str, size: usize) {
    let mut file = File::create(folder.path(name)).unwrap();
    write!(file, "{code}{comment}{}", " ".repeat(5_000)).unwrap();
    file.seek(SeekFrom::Start(size as u64 - 2)).unwrap();
    file.write_all(b".\n").unwrap();
}

#[test]
fn a_source_file_may_not_pass_8_mib() {
    for language in &LANGUAGES {
        let (folder, name) = (Folder::with(&[]), format!("a.{}", language.extension));
        write_padded(&folder, &name, &language.program(""), language.comment, SOURCE + 1);
        folder.pq(&name).refused_as("program-too-large").says("8 MiB");
    }
}

#[test]
fn a_program_with_its_imports_may_have_8_mib() {
    let main = JAJALANG.program("#traficar b.jaja\n");
    let folder = Folder::with(&[("a.jaja", &main)]);
    write_padded(&folder, "b.jaja", "", "//", SOURCE - main.len());
    folder.pq("a.jaja").answers(1);
    write_padded(&folder, "b.jaja", "", "//", SOURCE - main.len() + 1);
    folder.pq("a.jaja").refused_as("program-too-large").says("a.jaja:2:");
}

#[test]
fn assembly_may_have_256_mib() {
    let folder = Folder::with(&[]);
    write_padded(&folder, "a.p", "ldc 1; out i; hlt;", "\\\\", ASSEMBLY);
    folder.pq("a.p").answers(1);
    for name in FORMATS.map(|extension| format!("a.{extension}")) {
        write_padded(&folder, &name, "", "", ASSEMBLY + 1);
        folder.pq(&name).refused_as("oversized-file").says("256 MiB");
    }
}

#[test]
fn includes_count_towards_the_size_of_assembly() {
    let main = q_program("#include \"b.h\"", "");
    let folder = Folder::with(&[("a.q.c", &main)]);
    write_padded(&folder, "b.h", "", "//", ASSEMBLY - main.len());
    folder.pq("a.q.c").exits(0);
    write_padded(&folder, "b.h", "", "//", ASSEMBLY - main.len() + 1);
    folder.pq("a.q.c").refused_as("assembly-too-large").says("256 MiB");
}

#[test]
fn macros_may_add_16_mib() {
    let definition = format!("#define LONG R1={};", "0".repeat(1 << 16));
    let uses = |count| run("q.c", &q_program(&definition, &"LONG\n".repeat(count)));
    uses(255).exits(0);
    uses(257).refused_as("macros-too-large").says("16 MiB");

    let doubling = numbered(50, |n| format!("#define M{} M{n} M{n}\n", n + 1));
    run("q.c", &q_program(&format!("{definition}\n#define M0 LONG\n{doubling}"), "M50"))
        .refused_as("macros-too-large");
}

#[test]
fn a_variable_of_two_billion_elements_is_refused() {
    SPACE.run("int[2000000000] a;").refused_as("data-too-large");
    NPP.run("lista<entero>[2000000000] a;").refused_as("data-too-large");
    JAJALANG.run("vector(ent, 2000000000) a;").refused_as("data-too-large");
    run("q.c", &q_program("", "STAT(0) FIL(0,2000000000,1); CODE(0)")).refused_as("q-data-above-z");
}

#[test]
fn two_billion_elements_that_are_asked_for_while_running_are_a_run_time_error() {
    let programs = [
        ("a.em", EMERALD.program("a = Array.new(2000000000, 1)\nt = a[t]\n")),
        ("a.jaja", JAJALANG.program("ent a[2000000000 * t]; t = a[t];")),
    ];
    for (name, text) in programs {
        for target in ["p", "q"] {
            let run = Folder::with(&[(name, &text)]).pq(&format!("{name} --target {target}"));
            run.exits(70).says("memory");
        }
    }
    run("p", "ldc 0; ldc 2000000000; new; hlt;").exits(70).says("heap");
    run("q.c", &q_program("", "R1=2000000000; R0=-2; GT(-11);")).exits(70).says("heap");
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_program_runs_under_a_limit_on_addresses() {
    let folder = Folder::with(&[("a.em", &EMERALD.program(""))]);
    for mebibytes in [1024, 1280, 2048] {
        let script = format!("ulimit -v {} && exec \"$0\" \"$1\"", mebibytes << 10);
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_pq")]).arg(folder.path("a.em"));
        assert_eq!(shell.output().unwrap().stdout, b"1", "with {mebibytes} MiB");
    }
}
