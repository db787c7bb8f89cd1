//! The results of `pq test`: as text, as JSON and as JUnit's XML.

use std::time::Duration;

use pq_source::{Locale, Wording, escape};
use serde_json::json;

use super::failure::Failure;
use crate::console::{Console, Paint, json_line};

/// How one case went.
#[derive(Debug)]
pub struct CaseResult {
    pub name: String,
    pub time: Duration,
    pub failure: Option<Failure>,
}

fn count_failures(results: &[CaseResult]) -> usize {
    results.iter().filter(|result| result.failure.is_some()).count()
}

pub fn text(results: &[CaseResult], time: Duration, console: Console) -> String {
    let locale = console.locale;
    let mut text = String::new();
    for CaseResult { name, failure, .. } in results {
        let Some(failure) = failure else { continue };
        let label = console.paint(Paint::Red, locale.pick("FAIL", "FALLO"));
        let name = console.paint(Paint::Bold, &escape(name));
        text += &format!("{label} {name}: {}\n", escape(&failure.reason.word(locale)));
        for line in details(failure, locale) {
            let line = match line.chars().next() {
                Some('-') => console.paint(Paint::Red, &line),
                Some('+') => console.paint(Paint::Green, &line),
                _ => line,
            };
            text += &format!("  {line}\n");
        }
        text.push('\n');
    }
    let failed = count_failures(results);
    let (passed, seconds) = (results.len() - failed, time.as_secs_f64());
    let summary = locale.pick(
        format!("{passed} passed, {failed} failed ({seconds:.2} s)"),
        format!("correctos: {passed}, fallidos: {failed} ({seconds:.2} s)"),
    );
    text + &console.paint(if failed > 0 { Paint::Red } else { Paint::Green }, &summary) + "\n"
}

/// The diff and stderr, as lines.
fn details(failure: &Failure, locale: Locale) -> Vec<String> {
    let mut lines = Vec::new();
    if !failure.difference.is_empty() {
        let heading = locale.pick(["--- expected", "+++ actual"], ["--- esperado", "+++ obtenido"]);
        lines.extend(heading.map(String::from));
        lines.extend(failure.difference.iter().cloned());
    }
    lines.extend(failure.stderr.iter().map(|line| format!("| {line}")));
    lines
}

pub fn json(results: &[CaseResult], time: Duration, locale: Locale) -> String {
    let case = |result: &CaseResult| {
        let failure = result.failure.as_ref();
        json!({
            "name": result.name,
            "passed": failure.is_none(),
            "seconds": result.time.as_secs_f64(),
            "reason": failure.map(|it| it.reason.word(locale)),
            "diff": failure.map(|it| it.difference.join("\n")),
            "stderr": failure.map(|it| it.stderr.join("\n")),
        })
    };
    let failed = count_failures(results);
    json_line(&json!({
        "passed": results.len() - failed,
        "failed": failed,
        "seconds": time.as_secs_f64(),
        "cases": results.iter().map(case).collect::<Vec<_>>(),
    }))
}

pub fn junit(results: &[CaseResult], time: Duration, locale: Locale) -> String {
    let (tests, failures, time) = (results.len(), count_failures(results), time.as_secs_f64());
    let totals = format!(r#"tests="{tests}" failures="{failures}" errors="0" time="{time:.3}""#);
    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        format!("<testsuites {totals}>"),
        format!(r#"  <testsuite name="pq" {totals}>"#),
    ];
    for result in results {
        let (name, time) = (xml(&result.name), result.time.as_secs_f64());
        let start = format!(r#"    <testcase classname="pq" name="{name}" time="{time:.3}""#);
        let Some(failure) = &result.failure else {
            lines.push(start + "/>");
            continue;
        };
        let message = xml(&failure.reason.word(locale));
        let body = details(failure, locale).iter().map(|it| xml(it)).collect::<Vec<_>>().join("\n");
        lines.push(start + ">");
        lines.push(format!(r#"      <failure message="{message}">{body}</failure>"#));
        lines.push("    </testcase>".into());
    }
    lines.join("\n") + "\n  </testsuite>\n</testsuites>\n"
}

/// One line as XML text. XML has no way at all to write most control characters.
fn xml(line: &str) -> String {
    let mut text = String::new();
    for character in escape(line).chars() {
        match character {
            '&' => text += "&amp;",
            '<' => text += "&lt;",
            '>' => text += "&gt;",
            '"' => text += "&quot;",
            '\u{fffe}' | '\u{ffff}' => text.extend(character.escape_default()),
            _ => text.push(character),
        }
    }
    text
}
