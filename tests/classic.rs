//! `pq build --classic` on every case: the code keeps to the original machines and, run there, does
//! what the program should. Memory that nothing has written is junk on IQ, so each build runs twice:
//! as it is, and after junk has been put wherever it has no right to expect a value.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

/// Cases that need more memory than the original Q-machine has.
const TOO_LARGE: &[&str] = &["deep_recursion", "results_default_to_zero"];

/// The labels below zero that the original Q-machine has, as `pq` writes them. `__abo` is
/// left out, since it loses the output that is still buffered.
const ORIGINAL_LABELS: [&str; 6] = ["__fin", "exit_", "new_", "putf_", "puts_", "get_"];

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

/// The classic code for a program, or else the reason for refusing it.
fn build(file: &Path, flags: &[&str]) -> Result<String, String> {
    let built = pq(&[&["build", "--classic"], flags].concat(), file, Path::new(""));
    if !built.status.success() {
        assert_eq!(built.status.code(), Some(65), "{}", file.display());
        return Err(text(&built.stderr));
    }
    Ok(text(&built.stdout))
}

/// Runs the code that was built from `file`, with that program's input.
fn run(code: &str, flags: &[&str], file: &Path) -> Output {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("code"), code).unwrap();
    // The stock library cannot give the heap back once it has been filled with junk.
    fs::write(folder.path().join("Qlib.bind"), "L -20 RET(R0): R1=HEAP(R1);").unwrap();
    pq(&[&["run"], flags].concat(), &folder.path().join("code"), &file.with_extension("in"))
}

/// Fills the stack, the heap and the registers with junk, and leaves R7 and `HP` as they were.
const SCATTER_JUNK: &str = "
L 0:       R6=R7;
L 9000001: R7=R7-4; I(R7)=0xa5a5a5a5; IF (R7>0) GT(9000001);
           R7=R6; R1=0x9000; R0=9000002; GT(-20);
L 9000002: R1=0x9000; R0=9000003; GT(-20);
L 9000003: I(R1)=0xa5a5a5a5; R1=R1+4; IF (R1<0x24000) GT(9000003);
           R1=-0x12000; R0=9000004; GT(-20);
L 9000004: R0=0xa5a5a5a5; R1=R0; R2=R0; R3=R0; R4=R0; R5=R0; R6=R0;
           RR0=R0; RR1=R0; RR2=R0; RR3=R0; GT(9000000);
";

/// Q code that starts with junk in all that it does not initialise, `MEM` and padding included.
fn q_with_junk(code: &str) -> String {
    let addresses = code.lines().filter_map(|line| {
        let (keyword, rest) = line.trim().split_once("(0x")?;
        ["MEM", "FIL", "DAT", "STR"].contains(&keyword).then_some(())?;
        u32::from_str_radix(rest.split(',').next()?, 16).ok()
    });
    let lowest = addresses.min().expect("there is static data");
    let statics = format!("{SCATTER_JUNK}STAT(0)\nFIL({lowest},{},0xa5);\n", 0x12000 - lowest);
    code.replacen("\nL 0:", "\nL 9000000:", 1).replacen("STAT(0)\n", &statics, 1)
}

#[test]
fn junk_reaches_static_data_the_stack_and_the_heap() {
    let code = "BEGIN\nSTAT(0)\nSTR(0x11ffc,\"%x \");\nMEM(0x11ff8,4);\nCODE(0)\nL 0:
        R1=0x11ffc; R2=I(0x11ff8); R0=1; GT(-12);
        L 1: R7=R7-4000; R2=I(R7); R0=2; GT(-12);
        L 2: R1=60000; R0=3; GT(-11);
        L 3: R1=0x11ffc; R2=I(R0); R0=-2; GT(-12);\nEND";
    let output = |code: &str| text(&run(code, &["--lang=q"], Path::new("none")).stdout);
    assert_eq!(output(code), "0 0 0 ");
    assert_eq!(output(&q_with_junk(code)), "a5a5a5a5 ".repeat(3));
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
        let code = match build(file, &["--target=q", level]) {
            Ok(code) => code,
            Err(refusal) => {
                assert!(refusal.contains("[classic-q-"), "{name}: {refusal}");
                refusals.push(refusal);
                continue;
            }
        };
        assert_is_original_q(&code, &name);
        assert_runs_on_q(&code, file, &name);
        assert_runs_on_q(&q_with_junk(&code), file, &format!("{name} with junk"));
    }
    refusals
}

fn assert_runs_on_q(code: &str, file: &Path, name: &str) {
    let run = run(code, &["--lang=q"], file);
    let (output, expected) = (text(&run.stdout), beside(file, "out").unwrap());
    let (output, error) = output.split_once("\nrun-time error").unwrap_or((&output, ""));
    if TOO_LARGE.iter().any(|it| file.file_stem().is_some_and(|stem| stem == *it)) {
        assert!(error.contains("exhausted") && expected.starts_with(output), "{name}: {error}");
        return;
    }
    assert_eq!(output, expected, "{name}: {error}{}", text(&run.stderr));
    let line = beside(file, "trap");
    assert_eq!(run.status.code(), Some(if line.is_some() { 70 } else { 0 }), "{name}");
    if let (Some(line), true) = (line, error.contains("at line")) {
        assert!(error.contains(&format!("at line {}:", line.trim())), "{name}: {error}");
    }
    // The machine's own errors abort, and so lose output. Only the end of input cannot be foreseen.
    let complaint = text(&run.stderr);
    assert!(complaint.is_empty() || complaint.contains("end-of-input"), "{name}: {complaint}");
}

fn assert_is_original_q(code: &str, name: &str) {
    assert!(code.starts_with("#include \"Q.h\"\nBEGIN\n"), "{name} has a header or system calls");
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

/// P-code that starts with junk in its first cells. A jump takes the place of its first
/// instruction, so that the others keep their addresses.
fn p_with_junk(code: &str) -> String {
    let comments = code.split_inclusive('\n').take_while(|line| !line.trim().starts_with('{'));
    let (before, rest) = code.split_at(comments.map(str::len).sum());
    let (first, rest) = rest.split_once(';').expect("there is an instruction");
    format!("{before}ujp junk;{rest}\njunk: {} ssp 0; {first}; ujp 1;", "ldc -165; ".repeat(2000))
}

#[test]
fn space_leaves_its_variables_in_the_dump_of_the_original_p_machine() {
    for (file, level) in builds("space", "space") {
        let name = format!("{} {level}", file.display());
        let code = build(&file, &[level]).expect(&name);
        assert_is_original_p(&code, &name);
        assert_runs_on_p(&code, &file, &name);
        assert_runs_on_p(&p_with_junk(&code), &file, &format!("{name} with junk"));
    }
}

fn assert_runs_on_p(code: &str, file: &Path, name: &str) {
    let run = run(code, &["--lang=p", "--memory=8M"], file);
    let status = if beside(file, "trap").is_some() { 70 } else { 0 };
    assert_eq!(run.status.code(), Some(status), "{name}: {}", text(&run.stderr));
    let values = beside(file, "out").unwrap().lines().flat_map(cells).collect::<Vec<_>>();
    let dump = text(&run.stdout);
    let mut dump = dump.lines().skip_while(|line| !line.starts_with("5: "));
    for (address, value) in (5..).zip(values) {
        assert_eq!(dump.next(), Some(&*format!("{address}: {value}")), "{name}");
    }
}
