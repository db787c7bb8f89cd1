//! Rewrites a statement that is C but not Q as instructions that are, to show in the error.
//!
//! This is three-address code generation in miniature. `R0=R1*R2+1` becomes `R3=R1*R2; R0=R3+1`:
//! each part that Q cannot take in place goes through a register that the statement does not
//! mention.

use pq_vm::q::{BinaryOp, Register, UnaryOp, Value};

use super::lex::Token;
use super::preprocess::Preprocessor;
use super::shunting_yard::{self, Step};
use super::syntax::register_named;

/// Nobody is helped by the rewriting of a statement with more tokens than this.
pub(super) const LONGEST: usize = 80;

/// The registers that may hold a part, last first. R6 and R7 keep the stack.
const SPARE: [&str; 10] = ["RR3", "RR2", "RR1", "RR0", "R0", "R5", "R4", "R3", "R2", "R1"];

/// Instructions that do what a statement meant.
pub(super) struct Split {
    pub(super) instructions: String,
    /// The registers that they overwrite on the way.
    pub(super) scratch: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Constant,
    Register,
    Operation,
    Memory,
}

/// A piece of Q that may be the right side of an assignment to a register.
#[derive(Clone)]
struct Term {
    text: String,
    form: Form,
    is_real: bool,
    /// The spare registers that it reads.
    holds: Vec<&'static str>,
}

struct Splitter<'a, 'b> {
    source: &'a Preprocessor<'b>,
    free: Vec<&'static str>,
    split: Split,
}

/// Splits a statement, given without its semicolon, if it is C that Q can express.
pub(super) fn split(statement: &[Token], source: &Preprocessor) -> Option<Split> {
    if statement.len() > LONGEST {
        return None;
    }
    let unused = |name: &&str| !statement.iter().any(|token| token.is(name));
    let split = Split { instructions: String::new(), scratch: Vec::new() };
    let mut splitter = Splitter { source, free: SPARE.into_iter().filter(unused).collect(), split };
    let last = match statement.iter().position(|token| token.is("GT")) {
        Some(at) => splitter.jump(&statement[..at], &statement[at + 1..])?,
        None => splitter.assignment(statement)?,
    };
    splitter.split.instructions += &format!("{last};");
    Some(splitter.split)
}

impl Splitter<'_, '_> {
    fn jump(&mut self, guard: &[Token], target: &[Token]) -> Option<String> {
        let guard = match guard {
            [] => String::new(),
            [keyword, condition @ ..] if keyword.is("IF") => {
                let condition = self.term(condition)?;
                format!("IF ({}) ", self.operation(condition)?.text)
            }
            _ => return None,
        };
        let target = self.term(target)?;
        Some(format!("{guard}GT({})", self.value(target)?.text))
    }

    fn assignment(&mut self, statement: &[Token]) -> Option<String> {
        let (place, source) = match statement {
            [step, place @ ..] | [place @ .., step] if step.is_any(&["++", "--"]) => {
                let place = self.term(place)?;
                let op = if step.is("++") { BinaryOp::Add } else { BinaryOp::Subtract };
                let one = Term::new("1", Form::Constant, false);
                (place.clone(), self.binary(Term { holds: Vec::new(), ..place }, op, one)?)
            }
            _ => {
                let (at, op) = statement.iter().enumerate().find_map(|(at, token)| {
                    let spelling = self.source.spelling(token);
                    let is_comparison = BinaryOp::from_symbol(spelling).is_some();
                    let op = spelling.strip_suffix('=').filter(|_| !is_comparison)?;
                    Some((at, BinaryOp::from_symbol(op)))
                })?;
                let place = self.term(&statement[..at])?;
                let mut source = self.term(&statement[at + 1..])?;
                if let Some(op) = op {
                    source =
                        self.binary(Term { holds: Vec::new(), ..place.clone() }, op, source)?;
                }
                (place, source)
            }
        };
        match place.form {
            Form::Register => Some(format!("{}={}", place.text, source.text)),
            Form::Memory => Some(format!("{}={}", place.text, self.value(source)?.text)),
            Form::Constant | Form::Operation => None,
        }
    }

    fn term(&mut self, tokens: &[Token]) -> Option<Term> {
        let mut stack = Vec::new();
        for step in shunting_yard::parse(tokens, |token| self.source.spelling(token)).ok()? {
            let term = match step {
                Step::Operand(token) => self.operand(&token)?,
                Step::Unary(op) => self.unary(op, stack.pop()?)?,
                Step::Binary(op) => {
                    let right = stack.pop()?;
                    self.binary(stack.pop()?, op, right)?
                }
                Step::Load(loaded) => {
                    let address = self.operation(stack.pop()?).filter(|term| !term.is_real)?;
                    let text = format!("{}({})", loaded.symbol(), address.text);
                    Term { text, form: Form::Memory, is_real: loaded.is_real(), ..address }
                }
                Step::Choice => return None,
            };
            stack.push(term);
        }
        stack.pop()
    }

    fn operand(&self, token: &Token) -> Option<Term> {
        let text = self.source.spelling(token);
        Some(match register_named(text) {
            Some(register) => {
                Term::new(text, Form::Register, matches!(register, Register::Real(_)))
            }
            None => {
                let is_real = matches!(self.source.literal(token)?, Value::Real(_));
                Term::new(text, Form::Constant, is_real)
            }
        })
    }

    fn unary(&mut self, op: UnaryOp, operand: Term) -> Option<Term> {
        let operand = self.value(operand)?;
        let is_sign = matches!(op, UnaryOp::Plus | UnaryOp::Negate)
            && operand.form == Form::Constant
            && !operand.is_signed();
        Some(Term {
            text: operand.after(op.symbol()),
            form: if is_sign { Form::Constant } else { Form::Operation },
            is_real: operand.is_real && op != UnaryOp::Not,
            holds: operand.holds,
        })
    }

    fn binary(&mut self, left: Term, op: BinaryOp, right: Term) -> Option<Term> {
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        let (left, right) = (self.value(left)?, self.value(right)?);
        let keeps_reals = matches!(op, Add | Subtract | Multiply | Divide);
        Some(Term {
            text: left.text + &right.after(op.symbol()),
            form: Form::Operation,
            is_real: keeps_reals && (left.is_real || right.is_real),
            holds: [left.holds, right.holds].concat(),
        })
    }

    /// The term as something that may be an address or a condition.
    fn operation(&mut self, term: Term) -> Option<Term> {
        if term.form == Form::Memory { self.value(term) } else { Some(term) }
    }

    /// The term as a register or a constant.
    fn value(&mut self, term: Term) -> Option<Term> {
        if matches!(term.form, Form::Constant | Form::Register) {
            return Some(term);
        }
        self.free.extend(term.holds.iter().rev());
        let index = self.free.iter().rposition(|name| name.starts_with("RR") == term.is_real)?;
        let register = self.free.remove(index);
        self.split.instructions += &format!("{register}={}; ", term.text);
        if !self.split.scratch.contains(&register) {
            self.split.scratch.push(register);
        }
        Some(Term { holds: vec![register], ..Term::new(register, Form::Register, term.is_real) })
    }
}

impl Term {
    fn new(text: &str, form: Form, is_real: bool) -> Term {
        Term { text: text.to_owned(), form, is_real, holds: Vec::new() }
    }

    fn is_signed(&self) -> bool {
        self.text.starts_with(['+', '-'])
    }

    /// Its text after an operator, with which its sign must not make `++` or `--`.
    fn after(&self, operator: &str) -> String {
        format!("{operator}{}{}", if self.is_signed() { " " } else { "" }, self.text)
    }
}
