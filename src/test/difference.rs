//! Shows how two outputs differ, in a few short lines of harmless text whatever they hold.

use std::time::{Duration, Instant};

use pq_source::{Phrase, escape, phrase};
use similar::{Algorithm, ChangeTag};

use super::case::decoded;

/// The most lines that are shown of a diff or of stderr.
const MAX_LINES: usize = 40;

/// The most bytes that are shown of a line.
const MAX_WIDTH: usize = 200;

/// How many equal lines are shown around a change.
const CONTEXT: usize = 2;

/// How many lines are compared, from the first that differs.
const WINDOW: usize = 500;

type Lines<'a> = Vec<&'a [u8]>;

/// How the real output differs from the expected one.
#[derive(Debug)]
pub struct Difference {
    pub summary: Phrase,
    /// A unified diff: `-` is expected and `+` is real.
    pub lines: Vec<String>,
}

impl Difference {
    pub fn between(expected: &[u8], real: &[u8]) -> Option<Difference> {
        if expected == real {
            return None;
        }
        let equal =
            lines(expected).zip(lines(real)).take_while(|(one, other)| one == other).count();
        let line = equal + 1;
        let summary = if printing(expected).eq(printing(real)) {
            phrase!(
                "the output differs at line {line}, only in blanks or line ends",
                "la salida difiere en la línea {line}, solo en blancos o finales de línea"
            )
        } else if decoded(expected).is_some_and(|text| text.as_bytes() == real) {
            phrase!(
                "the `.out` file has this text in another encoding: save it as UTF-8 with no byte-order mark",
                "el archivo `.out` tiene este texto en otra codificación: guárdalo en UTF-8 sin marca BOM"
            )
        } else {
            phrase!("the output differs at line {line}", "la salida difiere en la línea {line}")
        };
        let skipped = equal.saturating_sub(CONTEXT);
        let window = |bytes| lines(bytes).skip(skipped).take(WINDOW).collect::<Lines>();
        Some(Difference { summary, lines: unified(&window(expected), &window(real), skipped) })
    }
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

fn printing(bytes: &[u8]) -> impl Iterator<Item = &u8> {
    bytes.iter().filter(|byte| !byte.is_ascii_whitespace())
}

fn unified(expected: &Lines, real: &Lines, skipped: usize) -> Vec<String> {
    let deadline = Some(Instant::now() + Duration::from_millis(200));
    let edits = similar::capture_diff_slices_deadline(Algorithm::Myers, expected, real, deadline);
    let mut shown = Vec::new();
    for hunk in similar::group_diff_ops(edits, CONTEXT) {
        let (old, new) = (hunk[0].old_range().start, hunk[0].new_range().start);
        shown.push(format!("@@ -{} +{} @@", skipped + old + 1, skipped + new + 1));
        // A long line is shown from just before where it departs from its counterpart.
        let departure =
            hunk.iter().find(|edit| edit.tag() == similar::DiffTag::Replace).map(|it| {
                let pairs = expected[it.old_range().start].iter().zip(real[it.new_range().start]);
                pairs.take_while(|(one, other)| one == other).count()
            });
        let from = departure.filter(|&at| at >= MAX_WIDTH).map_or(0, |at| at - MAX_WIDTH / 4);
        for edit in &hunk {
            let (mut removed, mut added) = (0, 0);
            for change in edit.iter_changes(expected, real) {
                // Many missing lines must leave room for the ones that came instead.
                let count =
                    if change.tag() == ChangeTag::Insert { &mut added } else { &mut removed };
                *count += 1;
                match *count {
                    count if count <= MAX_LINES / 3 => {
                        shown.push(format!("{}{}", change.tag(), visible(change.value(), from)));
                    }
                    count if count == MAX_LINES / 3 + 1 => shown.push("...".into()),
                    _ => {}
                }
            }
        }
    }
    cut(shown.into_iter())
}

/// A line of output from byte `from`, with its end made plain if there is anything odd about it.
fn visible(line: &[u8], from: usize) -> String {
    let (text, ending) = match line.strip_suffix(b"\n") {
        Some(text) if text.ends_with(b" ") || text.ends_with(b"\t") => (text, "↵"),
        Some(text) => (text, ""),
        None => (line, "∅"),
    };
    match text.get(from..).filter(|_| from > 0) {
        Some(rest) => format!("...{}{ending}", harmless(rest)),
        None => harmless(text) + ending,
    }
}

fn harmless(line: &[u8]) -> String {
    let mut text = String::new();
    for chunk in line[..line.len().min(MAX_WIDTH)].utf8_chunks() {
        text += &escape(chunk.valid());
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text + if line.len() > MAX_WIDTH { "..." } else { "" }
}

/// The first lines of `text`.
pub fn excerpt(text: &str) -> Vec<String> {
    cut(text.lines().map(|line| harmless(line.as_bytes())))
}

fn cut(mut lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut kept: Vec<String> = lines.by_ref().take(MAX_LINES).collect();
    kept.extend(lines.next().map(|_| "...".into()));
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn diff(expected: &[u8], real: &[u8]) -> Vec<String> {
        Difference::between(expected, real).expect("they differ").lines
    }

    #[test]
    fn a_change_is_shown_with_its_line_number_and_context() {
        let lines = diff(b"1\n2\n3\n4\n5\n", b"1\n2\n3\nfour\n5\n");
        assert_eq!(lines, ["@@ -2 +2 @@", " 2", " 3", "-4", "+four", " 5"]);
    }

    #[test]
    fn invisible_differences_are_made_visible() {
        assert_eq!(diff(b"a\r\n", b"a \n")[1..], [r"-a\r", "+a ↵"]);
        assert_eq!(diff(b"\xf1\n", b"\x1b")[1..], [r"-\xf1", r"+\u{1b}∅"]);
    }

    #[test]
    fn a_flood_is_cut_and_a_long_line_is_shown_where_it_differs() {
        assert!(diff(b"1\n", &b"y\n".repeat(100_000)).len() <= MAX_LINES + 1);
        let long = "x".repeat(10_000);
        let lines = diff(format!("{long}a\n").as_bytes(), format!("{long}b\n").as_bytes());
        assert!(lines[1].ends_with("xa") && lines[2].ends_with("xb"), "{lines:?}");
    }
}
