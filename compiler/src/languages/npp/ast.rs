//! The abstract syntax tree: the program as it was written, with no name resolved.

use pq_source::Span;

use crate::front::{Name, Operator};

pub struct Program {
    pub items: Vec<Item>,
    pub main: Function,
}

pub enum Item {
    Alias(Alias),
    Enum(Name, Vec<Name>),
    Record(Record),
    Function(Function),
    Variable(Declaration),
}

pub struct Alias {
    pub name: Name,
    pub ty: TypeName,
}

/// A structure or a class. A structure is all public fields.
pub struct Record {
    pub name: Name,
    pub is_class: bool,
    pub members: Vec<Member>,
}

pub struct Member {
    pub is_public: bool,
    pub kind: MemberKind,
}

pub enum MemberKind {
    Field(Declaration),
    Method(Function),
    Constructor(Function),
}

pub struct Function {
    /// Constructors and `principal` are written without one.
    pub result: Option<TypeName>,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Block,
}

pub struct Parameter {
    pub ty: TypeName,
    pub by_reference: bool,
    pub name: Name,
}

pub struct Declaration {
    pub ty: TypeName,
    pub name: Name,
    pub value: Option<Expr>,
    pub span: Span,
}

pub struct TypeName {
    pub kind: TypeKind,
    pub span: Span,
}

pub enum TypeKind {
    Int,
    Float,
    Bool,
    Void,
    Named(Name),
    List(Box<TypeName>, u32),
    Pointer(Box<TypeName>),
}

pub type Block = crate::front::ast::Block<StmtKind>;
pub type Stmt = crate::front::ast::Stmt<StmtKind>;

pub enum StmtKind {
    Declare(Box<Declaration>),
    Alias(Alias),
    Block(Block),
    Assign(Expr, Expr),
    Call(Expr),
    Print(Expr),
    Return(Option<Expr>),
    If(Expr, Block, Option<Block>),
    While(Expr, Block),
    For { start: Option<Box<Stmt>>, condition: Expr, step: Box<Stmt>, body: Block },
    Switch(Expr, Vec<Arm>),
}

pub struct Arm {
    /// `porDefecto` has none.
    pub label: Option<Expr>,
    pub body: Block,
    /// Whether it ends in `¡para!`.
    pub stops: bool,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Int(i32),
    Float(f32),
    Bool(bool),
    Name(Name),
    List(Vec<Expr>),
    Read,
    /// `nuevo T`
    New(Box<TypeName>),
    /// `nuevo C(…)`
    Construct(Name, Vec<Expr>),
    Call(Name, Vec<Expr>),
    Method(Box<Expr>, Name, Vec<Expr>),
    Field(Box<Expr>, Name),
    Element(Box<Expr>, Box<Expr>),
    /// `@p`
    Target(Box<Expr>),
    /// `*x`
    Address(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// The span is the operator's.
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
}

/// The operators that are not the usual ones.
pub const OPERATORS: &[(&str, Operator)] = &[("yy", Operator::And), ("oo", Operator::Or)];
