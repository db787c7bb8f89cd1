//! Checks the limits on nesting and on the length of expressions, so that the recursive parser
//! cannot overflow the stack.

use pq_source::{Diagnostic, Span};

use super::{Input, Lexer, Lexicon, Token, TokenKind};
use crate::front::{At, SemanticError, limits};

/// Refuses a text that is too large, nests too deeply or has too long an expression.
pub fn check_limits(lexicon: &'static Lexicon, input: Input) -> Result<(), Diagnostic> {
    if input.text.len() > limits::SOURCE_BYTES {
        return Err(limits::too_large(Span::new(input.file, 0, 0)));
    }
    // Each level and each operator takes at least a byte.
    if input.text.len() - input.offset <= limits::NESTING {
        return Ok(());
    }
    let mut meter = Meter {
        lexicon,
        input,
        levels: Vec::new(),
        brackets: 0,
        operators: 0,
        prefixes: 0,
        last: Last::Other,
    };
    Lexer::new(lexicon, input).try_for_each(|token| meter.take(token))
}

struct Meter<'a> {
    lexicon: &'static Lexicon,
    input: Input<'a>,
    levels: Vec<Level<'a>>,
    /// How many of the levels are round or square brackets. The others are blocks.
    brackets: usize,
    /// The operators so far in the current expression.
    operators: usize,
    /// How many prefix operators have come in a row.
    prefixes: usize,
    last: Last,
}

/// An open bracket or block. Each item of a list is a separate expression, and the longest counts.
struct Level<'a> {
    opener: &'a str,
    operators_before: usize,
    most_operators: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    Operator,
    Operand,
    Closer,
    Other,
}

fn is_bracket(opener: &str) -> bool {
    matches!(opener, "(" | "[")
}

impl<'a> Meter<'a> {
    fn take(&mut self, token: Token<'a>) -> Result<(), Diagnostic> {
        let follows_operand = matches!(self.last, Last::Operand | Last::Closer);
        if self.levels.last().is_some_and(|level| self.lexicon.closes(level.opener, token.text)) {
            self.close();
        } else if self.lexicon.closer(token.text).is_some() {
            self.open(token)?;
        } else if token.text == "." || self.lexicon.operators.contains(&token.text) {
            self.prefixes = match self.last {
                Last::Operator => self.prefixes + 1,
                _ => usize::from(!follows_operand),
            };
            limits::check_nesting(self.prefixes, token.span)?;
            self.count_operator(token.span)?;
            self.last = Last::Operator;
        } else if matches!(token.kind, TokenKind::Word | TokenKind::Number | TokenKind::Quoted) {
            // Two operands in a row belong to different expressions.
            if follows_operand {
                self.end_expression();
            }
            self.last = Last::Operand;
            self.check_interpolations(token)?;
        } else if token.kind != TokenKind::EndOfLine || self.last != Last::Operator {
            let ends_line = token.kind == TokenKind::EndOfLine && self.brackets == 0;
            if ends_line || matches!(token.text, ";" | ",") {
                self.end_expression();
            }
            self.last = Last::Other;
        }
        Ok(())
    }

    fn open(&mut self, token: Token<'a>) -> Result<(), Diagnostic> {
        // A chain of indexes deepens the tree as a chain of operators does.
        if token.text == "[" && self.last == Last::Closer {
            self.count_operator(token.span)?;
        }
        let starts_block = !is_bracket(token.text) && self.last != Last::Operator;
        if starts_block && self.brackets == 0 {
            self.end_expression();
        }
        let before = self.operators;
        self.levels.push(Level {
            opener: token.text,
            operators_before: before,
            most_operators: before,
        });
        self.brackets += usize::from(is_bracket(token.text));
        self.last = Last::Other;
        limits::check_nesting(self.brackets.max(self.levels.len() - self.brackets), token.span)
    }

    fn close(&mut self) {
        if let Some(level) = self.levels.pop() {
            self.operators = self.operators.max(level.most_operators);
            self.brackets -= usize::from(is_bracket(level.opener));
        }
        self.last = Last::Closer;
    }

    fn count_operator(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.operators += 1;
        if self.operators > limits::OPERATORS {
            return Err(SemanticError::TooManyOperators { limit: limits::OPERATORS }.at(span));
        }
        Ok(())
    }

    fn end_expression(&mut self) {
        self.operators = self.levels.last_mut().map_or(0, |level| {
            level.most_operators = level.most_operators.max(self.operators);
            level.operators_before
        });
    }

    fn check_interpolations(&self, token: Token) -> Result<(), Diagnostic> {
        let is_string = token.kind == TokenKind::Quoted && token.text.starts_with('"');
        if !(is_string && self.lexicon.interpolation) {
            return Ok(());
        }
        token.text.match_indices("#{").try_for_each(|(at, _)| {
            let inside = &token.text[at + 2..];
            let offset = token.span.start as usize + at + 2;
            let end = offset + inside.find(['#', '"']).unwrap_or(inside.len());
            check_limits(
                self.lexicon,
                Input { text: &self.input.text[..end], offset, ..self.input },
            )
        })
    }
}
