//! Runs modules under node with the host that pq writes, and holds that host to `pq run`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use libtest_mimic::{Failed, Trial};
use pq_compiler::Language;
use tempfile::TempDir;

use crate::case::{Case, Ending, build, pq, same, scratch};

/// Echoes each line of input as a double.
const DOUBLES: &str = r#"
mientras verdadero:
    x = lee decimal
    escribe x
    escribe " " + x + "\n"
fin
"#;

/// Prints singles of every size: each input pair is a significand and a power of two.
const SINGLES: &str = "
principal() {
    mientras (verdad) {
        flotante x = 0.0;
        flotante peso = 1.0;
        paraCada (entero bits = lee(); bits > 0; bits = bits / 2) {
            si (bits % 2 == 1) { x = x + peso; }
            peso = peso * 2.0;
        }
        entero escala = lee();
        paraCada (; escala > 0; escala = escala - 1) { x = x * 2.0; }
        paraCada (; escala < 0; escala = escala + 1) { x = x / 2.0; }
        imprime(x);
    }
}";

/// Echoes each number, after going so many calls deep.
const ECHO: &str = "
entero baja(entero n) { si (n > 0) { devuelve baja(n - 1) + 1; } }
principal() { mientras (verdad) { imprime(baja(lee())); } }";

/// Reads, warns and writes at every depth, and more than a buffer of each.
const DEEP: &str = r##"
def down(n)
  if n > 0 then
    k = geti
    puts "#{n} #{k}\n"
    down(n - 1) + k
  else
    geti
  end
end
puts geti
puts down(60000) / geti
"##;

const LINES: &str = r##"
while true do
  puts "#{geti} #{getf} "
  puts "#{getc} #{gets}\n"
end
"##;

pub fn trials() -> Vec<Trial> {
    vec![
        Trial::test("node prints doubles", || agree("a.luma", DOUBLES, &[doubles().as_bytes()])),
        Trial::test("node prints singles", || agree("a.npp", SINGLES, &[singles().as_bytes()])),
        Trial::test("node reads words", || {
            let marked: [&[u8]; 2] = [b"\xef\xbb\xbf1\r\n+02\r\n", b"\xff\xfe1\0\r\0\n\x002\0"];
            let wrong: [&[u8]; 5] =
                [b"1\r2\r", b"\x0b1\x0c-", b"2147483648", b"\xef\xbb", b"\x1b$&\xff"];
            agree("a.npp", ECHO, &[&marked[..], &wrong, &[&b"9".repeat(99)]].concat())
        }),
        Trial::test("node reads lines", || {
            let inputs: [&[u8]; 4] = [
                b" -12 \n1.5e3\n\n\xff a\r\r\n99999999999999999999999\n.5e\nxy\nlast",
                b"3,5\n3,5\n \n\n4.99\n-1e99\n1\n1\n",
                b"\n.\n\n\n+\n1E-46 \n\n\n",
                b"7\r-0\rz\rend\r",
            ];
            agree("a.em", LINES, &inputs)
        }),
        Trial::test("node starts over unnoticed when it needs more stack", || {
            let input = format!("1 and\n{}x\n0\n", "12\n-7\n".repeat(30_000));
            agree("a.em", DEEP, &[input.as_bytes(), &input.as_bytes()[..100_000]])
        }),
        Trial::test("node converses, and stops when nobody listens", converses),
    ]
}

pub fn check(case: &Case) -> Result<(), Failed> {
    let memory = case.memory().map(|size| format!("--memory={size}"));
    let run = |flags: &[&str], locale: &str| {
        let folder = build(&case.program, flags)?;
        feed(node(&folder).args(&memory).env("LC_ALL", locale), &folder, &case.input())
    };
    let expected = case.expected();
    let status = Some(if expected.error_line.is_some() { 70 } else { 0 });
    for (level, locale) in [("-O0", "es"), ("-O1", "en")] {
        let ran = run(&[level], locale)?;
        same(
            (ran.status.code(), Ending::new(&ran.stdout, error_line(&ran))),
            (status, case.expected()),
        )?;
        if !ran.stderr.is_empty() {
            let mut command = pq();
            command.arg("run").args(["--locale", locale, level]).args(&memory).arg(&case.program);
            let said = messages(&feed(&mut command, &tempfile::tempdir()?, &case.input())?);
            same(said.ends_with(&messages(&ran)), true)
                .map_err(|_| format!("{said:?}\n{ran:?}"))?;
        }
    }
    if matches!(case.language(), Some(Language::Npp | Language::JajaLang)) {
        let ran = run(&["--classic"], "en")?;
        same(
            (ran.status.code(), Ending::new(&ran.stdout, None).output),
            (status, expected.output),
        )?;
    }
    Ok(())
}

fn node(folder: &TempDir) -> Command {
    let mut command = Command::new("node");
    command.arg(folder.path().join("a.mjs"));
    command
}

fn feed(command: &mut Command, folder: &TempDir, input: &[u8]) -> Result<Output, Failed> {
    let path = folder.path().join("input");
    fs::write(&path, input)?;
    Ok(command.stdin(File::open(path)?).output()?)
}

/// The lines of stderr that say what happened and where.
fn messages(ran: &Output) -> Vec<String> {
    let text = String::from_utf8_lossy(&ran.stderr);
    text.lines()
        .filter(|line| line.contains("]: ") || line.contains("--> "))
        .map(Into::into)
        .collect()
}

fn error_line(ran: &Output) -> Option<u64> {
    let [.., title, place] = &messages(ran)[..] else { return None };
    place.rsplit(':').nth(1)?.parse().ok().filter(|_| title.starts_with("error"))
}

/// Checks that node and `pq run` do the same with a program on each input.
fn agree(name: &str, program: &str, inputs: &[&[u8]]) -> Result<(), Failed> {
    let (_source, path) = scratch(name, program)?;
    let folder = build(&path, &[])?;
    inputs.iter().try_for_each(|input| {
        let ours = feed(pq().arg("run").arg(Path::new(&path)), &folder, input)?;
        let theirs = feed(&mut node(&folder), &folder, input)?;
        let lines = |ran: &Output| {
            Vec::from_iter(
                ran.stdout.split(|&byte| byte == b'\n').map(|line| line.escape_ascii().to_string()),
            )
        };
        lines(&theirs)
            .into_iter()
            .zip(lines(&ours))
            .try_for_each(|(found, expected)| same(found, expected))?;
        let summary = |ran: &Output| (ran.status.code(), ran.stdout.len(), messages(ran));
        same(summary(&theirs), summary(&ours))
    })
}

/// Numbers that look random and are the same in every run.
fn scattered(count: u64) -> impl Iterator<Item = u64> {
    (1..=count).map(|number| {
        number.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23).wrapping_mul(number | 1)
    })
}

fn doubles() -> String {
    let any = scattered(2000).map(f64::from_bits).filter(|real| real.is_finite());
    let ties = scattered(2000).map(|bits| (bits as i64 >> (bits % 60)) as f64 / 128.0);
    let small = scattered(2000).map(|bits| (bits % 100_000) as f64 / 1e7);
    any.chain(ties)
        .chain(small)
        .chain([-0.0, -1e-9, 1e21])
        .map(|real| format!("{real}\n"))
        .collect()
}

fn singles() -> String {
    let powers = (-150..=128).flat_map(|scale| [1, 3, 0xff_ffff].map(|bits| (bits, scale)));
    let any = scattered(8000).map(|bits| (bits >> 40 >> (bits % 16), (bits % 283) as i64 - 175));
    powers.chain(any).map(|(bits, scale)| format!("{bits} {scale}\n")).collect()
}

fn converses() -> Result<(), Failed> {
    let folder = build(&scratch("a.npp", ECHO)?.1, &[])?;
    let mut child = node(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut input = child.stdin.take().ok_or("no stdin")?;
    let mut answers = BufReader::new(child.stdout.take().ok_or("no stdout")?).lines();
    for question in ["1", "22", "300000", "4"] {
        writeln!(input, "{question}")?;
        same(answers.next().transpose()?.as_deref(), Some(question))?;
    }
    drop(answers);
    writeln!(input, "3")?;
    let ended = child.wait_with_output()?;
    same((ended.status.code(), ended.stderr), (Some(0), Vec::new()))
}
