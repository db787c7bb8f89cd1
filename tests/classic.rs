//! `pq build --classic` on every case: the code keeps to the original machines and, run there, does
//! what the program should.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

/// Cases that need more memory than the original Q-machine has.
const TOO_LARGE: &[&str] = &["deep_recursion", "results_default_to_zero"];

/// The labels below zero that the original Q-machine has, as `pq` writes them.
const ORIGINAL_LABELS: [&str; 7] = ["__fin", "__abo", "exit_", "new_", "putf_", "puts_", "get_"];

/// The original P-machine's instructions, with the two that Space adds.
const ORIGINAL_MNEMONICS: &str = "ldc ldo sro lda lod str ind sto add sub mul div mod pow neg inc dec \
    and or not les leq grt geq equ neq ujp fjp ixj ixa chk dpl sli ldd new movs movd mst cup ssp sep \
    retf retp stp";

fn pq(arguments: &[&str], file: &Path, input: &Path) -> Output {
    let input = fs::File::open(input).map_or(Stdio::null(), Stdio::from);
    let mut command = Command::new(env!("CARGO_BIN_EXE_pq"));
    command.args(arguments).arg("--locale=en").arg(file).stdin(input).output().expect("pq starts")
}

/// The programs of one language that are valid and need no flags, at each level of optimisation.
fn builds(language: &str, extension: &str) -> Vec<(PathBuf, &'static str)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = ["tests/conformance", "tests/cases", "programs"];
    let entries = folders.iter().filter_map(|it| fs::read_dir(root.join(it).join(language)).ok());
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| {
        let has = |extension| file.with_extension(extension).exists();
        file.extension().is_some_and(|it| it == extension) && has("out") && !has("args")
    });
    files.sort();
    assert!(!files.is_empty(), "there is no {language} program");
    files.into_iter().flat_map(|file| [(file.clone(), "-O0"), (file, "-O1")]).collect()
}

/// The classic code for a program and the result of running it, or else the reason for refusing it.
fn build_and_run(file: &Path, flags: &[&str], run: &[&str]) -> Result<(String, Output), String> {
    let input = file.with_extension("in");
    let built = pq(&[&["build", "--classic"], flags].concat(), file, &input);
    if !built.status.success() {
        assert_eq!(built.status.code(), Some(65), "{}", file.display());
        return Err(text(&built.stderr));
    }
    let code = tempfile::NamedTempFile::new().unwrap();
    fs::write(&code, &built.stdout).unwrap();
    Ok((text(&built.stdout), pq(&[&["run"], run].concat(), code.path(), &input)))
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

fn beside(file: &Path, extension: &str) -> Option<String> {
    fs::read(file.with_extension(extension)).ok().map(|bytes| text(&bytes))
}

/// Checks a language's cases on Q, and gives the refusals.
fn check_on_q(language: &str, extension: &str) -> Vec<String> {
    let mut refusals = Vec::new();
    for (file, level) in &builds(language, extension) {
        let name = format!("{} {level}", file.display());
        let (code, run) = match build_and_run(file, &["--target=q", level], &["--lang=q"]) {
            Ok(outcome) => outcome,
            Err(refusal) => {
                assert!(refusal.contains("[classic-q-"), "{name}: {refusal}");
                refusals.push(refusal);
                continue;
            }
        };
        assert_is_original_q(&code, &name);
        let (output, expected) = (text(&run.stdout), beside(file, "out").unwrap());
        let (output, error) = output.split_once("\nrun-time error").unwrap_or((&output, ""));
        if TOO_LARGE.iter().any(|it| file.file_stem().is_some_and(|stem| stem == *it)) {
            assert!(error.contains("exhausted") && expected.starts_with(output), "{name}: {error}");
            continue;
        }
        assert_eq!(output.replace("-nan", "nan"), expected, "{name}: {error}");
        let line = beside(file, "trap");
        assert_eq!(run.status.code(), Some(if line.is_some() { 70 } else { 0 }), "{name}");
        if let (Some(line), true) = (line, error.contains("at line")) {
            assert!(error.contains(&format!("at line {}:", line.trim())), "{name}: {error}");
        }
    }
    refusals
}

fn assert_is_original_q(code: &str, name: &str) {
    assert!(code.starts_with("#include \"Q.h\"\nBEGIN\n"), "{name} has a header or extras");
    let instructions = code.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    for (_, target) in instructions.filter_map(|line| line.rsplit_once("GT(")) {
        let target = target.trim_end_matches([')', ';']);
        let is_own = target.starts_with('R') || target.parse::<u32>().is_ok();
        assert!(is_own || ORIGINAL_LABELS.contains(&target), "{name} jumps to {target}");
    }
}

#[test]
fn all_of_emerald_but_gets_runs_on_the_original_q_machine() {
    for refusal in check_on_q("emerald", "em") {
        assert!(refusal.contains("gets") || refusal.contains("classic-q-memory"), "{refusal}");
    }
}

#[test]
fn other_languages_run_there_or_are_refused() {
    for (language, extension) in [("luma", "luma"), ("npp", "npp"), ("jajalang", "jaja")] {
        let builds = builds(language, extension).len();
        assert!(check_on_q(language, extension).len() < builds, "no {language} program fits");
    }
}

/// The cells that hold a line of Space's output, as the P-machine's dump shows them.
fn cells(line: &str) -> Vec<String> {
    let (_, mut rest) = line.split_once(" = ").expect("a variable and its value");
    let mut cells = Vec::new();
    loop {
        rest = rest.trim_start_matches(['[', ']', ',', ' ']);
        let (cell, length) = match rest.as_bytes() {
            [] => return cells,
            [b'\'', code, b'\'', ..] => (code.to_string(), 3),
            [b'\'', b'\\', letter, b'\'', ..] => {
                let escape = b"0tnr".iter().position(|it| it == letter).expect("an escape");
                (b"\0\t\n\r"[escape].to_string(), 4)
            }
            _ => {
                let length = rest.find([',', ']']).unwrap_or(rest.len());
                (rest[..length].to_owned(), length)
            }
        };
        cells.push(cell);
        rest = &rest[length..];
    }
}

/// Checks that each instruction is a line `{n} mnemonic numbers;` that the original machine reads.
fn assert_is_original_p(code: &str, name: &str) {
    let is_comment = |line: &&str| line.starts_with("\\\\") || line.is_empty();
    let instructions = code.lines().map(str::trim).filter(|line| !is_comment(line));
    let mut mnemonics = Vec::new();
    for (address, line) in instructions.enumerate() {
        let (number, instruction) = line.split_once('}').expect(line);
        assert_eq!(number.trim_start_matches('{').trim(), address.to_string(), "{name}: {line}");
        let mut words = instruction.split_once(';').expect(line).0.split_whitespace();
        let mnemonic = words.next().expect(line);
        assert!(ORIGINAL_MNEMONICS.split(' ').any(|it| it == mnemonic), "{name}: {line}");
        let is_plain = |word: &str| matches!(word, "true" | "false") || word.parse::<i64>().is_ok();
        assert!(words.all(is_plain), "{name}: {line}");
        mnemonics.push(mnemonic);
    }
    assert_eq!(mnemonics.last(), Some(&"stp"), "{name}");
}

#[test]
fn space_leaves_its_variables_in_the_dump_of_the_original_p_machine() {
    for (file, level) in builds("space", "space") {
        let name = format!("{} {level}", file.display());
        let (code, run) =
            build_and_run(&file, &[level], &["--lang=p", "--memory=8M"]).expect(&name);
        assert_is_original_p(&code, &name);
        let status = if beside(&file, "trap").is_some() { 70 } else { 0 };
        assert_eq!(run.status.code(), Some(status), "{name}: {}", text(&run.stderr));
        let values = beside(&file, "out").unwrap().lines().flat_map(cells).collect::<Vec<_>>();
        let dump = text(&run.stdout);
        let mut dump = dump.lines().skip_while(|line| !line.starts_with("5: "));
        for (address, value) in (5..).zip(values) {
            assert_eq!(dump.next(), Some(&*format!("{address}: {value}")), "{name}");
        }
    }
}
