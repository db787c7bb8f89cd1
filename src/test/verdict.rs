//! Runs one case, in a process of its own, and judges what it did.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use pq_driver::Format;
use pq_source::{Phrase, escape, phrase};

use super::case::{self, Case, Expectation};
use super::compiler::{Compiler, Product};
use super::difference::{Difference, excerpt};
use super::failure::Failure;
use super::findings;
use super::process::{self, Bounds, Finished};
use super::{Settings, because};
use crate::load::format_of;
use crate::status::Status;

/// A run stops itself at its time limit and says where it was. This long after, it is ended.
const GRACE: Duration = Duration::from_secs(3);

/// Room on stderr for the errors of a program whose output limit is small.
const ROOM_FOR_ERRORS: u64 = 16 << 20;

pub fn judge(case: &Case, settings: &Settings) -> Result<(), Failure> {
    let expected = case.expectation().map_err(Failure::new)?;
    if let Some(compiler) = &settings.arguments.compiler {
        return judge_compiler(compiler, case, expected, settings);
    }
    let name = case.program.file_name().unwrap_or_default();
    let is_assembly = matches!(format_of(&case.program), Some(Format::Assembly(_)));
    let mut command = settings.run_command(!is_assembly)?;
    // This comes last so that the case's own arguments cannot open another folder.
    command.args(&expected.arguments).arg("--scratch").arg(confinement(case, settings)?);
    let finished = run(command, name, case, &expected, settings)?;
    compare(&finished, &expected, &escape(&name.to_string_lossy()))
}

/// Someone else's compiler words its errors as it likes, and its code knows no source lines. So
/// only statuses and output are judged.
fn judge_compiler(
    compiler: &Compiler,
    case: &Case,
    expected: Expectation,
    settings: &Settings,
) -> Result<(), Failure> {
    let scratch = tempfile::Builder::new().prefix("pq-test-").tempdir()?;
    match (compiler.compile(case, scratch.path(), settings)?, expected.refused) {
        (Product::Refusal(_), true) => Ok(()),
        (Product::Refusal(failure), false) => Err(failure),
        (Product::Code(..), true) => Err(Failure::new(phrase!(
            "the compiler accepted a program that it should refuse",
            "el compilador aceptó un programa que debería rechazar"
        ))),
        (Product::Code(code, machine), false) => {
            let format = Format::Assembly(machine).name();
            let mut command = settings.run_command(false)?;
            command.args(&expected.arguments).args(["--lang", format, "--target", format]);
            command.arg("--scratch").arg(scratch.path());
            let finished = run(command, code.as_os_str(), case, &expected, settings)?;
            compare(&finished, &Expectation { lines: Vec::new(), findings: None, ..expected }, "")
        }
    }
}

fn run(
    mut command: Command,
    program: &OsStr,
    case: &Case,
    expected: &Expectation,
    settings: &Settings,
) -> Result<Finished, Failure> {
    let is_sanitized = settings.arguments.sanitize || expected.findings.is_some();
    command.args(is_sanitized.then_some("--sanitize"));
    command.arg("--confine").arg(confinement(case, settings)?).arg("--").arg(program);
    let input = expected.input.as_ref().map(File::open).transpose();
    let input = input.map_err(|error| Failure::new(case::unreadable("in", &error)))?;
    let bounds = Bounds {
        time: settings.timeout().saturating_add(GRACE),
        bytes: settings.max_output().saturating_add(ROOM_FOR_ERRORS),
        product: None,
    };
    Ok(process::run(command.current_dir(case.folder()), input, bounds, &settings.watch)?)
}

fn confinement(case: &Case, settings: &Settings) -> io::Result<PathBuf> {
    settings.arguments.confine.as_ref().unwrap_or(&case.root).canonicalize()
}

fn compare(finished: &Finished, expected: &Expectation, name: &str) -> Result<(), Failure> {
    let difference =
        expected.output.as_ref().and_then(|it| Difference::between(it, &finished.stdout));
    let reason = match (Failure::status_of(finished.ending), &difference) {
        (Err(reason), _) => reason,
        (Ok(status), _) if let Some(reason) = wrong_findings(status, finished, expected) => reason,
        (Ok(status), _) if status != i32::from(expected.status.0) => wrong_status(status, expected),
        (_, Some(difference)) => difference.summary.clone(),
        _ => match expected.lines.iter().find(|&&line| !points_at(&finished.stderr, name, line)) {
            Some(line) => {
                phrase!("no error points at line {line}", "ningún error señala la línea {line}")
            }
            None => return Ok(()),
        },
    };
    let difference = difference.map(|difference| difference.lines).unwrap_or_default();
    Err(Failure { reason, difference, stderr: excerpt(&finished.stderr) })
}

/// How the findings differ from those that the case lists. One that lists none fails by its status,
/// which is 70 with no error if findings are the cause.
fn wrong_findings(status: i32, finished: &Finished, expected: &Expectation) -> Option<Phrase> {
    if let Some(listed) = &expected.findings {
        return findings::compare(listed, &finished.stderr);
    }
    let is_flagged = status == i32::from(Status::RUN_TIME_ERROR.0)
        && expected.status == Status::SUCCESS
        && !finished.stderr.lines().any(|line| line.starts_with("error["));
    findings::compare(&[], &finished.stderr).filter(|_| is_flagged)
}

fn wrong_status(status: i32, expected: &Expectation) -> Phrase {
    let wanted = expected.status.0;
    let fact = phrase!(
        "exit status {status}, expected {wanted}",
        "estado de salida {status}, se esperaba {wanted}"
    );
    let meaning = match u8::try_from(status).map(Status) {
        Ok(Status::REFUSED) => phrase!("it was refused", "se rechazó"),
        Ok(Status::RUN_TIME_ERROR) => phrase!("run-time error", "error de ejecución"),
        Ok(Status::LIMIT) => phrase!("it hit a limit", "alcanzó un límite"),
        _ => return fact,
    };
    because(&meaning, &fact)
}

/// Whether `stderr` has `NAME:LINE`.
fn points_at(stderr: &str, name: &str, line: u32) -> bool {
    let place = format!("{name}:{line}");
    stderr.split(&place).skip(1).any(|rest| !rest.starts_with(|next: char| next.is_ascii_digit()))
}
