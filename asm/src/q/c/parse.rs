//! Makes a syntax tree of one piece of the outline, with `grammar.pest`.

use std::sync::LazyLock;

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pairs;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use pq_source::{Diagnostic, Span, escape};
use pq_vm::q::c::Scalar;
use pq_vm::q::{BinaryOp, Number, UnaryOp, Value};

use super::Compiled;
use super::ast::{Expr, Function, Initialiser, Kind, Loop, Name, Statement, Variable};
use super::errors::Error;
use super::outline::{Word, too_deep};
use super::types::Type;
use crate::limits::{Limit, NESTING};
use crate::q::{lex, literal};

#[derive(pest_derive::Parser)]
#[grammar = "q/c/grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The operators, loosest first.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    use Rule::*;
    let loosest = PrattParser::new().op(Op::infix(comma, Assoc::Left));
    let loosest = loosest.op(Op::infix(assign, Assoc::Right)).op(Op::infix(choice, Assoc::Right));
    [or, and, bit_or, bit_xor, bit_and, equality, order, shift, sum, product]
        .into_iter()
        .fold(loosest, |table, rule| table.op(Op::infix(rule, Assoc::Left)))
        .op(Op::prefix(cast) | Op::prefix(size_of) | Op::prefix(unary))
        .op(Op::postfix(index) | Op::postfix(step))
});

pub(super) fn function(words: &[Word]) -> Compiled<Function> {
    read(Rule::function, words, |reader, mut parts| {
        // A function without a type gives an `int`.
        let specifiers = take(&mut parts, Rule::specifiers);
        let result = with_stars(specifiers.map_or("int", |it| it.as_str()), &next(&mut parts));
        let name = reader.name(&next(&mut parts));
        let parameters = next(&mut parts).into_inner().map(|it| reader.parameter(it)).collect();
        Ok(Function { name, result, parameters, body: reader.statement(next(&mut parts))? })
    })
}

pub(super) fn globals(words: &[Word]) -> Compiled<Vec<Variable>> {
    read(Rule::globals, words, |reader, mut parts| reader.declaration(next(&mut parts)))
}

pub(super) fn routine(words: &[Word]) -> Compiled<Vec<Statement>> {
    read(Rule::routine, words, |reader, parts| reader.statements(parts))
}

pub(super) fn label(words: &[Word]) -> Compiled<Expr> {
    read(Rule::label, words, |reader, mut parts| reader.expr(next(&mut parts)))
}

/// Parses at least one word by a rule, and has `build` make the tree.
fn read<T>(
    rule: Rule,
    words: &[Word],
    build: impl FnOnce(&Reader, Pairs<Rule>) -> Compiled<T>,
) -> Compiled<T> {
    if let Some(word) = too_deep(words, NESTING) {
        return Err(Diagnostic::error(word.span, Limit::Nesting));
    }
    let (mut text, mut reader) = (String::new(), Reader { words, starts: Vec::new() });
    for word in words {
        reader.starts.push(text.len());
        text += match word.kind {
            lex::Kind::Text => "\"\"",
            lex::Kind::Character => "''",
            lex::Kind::UnclosedLiteral => "\"",
            _ => &word.text,
        };
        text.push(' ');
    }
    match Grammar::parse(rule, &text) {
        Ok(mut pairs) => build(&reader, next(&mut pairs).into_inner()),
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            Err(unexpected(&words[reader.index(at)]))
        }
    }
}

fn unexpected(word: &Word) -> Diagnostic {
    Diagnostic::error(word.span, Error::Syntax { found: escape(&word.text).into() })
}

fn next<'a>(parts: &mut Pairs<'a, Rule>) -> Pair<'a> {
    parts.next().expect("the grammar has this part")
}

/// The next part, if it is of this rule.
fn take<'a>(parts: &mut Pairs<'a, Rule>, rule: Rule) -> Option<Pair<'a>> {
    parts.peek().filter(|part| part.as_rule() == rule).and_then(|_| parts.next())
}

fn with_stars(specifiers: &str, stars: &Pair) -> Type {
    stars.as_str().matches('*').fold(Type::specified(specifiers), |ty, _| ty.pointer())
}

/// The type in a cast or a `sizeof`.
fn type_name(around: Pair) -> Type {
    let mut parts = next(&mut around.into_inner()).into_inner();
    with_stars(next(&mut parts).as_str(), &next(&mut parts))
}

/// Leads from the text that pest has parsed back to the words that it was made of.
struct Reader<'a> {
    words: &'a [Word],
    /// Where each word starts in the text.
    starts: Vec<usize>,
}

impl Reader<'_> {
    fn index(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    fn words(&self, pair: &Pair) -> &[Word] {
        &self.words[self.index(pair.as_span().start())..=self.index(pair.as_span().end() - 1)]
    }

    /// The place of a part's first word.
    fn span(&self, pair: &Pair) -> Span {
        self.words[self.index(pair.as_span().start())].span
    }

    fn name(&self, pair: &Pair) -> Name {
        Name { text: pair.as_str().trim_end().into(), span: self.span(pair) }
    }

    fn parameter(&self, pair: Pair) -> (Option<Name>, Type) {
        let mut parts = pair.into_inner();
        let ty = with_stars(next(&mut parts).as_str(), &next(&mut parts));
        let name = take(&mut parts, Rule::name).map(|it| self.name(&it));
        (name, if parts.next().is_some() { ty.pointer() } else { ty })
    }

    /// The variables of a declaration. Prototypes and `extern` names are left out.
    fn declaration(&self, pair: Pair) -> Compiled<Vec<Variable>> {
        let (mut declarators, mut variables) = (pair.into_inner(), Vec::new());
        let specifiers = next(&mut declarators).as_str();
        for mut parts in declarators.map(Pair::into_inner) {
            let element = with_stars(specifiers, &next(&mut parts));
            let name = self.name(&next(&mut parts));
            if specifiers.contains("extern") || take(&mut parts, Rule::parameters).is_some() {
                continue;
            }
            let dimensions = std::iter::from_fn(|| take(&mut parts, Rule::dimension));
            let dimensions = dimensions.map(|it| self.optional(it)).collect::<Compiled<_>>()?;
            let initialiser = parts.next().map(|it| self.initialiser(it)).transpose()?;
            let is_static = specifiers.contains("static");
            variables.push(Variable { name, is_static, element, dimensions, initialiser });
        }
        Ok(variables)
    }

    fn initialiser(&self, pair: Pair) -> Compiled<Initialiser> {
        if pair.as_rule() != Rule::list {
            return self.expr(pair).map(Initialiser::Value);
        }
        pair.into_inner()
            .map(|it| self.initialiser(it))
            .collect::<Compiled<_>>()
            .map(Initialiser::List)
    }

    fn statements(&self, parts: Pairs<Rule>) -> Compiled<Vec<Statement>> {
        parts.filter(|it| it.as_rule() != Rule::EOI).map(|it| self.statement(it)).collect()
    }

    fn statement(&self, pair: Pair) -> Compiled<Statement> {
        let (span, parts) = (self.span(&pair), &mut pair.clone().into_inner());
        let boxed = |pair| self.statement(pair).map(Box::new);
        Ok(match pair.as_rule() {
            Rule::declaration => Statement::Declare(self.declaration(pair)?),
            Rule::evaluation => Statement::Evaluate(self.expr(next(parts))?),
            Rule::entry => Statement::Entry(self.expr(next(parts))?),
            Rule::leave => Statement::Leave(self.expr(next(parts))?),
            Rule::if_else => {
                let (condition, then) = (self.expr(next(parts))?, boxed(next(parts))?);
                Statement::If(condition, then, parts.next().map(boxed).transpose()?)
            }
            Rule::while_loop | Rule::do_loop | Rule::for_loop => self.any_loop(pair)?,
            Rule::switch => Statement::Switch(self.expr(next(parts))?, boxed(next(parts))?),
            Rule::case | Rule::default => Statement::Case(self.optional(pair)?, span),
            Rule::break_out => Statement::Break(span),
            Rule::continue_on => Statement::Continue(span),
            Rule::return_from => Statement::Return(self.optional(pair)?, span),
            Rule::goto => Statement::Goto(self.name(&next(parts))),
            Rule::goto_label => Statement::Label(self.name(&next(parts))),
            _ => Statement::Block(self.statements(pair.into_inner())?),
        })
    }

    fn any_loop(&self, pair: Pair) -> Compiled<Statement> {
        let mut statements = Vec::new();
        let (rule, mut parts) = (pair.as_rule(), pair.into_inner());
        let (mut condition, mut step) = (None, None);
        if rule == Rule::for_loop {
            statements.push(self.statement(next(&mut parts))?);
            (condition, step) =
                (self.optional(next(&mut parts))?, self.optional(next(&mut parts))?);
        } else if let Some(test) = parts.clone().find(|it| it.as_rule() == Rule::expression) {
            condition = Some(self.expr(test)?);
        }
        let body = parts.find(|it| it.as_rule() == Rule::body).expect("a loop has a body");
        let (body, tests_last) = (self.statement(body)?, rule == Rule::do_loop);
        statements.push(Statement::Loop(Box::new(Loop { condition, tests_last, step, body })));
        Ok(Statement::Block(statements))
    }

    /// The expression inside a part, if it has one.
    fn optional(&self, pair: Pair) -> Compiled<Option<Expr>> {
        pair.into_inner().next().map(|it| self.expr(it)).transpose()
    }

    /// An operation's place is that of its operator.
    fn expr(&self, pair: Pair) -> Compiled<Expr> {
        PRECEDENCE
            .map_primary(|primary| self.primary(primary))
            .map_prefix(|op, operand| Ok(self.prefix(op, operand?)))
            .map_postfix(|operand, op| self.postfix(operand?, op))
            .map_infix(|left, op, right| self.infix(left?, op, right?))
            .parse(pair.into_inner())
    }

    fn primary(&self, pair: Pair) -> Compiled<Expr> {
        let (words, span) = (self.words(&pair), self.span(&pair));
        let kind = match pair.as_rule() {
            Rule::number => number(&words[0].text).ok_or_else(|| unexpected(&words[0]))?,
            Rule::character => Kind::Number(character(&words[0].bytes).into(), Scalar::Int),
            Rule::text => Kind::Text(words.iter().flat_map(|word| &word.bytes).copied().collect()),
            Rule::name => Kind::Name(self.name(&pair).text),
            Rule::size_of_type => Kind::SizeOfType(type_name(pair)),
            Rule::call => {
                let mut parts = pair.into_inner();
                let name = self.name(&next(&mut parts));
                Kind::Call(name, parts.map(|it| self.expr(it)).collect::<Compiled<_>>()?)
            }
            _ => return self.expr(pair),
        };
        Ok(Expr::new(kind, span))
    }

    fn prefix(&self, op: Pair, operand: Expr) -> Expr {
        let span = self.span(&op);
        let kind = match op.as_str().trim_end() {
            "sizeof" => Kind::SizeOf(operand),
            "*" => Kind::Dereference(operand),
            "&" => Kind::AddressOf(operand),
            "++" => Kind::Assign(operand, Some(BinaryOp::Add), Expr::int(1, span)),
            "--" => Kind::Assign(operand, Some(BinaryOp::Subtract), Expr::int(1, span)),
            symbol if let Some(op) = UnaryOp::from_symbol(symbol) => Kind::Unary(op, operand),
            _ => Kind::Cast(type_name(op), operand),
        };
        Expr::new(kind, span)
    }

    fn postfix(&self, operand: Expr, op: Pair) -> Compiled<Expr> {
        let span = self.span(&op);
        let kind = match op.as_str() {
            "++ " => Kind::Postfix(operand, BinaryOp::Add),
            "-- " => Kind::Postfix(operand, BinaryOp::Subtract),
            _ => {
                let index = self.expr(next(&mut op.into_inner()))?;
                Kind::Dereference(Expr::new(Kind::Binary(operand, BinaryOp::Add, index), span))
            }
        };
        Ok(Expr::new(kind, span))
    }

    fn infix(&self, left: Expr, op: Pair, right: Expr) -> Compiled<Expr> {
        let (span, symbol) = (self.span(&op), op.as_str().trim_end());
        let kind = match op.as_rule() {
            Rule::choice => Kind::Choice(left, self.expr(next(&mut op.into_inner()))?, right),
            Rule::assign => {
                Kind::Assign(left, BinaryOp::from_symbol(&symbol[..symbol.len() - 1]), right)
            }
            _ if let Some(op) = BinaryOp::from_symbol(symbol) => Kind::Binary(left, op, right),
            _ => Kind::Comma(left, right),
        };
        Ok(Expr::new(kind, span))
    }
}

/// A number, with the type that its size and suffix give it.
fn number(spelling: &str) -> Option<Kind> {
    let spelling = spelling.to_ascii_lowercase();
    let digits = spelling.trim_end_matches(['u', 'l']);
    let (is_unsigned, is_long) = (spelling.contains('u'), spelling.contains('l'));
    let (digits, radix) = match (literal::number(&spelling)?, digits.strip_prefix("0x")) {
        (Value::Real(real), _) => {
            let scalar = if spelling.ends_with('f') { Scalar::Float } else { Scalar::Double };
            return Some(Kind::Number(scalar.convert(real.into()), scalar));
        }
        (_, Some(digits)) => (digits, 16),
        _ => (digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    let value = u64::from_str_radix(digits, radix).ok()?;
    let scalar = match value {
        ..0x8000_0000 if !is_long && !is_unsigned => Scalar::Int,
        ..=0xffff_ffff if !is_long && (is_unsigned || radix != 10) => Scalar::UnsignedInt,
        ..0x8000_0000_0000_0000 if !is_unsigned => Scalar::Long,
        _ => Scalar::UnsignedLong,
    };
    Some(Kind::Number(Number::Int(value.cast_signed()), scalar))
}

/// One byte is signed. As in gcc, several are the digits of a number in base 256.
fn character(bytes: &[u8]) -> i32 {
    match bytes {
        [byte] => byte.cast_signed().into(),
        _ => bytes.iter().fold(0, |value, &byte| value << 8 | i32::from(byte)),
    }
}
