//! Dialect detection: tells from its content which course a P-code file comes from, and what `;`
//! means in it.
//!
//! One pass looks at each line up to its first `;`, which is code on any reading, and gathers
//! [`Clues`]. A file that shows no other course's habits is read as Madrid's.

use pq_source::{Diagnostic, FileId, Span};
use pq_vm::p::{Dialect, Suffix, SuffixRule};

use super::errors::Error;
use super::lex::{Kind, Lexer, Token};
use super::syntax::{Notation, row_named, suffix_named};
use super::tail::{Content, Tail};

/// The notation of a file, unless it can be read in two ways that differ.
pub(super) fn detect(file: FileId, text: &str) -> Result<Notation, Diagnostic> {
    let clues = Clues::gather(file, text);
    let dialect = clues.dialect();
    Ok(match clues.has_semicolon_comments(dialect)? {
        true => Notation { semicolon_comments: true, ..Notation::of(dialect) },
        false => Notation::of(Dialect::Madrid),
    })
}

#[derive(Default)]
struct Clues {
    /// Lines of code with no `;`.
    bare: usize,
    /// Whether the last line of code is one of those.
    ends_bare: bool,
    /// Lines of code whose instructions end in `;`: `ldc 1; ldc 2;`.
    terminated: usize,
    /// Lines of code with one more instruction after a `;`, which may be a comment: `ldc 1 ; neg`.
    chained: usize,
    /// Lines of code with prose after a `;`.
    annotated: usize,
    /// Lines that start with `;` and go on in prose.
    comment_lines: usize,
    /// The first instruction that follows a `;` on a line of code, and so runs on one reading only.
    doubtful: Option<Span>,
    /// Comments in `{ }` or after `\\`.
    madrid_comments: bool,

    /// Instructions that have a type suffix, and those that could have one but do not.
    suffixed: usize,
    unsuffixed: usize,
    stp: bool,
    hlt: bool,
    /// `in T` or `out T`.
    typed_io: bool,
    /// The suffix `r`.
    reals: bool,
    /// `define` or `prin`.
    namur_words: bool,
    /// `read`, `@1`, `lda i`, `and b` or `ldc b 1`, which could also be mistakes in another dialect.
    namur_habits: bool,
    /// `print`, `pass`, `ldc 2.5`, `/* */`, or `out`, `inc` or `dec` with nothing after it.
    haifa_habits: bool,
}

impl Clues {
    fn gather(file: FileId, text: &str) -> Clues {
        // Haifa's tokens are the widest: they take in `/* */`, and `@if-2` as well as `name:`.
        let mut lexer = Lexer::new(file, text, Notation::of(Dialect::Haifa));
        let (mut clues, mut line) = (Clues::default(), Vec::<Token>::new());
        let mut end_of_last = 0;
        loop {
            let token = lexer.next_token();
            let skipped = &text[end_of_last..token.span.start as usize];
            clues.haifa_habits |= skipped.trim_start().starts_with("/*");
            let is_new_line = line.last().is_some_and(|&last| lexer.breaks_line(last, token));
            if is_new_line || token.kind == Kind::End {
                clues.add_line(&line, None, &mut lexer);
                line.clear();
            }
            match token.kind {
                Kind::End => return Clues { madrid_comments: lexer.saw_comment, ..clues },
                Kind::Tail => {
                    clues.add_line(&line, Some(token), &mut lexer);
                    line.clear();
                }
                _ => line.push(token),
            }
            end_of_last = lexer.at;
        }
    }

    /// Takes in a line: its tokens up to the first `;`, and the tail that starts there.
    fn add_line(&mut self, mut tokens: &[Token], tail: Option<Token>, lexer: &mut Lexer) {
        let has_tokens = !tokens.is_empty();
        while let [_, Token { kind: Kind::Colon, .. }, rest @ ..] = tokens {
            tokens = rest;
        }
        let mut words = [""; 3];
        words.iter_mut().zip(tokens).for_each(|(word, &token)| *word = lexer.spelling(token));
        let is_code = self.add_instruction(words);
        if is_code {
            self.ends_bare = tail.is_none();
        }
        let Some(token) = tail else { return self.bare += usize::from(is_code) };
        let tail = Tail::examine(token.span.file, lexer.spelling(token));
        if !has_tokens {
            return self.comment_lines += usize::from(tail.content == Content::Prose);
        }
        match tail.content {
            _ if tail.is_terminated => self.terminated += 1,
            Content::Code => self.chained += 1,
            _ => self.annotated += 1,
        }
        if tail.content == Content::Code {
            self.doubtful.get_or_insert(token.span);
        }
        // A file of Madrid's may quote a whole source program in a comment that opens here.
        if let Some(brace) = tail.open_brace.filter(|_| self.terminated > self.bare) {
            lexer.at = token.span.start as usize + brace;
        }
    }

    /// Takes in the first three words of a line, and says whether they are an instruction.
    fn add_instruction(&mut self, [first, second, third]: [&str; 3]) -> bool {
        let Some(row) = row_named(first) else {
            self.namur_words |= first.eq_ignore_ascii_case("define") && !second.is_empty();
            return false;
        };
        // In `ldc a` and `ujp b`, the letter is a label.
        let suffix = suffix_named(second).filter(|_| row.operands.is_empty() || !third.is_empty());
        match suffix {
            Some(_) => self.suffixed += 1,
            // Antwerp's `mod` takes no suffix.
            None if row.suffix == SuffixRule::Never || row.mnemonic == "mod" => {}
            None => self.unsuffixed += 1,
        }
        self.reals |= suffix == Some(Suffix::Real);
        self.namur_habits |= second.starts_with('@') || third.starts_with('@');
        match (row.mnemonic, suffix) {
            ("stp", _) => self.stp = true,
            ("hlt", _) => self.hlt = true,
            ("in" | "out", Some(_)) => self.typed_io = true,
            ("conv", _) => self.reals |= suffix_named(third) == Some(Suffix::Real),
            ("prin", _) => self.namur_words = true,
            ("read", _) | ("lda" | "and" | "or" | "not", Some(_)) => self.namur_habits = true,
            ("ldc", Some(Suffix::Boolean)) => self.namur_habits |= matches!(third, "0" | "1"),
            ("ldc", None) => self.haifa_habits |= second.contains('.') && second != "'.'",
            ("print" | "pass" | "out" | "inc" | "dec", _) => self.haifa_habits |= second.is_empty(),
            _ => {}
        }
        true
    }

    /// The course, supposing that `;` starts comments.
    fn dialect(&self) -> Dialect {
        // One suffix alone says too little.
        let is_typed = self.suffixed > 1 && self.unsuffixed == 0 && !self.madrid_comments;
        let has_reals = self.reals && (self.suffixed > 1 || self.hlt);
        let is_untyped = self.suffixed == 0;
        let has_semicolons = self.terminated + self.chained + self.annotated > 0;
        let is_like_antwerp = self.hlt || self.typed_io;
        if self.namur_words || self.namur_habits && !is_like_antwerp && !self.madrid_comments {
            Dialect::Namur
        } else if has_reals || is_typed && (self.hlt || self.typed_io && !self.stp) {
            Dialect::Antwerp
        } else if is_typed && !is_like_antwerp && self.comment_lines + self.annotated > 0 {
            Dialect::Namur
        } else if is_untyped && !self.hlt && self.haifa_habits {
            Dialect::Haifa
        } else if is_untyped
            && self.bare > 0
            && !(self.stp || self.hlt || has_semicolons || self.madrid_comments)
        {
            // Only Haifa's programs may end by running past their last line.
            Dialect::Haifa
        } else {
            Dialect::Madrid
        }
    }

    /// Whether `;` starts comments, given the course that the file would then be from.
    fn has_semicolon_comments(&self, dialect: Dialect) -> Result<bool, Diagnostic> {
        let unterminated = self.bare + self.annotated;
        let is_mostly_terminated = self.terminated > 0
            && (self.terminated + self.chained > unterminated
                || self.madrid_comments && self.terminated >= self.annotated);
        let Some(doubtful) = self.doubtful else {
            // Both readings run the same instructions, so a sure sign of a course prevails.
            return Ok(!is_mostly_terminated
                || self.namur_words
                || self.reals && self.hlt && self.unsuffixed == 0);
        };
        if self.namur_words {
            return Ok(true);
        }
        // The last instruction of a file often goes without its `;`.
        if is_mostly_terminated || unterminated == usize::from(self.ends_bare) {
            return Ok(false);
        }
        match dialect {
            _ if self.annotated + self.comment_lines > 0 => Ok(true),
            Dialect::Namur | Dialect::Haifa => Ok(true),
            Dialect::Antwerp if self.reals || self.terminated == 0 && self.bare > self.chained => {
                Ok(true)
            }
            Dialect::Madrid if self.terminated > 0 => Ok(false),
            _ => Err(Diagnostic::error(doubtful, Error::AmbiguousSemicolon)),
        }
    }
}

#[cfg(test)]
mod tests {
    use pq_source::Sources;

    use super::*;

    /// The dialect of some lines that are divided by `/`, with a `;` after it if that starts comments.
    fn reading(lines: &str) -> String {
        let text = lines.replace(" / ", "\n");
        let file = Sources::default().add_text("code.txt", text.clone());
        match detect(file, &text) {
            Ok(it) => {
                format!("{}{}", it.dialect.name(), if it.semicolon_comments { ";" } else { "" })
            }
            Err(error) => error.code().to_owned(),
        }
    }

    #[test]
    fn each_course_is_told_by_its_habits() {
        let files = [
            ("{0} ldc 1; / {1} stp;", "madrid"),
            ("ldc i 4; out i; hlt", "madrid"),
            ("ldc i 4; out i / hlt", "madrid"),
            ("ldc 1; / print; / stp;", "madrid"),
            ("ldc 1; / stp; { / DEFINE x / print / }", "madrid"),
            ("ssp 1 / ldc 1 / sro 0 / stp", "madrid;"),
            ("ldc 233 / out c / hlt", "madrid;"),
            ("ldc i 7 / ;neg i / out i / stp", "madrid;"),
            ("ldc i 7 / ;neg i / out i / hlt", "antwerp;"),
            ("ldc i 7 ; neg i / out i / hlt", "antwerp;"),
            ("ldc i 7 ; x = 7; / ldc i 2 ; y = 2; / mod / out i / hlt", "antwerp;"),
            ("; int main() { / ldc r 1.5 / ; } / out r / stp", "antwerp;"),
            ("ldc i 1 ; one / prin ; add / stp", "namur;"),
            ("ujp @1 / define @1 / stp", "namur;"),
            ("ssp 1 / lda i 0 0 / read / sto i / stp", "namur;"),
            ("; a program that prints nothing / ldc i 1 / str i 0 0 / stp", "namur;"),
            ("LDC 1 / PRINT / STP", "haifa;"),
            ("ldc a / a: out", "haifa;"),
            ("ldc 5 / ldc 1 / sto", "haifa;"),
            ("ssp 5 /* main */ / stp", "haifa;"),
        ];
        for (lines, expected) in files {
            assert_eq!(reading(lines), expected, "{lines}");
        }
    }

    #[test]
    fn code_that_may_be_a_comment_is_never_guessed_at() {
        for lines in ["ldc 7 ; neg / out i / hlt", "ldc i 1; ldc i 2; add i; / dpl i / out i / hlt"]
        {
            assert_eq!(reading(lines), "p-ambiguous-semicolon", "{lines}");
        }
    }
}
