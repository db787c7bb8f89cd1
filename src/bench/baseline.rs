//! Baselines: the results of `pq bench`, saved so that a later run can be compared with them.
//!
//! The file is what `--format json` prints: `{"format": "pq-bench", "version": 1, "results": […]}`.
//! A reader ignores the keys that it does not know, so adding one needs no new version.

use std::path::{Component, Path};
use std::time::Duration;

use pq_source::{Phrase, messages, phrase};
use serde_json::{Value, json};

use super::measurement::{Figures, Measurement, Subject};
use crate::console::Console;
use crate::disk;
use crate::problem::{Problem, reason};
use crate::status::{Outcome, Status};

const FORMAT: &str = "pq-bench";
const VERSION: u64 = 1;

/// A larger file is not taken for a baseline.
const LARGEST_FILE: usize = 16 << 20;

messages! {
    pub enum BadBaseline {
        Foreign { path: String } = "not-a-baseline" {
            en: "`{path}` is not a baseline of `pq bench`",
            es: "`{path}` no es una referencia de `pq bench`",
            help: {
                en: "make one with `pq bench --save FILE`",
                es: "crea una con `pq bench --save ARCHIVO`",
            },
        }
        Damaged { path: String, fault: Phrase } = "damaged-baseline" {
            en: "the baseline `{path}` is damaged: {fault}",
            es: "la referencia `{path}` está dañada: {fault}",
            help: { en: "make it again with `--save`", es: "vuelve a crearla con `--save`" },
        }
        Newer { path: String, version: u64, known: u64 } = "newer-baseline" {
            en: "the baseline `{path}` has version {version}, and this pq reads up to version {known}",
            es: "la referencia `{path}` tiene la versión {version}, y este pq lee hasta la versión {known}",
            help: {
                en: "update pq, or make the baseline again with `--save`",
                es: "actualiza pq, o vuelve a crear la referencia con `--save`",
            },
        }
        Unrelated { path: String } = "unrelated-baseline" {
            en: "the baseline `{path}` has none of these measurements",
            es: "la referencia `{path}` no tiene ninguna de estas mediciones",
            help: {
                en: "give the programs the paths that they had with `--save`, and the same `--target` and `--engine`",
                es: "indica los programas con las rutas que tenían con `--save`, y los mismos `--target` y `--engine`",
            },
        }
        InTheWay { path: String } = "save-over-other-file" {
            en: "`{path}` is not a baseline, and `--save` would replace it",
            es: "`{path}` no es una referencia, y `--save` lo sobrescribiría",
            help: { en: "give `--save` another name", es: "indica otro nombre en `--save`" },
        }
    }
}

/// The measurements of an earlier run.
pub(super) struct Baseline(Vec<(Subject, Figures)>);

impl Baseline {
    pub(super) fn read(path: &Path, console: Console) -> Outcome<Baseline> {
        let text = read_text(path, console)?;
        parse(&text, path.display().to_string()).map_err(|bad| console.fail(Status::REFUSED, bad))
    }

    pub(super) fn find(&self, subject: &Subject) -> Option<Figures> {
        let is_same = |old: &Subject| {
            (&old.machine, &old.engine) == (&subject.machine, &subject.engine)
                && components(&old.program).eq(components(&subject.program))
        };
        self.0.iter().find(|(old, _)| is_same(old)).map(|(_, figures)| figures.clone())
    }
}

/// The parts of a path, so that `./a.p` is `a.p`.
fn components(path: &str) -> impl Iterator<Item = Component<'_>> {
    Path::new(path).components().filter(|&part| part != Component::CurDir)
}

pub(super) fn document(results: impl Iterator<Item = Value>) -> Value {
    json!({ "format": FORMAT, "version": VERSION, "results": results.collect::<Vec<_>>() })
}

/// Refuses to replace a file that is no baseline, as `pq bench --save a.p b.p` would.
pub(super) fn check_destination(path: &Path, console: Console) -> Outcome<()> {
    let has_content = path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0);
    if has_content && !is_marked(&read_text(path, console)?) {
        let path = path.display().to_string();
        return Err(console.fail(Status::USAGE, BadBaseline::InTheWay { path }));
    }
    Ok(())
}

pub(super) fn save(path: &Path, measurements: &[Measurement], console: Console) -> Outcome<()> {
    let text = format!("{:#}\n", document(measurements.iter().map(Measurement::json)));
    disk::save(path, text.as_bytes(), &[], console)
}

/// A file's text, or none of it if it is too large to be a baseline.
fn read_text(path: &Path, console: Console) -> Outcome<String> {
    let bytes = disk::read_file(path, LARGEST_FILE).map_err(|error| {
        let path = path.display().to_string();
        console.fail(Status::FILE, Problem::Unreadable { path, reason: reason(&error) })
    })?;
    Ok(String::from_utf8_lossy(&super::decoded(&bytes.unwrap_or_default())).into())
}

/// Whether a text is JSON that names the format, however damaged the rest of it may be.
fn is_marked(text: &str) -> bool {
    let squeezed: String = text.split_whitespace().collect();
    squeezed.starts_with('{') && squeezed.contains(&format!(r#""format":"{FORMAT}""#))
}

fn parse(text: &str, path: String) -> Result<Baseline, BadBaseline> {
    if !is_marked(text) {
        return Err(BadBaseline::Foreign { path });
    }
    let damaged = |fault| BadBaseline::Damaged { path: path.clone(), fault };
    let document: Value = serde_json::from_str(text).map_err(|error| {
        if error.is_eof() {
            return damaged(phrase!("it ends too soon", "termina antes de tiempo"));
        }
        let (line, column) = (error.line(), error.column());
        damaged(phrase!(
            "it stops being JSON at line {line}, column {column}",
            "deja de ser JSON en la línea {line}, columna {column}"
        ))
    })?;
    let lacks =
        |key: &str| damaged(phrase!("`{key}` is missing or wrong", "`{key}` falta o no es válido"));
    match document["version"].as_u64() {
        Some(VERSION) => {}
        Some(0) | None => return Err(lacks("version")),
        Some(version) => return Err(BadBaseline::Newer { path, version, known: VERSION }),
    }
    let results = document["results"].as_array().ok_or_else(|| lacks("results"))?;
    let read = |(index, result)| {
        parse_result(result).map_err(|key| lacks(&format!("results[{index}].{key}")))
    };
    results.iter().enumerate().map(read).collect::<Result<_, _>>().map(Baseline)
}

/// One measurement, or the key that it lacks a good value for.
fn parse_result(result: &Value) -> Result<(Subject, Figures), &'static str> {
    let text = |key| result[key].as_str().map(String::from).ok_or(key);
    let number = |key| result[key].as_f64().filter(|&number| number >= 0.0).ok_or(key);
    let time = |key| Duration::try_from_secs_f64(number(key)?).or(Err(key));
    let subject =
        Subject { program: text("program")?, machine: text("machine")?, engine: text("engine")? };
    let steady = "steady_instructions_per_second";
    let figures = Figures {
        median: Some(time("median_seconds")?).filter(|it| !it.is_zero()).ok_or("median_seconds")?,
        spread: time("spread_seconds")?,
        warm_up: time("warm_up_seconds")?,
        instructions: result["instructions"].as_u64().ok_or("instructions")?,
        steady_rate: (!result[steady].is_null()).then(|| number(steady)).transpose()?,
        compile_time: time("compile_seconds")?,
        input_hash: text("input_hash")?,
    };
    Ok((subject, figures))
}
