//! JajaLANG's abstract syntax tree, for one file.

use pq_source::Span;

use crate::front::{Name, Operator};

pub enum Item {
    Import(Import),
    Function(Function),
    Statement(Stmt),
}

pub struct Import {
    pub path: String,
    pub namespace: Option<Name>,
    pub span: Span,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub body: Block,
}

pub struct Parameter {
    pub by_reference: bool,
    pub name: Name,
    pub ty: Type,
}

/// A name, perhaps as `namespace::name`.
pub struct Path {
    pub namespace: Option<Name>,
    pub name: Name,
}

pub struct Type {
    pub base: Base,
    pub suffixes: Vec<Suffix>,
    pub span: Span,
}

pub enum Base {
    Integer,
    Boolean,
    Named(Path),
    /// `registro N`.
    NamedRecord(Path),
    Vector(Box<Type>, u32),
    Record(Vec<FieldGroup>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Suffix {
    Pointer,
    Array,
}

/// Fields of one type, each perhaps with a value, which is checked and then ignored.
pub struct FieldGroup {
    pub fields: Vec<(Name, Option<Expr>)>,
    pub ty: Type,
}

pub type Block = crate::front::ast::Block<StmtKind>;
pub type Stmt = crate::front::ast::Stmt<StmtKind>;

pub enum StmtKind {
    Block(Block),
    If(Vec<Arm>, Option<Block>),
    While(Expr, Block),
    For {
        counter: Name,
        first: Expr,
        bound: Expr,
        body: Block,
    },
    Return(Option<Expr>),
    /// `incognito N = T;`, or `registro N { ... }`, which means the same.
    Alias(Name, Type),
    Declare(Type, Vec<Declarator>),
    /// With an operator, a compound assignment. The span is that of its sign.
    Assign(Expr, Option<Operator>, Span, Expr),
    Call(Call),
}

pub struct Arm {
    pub heading: Span,
    pub condition: Expr,
    pub body: Block,
}

pub struct Declarator {
    pub name: Name,
    /// How many pairs of brackets follow the name, with or without sizes.
    pub dimensions: usize,
    pub sizes: Vec<Expr>,
    pub value: Option<Expr>,
    /// The offset from which the name is in scope.
    pub end: u32,
}

pub struct Call {
    pub callee: Path,
    pub arguments: Vec<Expr>,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Integer(i32),
    Boolean(bool),
    Null,
    /// A variable, or a type: only the checker can tell.
    Path(Path),
    Call(Box<Call>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Prefix(Prefix, Span, Box<Expr>),
    Infix(Operator, Span, Box<Expr>, Box<Expr>),
    Choose(Box<Expr>, Box<Expr>, Box<Expr>),
    New(Box<Type>),
    Array(Vec<Expr>),
    Record(Vec<(Name, Expr)>),
    /// `T[n][m]`, where the syntax alone shows that `T` is a type.
    Allocate(Box<Type>, Vec<Expr>),
    /// `registro N`.
    BlankRecord(Box<Type>),
}

crate::front::spellings! {
    pub enum Prefix { Minus = "-", Plus = "+", Not = "!", Address = "&", Target = "@" }
}

/// The operators that are not the usual ones: there are none.
pub const OPERATORS: &[(&str, Operator)] = &[];

/// The sign of a compound assignment, such as `+=`, or of a plain one.
pub fn assignment_sign(operator: Option<Operator>) -> String {
    format!("{}=", operator.map_or("", |operator| &operator.spelling(OPERATORS)[..1]))
}

impl Path {
    pub fn span(&self) -> Span {
        self.namespace.as_ref().unwrap_or(&self.name).span.to(self.name.span)
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        if let Some(namespace) = &self.namespace {
            write!(formatter, "{}::", namespace.text)?;
        }
        formatter.write_str(&self.name.text)
    }
}
