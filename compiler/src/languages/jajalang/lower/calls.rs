//! Lowers calls and returns. An argument is passed by reference, borrowed or copied.

use super::Lowerer;
use crate::ir::{self, FunctionId, Place, StmtKind};
use crate::languages::jajalang::typed::{Call, Expr, ExprKind, Variable, VariableKind};
use crate::languages::jajalang::types::Type;

/// A return with more variables to release than this goes through the function's shared exit.
const MOST_RELEASED_IN_PLACE: usize = 16;

impl Lowerer<'_> {
    /// A call whose result, of type `ty`, is a scalar.
    pub(super) fn call(&mut self, call: &Call, ty: Type) -> ir::Expr {
        let function = FunctionId(call.function as u32);
        ir::Expr::call(function, self.arguments(call), self.scalar_type(ty), Some(call.span))
    }

    /// Emits a call, with the place for its result if that is a vector or a record.
    pub(super) fn emit_call(&mut self, call: &Call, result: Option<Place>) {
        let earlier = self.frame.temporaries.len();
        let arguments =
            result.map(Place::address).into_iter().chain(self.arguments(call)).collect();
        self.emit(StmtKind::Call(FunctionId(call.function as u32), arguments, Some(call.span)));
        self.release_temporaries(earlier);
    }

    /// Emits a call and drops its result.
    pub(super) fn call_statement(&mut self, call: &Call) {
        let result = self.program.functions[call.function].result;
        let Some(ty) = result.filter(|&ty| self.types.is_aggregate(ty) || self.types.is_array(ty))
        else {
            return self.emit_call(call, None);
        };
        let storage = self.storage(ty);
        let place = self.frame.function.temporary(storage);
        if self.types.is_array(ty) {
            let array = self.released_after(|this| this.call(call, ty));
            self.emit(place.clone().assign(array));
        } else {
            self.emit_call(call, Some(place.clone()));
        }
        self.release(place, ty);
    }

    fn arguments(&mut self, call: &Call) -> Vec<ir::Expr> {
        let program = self.program;
        let parameters = program.functions[call.function].parameters.iter();
        let parameters = parameters.map(|&parameter| &program.variables[parameter]);
        let pass = |(parameter, (argument, first_call)): (&Variable, &(Expr, usize))| {
            let is_aggregate = self.types.is_aggregate(parameter.ty);
            if parameter.kind == VariableKind::Reference {
                self.place(argument).address()
            } else if !is_aggregate && (parameter.changes || !self.types.is_array(parameter.ty)) {
                self.scalar(argument)
            } else if !parameter.changes
                && self.aliasing.is_unchanged(argument, *first_call..call.number + 1)
            {
                self.borrow(argument)
            } else {
                self.temporary(argument, !parameter.changes)
            }
        };
        parameters.zip(&call.arguments).map(pass).collect()
    }

    /// Returns from the function, releasing what its variables own.
    pub(super) fn emit_return(&mut self, value: Option<&Expr>) {
        // A variable that is about to be released can move its arrays into the result.
        let moved = value.and_then(|value| match value.kind {
            ExprKind::Variable(variable) if self.frame.owners.contains(&variable) => Some(variable),
            _ => None,
        });
        let mut result = None;
        match (value, moved, self.frame.result.clone()) {
            (_, Some(variable), Some(place)) => self.emit(place.copy_from(self.variable(variable))),
            (_, Some(variable), None) => result = Some(self.variable(variable).load()),
            (Some(value), None, Some(place)) => self.build(place, value),
            (Some(value), None, None) if self.frame.owners.is_empty() => {
                result = Some(self.scalar(value))
            }
            (Some(value), None, None) => result = Some(self.fresh(value).load()),
            (None, ..) => {}
        }
        if self.frame.owners.len() > MOST_RELEASED_IN_PLACE {
            return self.return_by_exit(result, moved);
        }
        for owner in
            self.frame.owners.clone().into_iter().rev().filter(|&owner| Some(owner) != moved)
        {
            self.release(self.variable(owner), self.program.variables[owner].ty);
        }
        self.emit(StmtKind::Return(result));
    }
}
