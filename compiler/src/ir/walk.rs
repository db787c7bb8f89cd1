//! The visitor pattern: walks over the IR, in the order of evaluation.
//!
//! A pass implements [`Visit`] or [`VisitMut`] and overrides the methods that it cares about. An
//! override goes deeper by calling `walk` or `walk_mut` on its node. [`each`] is for the passes
//! that only look at every node once.

use super::{Body, Expr, ExprKind, FunctionId, Origin, Piece, Place, PlaceKind, Stmt, StmtKind};

macro_rules! visitor {
    ($(#[$doc:meta])* $visitor:ident, $walk:ident, $body:ty $(, $mutable:tt)?) => {
        $(#[$doc])*
        pub trait $visitor: Sized {
            fn body(&mut self, body: &$($mutable)? $body) {
                for stmt in body {
                    self.stmt(stmt);
                }
            }

            fn stmt(&mut self, stmt: &$($mutable)? Stmt) {
                stmt.$walk(self);
            }

            fn expr(&mut self, expr: &$($mutable)? Expr) {
                expr.$walk(self);
            }

            fn place(&mut self, place: &$($mutable)? Place) {
                place.$walk(self);
            }
        }

        impl Stmt {
            /// Visits its direct parts.
            pub fn $walk(&$($mutable)? self, visitor: &mut impl $visitor) {
                match &$($mutable)? self.kind {
                    StmtKind::Assign(place, value) | StmtKind::Clear { place, count: value } => {
                        visitor.place(place);
                        visitor.expr(value);
                    }
                    StmtKind::Copy { to, from, count } => {
                        visitor.place(to);
                        visitor.place(from);
                        visitor.expr(count);
                    }
                    StmtKind::Discard(value) | StmtKind::Return(Some(value)) => visitor.expr(value),
                    StmtKind::Call(_, values, _)
                    | StmtKind::SystemCall(_, values, _)
                    | StmtKind::Fail(_, values) => {
                        for value in values {
                            visitor.expr(value);
                        }
                    }
                    StmtKind::Print(pieces) => {
                        for piece in pieces {
                            match piece {
                                Piece::Text(_) => {}
                                Piece::Value(_, value) => visitor.expr(value),
                                Piece::Bytes(pointer, count) => {
                                    visitor.expr(pointer);
                                    visitor.expr(count);
                                }
                            }
                        }
                    }
                    StmtKind::If(condition, then, otherwise) => {
                        visitor.expr(condition);
                        visitor.body(then);
                        visitor.body(otherwise);
                    }
                    StmtKind::While(condition, body) => {
                        visitor.expr(condition);
                        visitor.body(body);
                    }
                    StmtKind::Switch { selector, cases, default } => {
                        visitor.expr(selector);
                        for (_, body) in cases {
                            visitor.body(body);
                        }
                        visitor.body(default);
                    }
                    StmtKind::Block(_, body) => visitor.body(body),
                    StmtKind::Leave(_) | StmtKind::Return(None) | StmtKind::Exit => {}
                }
            }
        }

        impl Expr {
            /// Visits its direct parts.
            pub fn $walk(&$($mutable)? self, visitor: &mut impl $visitor) {
                match &$($mutable)? self.kind {
                    ExprKind::Constant(_) | ExprKind::SizeOf(_) => {}
                    ExprKind::Load(place) | ExprKind::Address(place) => visitor.place(place),
                    ExprKind::Not(operand)
                    | ExprKind::Negate(operand)
                    | ExprKind::Convert(operand)
                    | ExprKind::NonNull(operand, _)
                    | ExprKind::Grow(operand, _) => visitor.expr(operand),
                    ExprKind::Binary(_, left, right, _)
                    | ExprKind::Compare(_, left, right)
                    | ExprKind::InBounds { index: left, length: right, .. } => {
                        visitor.expr(left);
                        visitor.expr(right);
                    }
                    ExprKind::Choose(condition, then, otherwise) => {
                        visitor.expr(condition);
                        visitor.expr(then);
                        visitor.expr(otherwise);
                    }
                    ExprKind::Call(_, arguments, _) | ExprKind::SystemCall(_, arguments, _) => {
                        for argument in arguments {
                            visitor.expr(argument);
                        }
                    }
                    ExprKind::Sequence(body, value) => {
                        visitor.body(body);
                        visitor.expr(value);
                    }
                }
            }
        }

        impl Place {
            /// Visits its direct parts.
            pub fn $walk(&$($mutable)? self, visitor: &mut impl $visitor) {
                match &$($mutable)? self.kind {
                    PlaceKind::Local(_) | PlaceKind::Global(_) => {}
                    PlaceKind::Target(pointer) => visitor.expr(pointer),
                    PlaceKind::Field(record, _) => visitor.place(record),
                    PlaceKind::Element(array, index) => {
                        visitor.place(array);
                        visitor.expr(index);
                    }
                }
            }
        }
    };
}

visitor!(
    /// A pass that reads the IR.
    Visit, walk, [Stmt]
);
visitor!(
    /// A pass that changes the IR.
    VisitMut, walk_mut, Body, mut
);

/// Any part of a body.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Place(&'a Place),
}

impl<'a> Node<'a> {
    /// The function, arguments and origin of a call, be it a statement or an expression.
    pub fn call(self) -> Option<(FunctionId, &'a [Expr], Origin)> {
        match self {
            Node::Expr(Expr { kind: ExprKind::Call(callee, arguments, origin), .. })
            | Node::Stmt(Stmt { kind: StmtKind::Call(callee, arguments, origin), .. }) => {
                Some((*callee, arguments, *origin))
            }
            _ => None,
        }
    }

    pub fn callee(self) -> Option<FunctionId> {
        self.call().map(|(callee, ..)| callee)
    }

    pub fn place(self) -> Option<&'a Place> {
        if let Node::Place(place) = self { Some(place) } else { None }
    }

    /// The [root](Place::root) of the place whose address it takes: `a` for `&a[i]`.
    pub fn addressed(self) -> Option<&'a Place> {
        let Node::Expr(Expr { kind: ExprKind::Address(place), .. }) = self else { return None };
        Some(place.root())
    }

    /// The place that it assigns, copies to or clears.
    pub fn destination(self) -> Option<&'a Place> {
        let Node::Stmt(stmt) = self else { return None };
        match &stmt.kind {
            StmtKind::Assign(place, _)
            | StmtKind::Copy { to: place, .. }
            | StmtKind::Clear { place, .. } => Some(place),
            _ => None,
        }
    }
}

/// Shows every node to a closure, each before its parts.
pub struct Each<F>(pub F);

impl<F: FnMut(Node)> Visit for Each<F> {
    fn stmt(&mut self, stmt: &Stmt) {
        self.0(Node::Stmt(stmt));
        stmt.walk(self);
    }

    fn expr(&mut self, expr: &Expr) {
        self.0(Node::Expr(expr));
        expr.walk(self);
    }

    fn place(&mut self, place: &Place) {
        self.0(Node::Place(place));
        place.walk(self);
    }
}

/// Shows every node of a body to `look`, each before its parts.
pub fn each(body: &[Stmt], look: impl FnMut(Node)) {
    Each(look).body(body);
}

/// Whether some statement of a body, at any depth, passes a test.
pub fn any_stmt(body: &[Stmt], test: impl Fn(&StmtKind) -> bool) -> bool {
    let mut found = false;
    each(body, |node| found |= matches!(node, Node::Stmt(stmt) if test(&stmt.kind)));
    found
}

/// Whether an expression, or one inside it, passes a test. It looks no further than it must.
pub fn any(expr: &Expr, test: impl FnMut(&Expr) -> bool) -> bool {
    struct Search<F>(F, bool);
    impl<F: FnMut(&Expr) -> bool> Visit for Search<F> {
        fn expr(&mut self, expr: &Expr) {
            self.1 = self.1 || self.0(expr);
            if !self.1 {
                expr.walk(self);
            }
        }
    }
    let mut search = Search(test, false);
    search.expr(expr);
    search.1
}
