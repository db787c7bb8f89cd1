//! Simple questions about the IR.

use pq_asm::Word;
use rustc_hash::FxHashSet;

use super::walk::{self, Node};
use super::{
    BinaryOp, Comparison, Constant, Expr, ExprKind, Function, FunctionId, Global, GlobalId,
    LabelId, Local, LocalId, Module, Place, PlaceKind, Record, RecordId, Scalar, Stmt, StmtKind,
    Type,
};

pub fn is_real(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Float | Scalar::Double)
}

/// The type that stands for a service's argument or result.
pub fn scalar_of_word(word: Word) -> Scalar {
    match word {
        Word::Long => Scalar::Long,
        Word::Real => Scalar::Double,
        Word::Address => Scalar::Pointer,
        _ => Scalar::Int,
    }
}

impl Type {
    pub fn scalar(&self) -> Option<Scalar> {
        if let Type::Scalar(scalar) = self { Some(*scalar) } else { None }
    }
}

impl Comparison {
    /// The comparison that holds when this one does not, unless an operand is NaN.
    pub fn opposite(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
        }
    }

    /// The comparison that says the same with its operands swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Equal | Comparison::NotEqual => self,
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        }
    }
}

impl Expr {
    pub fn as_constant(&self) -> Option<Constant> {
        if let ExprKind::Constant(constant) = self.kind { Some(constant) } else { None }
    }

    /// Its value, if it is a constant other than a real.
    pub fn as_integer(&self) -> Option<i64> {
        if let Some(Constant::Integer(value)) = self.as_constant() { Some(value) } else { None }
    }

    /// The local that it merely loads.
    pub fn as_local(&self) -> Option<LocalId> {
        if let ExprKind::Load(place) = &self.kind { place.as_local() } else { None }
    }

    /// Whether it only reads a whole local or global.
    pub fn is_variable(&self) -> bool {
        matches!(&self.kind, ExprKind::Load(place) if place.is_variable())
    }
}

impl Place {
    pub fn as_local(&self) -> Option<LocalId> {
        if let PlaceKind::Local(local) = self.kind { Some(local) } else { None }
    }

    /// Whether it is a whole local or global.
    pub fn is_variable(&self) -> bool {
        matches!(self.kind, PlaceKind::Local(_) | PlaceKind::Global(_))
    }

    /// The variable or pointer target that this place is, or is a part of.
    pub fn root(&self) -> &Place {
        match &self.kind {
            PlaceKind::Field(whole, _) | PlaceKind::Element(whole, _) => whole.root(),
            _ => self,
        }
    }
}

impl Function {
    pub fn local(&self, local: LocalId) -> &Local {
        &self.locals[local.0 as usize]
    }

    /// The function of each call in the body.
    pub fn callees(&self) -> Vec<FunctionId> {
        let mut callees = Vec::new();
        walk::each(&self.body, |node| callees.extend(node.callee()));
        callees
    }

    /// For each local, whether the body names it.
    pub fn mentioned_locals(&self) -> Vec<bool> {
        let mut mentioned = vec![false; self.locals.len()];
        walk::each(&self.body, |node| {
            if let Node::Place(Place { kind: PlaceKind::Local(local), .. }) = node {
                mentioned[local.0 as usize] = true;
            }
        });
        mentioned
    }

    /// For each local, whether a pointer to it or into it is ever made.
    pub fn addressed_locals(&self) -> Vec<bool> {
        let mut addressed = vec![false; self.locals.len()];
        walk::each(&self.body, |node| {
            if let Node::Expr(Expr { kind: ExprKind::Address(place), .. }) = node
                && let Some(local) = place.root().as_local()
            {
                addressed[local.0 as usize] = true;
            }
        });
        addressed
    }
}

impl Node<'_> {
    /// The function that it calls, if it is a call.
    pub fn callee(self) -> Option<FunctionId> {
        match self {
            Node::Expr(Expr { kind: ExprKind::Call(callee, ..), .. }) => Some(*callee),
            Node::Stmt(Stmt { kind: StmtKind::Call(callee, ..), .. }) => Some(*callee),
            _ => None,
        }
    }
}

impl Module {
    pub fn function(&self, function: FunctionId) -> &Function {
        &self.functions[function.0 as usize]
    }

    pub fn function_mut(&mut self, function: FunctionId) -> &mut Function {
        &mut self.functions[function.0 as usize]
    }

    pub fn global(&self, global: GlobalId) -> &Global {
        &self.globals[global.0 as usize]
    }

    pub fn record(&self, record: RecordId) -> &Record {
        &self.records[record.0 as usize]
    }

    /// The entry, and then in the module's order each function that it may lead to.
    pub fn reachable(&self) -> Vec<FunctionId> {
        let mut seen = vec![false; self.functions.len()];
        let mut found = Vec::from_iter(self.entry);
        let mut next = 0;
        while let Some(&function) = found.get(next) {
            let mut callees = self.function(function).callees();
            callees.retain(|callee| !std::mem::replace(&mut seen[callee.0 as usize], true));
            found.append(&mut callees);
            next += 1;
        }
        if let [_, others @ ..] = &mut found[..] {
            others.sort_unstable();
        }
        found
    }
}

/// Whether control may reach the end of a body, as far as its shape shows.
pub fn completes(body: &[Stmt]) -> bool {
    fn through(body: &[Stmt], left: &mut FxHashSet<LabelId>) -> bool {
        body.iter().all(|stmt| match &stmt.kind {
            StmtKind::If(_, then, otherwise) => through(then, left) | through(otherwise, left),
            StmtKind::While(condition, body) => {
                through(body, left);
                condition.as_integer() != Some(1)
            }
            StmtKind::Switch { cases, default, .. } => {
                cases.iter().fold(through(default, left), |any, case| any | through(&case.1, left))
            }
            StmtKind::Block(label, body) => through(body, left) | left.remove(label),
            StmtKind::Leave(label) => {
                left.insert(*label);
                false
            }
            StmtKind::Return(_) | StmtKind::Fail(..) | StmtKind::Exit => false,
            _ => true,
        })
    }
    through(body, &mut FxHashSet::default())
}

impl Expr {
    /// Whether this node, apart from its operands, can neither fail nor change anything.
    pub fn is_inert_alone(&self) -> bool {
        match &self.kind {
            ExprKind::Binary(op, _, right, _) => match (op, right.as_constant()) {
                (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, _) => true,
                (BinaryOp::And | BinaryOp::Or, _) => true,
                (BinaryOp::Power, Some(Constant::Integer(exponent))) => exponent >= 0,
                (_, Some(Constant::Integer(divisor))) => divisor != 0,
                (_, Some(Constant::Real(divisor))) => divisor != 0.0,
                (_, None) => false,
            },
            ExprKind::InBounds { .. }
            | ExprKind::NonNull(..)
            | ExprKind::Call(..)
            | ExprKind::SystemCall(..)
            | ExprKind::Grow(..)
            | ExprKind::Sequence(..) => false,
            _ => true,
        }
    }

    /// Whether evaluating it can neither fail nor change anything.
    pub fn is_inert(&self) -> bool {
        !walk::any(self, |expr| !expr.is_inert_alone())
    }
}

impl Stmt {
    /// The place that it assigns, copies to or clears.
    pub fn destination(&self) -> Option<&Place> {
        match &self.kind {
            StmtKind::Assign(place, _)
            | StmtKind::Copy { to: place, .. }
            | StmtKind::Clear { place, .. } => Some(place),
            _ => None,
        }
    }
}

impl Constant {
    /// Its bits, which tell `0.0` from `-0.0` as `==` does not.
    pub fn bits(self) -> u64 {
        match self {
            Constant::Integer(value) => value as u64,
            Constant::Real(value) => value.to_bits(),
        }
    }
}
