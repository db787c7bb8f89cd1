//! Constructors for the IR. None of them simplifies: what is asked for is what is built.

use std::rc::Rc;

use super::{
    BinaryOp, Body, Comparison, Constant, Expr, ExprKind, Form, Function, FunctionId, Global,
    GlobalId, LabelId, Local, LocalId, Module, Origin, Place, PlaceKind, Record, RecordId, Scalar,
    Shape, ShapeId, SourceVariable, Stmt, StmtKind, SystemCall, Type, scalar_of_word,
};

impl Type {
    pub fn array(element: Type, length: u32) -> Type {
        Type::Array(Rc::new(element), length)
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Type {
        Type::Scalar(scalar)
    }
}

impl Expr {
    /// A constant of any type that is not a real.
    pub fn integer(ty: Scalar, value: i64) -> Expr {
        Expr { kind: ExprKind::Constant(Constant::Integer(value)), ty }
    }

    /// A `Float` or `Double` constant, rounded to its type.
    pub fn real(ty: Scalar, value: f64) -> Expr {
        let value = if ty == Scalar::Float { f64::from(value as f32) } else { value };
        Expr { kind: ExprKind::Constant(Constant::Real(value)), ty }
    }

    pub fn int(value: i32) -> Expr {
        Expr::integer(Scalar::Int, value.into())
    }

    pub fn long(value: i64) -> Expr {
        Expr::integer(Scalar::Long, value)
    }

    pub fn bool(value: bool) -> Expr {
        Expr::integer(Scalar::Bool, value.into())
    }

    /// Zero, false or null.
    pub fn zero(ty: Scalar) -> Expr {
        if super::is_real(ty) { Expr::real(ty, 0.0) } else { Expr::integer(ty, 0) }
    }

    pub fn size_of(ty: Type) -> Expr {
        Expr { kind: ExprKind::SizeOf(ty), ty: Scalar::Int }
    }

    pub fn binary(op: BinaryOp, left: Expr, right: Expr, origin: Origin) -> Expr {
        Expr { ty: left.ty, kind: ExprKind::Binary(op, Box::new(left), Box::new(right), origin) }
    }

    pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Expr {
        let kind = ExprKind::Compare(comparison, Box::new(left), Box::new(right));
        Expr { kind, ty: Scalar::Bool }
    }

    pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty;
        let kind = ExprKind::Choose(Box::new(condition), Box::new(then), Box::new(otherwise));
        Expr { kind, ty }
    }

    /// A call of a function whose result is of type `ty`.
    pub fn call(function: FunctionId, arguments: Vec<Expr>, ty: Scalar, origin: Origin) -> Expr {
        Expr { kind: ExprKind::Call(function, arguments, origin), ty }
    }

    pub fn system_call(system_call: SystemCall, arguments: Vec<Expr>, origin: Origin) -> Expr {
        let ty = scalar_of_word(system_call.result().expect("the system call has a result"));
        Expr { kind: ExprKind::SystemCall(system_call, arguments, origin), ty }
    }

    /// The value after the statements, if there are any.
    pub fn sequence(body: Body, value: Expr) -> Expr {
        if body.is_empty() {
            return value;
        }
        Expr { ty: value.ty, kind: ExprKind::Sequence(body, Box::new(value)) }
    }

    /// Moves the expression out, and leaves a constant to be overwritten.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::zero(self.ty))
    }

    /// Short-circuit "and".
    pub fn and(self, right: Expr) -> Expr {
        Expr::choose(self, right, Expr::bool(false))
    }

    /// Short-circuit "or".
    pub fn or(self, right: Expr) -> Expr {
        Expr::choose(self, Expr::bool(true), right)
    }

    pub fn not(self) -> Expr {
        Expr { kind: ExprKind::Not(Box::new(self)), ty: Scalar::Bool }
    }

    pub fn negate(self) -> Expr {
        Expr { ty: self.ty, kind: ExprKind::Negate(Box::new(self)) }
    }

    /// This value as a `ty`, which it may be already.
    pub fn convert(self, ty: Scalar) -> Expr {
        if self.ty == ty { self } else { Expr { kind: ExprKind::Convert(Box::new(self)), ty } }
    }

    /// This index, checked against a length of the same type.
    pub fn in_bounds(self, length: Expr, origin: Origin) -> Expr {
        let (ty, index, length) = (self.ty, Box::new(self), Box::new(length));
        Expr { kind: ExprKind::InBounds { index, length, may_be_negative: true, origin }, ty }
    }

    pub fn non_null(self, origin: Origin) -> Expr {
        Expr { kind: ExprKind::NonNull(Box::new(self), origin), ty: Scalar::Pointer }
    }

    /// What this pointer points to, taken as a `ty`.
    pub fn target(self, ty: impl Into<Type>) -> Place {
        Place { kind: PlaceKind::Target(Box::new(self)), ty: ty.into() }
    }
}

impl Place {
    pub fn local(local: LocalId, ty: impl Into<Type>) -> Place {
        Place { kind: PlaceKind::Local(local), ty: ty.into() }
    }

    /// A field of this record, by position.
    pub fn field(self, position: u32, module: &Module) -> Place {
        let Type::Record(record) = self.ty else { unreachable!("only records have fields") };
        let ty = module.record(record).fields[position as usize].1.clone();
        Place { kind: PlaceKind::Field(Box::new(self), position), ty }
    }

    /// An element of this array, unchecked.
    pub fn element(self, index: Expr) -> Place {
        let Type::Array(element, _) = &self.ty else { unreachable!("only arrays have elements") };
        Place {
            ty: Type::clone(element),
            kind: PlaceKind::Element(Box::new(self), Box::new(index)),
        }
    }

    /// An element of this array, checked against the length in its type.
    pub fn checked_element(self, index: Expr, origin: Origin) -> Place {
        let Type::Array(_, length) = self.ty else { unreachable!("only arrays have elements") };
        let length = Expr::integer(index.ty, length.into());
        self.element(index.in_bounds(length, origin))
    }

    /// The value in this scalar place.
    pub fn load(self) -> Expr {
        let ty = self.ty.scalar().expect("only scalars are loaded");
        Expr { kind: ExprKind::Load(Box::new(self)), ty }
    }

    pub fn address(self) -> Expr {
        Expr { kind: ExprKind::Address(Box::new(self)), ty: Scalar::Pointer }
    }

    pub fn assign(self, value: Expr) -> StmtKind {
        StmtKind::Assign(self, value)
    }

    /// A loop in which this `Int` goes up from `first` for as long as it is below `bound`.
    pub fn count(self, first: Expr, bound: Expr, mut body: Body, origin: Origin) -> [Stmt; 2] {
        let next = Expr::binary(BinaryOp::Add, self.clone().load(), Expr::int(1), origin);
        body.push(self.clone().assign(next).at(origin));
        let goes_on = Expr::compare(Comparison::Less, self.clone().load(), bound);
        [self.assign(first).at(origin), StmtKind::While(goes_on, body).at(origin)]
    }

    /// Copies one value of any type to this place.
    pub fn copy_from(self, from: Place) -> StmtKind {
        match self.ty {
            Type::Scalar(_) => self.assign(from.load()),
            _ => StmtKind::Copy { to: self, from, count: Expr::int(1) },
        }
    }

    /// Sets one value of any type to zero.
    pub fn clear(self) -> StmtKind {
        match self.ty {
            Type::Scalar(scalar) => self.assign(Expr::zero(scalar)),
            _ => StmtKind::Clear { place: self, count: Expr::int(1) },
        }
    }
}

impl StmtKind {
    pub fn at(self, origin: Origin) -> Stmt {
        Stmt { kind: self, origin }
    }
}

impl Function {
    /// A function with no parameters or body yet.
    pub fn new(name: impl Into<String>, result: Option<Scalar>, origin: Origin) -> Function {
        Function { name: name.into(), result, origin, ..Function::default() }
    }

    /// Adds a parameter. They all come before the other locals.
    pub fn add_parameter(
        &mut self,
        name: impl Into<String>,
        ty: Scalar,
        source: Option<SourceVariable>,
    ) -> LocalId {
        debug_assert_eq!(self.parameters, self.locals.len());
        self.parameters += 1;
        self.add_local(name, ty, source)
    }

    pub fn add_local(
        &mut self,
        name: impl Into<String>,
        ty: impl Into<Type>,
        source: Option<SourceVariable>,
    ) -> LocalId {
        self.locals.push(Local { name: name.into(), ty: ty.into(), source });
        LocalId(self.locals.len() as u32 - 1)
    }

    /// The place of a new local that the user did not declare.
    pub fn temporary(&mut self, ty: impl Into<Type>) -> Place {
        let local = self.add_local("t", ty, None);
        self.place(local)
    }

    pub fn place(&self, local: LocalId) -> Place {
        Place::local(local, self.local(local).ty.clone())
    }

    pub fn new_label(&mut self) -> LabelId {
        self.labels += 1;
        LabelId(self.labels - 1)
    }
}

impl Module {
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Adds a global that starts as zero.
    pub fn add_global(
        &mut self,
        name: impl Into<String>,
        ty: impl Into<Type>,
        source: Option<SourceVariable>,
    ) -> GlobalId {
        self.globals.push(Global { name: name.into(), ty: ty.into(), initial: Vec::new(), source });
        GlobalId(self.globals.len() as u32 - 1)
    }

    pub fn add_record(&mut self, name: impl Into<String>, fields: Vec<(String, Type)>) -> RecordId {
        self.records.push(Record { name: name.into(), fields });
        RecordId(self.records.len() as u32 - 1)
    }

    /// The number of this shape, which is added if it is new.
    pub fn shape(&mut self, name: impl Into<String>, form: Form) -> ShapeId {
        *self.shape_ids.entry(Shape { name: name.into(), form }).or_insert_with_key(|shape| {
            self.shapes.push(shape.clone());
            ShapeId(self.shapes.len() as u32 - 1)
        })
    }

    pub fn place(&self, global: GlobalId) -> Place {
        Place { kind: PlaceKind::Global(global), ty: self.global(global).ty.clone() }
    }

    /// A call of a function that has a result.
    pub fn call(&self, function: FunctionId, arguments: Vec<Expr>, origin: Origin) -> Expr {
        let ty = self.function(function).result.expect("the function has a result");
        Expr::call(function, arguments, ty, origin)
    }
}
