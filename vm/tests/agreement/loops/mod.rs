//! Random counted loops over arrays, aimed at the versions of them that have no tests left.
//!
//! A loop runs again and again with another length and other starts for its arrays. So these come
//! to overlap each other and the variables, and sooner or later a late iteration leaves its array.

mod on_p;
mod on_q;

pub use on_p::on_p;
pub use on_q::on_q;

use crate::dice::Dice;

/// How many elements the memory for all the arrays has.
const POOL: i64 = 400;

/// The variables: the counter, its limit and step, two for results, and the number of the round.
const COUNTER: usize = 0;
const LIMIT: usize = 1;
const STEP: usize = 2;
const RESULTS: [usize; 2] = [3, 4];
const ROUND: usize = 5;

/// The first elements of the pool say where each of so many arrays starts.
const ARRAYS: i64 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Add,
    Sub,
    Mul,
    Mod,
    Less,
    LessOrEqual,
    Greater,
    NotEqual,
}

#[derive(Clone)]
enum Expr {
    Number(i64),
    Variable(usize),
    Element(Box<Element>),
    Binary(Operator, Box<[Expr; 2]>),
}

/// An element of the pool, as an integer or as a real. Its index may be checked against a length.
#[derive(Clone)]
struct Element {
    start: Expr,
    index: Expr,
    length: Option<i64>,
}

enum Statement {
    Assign(usize, Expr),
    Store(Element, Expr),
    /// `target = left op right * k`, on reals.
    Real([Element; 3], Operator, f64),
    If(Expr, [Vec<Statement>; 2]),
    BreakUnless(Expr),
    /// With its test at the top, or else at the bottom.
    Loop(Expr, bool, Vec<Statement>),
}

/// What both machines' programs are written from.
struct Plan {
    /// Whether the pool, past the arrays' starts, holds reals.
    has_reals: bool,
    /// An element that holds something odd: a NaN, or on P a cell of another kind.
    odd_element: Option<i64>,
    /// What each round does.
    round: Vec<Statement>,
}

fn binary(x: Expr, operator: Operator, y: Expr) -> Expr {
    Expr::Binary(operator, Box::new([x, y]))
}

struct Planner<'a> {
    dice: &'a mut Dice,
    has_reals: bool,
    /// What the counter is more than the index, so that it may be about to wrap round.
    bias: i64,
    /// Whether every index is the counter plus a constant, as vectors need.
    is_regular: bool,
}

impl Plan {
    fn new(dice: &mut Dice) -> Plan {
        use {Expr::*, Operator::*};
        let (has_reals, is_regular) = (dice.one_in(3), dice.one_in(2));
        let bias = dice.pick(&[0, 0, 0, 0, -20, i64::from(i32::MAX) - 50]);
        let odd_element = dice.one_in(4).then(|| dice.range(ARRAYS, POOL / 2));
        let cycle = |dice: &mut Dice, least: i64, spread: i64| {
            let turning = binary(Variable(ROUND), Mul, Number(dice.range(1, 7)));
            binary(binary(turning, Mod, Number(dice.range(1, spread))), Add, Number(least))
        };
        let mut round = Vec::new();
        for array in 0..ARRAYS {
            let least =
                dice.pick(&[ARRAYS + 2, 8, 9, 80, 150, 220]) - i64::from(dice.one_in(12)) * 5;
            let slot = self::Element { start: Number(0), index: Number(array), length: None };
            round.push(Statement::Store(slot, cycle(dice, least, 8)));
        }
        let least = dice.range(7, 40);
        let last = binary(cycle(dice, least, 24), Add, Number(bias));
        let step =
            if is_regular { dice.pick(&[1, 1, -1]) } else { dice.pick(&[1, 1, -1, 2, -3, 0]) };
        let (first, limit, tests) = match step {
            0.. => {
                (Number(bias), last, [Less, LessOrEqual, if step == 1 { NotEqual } else { Less }])
            }
            _ => (
                last,
                Number(bias),
                [Greater, Greater, if step == -1 { NotEqual } else { Greater }],
            ),
        };
        round.extend(
            [(COUNTER, first), (LIMIT, limit), (STEP, cycle(dice, 1, 3))]
                .map(|it| Statement::Assign(it.0, it.1)),
        );

        let mut planner = Planner { dice, has_reals, bias, is_regular };
        let mut body = planner.statements(if is_regular { 0 } else { 2 });
        // A variable that looks loop-invariant, but has another value in the first iteration.
        body.extend(dice.one_in(4).then_some(Statement::Assign(STEP, Number(2))));
        let step = if step == 0 { Variable(STEP) } else { Number(step) };
        body.push(Statement::Assign(COUNTER, binary(Variable(COUNTER), Add, step)));
        let test = binary(Variable(COUNTER), dice.pick(&tests), Variable(LIMIT));
        round.push(Statement::Loop(test, dice.one_in(2), body));
        round.push(Statement::Assign(ROUND, binary(Variable(ROUND), Add, Number(1))));
        Plan { has_reals, odd_element, round }
    }
}

impl Planner<'_> {
    fn statements(&mut self, depth: i64) -> Vec<Statement> {
        (0..self.dice.range(1, 2)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: i64) -> Statement {
        let result = self.dice.pick(&RESULTS);
        match self.dice.range(0, if depth > 0 { 8 } else { 3 }) {
            0..=3 if self.has_reals => {
                let operator = self.dice.pick(&[Operator::Add, Operator::Sub, Operator::Mul]);
                Statement::Real(
                    [(); 3].map(|()| self.element()),
                    operator,
                    self.dice.pick(&[0.5, -0.3, 1e30]),
                )
            }
            0 => Statement::Store(self.element(), self.value(2)),
            // Unlike most stores, this one shows if it is done twice.
            1 => {
                let element = self.element();
                let old = Expr::Element(element.clone().into());
                Statement::Store(element, binary(old, Operator::Add, self.value(0)))
            }
            2 => Statement::Assign(
                result,
                binary(Expr::Variable(result), Operator::Add, self.value(1)),
            ),
            3 => Statement::Assign(result, self.value(1)),
            4 if !self.has_reals => {
                let first = self.element();
                let second = if self.dice.one_in(2) { first.clone() } else { self.element() };
                let condition = self.condition();
                Statement::If(
                    condition,
                    [first, second].map(|it| vec![Statement::Store(it, self.value(0))]),
                )
            }
            5 => Statement::BreakUnless(binary(
                self.value(0),
                Operator::NotEqual,
                Expr::Number(self.dice.range(0, 90)),
            )),
            _ => {
                let otherwise =
                    if self.dice.one_in(2) { Vec::new() } else { self.statements(depth - 1) };
                Statement::If(self.condition(), [self.statements(depth - 1), otherwise])
            }
        }
    }

    fn condition(&mut self) -> Expr {
        let operator = self.dice.pick(&[Operator::Less, Operator::Greater, Operator::NotEqual]);
        binary(binary(self.value(0), Operator::Mod, Expr::Number(3)), operator, Expr::Number(1))
    }

    fn value(&mut self, depth: i64) -> Expr {
        match self.dice.range(0, if depth > 0 { 6 } else { 3 }) {
            0 => Expr::Number(self.dice.range(-3, 9)),
            1..=3 if self.has_reals || !self.is_regular && self.dice.one_in(3) => {
                Expr::Variable(self.dice.pick(&[COUNTER, STEP, RESULTS[0], RESULTS[1]]))
            }
            1..=3 => Expr::Element(self.element().into()),
            _ => binary(
                self.value(depth - 1),
                self.dice.pick(&[Operator::Add, Operator::Sub, Operator::Mul]),
                self.value(0),
            ),
        }
    }

    fn element(&mut self) -> Element {
        use {Expr::*, Operator::*};
        let slot = self::Element {
            start: Number(0),
            index: Number(self.dice.range(0, ARRAYS - 1)),
            length: None,
        };
        let start = if self.dice.one_in(2) {
            Element(slot.into())
        } else {
            Number(self.dice.pick(&[8, 9, 12, 100, 200]))
        };
        let counter = binary(Variable(COUNTER), Sub, Number(self.bias));
        let index = match self.dice.range(0, if self.is_regular { 0 } else { 8 }) {
            _ if self.dice.one_in(12) => Number(self.dice.range(0, 30)),
            1 => binary(counter, Mul, Number(self.dice.pick(&[2, 3, 7]))),
            2 | 7 => binary(counter, Mul, Variable(STEP)),
            3 => binary(Number(64), Sub, counter),
            // This is not linear, and passes a short length in the middle of some later round.
            4 | 5 => binary(
                binary(counter, Mod, Number(17)),
                Add,
                binary(Variable(ROUND), Mul, Number(3)),
            ),
            // From round 16 on, this wraps round and comes back into range.
            6 => {
                let sixteens =
                    binary(Variable(ROUND), Sub, binary(Variable(ROUND), Mod, Number(16)));
                binary(counter, Mul, binary(sixteens, Mul, Number(1 << 26)))
            }
            _ => binary(counter, Add, Number(self.dice.pick(&[0, 0, 0, 1, 2, -1]))),
        };
        self::Element {
            start,
            index,
            length: self.dice.one_in(2).then(|| self.dice.pick(&[45, 70, POOL, POOL, POOL])),
        }
    }
}
