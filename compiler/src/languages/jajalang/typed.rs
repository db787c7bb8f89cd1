//! JajaLANG's typed tree: all the files of a checked program as one, with names resolved.

use pq_source::Span;

use super::types::{Type, Types};
use crate::front::Name;
pub use crate::front::Operator;
use crate::ir::Import;

#[derive(Default)]
pub struct Program {
    pub types: Types,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The top-level code of all the files.
    pub main: Vec<Stmt>,
    /// The function `tronco` of the main file.
    pub entry: Option<usize>,
    /// The imports of all the files, for the debugger.
    pub imports: Vec<Import>,
}

pub struct Variable {
    pub name: Name,
    pub ty: Type,
    pub kind: VariableKind,
    pub scope: Span,
    /// Whether it, or a part of it, may be assigned after its declaration.
    pub changes: bool,
    /// Whether a pointer or a `&` parameter may lead to it, or into it.
    pub exposed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum VariableKind {
    Global,
    /// A variable of a block, or a parameter passed by value.
    Local,
    /// A `&` parameter.
    Reference,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<usize>,
    pub result: Option<Type>,
    pub body: Block,
}

pub struct Block {
    pub statements: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
}

pub type Stmt = crate::front::ast::Stmt<StmtKind>;

pub enum StmtKind {
    /// Gives a variable its first value.
    Declare(usize, Expr),
    Assign(Expr, Expr),
    /// A compound assignment, and whether either side calls a function.
    Update {
        target: Expr,
        operator: Operator,
        at: Span,
        value: Expr,
        calls: bool,
    },
    /// A call whose result, if it has one, is dropped.
    Call(Call),
    Discard(Expr),
    Write(Expr),
    Free(Expr, Span),
    Block(Block),
    /// Each arm's heading, condition and block, and then the block for when none holds.
    If(Vec<(Span, Expr, Block)>, Option<Block>),
    While(Expr, Block),
    For {
        counter: usize,
        first: Expr,
        bound: Expr,
        body: Block,
    },
    Return(Option<Expr>),
}

pub struct Call {
    pub function: usize,
    /// Each argument, with the number of the first call that ends after it is evaluated.
    pub arguments: Vec<(Expr, usize)>,
    /// Calls are numbered through the program, each after those in its arguments.
    pub number: usize,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// Where an error in evaluating it is reported.
    pub span: Span,
}

pub enum ExprKind {
    /// An `ent`, or a `bin` as 0 or 1.
    Constant(i32),
    /// The zero value of any type.
    Zero,
    Variable(usize),
    Target(Box<Expr>),
    Field(Box<Expr>, u32),
    /// An element, and whether its index calls a function.
    Element {
        array: Box<Expr>,
        index: Box<Expr>,
        calls: bool,
    },
    Address(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Infix(Operator, Box<Expr>, Box<Expr>),
    Choose(Box<Expr>, Box<Expr>, Box<Expr>),
    Call(Call),
    /// `leerEnt()` or `leerBin()`.
    Read,
    New,
    Array(Vec<Expr>),
    /// The fields by position, in the order in which they were written.
    Record(Vec<(u32, Expr)>),
    /// An array of zeros, given the size of each dimension.
    Allocate(Vec<Expr>),
}

/// What is left of an expression without its fields and indices: the root of `a[i].x` is `a`.
#[derive(Clone, Copy, PartialEq)]
pub enum Root {
    Variable(usize),
    /// The target of a pointer.
    Target,
    /// A value that is stored nowhere, so that the expression is not a place.
    Value,
}

impl Expr {
    /// The value of which this is a field or an element.
    pub fn whole(&self) -> Option<&Expr> {
        match &self.kind {
            ExprKind::Field(whole, _) | ExprKind::Element { array: whole, .. } => Some(whole),
            _ => None,
        }
    }

    pub fn root(&self) -> Root {
        match self.kind {
            ExprKind::Variable(variable) => Root::Variable(variable),
            ExprKind::Target(_) => Root::Target,
            _ => self.whole().map_or(Root::Value, Expr::root),
        }
    }

    /// Whether its value is read from some storage, if only that of a temporary.
    pub fn is_stored(&self) -> bool {
        matches!(self.kind, ExprKind::Variable(_) | ExprKind::Target(_)) || self.whole().is_some()
    }
}
