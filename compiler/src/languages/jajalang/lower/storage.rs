//! Zeroing, deep copying and releasing values. A type that holds arrays gets a generated function
//! for each, like a constructor, a copy constructor and a destructor in C++.
//!
//! Every empty array is one static vector of length 0. No array is null, so an index needs only the
//! check against the length.

use super::Lowerer;
use crate::ir::{self, Comparison, Expr, Function, FunctionId, Place, Scalar, StmtKind};
use crate::languages::jajalang::types::{Kind, Type};
use crate::runtime;

/// What a generated function does. For an array, `Zero` takes a length and makes one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    Zero,
    Copy,
    Release,
}

impl Lowerer<'_> {
    /// Sets a place that owns nothing to the zero value.
    pub(super) fn zero(&mut self, place: Place, ty: Type) {
        let statement = if self.types.is_array(ty) {
            place.assign(self.empty_array())
        } else if self.types.holds_arrays(ty) {
            StmtKind::Call(self.helper(Helper::Zero, ty), vec![place.address()], self.frame.origin)
        } else {
            place.clear()
        };
        self.emit(statement);
    }

    /// Deep-copies a value to a place that owns nothing.
    pub(super) fn copy(&mut self, to: Place, from: Place, ty: Type) {
        let statement = if self.types.is_array(ty) {
            to.assign(self.copy_array(from.load(), ty))
        } else if self.types.holds_arrays(ty) {
            let arguments = vec![to.address(), from.address()];
            StmtKind::Call(self.helper(Helper::Copy, ty), arguments, self.frame.origin)
        } else {
            to.copy_from(from)
        };
        self.emit(statement);
    }

    pub(super) fn copy_array(&mut self, array: Expr, ty: Type) -> Expr {
        Expr::call(self.helper(Helper::Copy, ty), vec![array], Scalar::Pointer, self.frame.origin)
    }

    /// Reclaims the arrays that a place owns.
    pub(super) fn release(&mut self, place: Place, ty: Type) {
        if self.types.holds_arrays(ty) && !self.aliasing.is_pinned(ty) {
            let function = self.helper(Helper::Release, ty);
            self.emit(StmtKind::Call(function, vec![handle(place)], self.frame.origin));
        }
    }

    pub(super) fn empty_array(&mut self) -> Expr {
        let module = &mut self.module;
        let header = self.generated.empty_array.get_or_insert_with(|| {
            let global =
                module.add_global("empty_array", ir::Type::array(Scalar::Int.into(), 2), None);
            module.place(global)
        });
        header.clone().address()
    }

    /// A new array of type `ty`, of a length that is not 0, whose elements hold nothing yet.
    pub(super) fn new_array(&mut self, ty: Type, length: Expr) -> Expr {
        let size = Expr::size_of(self.storage(self.types.inner(ty)));
        let array =
            runtime::call(&mut self.module, "vector_new", vec![length, size], self.frame.origin);
        self.save(array)
    }

    pub(super) fn array_element(&mut self, array: Expr, ty: Type, index: Expr) -> Place {
        let element = self.storage(self.types.inner(ty));
        runtime::elements(&mut self.module, array, element).element(index)
    }

    pub(super) fn helper(&mut self, helper: Helper, ty: Type) -> FunctionId {
        let ty = self.types.class(ty);
        if let Some(&function) = self.generated.helpers.get(&(helper, ty)) {
            return function;
        }
        let is_array = self.types.is_array(ty);
        let (verb, result) = match helper {
            Helper::Zero => ("zero", is_array),
            Helper::Copy => ("copy", is_array),
            Helper::Release => ("release", false),
        };
        let name = format!("{verb}_{}", self.label(ty));
        let function = Function::new(name, result.then_some(Scalar::Pointer), None);
        let function = self.write(function, |this| match helper {
            _ if !is_array => this.aggregate_helper(helper, ty),
            Helper::Zero => this.array_of_zeros(ty),
            Helper::Copy => this.array_copier(ty),
            Helper::Release => this.array_releaser(ty),
        });
        let function = self.module.add_function(function);
        self.generated.helpers.insert((helper, ty), function);
        function
    }

    /// Does to each part of a vector or record what `helper` does to the whole.
    fn aggregate_helper(&mut self, helper: Helper, ty: Type) {
        let storage = self.storage(ty);
        let value = self.parameter("value", Scalar::Pointer).target(storage.clone());
        let original = (helper == Helper::Copy)
            .then(|| self.parameter("original", Scalar::Pointer).target(storage));
        let visit = |this: &mut Self, part: &dyn Fn(&Self, Place) -> Place, ty| {
            let place = part(this, value.clone());
            match &original {
                Some(original) => this.copy(place, part(this, original.clone()), ty),
                None if helper == Helper::Zero => this.zero(place, ty),
                None => this.release(place, ty),
            }
        };
        if let Kind::Vector(element, length) = *self.types.kind(ty) {
            self.emit_each(Expr::int(length as i32), |this, index| {
                visit(this, &|_, vector| vector.element(index.clone()), element)
            });
        } else {
            for (position, field) in (0..).zip(self.types.fields(ty)) {
                visit(self, &|this, record| record.field(position, &this.module), field.1);
            }
        }
    }

    /// Returns `result` at once if the length is 0.
    fn return_if_empty(&mut self, length: &Expr, result: Option<Expr>) {
        let is_empty = Expr::compare(Comparison::Equal, length.clone(), Expr::int(0));
        self.emit_if(is_empty, |this| this.emit(StmtKind::Return(result)));
    }

    fn array_of_zeros(&mut self, ty: Type) {
        let (length, empty, element) =
            (self.parameter("length", Scalar::Int), self.empty_array(), self.types.inner(ty));
        self.return_if_empty(&length, Some(empty));
        let array = self.new_array(ty, length.clone());
        if self.types.holds_arrays(element) {
            self.emit_each(length, |this, index| {
                let place = this.array_element(array.clone(), ty, index);
                this.zero(place, element);
            });
        } else {
            let place = self.array_element(array.clone(), ty, Expr::int(0));
            self.emit(StmtKind::Clear { place, count: length });
        }
        self.emit(StmtKind::Return(Some(array)));
    }

    /// The array that a helper receives, and its length.
    fn array_parameter(&mut self) -> (Expr, Expr) {
        let array = self.parameter("array", Scalar::Pointer);
        let length = runtime::length(&mut self.module, array.clone());
        (array, self.save(length))
    }

    fn array_copier(&mut self, ty: Type) {
        let ((original, length), element) = (self.array_parameter(), self.types.inner(ty));
        self.return_if_empty(&length, Some(original.clone()));
        let copy = self.new_array(ty, length.clone());
        let pair = |this: &mut Self, index: Expr| {
            [&copy, &original].map(|array| this.array_element(array.clone(), ty, index.clone()))
        };
        if self.types.holds_arrays(element) {
            self.emit_each(length, |this, index| {
                let [to, from] = pair(this, index);
                this.copy(to, from, element);
            });
        } else {
            let [to, from] = pair(self, Expr::int(0));
            self.emit(StmtKind::Copy { to, from, count: length });
        }
        self.emit(StmtKind::Return(Some(copy)));
    }

    fn array_releaser(&mut self, ty: Type) {
        let ((array, length), element) = (self.array_parameter(), self.types.inner(ty));
        self.return_if_empty(&length, None);
        if self.types.holds_arrays(element) {
            self.emit_each(length, |this, index| {
                let place = this.array_element(array.clone(), ty, index);
                this.release(place, element);
            });
        }
        self.emit_runtime("vector_free", vec![array], None);
    }
}

/// What a function is passed for the value in `place`: a scalar itself, or else its address.
pub fn handle(place: Place) -> Expr {
    if place.ty.scalar().is_some() { place.load() } else { place.address() }
}
