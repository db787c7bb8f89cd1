//! The backtrace: the list of calls in progress, with recursion folded so that a million fit in a
//! few lines.

use std::ops::Range;

use pq_source::{Locale, Phrase, Wording, phrase};

/// The most calls in one round of a mutual recursion that is folded.
const LONGEST_CYCLE: usize = 8;
/// A cycle is folded if it goes round this many times.
const FEWEST_ROUNDS: usize = 4;
/// How many entries are shown from the innermost on, and how many before the outermost.
const HEAD: usize = 10;
const TAIL: usize = 4;

/// Calls that follow each other once or several times.
struct Entry {
    calls: Range<usize>,
    rounds: usize,
}

/// The backtrace of calls made at these instructions, innermost first, unless there is just one.
pub(super) fn backtrace(calls: &[u32], describe: impl Fn(u32) -> Phrase) -> Option<Phrase> {
    if calls.len() < 2 {
        return None;
    }
    let mut lines = vec![phrase!(
        "calls in progress, the latest first:",
        "llamadas en curso, empezando por la última:"
    )];
    let entries = fold(calls).count();
    let hidden = if entries > HEAD + TAIL + 1 { HEAD..entries - TAIL } else { 0..0 };
    let mut skipped = 0;
    for (index, Entry { calls: cycle, rounds }) in fold(calls).enumerate() {
        let (length, more) = (cycle.len(), rounds - 1);
        if hidden.contains(&index) {
            skipped += length * rounds;
            if index + 1 == hidden.end {
                lines.push(phrase!("... {skipped} more calls", "... {skipped} llamadas más"));
            }
            continue;
        }
        lines.extend(calls[cycle].iter().map(|&pc| describe(pc)));
        match (length, more) {
            (_, 0) => {}
            (1, _) => lines.push(phrase!(
                "... the same call {more} more times",
                "... la misma llamada {more} veces más"
            )),
            _ => lines.push(phrase!(
                "... the same {length} calls {more} more times",
                "... las mismas {length} llamadas {more} veces más"
            )),
        }
    }
    let join = |locale| lines.iter().map(|line| line.word(locale)).collect::<Vec<_>>().join("\n  ");
    Some(Phrase::new(join(Locale::English), join(Locale::Spanish)))
}

fn fold(calls: &[u32]) -> impl Iterator<Item = Entry> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = calls.get(start..).filter(|rest| !rest.is_empty())?;
        let cycle = (1..=LONGEST_CYCLE.min(rest.len())).find_map(|length| {
            let agreeing = rest.iter().zip(&rest[length..]).take_while(|(one, next)| one == next);
            Some((length, 1 + agreeing.count() / length)).filter(|cycle| cycle.1 >= FEWEST_ROUNDS)
        });
        let (length, rounds) = cycle.unwrap_or((1, 1));
        let entry = Entry { calls: start..start + length, rounds };
        start += length * rounds;
        Some(entry)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(calls: &[u32]) -> Vec<String> {
        let text = backtrace(calls, |pc| phrase!("{pc}", "{pc}")).unwrap().word(Locale::English);
        text.lines().skip(1).map(|line| line.trim().to_owned()).collect()
    }

    #[test]
    fn mutual_recursion_is_folded() {
        let calls = [vec![9], [1, 2].repeat(500), vec![0]].concat();
        assert_eq!(lines(&calls), ["9", "1", "2", "... the same 2 calls 499 more times", "0"]);
    }

    #[test]
    fn calls_with_no_pattern_keep_their_ends() {
        let shown = lines(&(0..1000).collect::<Vec<_>>());
        assert_eq!(shown[HEAD - 1..], ["9", "... 986 more calls", "996", "997", "998", "999"]);
    }
}
