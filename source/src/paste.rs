//! Cleans a program of what comes with text pasted from a document, a PDF or a web page.
//!
//! | Outside literals | Becomes |
//! |---|---|
//! | A Unicode line or paragraph separator, NEL, a vertical tab | A line feed |
//! | A form feed | A space |
//! | An invisible character, such as a soft hyphen | Nothing |
//! | A ligature, such as `ﬁ` | Its letters |
//! | A first line that starts with `#!` | An empty line |
//!
//! A literal keeps every character, since the program prints it. To find the literals one must also
//! know the comments, as in `// 5" disk`, so each format describes both with [`Delimiters`].

use std::borrow::Cow;
use std::ops::Range;

use crate::messages;

messages! {
    pub(crate) enum Pasted {
        SplitWord { code: String } = "invisible-character" {
            en: "an invisible character, the zero-width space U+{code}, cuts this word in two",
            es: "un carácter invisible, el espacio de ancho cero U+{code}, parte esta palabra en dos",
            help: {
                en: "it comes with pasted text; type the word again",
                es: "viene con el texto pegado; vuelve a escribir la palabra",
            },
        }
    }
}

/// How a format marks its comments and strings. Characters are between single quotes in all.
#[derive(Clone, Copy, Debug)]
pub struct Delimiters {
    /// What opens a comment that runs to the end of its line.
    pub line_comment: Option<&'static str>,
    /// What opens and closes a comment of any length.
    pub block_comment: Option<(&'static str, &'static str)>,
    /// The opening and closing quote of each kind of string.
    pub quotes: &'static [(char, char)],
    /// Whether `#{ }` in a string holds code.
    pub interpolation: bool,
}

impl Delimiters {
    /// For a text whose format is not known yet.
    pub const NONE: Delimiters =
        Delimiters { line_comment: None, block_comment: None, quotes: &[], interpolation: false };

    /// What [`Sources::clean`](crate::Sources::clean) would make of a text.
    ///
    /// ```
    /// let pasted = "#!/usr/bin/env pq\nmien\u{ad}tras\u{2028}\u{fb01}n";
    /// assert_eq!(pq_source::Delimiters::NONE.clean(pasted), "\nmientras\nfin");
    /// ```
    pub fn clean<'a>(&self, text: &'a str) -> Cow<'a, str> {
        Cleaning::of(text, self).apply(text)
    }
}

/// The changes that one text needs.
#[derive(Default)]
pub(crate) struct Cleaning {
    /// Parts of the text, in order, each with what replaces it.
    edits: Vec<(Range<usize>, &'static str)>,
    /// The offset of the first zero-width space that has a letter or digit on each side. It may be
    /// meant as the blank between two words, so it stays, and is blamed if the program is refused.
    pub split_word: Option<usize>,
}

impl Cleaning {
    pub fn of(text: &str, delimiters: &Delimiters) -> Cleaning {
        let mut scanner = Scanner { text, delimiters, cleaning: Cleaning::default() };
        let mut start = 0;
        if visible_prefix(text, "#!").is_some() {
            start = line_length(text);
            scanner.cleaning.edits.push((0..start, ""));
        }
        let is_plain = text.is_ascii() && !text.contains('\x0b') && !text.contains('\x0c');
        if !is_plain && text.contains(|character| replacement(character).is_some()) {
            scanner.code(start..text.len());
        }
        scanner.cleaning
    }

    pub fn apply<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.edits.is_empty() {
            return text.into();
        }
        let (mut clean, mut next) = (String::with_capacity(text.len()), 0);
        for (range, replacement) in &self.edits {
            clean.extend([&text[next..range.start], replacement]);
            next = range.end;
        }
        (clean + &text[next..]).into()
    }

    /// Where the characters at these rising offsets are afterwards, less those that are replaced.
    pub fn moved(&self, offsets: impl IntoIterator<Item = usize>) -> impl Iterator<Item = usize> {
        let (mut edits, mut added, mut removed) = (self.edits.iter().peekable(), 0, 0);
        offsets.into_iter().filter_map(move |offset| {
            while let Some((range, replacement)) = edits.next_if(|edit| edit.0.end <= offset) {
                (added, removed) = (added + replacement.len(), removed + range.len());
            }
            let is_replaced = edits.peek().is_some_and(|edit| edit.0.contains(&offset));
            (!is_replaced).then(|| offset + added - removed)
        })
    }
}

struct Scanner<'a> {
    text: &'a str,
    delimiters: &'a Delimiters,
    cleaning: Cleaning,
}

impl Scanner<'_> {
    fn code(&mut self, Range { start: mut at, end }: Range<usize>) {
        // A quote that is never closed is searched from once, to keep the time linear.
        let mut unclosed_until = 0;
        while let Some(first) = self.text[at..end].chars().next() {
            let rest = &self.text[at..end];
            let quotes = self.delimiters.quotes.iter().find(|quotes| quotes.0 == first);
            if is_invisible(first) {
                at = self.invisible_run(at..end);
            } else if let Some(comment_end) = self.comment(at..end) {
                at = comment_end;
            } else if first == '\'' {
                at += character_length(rest).unwrap_or(1);
            } else if let Some(&(_, closer)) = quotes.filter(|_| at >= unclosed_until) {
                match string_length(rest, closer) {
                    Ok(length) => at = self.string(at..at + length),
                    Err(searched) => unclosed_until = at + searched,
                }
            } else {
                at = self.replace(at..at + first.len_utf8());
            }
        }
    }

    /// Cleans the comment that `within` starts with, if there is one, and gives its end.
    fn comment(&mut self, within: Range<usize>) -> Option<usize> {
        let (start, rest) = (within.start, &self.text[within.clone()]);
        if let Some(opener) = self.delimiters.line_comment.and_then(|it| visible_prefix(rest, it)) {
            // Its text stays as it is, since a built file quotes its source in comments.
            return Some(self.replace(start..start + opener) + line_length(&rest[opener..]));
        }
        let (opener, closer) = self.delimiters.block_comment?;
        let opener = visible_prefix(rest, opener)?;
        let mut closers = rest[opener..].match_indices(&closer[..1]);
        let length = closers
            .find_map(|(at, _)| Some(opener + at + visible_prefix(&rest[opener + at..], closer)?));
        Some(self.replace(start..length.map_or(within.end, |length| start + length)))
    }

    /// Cleans the code that a string interpolates, and gives the string's end.
    fn string(&mut self, Range { start: mut at, end }: Range<usize>) -> usize {
        while self.delimiters.interpolation && at < end {
            at += match self.text.as_bytes()[at..end] {
                [b'\\', ..] => 2,
                [b'#', b'{', ..] => {
                    let Some(length) = self.text[at..end].find('}') else { break };
                    let outer = std::mem::replace(&mut self.delimiters, &Delimiters::NONE);
                    self.code(at..at + length);
                    self.delimiters = outer;
                    length
                }
                _ => 1,
            };
        }
        end
    }

    /// Removes the invisible characters that `within` starts with, and gives their end.
    fn invisible_run(&mut self, within: Range<usize>) -> usize {
        let (start, rest) = (within.start, &self.text[within.clone()]);
        let after = rest.trim_start_matches(is_invisible);
        let end = within.end - after.len();
        let in_word = |character: char| character.is_alphanumeric() || character == '_';
        let is_inside = self.text[..start].ends_with(in_word) && after.starts_with(in_word);
        match self.text[start..end].find(ZERO_WIDTH_SPACES).filter(|_| is_inside) {
            Some(space) => {
                self.replace(start..start + space);
                self.cleaning.split_word.get_or_insert(start + space);
                self.replace(self.text.ceil_char_boundary(start + space + 1)..end)
            }
            None => self.replace(start..end),
        }
    }

    /// Replaces each character of a part that needs it, and gives the part's end.
    fn replace(&mut self, part: Range<usize>) -> usize {
        for (offset, character) in self.text[part.clone()].char_indices() {
            let start = part.start + offset;
            let edit = replacement(character).map(|new| (start..start + character.len_utf8(), new));
            self.cleaning.edits.extend(edit);
        }
        part.end
    }
}

/// The second is also the byte-order mark, which joining two files leaves in the middle.
const ZERO_WIDTH_SPACES: [char; 2] = ['\u{200b}', '\u{feff}'];

fn replacement(character: char) -> Option<&'static str> {
    const LIGATURES: [&str; 7] = ["ff", "fi", "fl", "ffi", "ffl", "st", "st"];
    match character {
        '\n' | ' '..='~' => None,
        '\x0c' | '\u{1680}' | '\u{205f}' => Some(" "),
        'ﬀ'..='ﬆ' => Some(LIGATURES[character as usize - 'ﬀ' as usize]),
        _ if ends_line(character) => Some("\n"),
        _ => is_invisible(character).then_some(""),
    }
}

fn ends_line(character: char) -> bool {
    matches!(character, '\n' | '\x0b' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Unicode's default ignorable code points: the soft hyphen, joiners, directional marks and so on.
fn is_invisible(character: char) -> bool {
    matches!(character,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}'..='\u{1160}' | '\u{17b4}'..='\u{17b5}'
        | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{ffa0}'
        | '\u{1bca0}'..='\u{1bca3}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

fn line_length(text: &str) -> usize {
    text.find(ends_line).unwrap_or(text.len())
}

/// The length of `prefix` at the start of `text`, with any invisible characters among its own.
fn visible_prefix(text: &str, prefix: &str) -> Option<usize> {
    let mut wanted = prefix.chars();
    let rest =
        wanted.try_fold(text, |rest, it| rest.trim_start_matches(is_invisible).strip_prefix(it));
    Some(text.len() - rest?.len())
}

/// The length of a literal such as `'"'` or `'\377'`. An apostrophe, as in `don't`, starts none.
fn character_length(text: &str) -> Option<usize> {
    let mut inside = text[1..].chars();
    let rest = match inside.next()? {
        '\\' => {
            inside.next()?;
            inside.as_str().trim_start_matches(|digit: char| digit.is_ascii_hexdigit())
        }
        _ => inside.as_str(),
    };
    Some(text.len() - rest.strip_prefix('\'')?.len())
}

/// The length of the string that `text` starts with, or else how far it runs without being closed.
fn string_length(text: &str, closer: char) -> Result<usize, usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\n' => return Err(at),
            '\\' => _ = characters.next(),
            _ if character == closer => return Ok(at + closer.len_utf8()),
            _ => {}
        }
    }
    Err(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    const C: Delimiters = Delimiters {
        line_comment: Some("//"),
        block_comment: Some(("/*", "*/")),
        quotes: &[('"', '"')],
        interpolation: false,
    };

    #[test]
    fn literals_keep_what_code_loses() {
        let literals = "\"ﬁ\\\"\u{2028}\u{ad}\" '\x0c' '\"' '\\''";
        assert_eq!(C.clean(&format!("ﬁ\u{ad}n {literals}\x0cﬂ")), format!("fin {literals} fl"));
    }

    #[test]
    fn a_quote_in_a_comment_opens_no_string() {
        assert_eq!(C.clean("// 5\" ﬁ\x0bﬁ \"ﬁ\""), "// 5\" ﬁ\nfi \"ﬁ\"");
        assert_eq!(C.clean("/\u{ad}* \"\u{85}*\u{200b}/ ﬁ \"ﬁ\""), "/* \"\n*/ fi \"ﬁ\"");
        assert_eq!(C.clean("don't\u{2029}isn't \" ﬁ\n\"ﬁ\""), "don't\nisn't \" fi\n\"ﬁ\"");
    }

    #[test]
    fn interpolated_code_is_cleaned() {
        let ruby = Delimiters { interpolation: true, ..C };
        assert_eq!(ruby.clean("\"ﬁ#{ﬁn}\\#{ﬁ}\\ñ\""), "\"ﬁ#{fin}\\#{ﬁ}\\ñ\"");
    }

    #[test]
    fn a_zero_width_space_stays_only_where_it_could_part_two_words() {
        let text = "\u{200b}a\u{ad}\u{200b}\u{200b}b \u{feff}<\u{200b}=";
        assert_eq!(C.clean(text), "a\u{200b}b <=");
    }

    #[test]
    fn eight_bit_literals_keep_their_bytes() {
        let mut sources = crate::Sources::default();
        let file = sources.add("a.q.c", b"#!\xf1\nS\xadTR \"\xf1\xad\"".to_vec()).unwrap();
        sources.clean(file, &C);
        let file = sources.file(file);
        assert_eq!(*file.original_bytes(0..file.text().len()), *b"\nSTR \"\xf1\xad\"");
    }
}
