//! `pq check`: reports what is wrong with programs, without running them.

use std::path::{Path, PathBuf};

use clap::Args;
use pq_source::{Diagnostic, Locale, Message, Severity, Sources, Span, Wording};
use serde_json::{Value, json};

use crate::arguments::{Presentation, Reading};
use crate::console::{Console, json_line};
use crate::load::{Loader, Refusal};
use crate::problem::Problem;
use crate::status::{Outcome, Status};

const EXAMPLES: &str = "\
Examples:
  pq check game.luma                  Errors and warnings; silent if there are none
  pq check code.p                     Also verifies the stack, frames and calls of P-code
  pq check --locale es *.npp          Several files, in Spanish
  pq check --format json code.q.c     One JSON object a line, for an editor";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The programs, or `-` for stdin
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Text goes to stderr, and JSON to stdout
    #[arg(long, value_enum, default_value_t)]
    format: Presentation,

    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, console: Console) -> Outcome {
    let mut worst = Status::SUCCESS;
    for path in &arguments.files {
        let mut loader = Loader::default();
        let status = match check(path, &arguments.reading, &mut loader) {
            Ok(diagnostics) | Err(Refusal::Errors(diagnostics)) => {
                show(&diagnostics, loader.sources(), arguments.format, console)?;
                let refused = diagnostics.iter().any(|it| it.severity() == Severity::Error);
                if refused { Status::REFUSED } else { Status::SUCCESS }
            }
            Err(Refusal::Problem(status, problem)) => {
                if arguments.format == Presentation::Json {
                    console.print(json_line(&problem_json(path, &problem, console.locale)))?;
                }
                console.fail(status, problem)
            }
        };
        worst = worst.max(status);
    }
    Ok(worst)
}

fn check(path: &Path, reading: &Reading, loader: &mut Loader) -> Result<Vec<Diagnostic>, Refusal> {
    let file = loader.open(path, reading)?;
    Ok(loader.driver.check(file, &mut loader.disk))
}

fn show(
    all: &[Diagnostic],
    sources: &Sources,
    form: Presentation,
    console: Console,
) -> Outcome<()> {
    if form == Presentation::Text {
        console.report(all, sources);
        return Ok(());
    }
    let lines = all.iter().map(|it| diagnostic_json(it, sources, console.locale));
    console.print(lines.map(|object| json_line(&object)).collect::<String>())
}

fn diagnostic_json(diagnostic: &Diagnostic, sources: &Sources, locale: Locale) -> Value {
    let mut object = place_json(diagnostic.span(), sources);
    let is_error = diagnostic.severity() == Severity::Error;
    object["severity"] = json!(if is_error { "error" } else { "warning" });
    object["code"] = json!(diagnostic.code());
    object["message"] = json!(diagnostic.message(locale));
    object["help"] = json!(diagnostic.help(locale));
    object["notes"] = diagnostic.notes(locale).collect();
    let related = diagnostic.related(locale).map(|(span, label)| {
        let mut place = place_json(span, sources);
        place["message"] = json!(label);
        place
    });
    object["related"] = related.collect();
    object
}

fn place_json(span: Span, sources: &Sources) -> Value {
    let (start, end) = (sources.start(span), sources.end(span));
    json!({
        "file": sources.file(span.file).path().to_string_lossy(),
        "line": start.line, "column": start.column,
        "end_line": end.line, "end_column": end.column,
    })
}

/// A problem with a whole file is placed at its start, so that all objects have one shape.
fn problem_json(path: &Path, problem: &Problem, locale: Locale) -> Value {
    json!({
        "file": path.to_string_lossy(), "line": 1, "column": 1, "end_line": 1, "end_column": 1,
        "severity": "error", "code": problem.code(),
        "message": problem.word(locale), "help": problem.help(locale),
        "notes": [], "related": [],
    })
}
