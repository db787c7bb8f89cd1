//! The messages for files that are too large to keep among the diagnostics' programs.

use crate::folder::Folder;

/// What `line` says in each language, where it ends with `status`.
fn transcript(folder: &Folder, line: &str, status: i32) -> String {
    let say = |locale| folder.pq(&format!("{line} --locale {locale}")).exits(status).stderr;
    ["en", "es"].map(say).join("\n")
}

#[test]
fn program_too_large() {
    let folder = Folder::with(&[("a.luma", &"escribe 1\n".repeat(900_000))]);
    insta::assert_snapshot!(transcript(&folder, "check a.luma", 65));
}

#[test]
fn imports_too_deep() {
    let folder = Folder::with(&[("201.jaja", "")]);
    for depth in 0..=200 {
        folder.write(&format!("{depth}.jaja"), format!("#traficar {}.jaja\n", depth + 1));
    }
    folder.pq("check 1.jaja").exits(0);
    insta::assert_snapshot!(transcript(&folder, "check 0.jaja", 65));
}

#[test]
fn specialisations_too_large() {
    let sum = format!("t = a{}\n", "+a".repeat(50)).repeat(100);
    let calls = (0..512).map(|n| {
        let arguments: Vec<_> = (0..9).map(|bit| ["1", "V"][n >> bit & 1]).collect();
        format!("f(1, {})\n", arguments.join(", "))
    });
    let text = format!("f(a, b, c, d, e, g, h, i, j, k):\n{sum}fin\n{}", calls.collect::<String>());
    insta::assert_snapshot!(transcript(&Folder::with(&[("a.luma", &text)]), "check a.luma", 65));
}
