//! Lowers the allocation of arrays and instances, and access to their elements and fields.

use super::super::ast::{self, ExprKind};
use super::super::check::Type;
use super::expressions::literal;
use super::{Lowerer, scalar};
use crate::ir::{self, Body, Constant, Expr, Place, StmtKind};
use crate::runtime;

fn element_type(array: Type) -> ir::Type {
    let Type::Array(element) = array else { unreachable!("only arrays have elements") };
    scalar(Type::Simple(element)).into()
}

impl Lowerer<'_> {
    /// A reference that is about to be dereferenced. It gets a null check only if some variable of
    /// its type may be read before it is assigned, as nothing else makes a null.
    pub(super) fn null_checked(&self, reference: Expr, source: &ast::Expr) -> Expr {
        let may_be_null = self.types.nullable.contains(&self.type_of(source));
        if may_be_null { reference.non_null(Some(source.span)) } else { reference }
    }

    pub(super) fn elements(&mut self, vector: Expr, array: Type) -> Place {
        runtime::elements(&mut self.out.module, vector, element_type(array))
    }

    fn reference(&mut self, source: &ast::Expr, across_calls: bool) -> Expr {
        let value = self.value(source);
        self.out.borrow(value, across_calls)
    }

    pub(super) fn length(&mut self, array: &ast::Expr) -> Expr {
        let vector = self.reference(array, false);
        let vector = self.null_checked(vector, array);
        runtime::length(&mut self.out.module, vector)
    }

    /// An element or a field. With `early`, the operands are evaluated there, and the place only
    /// checks them, so that calls can come between.
    pub(super) fn place(&mut self, target: &ast::Expr, mut early: Option<&mut Body>) -> Place {
        let (object, index) = match &target.kind {
            ExprKind::Index(array, index) => (array, Some(index)),
            ExprKind::Field(object, _) => (object, None),
            _ => unreachable!("only elements and fields are places"),
        };
        let across_calls = early.is_some() || index.is_some_and(|index| index.has_effects);
        let reference = self.reference(object, across_calls);
        let index = index.map(|index| self.value(index).expr);
        let mut save = |value| match &mut early {
            Some(body) => self.out.save(body, value),
            None => value,
        };
        let (reference, index) = (save(reference), index.map(save));
        let reference = self.null_checked(reference, object);

        match (self.type_of(object), &target.kind, index) {
            (Type::Instance(class), ExprKind::Field(_, name), _) => {
                self.field(reference, class, self.types.fields[&(class, name.text.clone())])
            }
            (array, _, Some(index)) => {
                let (vector, again) = self.out.duplicate(reference);
                let length = runtime::length(&mut self.out.module, again);
                self.elements(vector, array).element(index.in_bounds(length, Some(target.span)))
            }
            _ => unreachable!("only instances have fields"),
        }
    }

    fn field(&self, object: Expr, class: usize, position: usize) -> Place {
        object
            .target(ir::Type::Record(self.classes[class].0))
            .field(position as u32, &self.out.module)
    }

    pub(super) fn instantiate(&mut self, ty: Type) -> Expr {
        let Type::Instance(class) = ty else { unreachable!("`new` makes an instance") };
        let size = Expr::size_of(ir::Type::Record(self.classes[class].0));
        let (mut body, object) = (Body::new(), self.out.call("object_new", vec![size]));
        let object = self.out.store(&mut body, object).load();
        for (position, (_, start)) in self.program.classes[class].fields.iter().enumerate() {
            self.out.push(
                &mut body,
                self.field(object.clone(), class, position).assign(literal(start)),
            );
        }
        Expr::sequence(body, object)
    }

    fn allocate(&mut self, body: &mut Body, array: Type, length: Expr, origin: ir::Origin) -> Expr {
        let arguments = vec![length, Expr::size_of(element_type(array))];
        let vector = runtime::call(&mut self.out.module, "vector_new", arguments, origin);
        self.out.store(body, vector).load()
    }

    pub(super) fn array(&mut self, ty: Type, elements: &[ast::Expr]) -> Expr {
        let mut body = Body::new();
        let vector =
            self.allocate(&mut body, ty, Expr::int(elements.len() as i32), self.out.origin);
        for (position, element) in elements.iter().enumerate() {
            let place = self.elements(vector.clone(), ty).element(Expr::int(position as i32));
            let value = self.value(element).expr;
            self.out.push(&mut body, place.assign(value));
        }
        Expr::sequence(body, vector)
    }

    pub(super) fn filled(
        &mut self,
        whole: &ast::Expr,
        length: &ast::Expr,
        value: &ast::Expr,
    ) -> Expr {
        let (ty, mut body) = (self.type_of(whole), Body::new());
        let [length, value] = [length, value].map(|operand| {
            let operand = self.value(operand).expr;
            self.out.save(&mut body, operand)
        });
        let vector = self.allocate(&mut body, ty, length.clone(), Some(whole.span));
        let elements = self.elements(vector.clone(), ty);
        let is_zero = match value.as_constant() {
            Some(Constant::Real(real)) => real.to_bits() == 0,
            constant => constant == Some(Constant::Integer(0)),
        };
        if is_zero {
            let place = elements.element(Expr::int(0));
            self.out.push(&mut body, StmtKind::Clear { place, count: length });
        } else {
            self.count_up(&mut body, length, |this, iteration, index| {
                this.out.push(iteration, elements.element(index).assign(value));
            });
        }
        Expr::sequence(body, vector)
    }
}
