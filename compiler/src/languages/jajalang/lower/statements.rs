//! Lowers blocks and statements.

use pq_source::Span;

use super::Lowerer;
use crate::ir::{self, Body, Format, Piece, Place, Scalar};
use crate::languages::jajalang::typed::{Block, Expr, ExprKind, Stmt, StmtKind, VariableKind};

/// A `si` with more arms than this is written flat, or it would nest as deep as it is long.
const MOST_NESTED_ARMS: usize = 8;

impl Lowerer<'_> {
    fn block(&mut self, block: &Block) -> Body {
        let outer = self.frame.owners.len();
        let fill = |this: &mut Self| {
            block.statements.iter().for_each(|statement| this.statement(statement));
            let owners = this.frame.owners.split_off(outer);
            if !owners.is_empty() && ir::completes(&this.frame.function.body) {
                this.frame.origin = Some(block.end);
                for &owner in owners.iter().rev() {
                    this.release(this.variable(owner), this.program.variables[owner].ty);
                }
            }
        };
        self.capture(fill).0
    }

    pub(super) fn statement(&mut self, statement: &Stmt) {
        let origin = Some(statement.span);
        self.frame.origin = origin;
        let lowered = match &statement.kind {
            StmtKind::Declare(variable, value) => return self.declare(*variable, value),
            StmtKind::Assign(target, value) => return self.assign(target, value),
            StmtKind::Update { target, operator, at, value, calls } => {
                let place = self.place(target);
                let (place, value) = (self.stabilise(place, *calls), self.scalar(value));
                place.clone().assign(self.operation(*operator, place.load(), value, *at))
            }
            StmtKind::Call(call) => return self.call_statement(call),
            StmtKind::Discard(value) => ir::StmtKind::Discard(self.scalar(value)),
            StmtKind::Write(value) => {
                let number = self.scalar(value).convert(Scalar::Int);
                ir::StmtKind::Print(vec![
                    Piece::Value(Format::Decimal, number),
                    Piece::Text(b"\n".to_vec()),
                ])
            }
            StmtKind::Free(pointer, span) => {
                let block = self.scalar(pointer);
                return self.free_block(block, self.types.inner(pointer.ty), *span);
            }
            StmtKind::Block(block) => {
                let body = self.block(block);
                return self.frame.function.body.extend(body);
            }
            StmtKind::If(arms, otherwise) => return self.branch(arms, otherwise.as_ref()),
            StmtKind::While(condition, body) => {
                ir::StmtKind::While(self.scalar(condition), self.block(body))
            }
            StmtKind::For { counter, first, bound, body } => {
                let (first, counter) = (self.scalar(first), self.local(*counter));
                let looped = counter.count(first, self.scalar(bound), self.block(body), origin);
                return self.frame.function.body.extend(looped);
            }
            StmtKind::Return(value) => return self.emit_return(value.as_ref()),
        };
        self.emit(lowered);
    }

    fn local(&mut self, position: usize) -> Place {
        let variable = &self.program.variables[position];
        let (storage, source) = (self.storage(variable.ty), self.source(position));
        let local = self.frame.function.add_local(&*variable.name.text, storage, Some(source));
        self.places[position].insert(self.frame.function.place(local)).clone()
    }

    fn declare(&mut self, variable: usize, value: &Expr) {
        if self.program.variables[variable].kind != VariableKind::Global {
            let place = self.local(variable);
            self.build(place, value);
            self.own(variable);
        } else if !matches!(value.kind, ExprKind::Zero) {
            self.build(self.variable(variable), value);
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) {
        let (place, owns) = (self.place(target), self.types.holds_arrays(target.ty));
        if !owns
            && (place.ty.scalar().is_some()
                || value.is_stored()
                || matches!(value.kind, ExprKind::Zero))
        {
            return self.build(place, value);
        }
        // The new value may be made from the old one, so it is finished before that is touched.
        let place = self.stabilise(place, true);
        let new = self.fresh(value);
        self.release(place.clone(), target.ty);
        self.emit(place.copy_from(new));
    }

    fn branch(&mut self, arms: &[(Span, Expr, Block)], otherwise: Option<&Block>) {
        let origin = self.frame.origin;
        let mut lower = |(heading, condition, body): &(Span, Expr, Block)| {
            self.frame.origin = Some(*heading);
            (Some(*heading), self.scalar(condition), self.block(body))
        };
        let arms: Vec<_> = arms.iter().map(&mut lower).collect();
        let otherwise = otherwise.map(|block| self.block(block)).unwrap_or_default();
        let body = if arms.len() <= MOST_NESTED_ARMS {
            arms.into_iter().rfold(otherwise, |rest, (origin, condition, body)| {
                vec![ir::StmtKind::If(condition, body, rest).at(origin)]
            })
        } else {
            let end = self.frame.function.new_label();
            let tests = arms.into_iter().map(|(origin, condition, mut body)| {
                body.push(ir::StmtKind::Leave(end).at(None));
                ir::StmtKind::If(condition, body, Body::new()).at(origin)
            });
            vec![ir::StmtKind::Block(end, tests.chain(otherwise).collect()).at(origin)]
        };
        self.frame.function.body.extend(body);
    }
}
