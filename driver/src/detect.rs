//! Tells a program's format from its content.
//!
//! Parsing would not do, since the program may have errors in it. Instead the text is cut into
//! tokens, leaving out literals and every format's comments, and each format scores for the phrases
//! that are typical of it. Only braces cannot be treated alike for all: they hold P-code's comments
//! and other languages' blocks. So P-code is looked for first, in the text outside braces.

use pq_compiler::Language;
use pq_source::is_pasted_blank;

use crate::format::{Format, MachineKind};

/// More tokens than this would take time and tell nothing new.
const MAX_TOKENS: usize = 5000;

/// A format's phrases, divided by commas. In them `$` is a line's start or end, `_` a name and `0`
/// a number.
struct Clues {
    format: Format,
    /// Phrases that a program in another format hardly ever has.
    strong: &'static str,
    /// Phrases that two or three formats share, or that could be someone's names.
    weak: &'static str,
}

const CLUES: [Clues; 6] = [
    Clues {
        format: Format::Assembly(MachineKind::Q),
        strong: "$ BEGIN $, BEGIN L, BEGIN STAT, GT (, STAT ( 0, CODE ( 0, L 0 :, STR ( 0, \
                 MEM ( 0, #include, ( R7, ( R6",
        weak: "#define, END, R0 =, R1 =, R2 =, R7 =, RR0 =",
    },
    Clues {
        format: Format::Source(Language::Space),
        strong: "$ DECLARE, DECLARE DEFINE, $ DEFINE $, DEFINE START, $ START $, proc _ (, \
                 int _ ;, bool _ ;, char _ ;, float _ ;, int [, default :",
        weak: "END, START, while (, if (, else {, return _, switch",
    },
    Clues {
        format: Format::Source(Language::Npp),
        strong: "principal ( ) {, principal ( ) $ {, imprime (, paraCada (, selecciona (, \
                 buleano _, flotante _, vacio _ (, lista < entero, lista < lista, estructura _ {, \
                 porDefecto :, #incluir, ¡ para !, entero _ (, lee ( ) ;, clase _ {, alias _ =",
        weak: "principal (, entero _ ;, entero _ =, si (, mientras (, sino {, verdad, mentira",
    },
    Clues {
        format: Format::Source(Language::JajaLang),
        strong: "diver _, tronco (, escribirEnt (, escribirBin (, leerEnt (, leerBin (, ent _, \
                 ent @, bin _, : ent, #traficar, incognito _, registro _ {, vector ( ent, facto, \
                 para _ =",
        weak: "entero _ ;, entero _ =, sino {, fake, nulo, - >",
    },
    Clues {
        format: Format::Source(Language::Luma),
        strong: "$ escribe, : escribe, $ fin $, : fin $, sino :, = lee $, lee entero, lee decimal, \
                 mayorigual, menorigual, _ modulo 0, _ igual 0, _ menor 0, _ mayor 0",
        weak: "$ si, $ mientras, $ devuelve, ) : $, _ igual _, _ menor _, _ mayor _, verdadero",
    },
    Clues {
        format: Format::Source(Language::Emerald),
        strong: "$ puts, ; puts, then puts, $ def _, $ end $, . each, Array . new, $ class _, \
                 = geti, = getf, = getc, = gets, do $, then $",
        weak: "puts, $ if, $ while, . length, nil, $ exit",
    },
];

/// The P instructions that are not also likely names, as `add` and `not` are.
const MNEMONICS: &str = "ldc ldo sro lda lod str ind sto equ neq les leq grt geq ujp fjp ixj ixa \
                         chk dpl sli ldd movs movd mst cup ssp sep retf retp stp hlt prin";

/// Those that are, which count only before a semicolon or a suffix.
const PLAIN_MNEMONICS: &str = "add sub mul div mod pow neg inc dec not in out";

/// The format of `text`, unless that is unclear.
pub(crate) fn detect(text: &str) -> Option<Format> {
    let outside_braces = tokens(text, Braces::Comments);
    if instructions(&outside_braces) * STRONG > ranking(&outside_braces)[0].0 {
        return Some(Format::Assembly(MachineKind::P));
    }
    let [(best, format), (second, _), ..] = ranking(&tokens(text, Braces::Code));
    (best >= STRONG / 2 && best * 4 > second * 5).then_some(format)
}

/// What a strong phrase scores. A weak one scores a quarter of it, and either scores half in the
/// wrong letter case, which is a common mistake.
const STRONG: usize = 8;

/// The formats other than P-code with their scores, best first.
fn ranking(tokens: &[&str]) -> [(usize, Format); 6] {
    let mut scores = CLUES.map(|clues| {
        (score(clues.strong, STRONG, tokens) + score(clues.weak, STRONG / 4, tokens), clues.format)
    });
    scores.sort_by_key(|&(score, _)| std::cmp::Reverse(score));
    scores
}

fn score(phrases: &str, weight: usize, tokens: &[&str]) -> usize {
    /// A phrase counts only so often, since it may be one much-used name.
    const MAX_REPEATS: usize = 5;
    let phrase_score = |phrase: &str| {
        let words: Vec<&str> = phrase.split_whitespace().collect();
        let fits = |window: &[&str], same: fn(&str, &str) -> bool| {
            words.iter().zip(window).all(|(&word, &token)| match word {
                "$" => token == "\n",
                "_" => token.starts_with(char::is_alphabetic),
                "0" => token.starts_with(|first: char| first.is_ascii_digit()),
                _ => same(word, token),
            })
        };
        let found = tokens.windows(words.len()).filter(|it| fits(it, str::eq_ignore_ascii_case));
        let scores = found.map(|it| if fits(it, str::eq) { weight } else { weight / 2 });
        scores.take(MAX_REPEATS).sum::<usize>()
    };
    phrases.split(',').map(phrase_score).sum()
}

/// How many statements start with a mnemonic that is not being used as a name.
fn instructions(tokens: &[&str]) -> usize {
    let is_instruction = |window: &&[&str]| {
        (matches!(window[0], "\n" | ";" | ":") || window[0].parse::<u64>().is_ok())
            && match window[2] {
                "=" | "(" | "[" | "." | ":" => false,
                ";" | "i" | "r" if is_among(PLAIN_MNEMONICS, window[1]) => true,
                _ => is_among(MNEMONICS, window[1]),
            }
    };
    tokens.windows(3).filter(is_instruction).count()
}

#[derive(Clone, Copy, PartialEq)]
enum Braces {
    Comments,
    Code,
}

/// Words, symbols and line feeds, with a line feed at each end.
fn tokens(text: &str, braces: Braces) -> Vec<&str> {
    let (mut tokens, mut rest) = (vec!["\n"], text);
    let mut scanner = Scanner { braces, closes_ahead: true };
    while !rest.is_empty() && tokens.len() < MAX_TOKENS {
        let (length, is_token) = match rest.strip_prefix(';') {
            Some(after) if starts_p_comment(&tokens, after) => {
                (rest.find('\n').unwrap_or(rest.len()), false)
            }
            _ => scanner.next(rest),
        };
        let (token, after) = rest.split_at(length);
        if is_token && !(token == "\n" && tokens.last() == Some(&"\n")) {
            tokens.push(token);
        }
        rest = after;
    }
    tokens.push("\n");
    tokens
}

/// Whether a `;` that comes after these tokens starts a comment, as it does in some courses'
/// P-code: at the start of a line, or between an instruction and more text.
fn starts_p_comment(tokens: &[&str], after: &str) -> bool {
    /// The longest instruction is `lod i 0 - 5`.
    const LONGEST: usize = 5;
    let start = tokens.iter().rev().take(LONGEST + 1).position(|&token| token == "\n");
    match start.map(|length| &tokens[tokens.len() - length..]) {
        Some([]) => true,
        Some([first, rest @ ..]) => {
            let next = after.trim_start_matches([' ', '\t']);
            let is_operand = |token: &&str| !matches!(*token, "=" | "(" | "[" | ":" | ";");
            let is_instruction = is_among(MNEMONICS, first) || is_among(PLAIN_MNEMONICS, first);
            is_instruction
                && rest.iter().all(is_operand)
                && !next.starts_with(['{', '\n'])
                && !next.is_empty()
        }
        None => false,
    }
}

fn is_among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|it| it.eq_ignore_ascii_case(word))
}

struct Scanner {
    braces: Braces,
    /// Cleared by the first comment that is never closed, to keep the time linear.
    closes_ahead: bool,
}

impl Scanner {
    /// The length of what `text` starts with, and whether that is a token.
    fn next(&mut self, text: &str) -> (usize, bool) {
        let first = text.chars().next().unwrap_or_default();
        let (size, rest) = (first.len_utf8(), &text[first.len_utf8()..]);
        let until = |stop: &dyn Fn(char) -> bool| size + rest.find(stop).unwrap_or(rest.len());
        let word = || until(&|next| !next.is_alphanumeric() && next != '_');
        let line = || until(&|next| next == '\n');
        match first {
            '#' if DIRECTIVES.contains(&&text[..word()]) => (word(), true),
            '#' => (line(), false),
            '/' | '\\' if rest.starts_with(first) => (line(), false),
            '/' if rest.starts_with('*') => self.comment(text, "*/"),
            '{' if self.braces == Braces::Comments => self.comment(text, "}"),
            '"' | '“' => (literal(text, size), true),
            '\'' if rest.get(1..2) == Some("'") => (3, true),
            '\n' => (1, true),
            _ if first.is_alphanumeric() || first == '_' => (word(), true),
            _ => (size, !first.is_whitespace() && !is_pasted_blank(first)),
        }
    }

    fn comment(&mut self, text: &str, closer: &str) -> (usize, bool) {
        let end = self.closes_ahead.then(|| text.find(closer)).flatten();
        self.closes_ahead = end.is_some();
        end.map_or((1, true), |end| (end + closer.len(), false))
    }
}

/// Any other `#` starts a comment, as in Emerald and in Q.
const DIRECTIVES: [&str; 4] = ["#include", "#define", "#incluir", "#traficar"];

/// The length of the string literal whose opening quote takes `start` bytes.
fn literal(text: &str, start: usize) -> usize {
    let mut escaped = false;
    for (at, character) in text[start..].char_indices() {
        match character {
            '\n' => return start + at,
            '"' | '”' if !escaped => return start + at + character.len_utf8(),
            _ => escaped = !escaped && character == '\\',
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(text: &str) -> Option<&'static str> {
        detect(text).map(Format::name)
    }

    #[test]
    fn the_smallest_programs_are_told() {
        assert_eq!(name("stp"), Some("p"));
        assert_eq!(name("BEGIN L 0: GT(-2); END"), Some("q"));
        assert_eq!(name("DECLARE DEFINE START END"), Some("space"));
        assert_eq!(name("principal() {}"), Some("npp"));
        assert_eq!(name("escribirEnt(1);"), Some("jaja"));
        assert_eq!(name("escribe 1"), Some("luma"));
        assert_eq!(name("puts 1"), Some("emerald"));
    }

    #[test]
    fn another_language_in_comments_and_literals_does_not_count() {
        let space = "DECLARE\nDEFINE\nSTART\nint x;\nint y;\nEND\n";
        assert_eq!(name(&format!("{{ {space} }}\n{{0}}ldc 1;")), Some("p"));
        assert_eq!(name(&format!("/* {space} */ escribe \"ldc 1; stp;\"")), Some("luma"));
        assert_eq!(name("# ldc 1;\n# ldc 2;\n# don't /*\nputs 1"), Some("emerald"));
        assert_eq!(name("#include \"Q.h\"\nBEGIN # puts 1\nL 0: // escribe 1\nEND"), Some("q"));
    }

    #[test]
    fn comments_after_a_semicolon_do_not_count() {
        let quoted = "; diver f() -> ent { devuelve x; }\n".repeat(MAX_TOKENS);
        assert_eq!(name(&format!("{quoted}ldc i 4\nprin")), Some("p"));
        assert_eq!(name("ldc i 4 ; diver f() { ent x; escribirEnt(x);\nhlt"), Some("p"));
    }

    #[test]
    fn errors_do_not_hide_the_format() {
        assert_eq!(name("{0} ssp 5;\n{1 ldc;\n lte;"), Some("p"));
        assert_eq!(name("{0} add;\n{1} ldc5;"), Some("p"));
        assert_eq!(name("declare\ndefine\nstart\nx = ;\nend"), Some("space"));
        assert_eq!(name("principal( {\n entero x = 1\n imprime(x"), Some("npp"));
    }

    #[test]
    fn names_that_are_mnemonics_are_not_instructions() {
        assert_eq!(name("str = 1\nsep = 2\nind = 3\nputs str"), Some("emerald"));
    }

    #[test]
    fn text_that_fits_several_formats_or_none_is_unclear() {
        for text in ["", "x = 1", "Querida abuela:\nllego el martes.", "entero x;"] {
            assert_eq!(name(text), None, "{text}");
        }
    }
}
