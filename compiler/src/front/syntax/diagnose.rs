//! Diagnoses a syntax error: tries the mistakes that are common to all the languages, from the most
//! specific to a plain "expected X, but found Y".

use pq_source::{Diagnostic, Span};

use super::context::closers_ahead;
use super::hints::EVERYWHERE;
use super::{ErrorContext, Expected, Grammar, SyntaxError, Token, TokenKind};
use crate::front::At;

impl ErrorContext<'_> {
    /// The most specific error for this failure.
    pub fn explain<G: Grammar>(&self) -> Diagnostic {
        G::diagnose(self)
            .or_else(|| self.bad_token())
            .or_else(|| self.foreign_pair())
            .or_else(|| self.mistaken_word())
            .or_else(|| self.hinted().map(|hinted| self.misspelt_keyword().unwrap_or(hinted)))
            .or_else(|| self.reserved_word())
            .or_else(|| self.misspelt_keyword())
            .or_else(|| self.misplaced_operator())
            .or_else(|| self.unbalanced())
            .or_else(|| self.missing_punctuation())
            .unwrap_or_else(|| self.unexpected())
    }

    /// Two tokens at the failure that make one operator or phrase of another language.
    fn foreign_pair(&self) -> Option<Diagnostic> {
        let earlier = self.before[self.before.len().saturating_sub(2)..].iter().copied();
        let around: Vec<_> = earlier.chain([self.found]).chain(self.after().next()).collect();
        around.windows(2).filter(|pair| !pair[1].text.is_empty()).find_map(|pair| {
            let span = pair[0].span.to(pair[1].span);
            self.lexicon.mistaken(&self.input.text[span.start as usize..span.end as usize], span)
        })
    }

    /// A token that is wrong wherever it stands.
    fn bad_token(&self) -> Option<Diagnostic> {
        let Token { kind, text, span } = self.found;
        let first = text.chars().next()?;
        let message = match (kind, first) {
            (TokenKind::UnclosedComment, _) => {
                return Some(SyntaxError::UnclosedComment.at(Span { end: span.start + 2, ..span }));
            }
            (TokenKind::UnclosedQuote, _) => SyntaxError::UnclosedQuote,
            (TokenKind::Word, _) if !self.lexicon.accents && !text.is_ascii() => {
                SyntaxError::Accent { name: text.to_owned() }
            }
            (TokenKind::Symbol, '‘' | '’' | '´') if !self.lexicon.quotes.is_empty() => {
                SyntaxError::CurlyQuote { quote: first, straight: '\'' }
            }
            (TokenKind::Symbol, '“' | '”' | '«' | '»')
                if self.lexicon.quotes.contains(&('"', '"')) =>
            {
                SyntaxError::CurlyQuote { quote: first, straight: '"' }
            }
            (TokenKind::Symbol, _) if !first.is_ascii_graphic() || matches!(first, '`' | '\\') => {
                SyntaxError::stray(first)
            }
            _ => return None,
        };
        Some(self.error(message))
    }

    fn is_keyword(&self, token: &Token) -> bool {
        self.lexicon.keywords.contains(&token.text)
    }

    /// Whether a token is neither a keyword nor a name that the parser has accepted earlier.
    fn is_unknown(&self, token: &Token) -> bool {
        let mut earlier = self.before.iter().take_while(|earlier| earlier.span < token.span);
        !self.is_keyword(token) && !earlier.any(|earlier| earlier.text == token.text)
    }

    /// The word that starts the statement, if it may have been meant as a keyword. The parser takes
    /// a wrong keyword for a name, so it often stops some tokens later.
    fn suspect_head(&self) -> Option<&Token<'_>> {
        let statement = self.statement();
        let goes_on = !self.starts_line() || statement.len() == 1;
        let is_variable =
            statement.get(1).is_some_and(|second| matches!(second.text, "=" | "." | "["));
        statement.first().filter(|head| goes_on && !is_variable && self.is_unknown(head))
    }

    /// A keyword in the wrong case, or from another language.
    fn mistaken_word(&self) -> Option<Diagnostic> {
        let lacks_semicolon = self.starts_line() && self.wants(";");
        let found = Some(&self.found).filter(|found| !lacks_semicolon && self.is_unknown(found));
        self.suspect_head()
            .into_iter()
            .chain(found)
            .find_map(|token| self.lexicon.mistaken(token.text, token.span))
    }

    fn reserved_word(&self) -> Option<Diagnostic> {
        let is_named =
            self.following() == "=" || self.expects(Expected::Name) && !self.starts_line();
        // Where variables are declared, `int = 1` lacks a name rather than misuses a keyword.
        let lacks_name = self.expects(Expected::Name) && !self.lexicon.lines_end_statements;
        let word = match self.statement() {
            _ if self.is_keyword(&self.found) && is_named => &self.found,
            [word] if self.is_keyword(word) && self.found.text == "=" && !lacks_name => word,
            _ => return None,
        };
        Some(SyntaxError::ReservedWord { word: word.text.to_owned() }.at(word.span))
    }

    fn misspelt_keyword(&self) -> Option<Diagnostic> {
        // A call with a syntax error in it is not a misspelt keyword, however similar its name.
        let is_call = self.statement().get(1).is_some_and(|second| second.text == "(");
        let is_heading = matches!(self.found.text, "{" | ":")
            || self.rest_of_line().any(|token| token.text == "{");
        let is_likely = is_heading || !is_call && self.statement().len() <= 2;
        let head = self.suspect_head().filter(|head| is_likely && head.text.len() > 3)?;
        let keyword = pq_source::nearest(head.text, self.lexicon.keywords.iter().copied())?;
        Some(SyntaxError::MisspeltKeyword { written: head.text.to_owned(), keyword }.at(head.span))
    }

    fn misplaced_operator(&self) -> Option<Diagnostic> {
        let is_operator = |text| self.lexicon.operators.contains(&text);
        let (previous, found) = (self.previous(1), self.found.text);
        let wants_value = self.expects(Expected::Expression);
        let message = if found == "=" && self.expects(Expected::Operator) {
            if let Some(index) = self.open.last().filter(|opener| opener.text == "[")
                && closers_ahead(self.rest_of_line(), "[", "]") < 1
            {
                return Some(self.unclosed(index, "]"));
            }
            SyntaxError::AssignmentForComparison { equality: self.lexicon.equality }
        } else if found == "==" && self.wants("=") {
            SyntaxError::ComparisonForAssignment
        } else if is_operator(found) && (wants_value || self.expects(Expected::Statement)) {
            SyntaxError::StrayOperator { operator: found.to_owned() }
        } else if wants_value && (is_operator(previous) || previous == "=") {
            let found = self.found_phrase();
            SyntaxError::MissingOperand { operator: previous.to_owned(), found }
        } else {
            return None;
        };
        Some(self.error(message))
    }

    fn unbalanced(&self) -> Option<Diagnostic> {
        let found = self.found.text;
        let is_closer = !self.lexicon.operators.contains(&found)
            && self.lexicon.pairs().any(|pair| pair.1 == found);
        let closes = |opener: &Token| self.lexicon.closes(opener.text, found);
        if is_closer
            && self.input.offset == 0
            && !self.open.iter().any(closes)
            && !self.expects_closer()
        {
            return Some(self.error(SyntaxError::NothingToClose { closer: found.to_owned() }));
        }
        let opener = self.open.last().filter(|opener| !closes(opener))?;
        let closer = self.lexicon.closer(opener.text)?;
        let gives_up = match opener.text {
            "(" | "[" => {
                is_closer || self.starts_line() || matches!(found, "" | "\n" | ";" | "{" | ":")
            }
            _ => is_closer || found.is_empty(),
        };
        let could_close =
            self.wants(closer) || found.is_empty() && self.expects(Expected::Statement);
        (gives_up && could_close).then(|| self.unclosed(opener, closer))
    }

    /// Whether the innermost open bracket could have been closed here.
    fn expects_closer(&self) -> bool {
        let closer = self.open.last().and_then(|opener| self.lexicon.closer(opener.text));
        closer.is_some_and(|closer| matches!(closer, ")" | "]") && self.wants(closer))
    }

    fn missing_punctuation(&self) -> Option<Diagnostic> {
        let ends_line = self.starts_line() || matches!(self.found.text, "" | "\n" | "}");
        let due = [";", ":"].into_iter().find(|&token| ends_line && self.wants(token));
        let choices = self.expected.iter().filter(|&&choice| choice != Expected::Operator);
        let only = match choices.collect::<Vec<_>>()[..] {
            [&Expected::Token(token)] if ends_line || token == "{" => Some(token),
            _ => None,
        };
        due.or(only).map(|token| self.missing(token))
    }

    /// The plain error with the first hint that matches.
    fn hinted(&self) -> Option<Diagnostic> {
        let statement = self.statement();
        // What starts a line has little to do with the unfinished statement above it.
        if self.starts_line() && !statement.is_empty() {
            return None;
        }
        let mut hints = self.lexicon.hints.iter().chain(EVERYWHERE);
        let hint =
            hints.find(|hint| hint.patterns.iter().any(|pattern| self.fits(pattern, statement)))?;
        Some(self.unexpected().with_help(hint.advice()))
    }

    fn fits(&self, pattern: &str, statement: &[Token]) -> bool {
        let marker = if pattern.contains("><") { "><" } else { ">>" };
        let (before, after) = pattern.split_once(marker).expect("a pattern marks the failure");
        let before: Vec<_> = before.split_whitespace().collect();
        let earlier = match before[..] {
            ["$", ref words @ .., "…"] => statement.get(..words.len()).map(|it| (words, it)),
            ["$", ref words @ ..] => Some((words, statement)),
            ref words => {
                let start = self.before.len().checked_sub(words.len());
                start.map(|start| (words, &self.before[start..]))
            }
        };
        let after: Vec<_> = after.split_whitespace().collect();
        let later: Vec<_> =
            [self.found].into_iter().chain(self.after()).take(after.len()).collect();
        let lefts = self.before.last().into_iter().chain(&later);
        let touch = lefts.zip(&later).all(|(left, right)| left.span.end == right.span.start);
        earlier.is_some_and(|(words, tokens)| self.matches(words, tokens))
            && self.matches(&after, &later)
            && (touch || marker == ">>")
    }

    fn matches(&self, words: &[&str], tokens: &[Token]) -> bool {
        let agree = |(&word, token): (&&str, &Token)| match word {
            "_" => self.lexicon.is_name(token),
            "0" => token.kind == TokenKind::Number,
            "'" => token.kind == TokenKind::Quoted,
            _ => token.text == word,
        };
        words.len() == tokens.len() && words.iter().zip(tokens).all(agree)
    }
}
