//! The typed tree: every name resolved, every expression typed.
//!
//! Methods and constructors are plain functions here, whose first parameter is the receiver, by
//! reference. Blocks and `paraCada` are gone. Functions and variables already have the numbers that
//! they keep in the IR.

use pq_source::Span;

use super::types::{TypeId, Types};
use crate::front::{Name, Operator};
use crate::ir::{Constant, FunctionId, GlobalId, LocalId};

pub struct Program {
    pub types: Types,
    pub globals: Vec<Variable>,
    pub functions: Vec<Function>,
    /// `principal`, which starts by initialising the globals.
    pub main: FunctionId,
}

pub struct Function {
    pub name: Name,
    /// How many of the first locals are parameters.
    pub parameters: usize,
    pub locals: Vec<Variable>,
    pub result: TypeId,
    pub body: Vec<Stmt>,
    /// Its closing brace.
    pub end: Span,
    /// Whether it is known to change nothing but its own scalar parameters and local variables.
    /// Such a function cannot tell a list or record from a copy of it, so it is given none.
    pub only_reads: bool,
}

pub struct Variable {
    pub name: Name,
    pub ty: TypeId,
    pub by_reference: bool,
    pub scope: Span,
}

pub type Stmt = crate::front::ast::Stmt<StmtKind>;

pub enum StmtKind {
    /// Gives a new variable or field its value or, with none, its default.
    Initialise {
        target: Expr,
        value: Option<Expr>,
        /// Whether the target is known to hold zero already.
        is_zeroed: bool,
        /// Whether evaluating the value may read the target.
        is_observed: bool,
    },
    Assign(Expr, Expr),
    Call(Expr),
    Print(Expr),
    Return(Option<Expr>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
    Switch(Expr, Vec<Arm>),
}

pub struct Arm {
    pub label: Option<Expr>,
    pub body: Vec<Stmt>,
    /// Whether control never goes on into the next arm.
    pub stops: bool,
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

pub enum ExprKind {
    Constant(Constant),
    Local(LocalId),
    Global(GlobalId),
    Field(Box<Expr>, u32),
    Element(Box<Expr>, Box<Expr>),
    Target(Box<Expr>),
    Address(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
    Read,
    Call(FunctionId, Vec<Expr>),
    /// A pointer to a new value on the heap: this one, or else the default.
    New(Option<Box<Expr>>),
    /// An object: zeroed, and then the receiver of this function, if there is one.
    Construct(Option<FunctionId>, Vec<Expr>),
    /// A list literal. Once it has a list's type these are its leaves, with no literal among them.
    List(Vec<Expr>),
}

impl Expr {
    /// Whether it is an lvalue.
    pub fn is_place(&self) -> bool {
        use ExprKind::{Element, Field, Global, Local, Target};
        matches!(self.kind, Local(_) | Global(_) | Field(..) | Element(..) | Target(_))
    }

    pub fn constant(&self) -> Option<Constant> {
        match self.kind {
            ExprKind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The variable or pointer's target that a field or element is part of.
    pub fn root(&self) -> &Expr {
        match &self.kind {
            ExprKind::Field(whole, _) | ExprKind::Element(whole, _) => whole.root(),
            _ => self,
        }
    }

    /// Whether `test` holds for it or for any expression inside it.
    pub fn contains(&self, test: &impl Fn(&ExprKind) -> bool) -> bool {
        use ExprKind::*;
        test(&self.kind)
            || match &self.kind {
                Constant(_) | Local(_) | Global(_) | Read | New(None) => false,
                Field(inner, _)
                | Target(inner)
                | Address(inner)
                | Negate(inner)
                | Not(inner)
                | New(Some(inner)) => inner.contains(test),
                Element(left, right) | Binary(_, _, left, right) => {
                    left.contains(test) || right.contains(test)
                }
                Call(_, parts) | Construct(_, parts) | List(parts) => {
                    parts.iter().any(|part| part.contains(test))
                }
            }
    }
}
