//! `NAME.finds`: the warnings that a run under `--sanitize` must give, one `CODE LINE` a line.

use pq_source::{Phrase, escape, phrase};

/// A warning's code and line.
pub type Finding = (String, u32);

/// The findings that the words of a `.finds` file list, unless it is malformed.
pub fn parse(words: &[String]) -> Option<Vec<Finding>> {
    words.chunks(2).map(|pair| Some((pair[0].clone(), pair.get(1)?.parse().ok()?))).collect()
}

/// The first way in which the warnings on `stderr` are not those expected. Their order is free.
pub fn compare(expected: &[Finding], stderr: &str) -> Option<Phrase> {
    let mut missing = expected.to_vec();
    for finding in warnings(stderr) {
        let Some(index) = missing.iter().position(|other| *other == finding) else {
            let (code, line) = (escape(&finding.0), finding.1);
            return Some(phrase!(
                "unexpected finding `{code}` at line {line}",
                "hallazgo inesperado `{code}` en la línea {line}"
            ));
        };
        missing.remove(index);
    }
    let (code, line) = missing.first().map(|(code, line)| (escape(code), line))?;
    Some(phrase!(
        "no finding `{code}` at line {line}",
        "falta el hallazgo `{code}` en la línea {line}"
    ))
}

/// Each warning starts with `warning[CODE]`, and has `--> FILE:LINE:COLUMN` on its next line.
fn warnings(stderr: &str) -> impl Iterator<Item = Finding> {
    stderr.lines().zip(stderr.lines().skip(1)).filter_map(|(title, place)| {
        let (code, _) =
            title.strip_prefix("warning[").or(title.strip_prefix("aviso["))?.split_once(']')?;
        let line = place.trim_start().strip_prefix("--> ")?.rsplit(':').nth(1)?;
        Some((code.to_owned(), line.parse().ok()?))
    })
}
