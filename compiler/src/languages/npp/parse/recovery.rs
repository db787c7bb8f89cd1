//! Error recovery, in panic mode: finds every lexical and syntax error in a text that the grammar
//! has refused.
//!
//! Stray characters are reported and blanked out. Then the text is walked once: this module follows
//! the braces, and the grammar reads each heading and simple statement on its own. After an error:
//!
//! 1. A `;` that is due before a `}` or a new line is taken as read.
//! 2. In a heading, the walk goes on at the next `{`, with the body.
//! 3. Otherwise it goes on after the next `;`, or at the `}` that closes the enclosing block.

use pq_source::{Diagnostic, Message, Span};

use super::{Npp, Rule};
use crate::front::syntax::{self, ErrorContext, Input, Lexer, Token, TokenKind};
use crate::front::{At, Diagnostics, literals};
use crate::languages::npp::messages::Syntax;
use crate::languages::npp::syntax_errors::{self, LEXICON};

pub fn report_all(input: Input, diagnostics: &mut Diagnostics) {
    let mut text = input.text.to_owned();
    let (mut strays, mut spare_closers) = (Vec::new(), 0);
    let (mut has_main, mut is_cut_short) = (false, false);
    let mut open_quote = None;
    for token in Lexer::new(LEXICON, input) {
        has_main |= token.text == "principal";
        is_cut_short |= token.kind == TokenKind::UnclosedComment;
        spare_closers += i32::from(token.text == "}") - i32::from(token.text == "{");
        if let Some((error, span)) = syntax_errors::stray(token, input.text) {
            let range = span.start as usize..span.end as usize;
            text.replace_range(range.clone(), &" ".repeat(range.len()));
            strays.push(span);
            // The quote that ends a character or a string is not a second error.
            let is_quote = error.code() == Syntax::NoText.code();
            let opener = if is_quote { open_quote.take() } else { None };
            if opener.is_none_or(|at: usize| input.text[at..range.start].contains('\n')) {
                open_quote = is_quote.then_some(range.start).or(open_quote);
                diagnostics.push(error);
            }
        }
    }
    let input = Input { text: &text, ..input };
    Recovery { input, diagnostics, strays, spare_closers, is_cut_short }.program(has_main);
}

struct Recovery<'a> {
    /// Its offset is how far the walk has come.
    input: Input<'a>,
    diagnostics: &'a mut Diagnostics,
    strays: Vec<Span>,
    /// How many more `}` than `{` the text has.
    spare_closers: i32,
    /// Whether an earlier error accounts for whatever is missing at the end of the text.
    is_cut_short: bool,
}

impl<'a> Recovery<'a> {
    fn program(&mut self, has_main: bool) {
        let mut is_past_main = false;
        while let Some(token) = self.peek() {
            if std::mem::take(&mut is_past_main) && token.text != "}" {
                self.report(Syntax::AfterMain.at(token.span));
            }
            match token.text {
                "}" => {
                    let closer = token.text.to_owned();
                    self.report(syntax::SyntaxError::NothingToClose { closer }.at(token.span));
                    self.pass(token);
                }
                "principal" => {
                    self.compound(Rule::lone_heading, Self::statement);
                    is_past_main = true;
                }
                "estructura" => self.structure(),
                "clase" | "publico" | "privado" => self.class(),
                "#" | "alias" | "enum" => self.simple(Rule::lone_item),
                _ => self.definition(Rule::lone_item),
            }
        }
        if !has_main && !self.is_cut_short {
            let end = self.input.text.trim_end().len();
            self.report(Syntax::NoMain.at(Span::new(self.input.file, end, end)));
        }
    }

    fn structure(&mut self) {
        if let Err(context) = self.read(Rule::lone_heading) {
            return self.resume(&context);
        }
        let opener = self.input.offset - 1;
        self.simple(Rule::declaration);
        if self.walk_to_closer(opener, |walk| walk.simple(Rule::declaration)) {
            self.simple(Rule::lone_end);
        }
    }

    fn class(&mut self) {
        self.compound(Rule::lone_heading, |walk| {
            let modifier = walk.take(&["publico", "privado"]);
            if let Some(colon) = modifier.and_then(|_| walk.take(&[":"])) {
                return walk.report(Syntax::AccessSection.at(colon.span));
            }
            if walk.tokens().nth(1).is_some_and(|second| second.text == "(") {
                walk.compound(Rule::lone_constructor, Self::statement);
            } else {
                walk.definition(Rule::declaration);
            }
        });
        self.take(&[";"]);
    }

    /// A function, or else what `rule` reads.
    fn definition(&mut self, rule: Rule) {
        let Err(context) = self.read(rule) else { return };
        let mut marks = self.tokens().filter(|token| "(){}=;".contains(token.text));
        let first = marks.next().map_or("", |token| token.text);
        let is_call = first == "("
            && marks.find(|token| matches!(token.text, ")" | "{")).is_some_and(|closer| {
                closer.text == ")" && marks.next().is_some_and(|token| token.text == ";")
            })
            && context.before.len() < 2;
        let lacks_semicolon = context.found.text != "(" && lacks_semicolon(&context);
        if matches!(first, "(" | "{") && !is_call && !lacks_semicolon {
            self.compound(Rule::lone_function, Self::statement);
        } else {
            self.resume(&context);
        }
    }

    fn statement(&mut self) {
        let Some(token) = self.peek() else { return };
        match token.text {
            "{" => {
                self.pass(token);
                self.body(Self::statement);
            }
            "si" => self.conditional(),
            "mientras" | "paraCada" => self.compound(Rule::lone_heading, Self::statement),
            "selecciona" => self.switch(),
            // The heading of a loop with the wrong keyword has `;` in it, but is only one error.
            "para" | "for" if self.tokens().nth(1).is_some_and(|second| second.text == "(") => {
                if self.read(Rule::lone_statement).is_err() {
                    self.compound(Rule::lone_heading, Self::statement);
                }
            }
            _ => self.simple(Rule::lone_statement),
        }
    }

    fn conditional(&mut self) {
        self.compound(Rule::lone_heading, Self::statement);
        while self.peek().is_some_and(|token| token.text == "sino") {
            let is_chained = self.tokens().nth(1).is_some_and(|token| token.text == "si");
            self.compound(Rule::lone_heading, Self::statement);
            if !is_chained {
                break;
            }
        }
    }

    fn switch(&mut self) {
        let (mut needs_label, mut has_default) = (true, false);
        self.compound(Rule::lone_heading, |walk| {
            let Some(token) = walk.peek() else { return };
            let is_label = matches!(token.text, "caso" | "porDefecto");
            if is_label && has_default {
                walk.report(Syntax::DefaultNotLast.at(token.span));
            }
            if needs_label && !is_label && token.text != "default" && token.text != "case" {
                walk.report(Syntax::OutsideArm.at(token.span));
            }
            has_default |= token.text == "porDefecto";
            needs_label = token.text == "¡";
            match token.text {
                "¡" => walk.simple(Rule::stop),
                _ if is_label => walk.simple(Rule::lone_label),
                _ => walk.statement(),
            }
        });
    }

    /// A heading, which `rule` reads with its `{`, and a body made of what `part` reads.
    fn compound(&mut self, rule: Rule, part: impl FnMut(&mut Self)) {
        let Err(context) = self.read(rule) else { return self.body(part) };
        self.report(context.explain::<Npp>());
        self.go_to(context.found);
        let mut ahead = self.tokens().filter(|token| matches!(token.text, "{" | ";"));
        let is_braceless = context.wants("{")
            && ahead.next().is_none_or(|token| token.text == ";")
            && context.after().next().is_none_or(|token| token.text != "{");
        if is_braceless {
            // The next `{` belongs to something else. The count tells if the `}` was written.
            self.take(&[";"]);
            if self.spare_closers > 0 {
                self.spare_closers -= 1;
                self.body(part);
            }
        } else if let Some(next) = self.tokens().find(|token| matches!(token.text, "{" | "")) {
            self.is_cut_short |= next.text.is_empty();
            self.pass(next);
            self.body(part);
        }
    }

    /// What follows a `{`, with the `}`.
    fn body(&mut self, part: impl FnMut(&mut Self)) {
        if self.walk_to_closer(self.input.offset.saturating_sub(1), part) {
            self.take(&["}"]);
        }
    }

    /// Reads parts up to the `}` for the `{` at `opener`, and says whether there is one.
    fn walk_to_closer(&mut self, opener: usize, mut part: impl FnMut(&mut Self)) -> bool {
        while let Some(token) = self.peek() {
            match token.text {
                "}" => return true,
                "principal" if self.spare_closers < 0 => break,
                _ => part(self),
            }
        }
        if !self.is_cut_short && !self.diagnostics.is_full() {
            let from_opener =
                Input { offset: self.input.text.floor_char_boundary(opener), ..self.input };
            let context = ErrorContext::new(LEXICON, from_opener, self.input.offset, []);
            if let Some(opener) = context.before.first() {
                self.report(context.unclosed(opener, "}"));
            }
            self.is_cut_short = context.found.kind == TokenKind::EndOfFile;
        }
        false
    }

    fn simple(&mut self, rule: Rule) {
        if let Err(context) = self.read(rule) {
            self.resume(&context);
        }
    }

    /// Reports an error outside a heading, and skips to the next synchronising token: `;` or `}`.
    fn resume(&mut self, context: &ErrorContext<'a>) {
        self.report(context.explain::<Npp>());
        self.go_to(context.found);
        if lacks_semicolon(context) {
            return;
        }
        let mut in_literal = context.open.iter().filter(|token| token.text == "{").count();
        let mut depth = 0;
        for token in self.tokens() {
            match token.text {
                "{" => depth += 1,
                "}" if depth > 0 => depth -= 1,
                "}" if in_literal > 0 => in_literal -= 1,
                "}" => return self.go_to(token),
                ";" if depth == 0 => return self.pass(token),
                "" => self.is_cut_short = true,
                _ => {}
            }
        }
        self.input.offset = self.input.text.len();
    }

    /// Reads one piece with the grammar, and checks the size of the integers in it.
    fn read(&mut self, rule: Rule) -> Result<(), Box<ErrorContext<'a>>> {
        if let Some(first) = self.peek() {
            self.go_to(first);
        }
        let pair = syntax::attempt::<Npp>(rule, self.input)?;
        let end = self.input.span(&pair).end as usize;
        let mut after_minus = false;
        for part in pair.into_inner().flatten() {
            if part.as_rule() == Rule::integer {
                let span = self.input.span(&part);
                self.diagnostics.keep(literals::integer32(part.as_str(), after_minus, span));
            }
            after_minus = part.as_rule() == Rule::negate;
        }
        self.input.offset = end;
        Ok(())
    }

    /// Records an error, unless a stray character on its line is likely to have caused it.
    fn report(&mut self, error: Diagnostic) {
        let at = error.span().start;
        let earlier = &self.strays[..self.strays.partition_point(|stray| stray.end <= at)];
        let is_echo = earlier
            .last()
            .is_some_and(|stray| !self.input.text[stray.end as usize..at as usize].contains('\n'));
        if !is_echo {
            self.diagnostics.push(error);
        }
    }

    fn tokens(&self) -> Lexer<'a> {
        Lexer::new(LEXICON, self.input)
    }

    /// The next token, unless the text has ended or no more errors are wanted.
    fn peek(&self) -> Option<Token<'a>> {
        let token = self.tokens().next().filter(|token| token.kind != TokenKind::EndOfFile);
        token.filter(|_| !self.diagnostics.is_full())
    }

    /// Consumes the next token if it is one of `choices`.
    fn take(&mut self, choices: &[&str]) -> Option<Token<'a>> {
        self.peek().filter(|token| choices.contains(&token.text)).inspect(|&token| self.pass(token))
    }

    fn go_to(&mut self, token: Token) {
        self.input.offset = token.span.start as usize;
    }

    fn pass(&mut self, token: Token) {
        self.input.offset = token.span.end as usize;
    }
}

fn lacks_semicolon(context: &ErrorContext) -> bool {
    context.wants(";") && (context.found.text == "}" || context.starts_line())
}
