//! Reads the expressions and places of IR text, by precedence climbing.

use super::lex::Outcome;
use super::parse::{Parser, Term, link};
use super::{INFIXES, Infix, SCALARS};
use crate::ir::module::Linked;
use crate::ir::{
    Expr, ExprKind, FunctionId, Place, Scalar, StmtKind, SystemCall, Type, is_real, scalar_of_word,
};

impl Parser<'_> {
    pub fn expr(&mut self) -> Outcome<Expr> {
        let first = self.infix(0)?;
        if !self.tokens.eat("?") {
            return Ok(first);
        }
        let then = self.expr()?;
        self.tokens.expect(":")?;
        let (then, otherwise) = unify(then, self.expr()?);
        Ok(Expr::choose(first, then, otherwise))
    }

    /// An expression where a value of some type is wanted.
    pub fn expr_as(&mut self, ty: Option<Scalar>) -> Outcome<Expr> {
        self.expr().map(|expr| adapt(ty.unwrap_or(expr.ty), expr))
    }

    pub fn place_then(&mut self, token: &str) -> Outcome<Place> {
        let place = self.place()?;
        self.tokens.expect(token).map(|()| place)
    }

    fn place(&mut self) -> Outcome<Place> {
        match self.postfix()? {
            Term::Place(place) => Ok(place),
            _ => Err(self.tokens.expected("a place")),
        }
    }

    fn infix(&mut self, looser: u8) -> Outcome<Expr> {
        let mut left = self.prefix()?;
        while let Some(&(infix, _, power)) =
            INFIXES.iter().find(|(_, token, power)| *power > looser && self.tokens.eat(token))
        {
            let (first, second) = unify(left, self.infix(power)?);
            left = match infix {
                Infix::OrElse => first.or(second),
                Infix::AndThen => first.and(second),
                Infix::Compare(comparison) => Expr::compare(comparison, first, second),
                Infix::Binary(op) => Expr::binary(op, first, second, None),
            };
        }
        Ok(left)
    }

    fn prefix(&mut self) -> Outcome<Expr> {
        if self.tokens.eat("!") {
            self.prefix().map(Expr::not)
        } else if self.tokens.eat("&") {
            self.place().map(Place::address)
        } else if self.tokens.eat("-") {
            self.literal("-").map_or_else(|| self.prefix().map(Expr::negate), Ok)
        } else {
            let term = self.postfix()?;
            self.value(term)
        }
    }

    fn value(&self, term: Term) -> Outcome<Expr> {
        match term {
            Term::Value(value) => Ok(value),
            Term::Place(place) if place.ty.scalar().is_some() => Ok(place.load()),
            _ => Err(self.tokens.expected("a scalar value")),
        }
    }

    pub fn postfix(&mut self) -> Outcome<Term> {
        let mut term = self.primary()?;
        loop {
            term = Term::Place(match term {
                _ if self.tokens.eat("@") => self.value(term)?.target(self.ty()?),
                Term::Place(place @ Place { ty: Type::Array(..), .. }) if self.tokens.eat("[") => {
                    let index = self.expr()?;
                    self.tokens.expect("]")?;
                    place.element(index)
                }
                Term::Place(place @ Place { ty: Type::Record(id), .. }) if self.tokens.eat(".") => {
                    let name = self.tokens.name()?;
                    let position = self.module.record(id).fields.iter().position(|it| it.0 == name);
                    let position = position.ok_or_else(|| self.tokens.error("no such field"))?;
                    place.field(position as u32, self.module)
                }
                _ => return Ok(term),
            });
        }
    }

    fn primary(&mut self) -> Outcome<Term> {
        if let Some(value) = self.literal("") {
            return Ok(Term::Value(value));
        }
        if self.at_scalar() {
            let ty = self.scalar()?;
            return self.operands().map(|[operand]| Term::Value(operand.convert(ty)));
        }
        if self.tokens.current == "(" {
            return self.operands().map(|[inner]| Term::Value(inner));
        }
        if self.tokens.eat("$") {
            return self.system_call();
        }
        let name = self.tokens.name()?;
        if let Some(&(_, local)) = self.scope.iter().rfind(|local| local.0 == name) {
            return Ok(Term::Place(self.function.place(local)));
        }
        if let Some(value) = self.built_in(name)? {
            return Ok(Term::Value(value));
        }
        match link(self.module, self.texts, name)? {
            Linked::Global(global) => Ok(Term::Place(self.module.place(global))),
            Linked::Function(callee) => self.call(callee),
            Linked::Record(_) => Err(self.tokens.error("a record type is not a value")),
        }
    }

    fn built_in(&mut self, name: &str) -> Outcome<Option<Expr>> {
        Ok(Some(match name {
            "true" | "false" => Expr::bool(name == "true"),
            "null" => Expr::zero(Scalar::Pointer),
            "sizeof" => {
                self.tokens.expect("(")?;
                let ty = self.ty()?;
                self.tokens.expect(")").map(|()| Expr::size_of(ty))?
            }
            "bounds" | "below" => {
                let [index, length] = self.operands()?;
                let (index, length) = unify(index, length);
                let mut checked = index.in_bounds(length, None);
                if let ExprKind::InBounds { may_be_negative, .. } = &mut checked.kind {
                    *may_be_negative = name == "bounds";
                }
                checked
            }
            "nonnull" => self.operands().map(|[pointer]| pointer.non_null(None))?,
            "grow" => {
                let [size] = self.operands()?;
                Expr { kind: ExprKind::Grow(Box::new(size), None), ty: Scalar::Pointer }
            }
            "do" => {
                let body = self.body()?;
                self.operands().map(|[value]| Expr::sequence(body, value))?
            }
            _ => return Ok(None),
        }))
    }

    fn call(&mut self, callee: FunctionId) -> Outcome<Term> {
        let function = self.module.function(callee);
        let parameters = &function.locals[..function.parameters];
        let types: Vec<_> = parameters.iter().filter_map(|local| local.ty.scalar()).collect();
        let result = function.result;
        let arguments = self.arguments(&types)?;
        Ok(match result {
            Some(ty) => Term::Value(Expr::call(callee, arguments, ty, None)),
            None => Term::Action(StmtKind::Call(callee, arguments, None)),
        })
    }

    fn system_call(&mut self) -> Outcome<Term> {
        let system_calls = SystemCall::ALL.iter().map(|&call| (call, call.name()));
        let call = self.tokens.one_of("a system call", system_calls)?;
        let types: Vec<_> = call.parameters().iter().copied().map(scalar_of_word).collect();
        let arguments = self.arguments(&types)?;
        Ok(match call.result() {
            Some(_) => Term::Value(Expr::system_call(call, arguments, None)),
            None => Term::Action(StmtKind::SystemCall(call, arguments, None)),
        })
    }

    pub fn arguments(&mut self, types: &[Scalar]) -> Outcome<Vec<Expr>> {
        let mut types = types.iter().copied();
        self.tokens.expect("(")?;
        self.list(")", |parser| parser.expr_as(types.next()))
    }

    pub fn operands<const N: usize>(&mut self) -> Outcome<[Expr; N]> {
        let arguments = self.arguments(&[])?;
        arguments.try_into().map_err(|_| self.tokens.expected(&format!("{N} operands")))
    }

    /// Takes the current token if it is a number.
    fn literal(&mut self, sign: &str) -> Option<Expr> {
        let token = self.tokens.current;
        let suffixed =
            SCALARS.iter().rfind(|(.., suffix)| !suffix.is_empty() && token.ends_with(suffix));
        let digits = &token[..token.len() - usize::from(suffixed.is_some())];
        if !digits.starts_with(|first: char| first.is_ascii_digit())
            && !["inf", "NaN"].contains(&digits)
        {
            return None;
        }
        let (number, ty) = (format!("{sign}{digits}"), suffixed.map(|row| row.0));
        let literal = match number.parse() {
            Ok(integer) => adapt(ty.unwrap_or(Scalar::Int), Expr::integer(Scalar::Int, integer)),
            Err(_) => Expr::real(ty.unwrap_or(Scalar::Double), number.parse().ok()?),
        };
        self.tokens.take();
        Some(literal)
    }
}

/// A plain integer literal takes the numeric type that is wanted.
fn adapt(ty: Scalar, expr: Expr) -> Expr {
    match expr.as_integer().filter(|_| expr.ty == Scalar::Int && ty != Scalar::Bool) {
        Some(value) if is_real(ty) => Expr::real(ty, value as f64),
        Some(value) => Expr::integer(ty, value),
        None => expr,
    }
}

fn unify(left: Expr, right: Expr) -> (Expr, Expr) {
    let left = adapt(right.ty, left);
    let right = adapt(left.ty, right);
    (left, right)
}
