//! Simple questions about the IR.

use pq_asm::Word;
use rustc_hash::FxHashSet;

use super::walk::{self, Node};
use super::{
    BinaryOp, Comparison, Constant, Expr, ExprKind, Format, Function, FunctionId, Global, GlobalId,
    LabelId, Local, LocalId, Module, Piece, Place, PlaceKind, Record, RecordId, Scalar, Stmt,
    StmtKind, SystemCall, Type,
};

pub fn is_real(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Float | Scalar::Double)
}

/// The type that stands for a system call's argument or result.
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

    pub fn as_global(&self) -> Option<GlobalId> {
        if let PlaceKind::Global(global) = self.kind { Some(global) } else { None }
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
        flags(self.locals.len(), [self], |node| Some(node.place()?.as_local()?.0))
    }

    /// For each local, whether a pointer to it or into it is ever made.
    pub fn addressed_locals(&self) -> Vec<bool> {
        flags(self.locals.len(), [self], |node| Some(node.addressed()?.as_local()?.0))
    }
}

/// For each of `count` variables, whether `pick` gives its number for a node of these functions.
fn flags<'a>(
    count: usize,
    functions: impl IntoIterator<Item = &'a Function>,
    pick: impl Fn(Node) -> Option<u32>,
) -> Vec<bool> {
    let mut flags = vec![false; count];
    for function in functions.into_iter().filter(|_| count > 0) {
        walk::each(&function.body, |node| {
            pick(node).into_iter().for_each(|at| flags[at as usize] = true)
        });
    }
    flags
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

    /// For each global, whether any of these functions names it.
    pub fn mentioned_globals(&self, functions: &[FunctionId]) -> Vec<bool> {
        let functions = functions.iter().map(|&id| self.function(id));
        flags(self.globals.len(), functions, |node| Some(node.place()?.as_global()?.0))
    }

    /// For each global, whether any of these functions makes a pointer to it or into it.
    pub fn addressed_globals(&self, functions: &[FunctionId]) -> Vec<bool> {
        let functions = functions.iter().map(|&id| self.function(id));
        flags(self.globals.len(), functions, |node| Some(node.addressed()?.as_global()?.0))
    }

    /// A global's initial values, each with the type of the scalar that it fills.
    pub fn initial_scalars(&self, global: &Global) -> Vec<(Scalar, Constant)> {
        let mut scalars = Vec::new();
        self.flatten(&global.ty, global.initial.len(), &mut scalars);
        scalars.into_iter().zip(global.initial.iter().copied()).collect()
    }

    /// Adds the scalars of a type to the list, until it has `count`.
    fn flatten(&self, ty: &Type, count: usize, scalars: &mut Vec<Scalar>) {
        match ty {
            _ if scalars.len() >= count => {}
            Type::Scalar(scalar) => scalars.push(*scalar),
            Type::Array(element, length) => {
                let most = (count - scalars.len()).min(*length as usize);
                (0..most).for_each(|_| self.flatten(element, count, scalars));
            }
            Type::Record(record) => {
                let fields = &self.record(*record).fields;
                fields.iter().for_each(|(_, field)| self.flatten(field, count, scalars));
            }
        }
    }
}

/// Whether control may fall off the end of a body, judging by its structure alone.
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
    /// Whether this node is pure, leaving its operands aside.
    pub fn is_pure_alone(&self) -> bool {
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

    /// Whether it is *pure*: it has no side effect and cannot fail. `a + 1` is, and `a / b` is not.
    pub fn is_pure(&self) -> bool {
        !walk::any(self, |expr| !expr.is_pure_alone())
    }
}

impl Piece {
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let operands = match self {
            Piece::Text(_) => [None, None],
            Piece::Value(_, value) => [Some(value), None],
            Piece::Bytes(pointer, count) => [Some(pointer), Some(count)],
        };
        operands.into_iter().flatten()
    }

    /// The system call that writes it.
    pub fn system_call(&self) -> SystemCall {
        match self {
            Piece::Text(_) | Piece::Bytes(..) => SystemCall::PutBytes,
            Piece::Value(Format::Decimal, Expr { ty: Scalar::Long, .. }) => SystemCall::PutLong,
            Piece::Value(Format::Decimal, _) => SystemCall::PutInt,
            Piece::Value(Format::Byte, _) => SystemCall::PutByte,
            Piece::Value(Format::Character, _) => SystemCall::PutChar,
            Piece::Value(Format::Fixed, _) => SystemCall::PutFixed,
            Piece::Value(Format::Shortest, _) => SystemCall::PutShortest,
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
