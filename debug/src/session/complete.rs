//! Tab completion: finishes the word that the user is typing.

use super::command::{COMMANDS, Entry, SUBJECTS, Takes, first_word};
use super::context::Context;
use super::help;
use crate::expression;
use crate::inspect::location;

/// The ways to finish a line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completions {
    /// The byte of the line at which the unfinished word starts.
    pub start: usize,
    /// The whole words that may replace it, in alphabetical order.
    pub words: Vec<String>,
    /// Whether the word is a path, which only the front end can finish.
    pub is_path: bool,
}

impl Completions {
    pub(crate) fn of(line: &str, context: Option<&Context>) -> Completions {
        let (verb, rest) = first_word(line.trim_start());
        if verb == line.trim_start() {
            let names = COMMANDS.iter().map(|entry| entry.names[0]);
            return Completions::among(line, line.len() - verb.len(), names);
        }
        let before =
            line.trim_end_matches(|it: char| it.is_alphanumeric() || matches!(it, '_' | '$' | ':'));
        let (operand, word) = (line.len() - rest.len(), before.len());
        let has_condition = rest.split_whitespace().any(|word| word == "if");
        match (Entry::named(verb).map(|entry| entry.takes), context) {
            (Some(Takes::Path), _) => {
                Completions { start: operand, words: Vec::new(), is_path: true }
            }
            (Some(Takes::Subject), _) => Completions::among(line, operand, SUBJECTS.map(|it| it.0)),
            (Some(Takes::Topic), _) => Completions::among(line, operand, help::topics()),
            (Some(Takes::Full), _) => Completions::among(line, word, ["full"]),
            (Some(Takes::Nothing), _) | (_, None) => Completions::default(),
            (Some(Takes::Location), Some(context)) if !has_condition && !rest.starts_with('*') => {
                Completions::among(
                    line,
                    operand,
                    location::names(context.scope()).iter().map(String::as_str),
                )
            }
            (_, Some(context)) => match before.strip_suffix('.').or(before.strip_suffix("->")) {
                Some(record) => Completions::among(line, word, fields(record, context)),
                None => {
                    let qualified = context.scope().qualified_names();
                    let names = context.scope().names().into_iter();
                    Completions::among(
                        line,
                        word,
                        names.chain(qualified.iter().map(String::as_str)),
                    )
                }
            },
        }
    }

    fn among<'a>(line: &str, start: usize, all: impl IntoIterator<Item = &'a str>) -> Completions {
        let is_safe = |word: &str| pq_source::escape(word) == word;
        let fitting =
            all.into_iter().filter(|word| word.starts_with(&line[start..]) && is_safe(word));
        let mut words: Vec<String> = fitting.map(String::from).collect();
        words.sort();
        words.dedup();
        Completions { start, words, is_path: false }
    }
}

/// The fields of the value that `line` ends in.
fn fields<'a>(line: &str, context: &'a Context) -> Vec<&'a str> {
    let scope = context.scope();
    let path = |it: char| it.is_alphanumeric() || "_$:.[]->".contains(it);
    let record = expression::parse(&line[line.trim_end_matches(path).len()..]);
    let value = record.and_then(|record| expression::evaluate(scope, &record.tree)).ok();
    let place = value.and_then(|value| expression::container(scope, &value).ok()?);
    place.map(|place| scope.fields(place)).into_iter().flatten().map(|(name, _)| name).collect()
}
