//! Cuts a preprocessed `Qlib.c` into declarations, helper functions and routines.
//!
//! This looks only at brackets, so it finds its way through any C. Each piece is then parsed on its
//! own, and one that pq cannot read does no harm to the others.

use pq_source::Span;

use crate::q::lex::Kind;

/// A token of the preprocessor, with all that the parser needs of it.
pub(super) struct Word {
    pub(super) kind: Kind,
    pub(super) text: String,
    /// What a character or a string stands for.
    pub(super) bytes: Vec<u8>,
    pub(super) span: Span,
}

impl Word {
    pub(super) fn is(&self, text: &str) -> bool {
        self.text == text
    }
}

#[derive(Default)]
pub(super) struct Outline<'a> {
    pub(super) globals: Vec<&'a [Word]>,
    pub(super) functions: Vec<&'a [Word]>,
    /// Each starts at an `L` that is in no block, except for whatever comes before the first.
    pub(super) routines: Vec<&'a [Word]>,
}

pub(super) fn outline(mut words: &[Word]) -> Outline<'_> {
    let (mut outline, mut in_library) = (Outline::default(), false);
    while let Some(first) = words.first() {
        let length = if first.is("BEGINLIB") || first.is("ENDLIB") {
            in_library = first.is("BEGINLIB");
            1
        } else if in_library || first.is("L") {
            let routine = routine(words);
            outline.routines.push(routine);
            routine.len()
        } else {
            let item = item(words);
            let is_function = item.last().is_some_and(|last| last.is("}"));
            if is_function { &mut outline.functions } else { &mut outline.globals }.push(item);
            item.len()
        };
        words = &words[length..];
    }
    outline
}

/// Each word's index, with how many braces are open after it.
fn depths(words: &[Word]) -> impl Iterator<Item = (usize, usize)> {
    let deepen = |depth: &mut usize, word: &Word| {
        *depth = (*depth + usize::from(word.is("{"))).saturating_sub(usize::from(word.is("}")));
        Some(*depth)
    };
    words.iter().scan(0, deepen).enumerate()
}

/// The routine that the words start with.
fn routine(words: &[Word]) -> &[Word] {
    let is_end =
        |&(at, depth): &(usize, usize)| words[at].is("ENDLIB") || depth == 0 && words[at].is("L");
    &words[..depths(words).skip(1).find(is_end).map_or(words.len(), |(at, _)| at)]
}

/// The declaration or function that the words start with.
fn item(words: &[Word]) -> &[Word] {
    let mut is_function = false;
    for (at, depth) in depths(words) {
        let word = &words[at];
        if at > 0 && (word.is("BEGINLIB") || word.is("L")) {
            return &words[..at];
        } else if depth == 1 && word.is("{") {
            is_function = at == 0 || words[at - 1].is(")");
        } else if depth == 0 && (word.is(";") || is_function && word.is("}")) {
            return &words[..=at];
        }
    }
    words
}

/// The name that a function's definition defines, even if the rest cannot be read.
pub(super) fn function_name(words: &[Word]) -> Option<&Word> {
    let open = words.iter().take_while(|word| !word.is("=")).position(|word| word.is("("))?;
    words[..open].last().filter(|word| word.kind == Kind::Name)
}

/// What stands between each `L` of a routine and its colon.
pub(super) fn labels(words: &[Word]) -> impl Iterator<Item = &[Word]> {
    let after_each = words.split(|word| word.is("L")).skip(1);
    after_each.filter_map(|rest| rest.split(|word| word.is(":")).next().filter(|it| !it.is_empty()))
}

/// The first word at which the syntax tree could be more than `limit` deep, if there is one.
///
/// A level of the tree takes an operator, a bracket or a keyword. So this counts those in the
/// statement that a word is in, and in the statements around that.
pub(super) fn too_deep(words: &[Word], limit: usize) -> Option<&Word> {
    let (mut depth, mut outer) = (0, Vec::new());
    let mut open_brackets = 0_usize;
    for (at, word) in words.iter().enumerate() {
        match &*word.text {
            "{" => {
                depth += 1;
                outer.push(depth);
            }
            "}" => depth = outer.pop().unwrap_or(depth),
            ")" => open_brackets = open_brackets.saturating_sub(1),
            ";" | "]" => {}
            "if" | "IF" | "while" | "do" | "for" | "switch" | "sizeof" => depth += 1,
            _ if word.kind == Kind::Symbol || word.is("[") => depth += 1,
            _ => {}
        }
        open_brackets += usize::from(word.is("("));
        let goes_on = words.get(at + 1).is_some_and(|next| next.is("else") || next.is("while"));
        if depth > limit {
            return Some(word);
        } else if open_brackets == 0 && (word.is(";") || word.is("}")) && !goes_on {
            depth = outer.last().copied().unwrap_or(0);
        }
    }
    None
}
