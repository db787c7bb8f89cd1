//! Text as people type it: blanks that look alike, accents, typos and control characters.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Whether `character` is a no-break space, or another blank that comes with text pasted from a
/// document or a web page. Outside literals, each is as good as a space.
pub fn is_pasted_blank(character: char) -> bool {
    matches!(character, '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{3000}' | '\u{feff}')
}

/// `name` with its accents composed (NFC), so that names which look the same are the same.
pub fn compose(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

/// The candidate that `name` is most likely a typo for, by edit distance.
///
/// Letter case and accents count for least. The answer does not depend on the candidates' order.
///
/// ```
/// assert_eq!(pq_source::nearest("mientars", ["si", "mientras"]), Some("mientras"));
/// assert_eq!(pq_source::nearest("x", ["y"]), None);
/// ```
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Comparing takes quadratic time, and nobody needs help with a name this long.
    const LONGEST: usize = 100;
    if name.len() > LONGEST {
        return None;
    }
    let plain_name = plain(name);
    let length = plain_name.chars().count();
    let allowed = (length / 3).min(3);
    let scored = candidates.into_iter().filter_map(|candidate| {
        if candidate == name || candidate.chars().count().abs_diff(length) > allowed {
            return None;
        }
        let distance = strsim::osa_distance(&plain_name, &plain(candidate));
        (distance <= allowed).then(|| (distance, strsim::osa_distance(name, candidate), candidate))
    });
    scored.min().map(|(.., candidate)| candidate)
}

/// `name` in lower case and without accents.
fn plain(name: &str) -> String {
    let letters = name.nfd().filter(|&part| !unicode_normalization::char::is_combining_mark(part));
    letters.flat_map(char::to_lowercase).collect()
}

/// `text` made safe for a terminal: control characters, line feeds too, are written as escapes.
///
/// ```
/// assert_eq!(pq_source::escape("a\x1b[2J\n"), r"a\u{1b}[2J\n");
/// ```
pub fn escape(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unsafe(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// Besides the controls, these are the characters that break a line or reverse its direction.
fn is_unsafe(character: char) -> bool {
    (character.is_control() && character != '\t')
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decomposed_accents_are_composed() {
        assert_eq!(compose("an\u{303}o"), "año");
    }

    #[test]
    fn case_and_accents_are_the_smallest_typos() {
        assert_eq!(nearest("SI", ["si", "no"]), Some("si"));
        assert_eq!(nearest("numero", ["numeros", "número"]), Some("número"));
        assert_eq!(nearest("total", ["suma", "total"]), None);
    }
}
