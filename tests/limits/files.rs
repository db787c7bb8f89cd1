//! Files that are not programs, includes and imports that lead nowhere, and a disk that is full.

use crate::folder::Folder;
use crate::languages::{JAJALANG, LANGUAGES};
use crate::{FORMATS, q_program, run};

/// A folder with `a.q.c`, which includes `stem.h`, and `a.jaja`, which imports `stem.jaja`.
fn including(stem: &str) -> Folder {
    Folder::with(&[
        ("a.q.c", &q_program(&format!("#include \"{stem}.h\""), "")),
        ("a.jaja", &JAJALANG.program(&format!("#traficar {stem}.jaja\n"))),
    ])
}

#[test]
fn includes_and_imports_may_go_200_deep() {
    let folder = including("f1");
    let link = |n: usize| {
        folder.write(&format!("f{n}.h"), format!("#include \"f{}.h\"\n", n + 1));
        folder.write(&format!("f{n}.jaja"), format!("#traficar f{}.jaja\n", n + 1));
        folder.write(&format!("f{}.h", n + 1), "");
        folder.write(&format!("f{}.jaja", n + 1), "");
    };
    (1..200).for_each(link);
    folder.pq("a.q.c").exits(0);
    folder.pq("a.jaja").answers(1);
    link(200);
    folder.pq("a.q.c").refused_as("includes-too-deep").says("limit of 200");
    folder.pq("a.jaja").refused_as("jaja-imports-too-deep").says("limit of 200");
}

#[test]
fn a_file_cannot_include_itself() {
    let folder = including("a");
    folder.write("a.h", "#include \"a.h\"\n#include \"a.h\"\n");
    folder.pq("a.q.c").refused_as("includes-too-deep");
    folder.pq("a.jaja").refused_as("jaja-import-cycle");
}

#[cfg(unix)]
#[test]
fn only_a_regular_file_can_be_included() {
    for target in ["/dev/zero", "/dev/stdin", "."] {
        let folder = including("odd");
        for name in ["odd.h", "odd.jaja"] {
            std::os::unix::fs::symlink(target, folder.path(name)).unwrap();
        }
        folder.pq("a.q.c").exits(65).says("a.q.c:1:");
        folder.pq("a.jaja").exits(65).says("a.jaja:2:");
    }
}

#[test]
fn an_empty_file_is_a_program_only_where_the_language_allows() {
    for extension in FORMATS {
        match extension {
            "luma" | "em" | "jaja" => run(extension, "").exits(0).prints(""),
            _ => run(extension, "").exits(65).says(&format!("a.{extension}:1:1")),
        };
    }
}

#[test]
fn a_binary_file_refused_as_one() {
    let bytes: Vec<u8> =
        (0..100_000_u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
    let folder = including("a");
    folder.write("a.h", &bytes);
    folder.pq("a.q.c").refused_as("binary-file");
    for name in FORMATS.map(|extension| format!("a.{extension}")) {
        folder.write(&name, &bytes);
        folder.pq(&name).refused_as("binary-file");
    }
}

#[test]
fn a_folder_is_unreadable() {
    let folder = Folder::with(&[]);
    for name in FORMATS.map(|extension| format!("a.{extension}")) {
        std::fs::create_dir(folder.path(&name)).unwrap();
        for command in ["run", "build"] {
            folder.pq(&format!("{command} {name}")).exits(66).says("folder");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    for language in &LANGUAGES {
        let name = format!("a.{}", language.extension);
        let folder = Folder::with(&[(&name, &language.program(""))]);
        for target in ["p", "q", "wat"] {
            let run = folder.pq(&format!("build {name} --target {target} -o /dev/full"));
            run.exits(66).says("disk is full");
        }
    }
}
