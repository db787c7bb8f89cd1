//! Whole C expressions, which Q itself does not have. `#if` needs them, and so does showing how to
//! split an instruction that is C but not Q.
//!
//! Dijkstra's shunting-yard algorithm puts them in postfix order with a stack of waiting operators,
//! so nothing here recurses: `a + b * c` becomes `a b c * +`.

use pq_vm::q::{BinaryOp, Type, UnaryOp};

use super::lex::{Kind, Token};
use crate::limits::NESTING;

/// One step of an expression in postfix order.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// A name or a literal.
    Operand(Token),
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// `I(address)`
    Load(Type),
    /// `condition ? one : other`
    Choice,
}

pub(super) enum Malformed {
    /// The token with this index is out of place, or there should be one more.
    At(usize),
    /// The token with this index opens one bracket too many.
    TooDeep(usize),
}

enum Waiting {
    Step(Step),
    Bracket,
    Question,
}

const PREFIX: u8 = 11;

fn precedence(step: Step) -> u8 {
    use BinaryOp::*;
    match step {
        Step::Choice => 0,
        Step::Binary(Or) => 1,
        Step::Binary(And) => 2,
        Step::Binary(BitOr) => 3,
        Step::Binary(BitXor) => 4,
        Step::Binary(BitAnd) => 5,
        Step::Binary(Equal | NotEqual) => 6,
        Step::Binary(Less | Greater | LessOrEqual | GreaterOrEqual) => 7,
        Step::Binary(ShiftLeft | ShiftRight) => 8,
        Step::Binary(Add | Subtract) => 9,
        Step::Binary(Multiply | Divide | Remainder) => 10,
        Step::Operand(_) | Step::Unary(_) | Step::Load(_) => PREFIX,
    }
}

pub(super) fn parse<'text>(
    tokens: &[Token],
    spelling: impl Fn(&Token) -> &'text str,
) -> Result<Vec<Step>, Malformed> {
    let (mut steps, mut waiting) = (Vec::new(), Vec::new());
    let (mut wants_operand, mut depth) = (true, 0);
    for (index, token) in tokens.iter().enumerate() {
        let text = spelling(token);
        if wants_operand {
            let before_bracket = tokens.get(index + 1).is_some_and(|next| next.is("("));
            if token.is("(") {
                depth += 1;
                waiting.push(Waiting::Bracket);
            } else if let Some(op) = UnaryOp::from_symbol(text) {
                waiting.push(Waiting::Step(Step::Unary(op)));
            } else if let Some(loaded) = Type::from_symbol(text).filter(|_| before_bracket) {
                waiting.push(Waiting::Step(Step::Load(loaded)));
            } else if token.is_literal() || token.kind == Kind::Name {
                steps.push(Step::Operand(*token));
                wants_operand = false;
            } else {
                return Err(Malformed::At(index));
            }
            if depth > NESTING {
                return Err(Malformed::TooDeep(index));
            }
            continue;
        }
        let binary = BinaryOp::from_symbol(text).map(Step::Binary);
        let floor = binary.map_or(u8::from(token.is("?")), precedence);
        release(&mut waiting, &mut steps, floor);
        wants_operand = !token.is(")");
        match (binary, text) {
            (Some(step), _) => waiting.push(Waiting::Step(step)),
            (_, "?") => waiting.push(Waiting::Question),
            _ => match (text, waiting.pop()) {
                (")", Some(Waiting::Bracket)) => depth -= 1,
                (":", Some(Waiting::Question)) => waiting.push(Waiting::Step(Step::Choice)),
                _ => return Err(Malformed::At(index)),
            },
        }
    }
    release(&mut waiting, &mut steps, 0);
    if wants_operand || !waiting.is_empty() { Err(Malformed::At(tokens.len())) } else { Ok(steps) }
}

/// Emits the waiting operators that bind at least as tightly as `floor`.
fn release(waiting: &mut Vec<Waiting>, steps: &mut Vec<Step>, floor: u8) {
    while let Some(&Waiting::Step(step)) = waiting.last()
        && precedence(step) >= floor
    {
        steps.push(step);
        waiting.pop();
    }
}
