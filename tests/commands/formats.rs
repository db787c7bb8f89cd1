//! Files as people name and save them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::folder::{ADDER, Folder};

/// A program in each format, with its output.
const SAMPLES: [(&str, &str, &str); 7] = [
    ("luma", "// más\naño = 6\nescribe “ñ” + año\n", "ñ6"),
    ("space", "DECLARE\nDEFINE\nSTART // más\nint x;\nx = 6;\nEND\n", "x = 6\n"),
    ("npp", "// más\nprincipal() {\nentero año = 6;\nimprime(año);\n}\n", "6\n"),
    ("em", "# más\nx = 6\nputs \"ñ#{x}\"\n", "ñ6"),
    ("jaja", "// más\nent x = 6;\nescribirEnt(x);\n", "6\n"),
    ("p", "\\\\ más\nldc 6;\nout i;\nhlt;\n", "6"),
    (
        "q.c",
        "#include \"Q.h\"\nBEGIN // más\nSTAT(0)\nSTR(0x11ffc,\"%d\");\nCODE(0)\nL 0: R2 = 6;\n\
         R1=0x11ffc; R0=-2; GT(putf_);\nEND\n",
        "6",
    ),
];

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.replace('“', "\u{93}").replace('”', "\u{94}").chars().map(|it| it as u8).collect()
}

/// `text` in each way that an editor may save it.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    vec![
        format!("\u{feff}{windows}").into(),
        format!("{windows}\x1a").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().replace(" 6", "\u{a0}6").replacen("año", "an\u{303}o", 1).into(),
        windows_1252(&windows),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
    .into_iter()
    .chain(LINE_SEPARATORS.map(|separator| text.replace('\n', separator).into()))
    .collect()
}

const LINE_SEPARATORS: [&str; 4] = ["\u{2028}", "\u{2029}", "\u{85}", "\x0b"];

#[test]
fn every_way_of_saving_gives_the_same_program() {
    let folder = Folder::with(&[]);
    for (extension, text, output) in SAMPLES {
        for bytes in as_saved(text) {
            for name in [&format!("A.{}", extension.to_uppercase()), "a.txt"] {
                folder.write(name, &bytes);
                folder.pq(name).exits(0).prints(output);
            }
        }
    }
}

#[test]
fn errors_keep_their_place_however_the_file_is_saved() {
    let folder = Folder::with(&[]);
    for bytes in as_saved("ldc 1;\n\n{más} oops;\n") {
        folder.write("a.p", bytes);
        folder.pq("a.p").exits(65).says("a.p:3:7").says("{más} oops;");
    }
}

/// `text` with `extra` after the first character of its last word of three letters or more.
fn inside_a_word(text: &str, extra: &str) -> String {
    let mut words = text.split(|it: char| !it.is_ascii_alphabetic());
    let word = words.rfind(|word| word.len() > 2).unwrap();
    let (before, after) = text.split_at(text.rfind(word).unwrap() + 1);
    [before, extra, after].concat()
}

#[test]
fn what_pasting_adds_changes_nothing() {
    let folder = Folder::with(&[]);
    for (extension, text, output) in SAMPLES {
        let invisible = ["\u{ad}", "\u{200d}", "\u{200e}", "\u{202c}\u{2060}"];
        let others = [
            format!("#!/usr/bin/env pq /* {{ \"\n{text}"),
            text.replace('\n', "\n\x0c"),
            text.replace('\n', "\u{200b}\n\u{feff}"),
        ];
        for pasted in invisible.map(|it| inside_a_word(text, it)).into_iter().chain(others) {
            for name in [&format!("a.{extension}"), "a.txt"] {
                folder.write(name, &pasted);
                folder.pq(name).exits(0).prints(output);
            }
        }
    }
}

#[test]
fn a_zero_width_space_is_a_blank_or_the_only_error() {
    let folder = Folder::with(&[("blank.p", "ldc\u{200b}6; out i; hlt;")]);
    folder.pq("blank.p").exits(0).prints("6");
    for (extension, text, _) in SAMPLES {
        let name = format!("a.{extension}");
        folder.write(&name, inside_a_word(text, "\u{200b}"));
        let run = folder.pq(&name).exits(65).says("U+200B");
        assert_eq!(run.stderr.matches("error[").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn literals_keep_what_is_pasted_in_them() {
    let kept = "ﬁ\u{ad}\u{200b}\u{2028}\u{85}\x0b\x0c";
    let folder = Folder::with(&[
        ("a.luma", &format!("// 5\"\u{2028}si V:\nescribe “{kept}”\nﬁn")),
        ("a.em", &format!("fin = 1\nputs \"{kept}#{{ﬁn}}\"")),
        (
            "a.q.c",
            &format!(
                "#deﬁne A\n{}",
                SAMPLES[6].1.replace("0x11ffc", "0x11f00").replace("%d", kept)
            ),
        ),
    ]);
    folder.pq("a.luma").exits(0).prints(kept);
    folder.pq("a.em").exits(0).prints(&format!("{kept}1"));
    folder.pq("a.q.c").exits(0).prints(kept);
}

#[test]
fn includes_and_imports_are_cleaned_too() {
    let folder = Folder::with(&[
        ("a.q.c", &format!("#include \"six.h\"\n{}", SAMPLES[6].1.replace("= 6", "= SIX"))),
        ("six.h", "// six\u{2028}#deﬁne SIX 6"),
        ("a.jaja", "#traficar six.jaja\n"),
        ("six.jaja", "#!/usr/bin/env pq\n// six\x0bescribir\u{ad}Ent(6);"),
    ]);
    folder.pq("a.q.c").exits(0).prints("6");
    folder.pq("a.jaja").exits(0).prints("6\n");
}

#[test]
fn a_built_file_may_start_with_a_shebang() {
    let folder =
        Folder::with(&[("a.luma", "#!/usr/bin/env pq\nescribe 1.5\nx = 0\nescribe 1 / x")]);
    for target in ["p", "q"] {
        let built = folder.pq(&format!("build a.luma --target {target}")).exits(0).stdout;
        folder.write("script", format!("#!/usr/bin/env pq\n{built}"));
        folder.pq("./script").exits(70).shows("1.5").says("a.luma:4:");
    }
}

#[test]
fn only_eight_bit_q_code_keeps_the_bytes_of_its_literals() {
    let text = SAMPLES[6].1.replace("%d", "ñ");
    let folder = Folder::with(&[]);
    folder.write("a.q.c", windows_1252(&text));
    assert_eq!(folder.pq("a.q.c").bytes, b"\xf1");
    folder.write("a.q.c", utf16(&text, u16::to_le_bytes));
    folder.pq("a.q.c").prints("ñ");
}

#[test]
fn input_may_be_saved_in_those_ways_too() {
    let folder = Folder::with(&[("a.p", ADDER), ("a.em", "puts gets\nputs getc\nputs gets")]);
    folder.feed("a.p", "\u{feff}40\r\n2\r\n").prints("?42");
    let text = "\u{feff}año\r\n\r\nfin";
    for input in [text.into(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)] {
        folder.feed("a.em", input).exits(0).prints("año\nfin");
    }
}

#[test]
fn doubtful_input_is_warned_of_once_for_each_line_of_source() {
    let program = "i = 0\nwhile i < 2 do\nputs geti + geti\ni = i + 1\nend\nputs geti\n";
    let run = Folder::with(&[("a.em", program)]).feed("a.em", "1,5\n".repeat(5));
    let run = run.exits(0).prints("221").says("a.em:3:").says("a.em:6:");
    assert_eq!(run.stderr.matches("warning[").count(), 2);
}

#[test]
fn a_program_can_come_from_stdin() {
    let folder = Folder::with(&[]);
    for (_, text, output) in SAMPLES {
        folder.feed("run -", text).exits(0).prints(output);
    }
    folder.feed("-", "ldc 1;\noops;").exits(65).says("<stdin>:2:1");
}

#[test]
fn an_unclear_format_asks_for_lang_which_overrides_the_extension() {
    let folder = Folder::with(&[("a.txt", "x = 1\n"), ("a.em", "escribe 1\n"), ("empty", "")]);
    folder.pq("a.txt").exits(65).says("--lang");
    folder.pq("./empty").exits(65).says("--lang");
    folder.pq("a.txt --lang luma").exits(0);
    folder.pq("a.em --lang luma").exits(0).prints("1");
}

#[test]
fn what_is_not_a_program_is_refused_by_name() {
    let folder = Folder::with(&[("sub/a.p", ""), ("a.p", "\x7fELF\x02\x01\x01\0\0\0\0\0")]);
    folder.pq("a.p").exits(65).says("binary").says("a.p:1:1");
    folder.pq("run sub").exits(66).says("folder");
    folder.pq("absent.p").exits(66).says("absent.p");
}

fn programs_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_program = |path: &PathBuf| {
        SAMPLES.iter().any(|sample| path.to_string_lossy().ends_with(&format!(".{}", sample.0)))
    };
    let all = paths.flat_map(|path| if path.is_dir() { programs_under(&path) } else { vec![path] });
    all.filter(is_program).collect()
}

/// A program that is taken for another format gets other errors. Some hold too little to tell by.
#[test]
fn every_case_is_recognised_without_its_extension() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::with(&[]);
    let mut mistaken = Vec::new();
    for place in ["tests/conformance", "tests/cases", "programs", "benches/kernels"] {
        for program in programs_under(&root.join(place)) {
            let text = fs::read(&program).unwrap();
            let name = program.file_name().unwrap().to_str().unwrap();
            let [named, renamed] = [name, "a.txt"].map(|name| {
                folder.write(name, &text);
                let run = folder.pq(&format!("build --emit ast '{name}'"));
                fs::remove_file(folder.path(name)).unwrap();
                run.stdout + &run.stderr.replace(name, "")
            });
            let is_tiny = text.len() < 100;
            if named != renamed && !(is_tiny && renamed.contains("unclear-format")) {
                mistaken.push(program);
            }
        }
    }
    assert!(mistaken.is_empty(), "{mistaken:#?}");
}
