//! Checks calls, of the program's functions and of the built-ins.

use pq_source::phrase;

use super::names::Symbol;
use super::{Checked, Checker};
use crate::front::{At, Kind, SemanticError};
use crate::languages::jajalang::ast::{self, Prefix};
use crate::languages::jajalang::messages::Semantic;
use crate::languages::jajalang::typed::{Call, Expr, ExprKind, Root, StmtKind, VariableKind};
use crate::languages::jajalang::types::Type;

impl<'a> Checker<'a> {
    /// Checks a call as a statement.
    pub(super) fn call(&mut self, call: &'a ast::Call) -> Checked<StmtKind> {
        let span = call.callee.span();
        match self.find(&call.callee, Kind::Function)? {
            Symbol::Function(function) => self.function_call(function, call).map(StmtKind::Call),
            Symbol::Read(ty) => {
                count_arguments(call, 0).map_err(|error| {
                    let name = &call.callee;
                    error.with_help(phrase!(
                        "it returns what it reads: write `x = {name}();`",
                        "devuelve lo que lee: escribe `x = {name}();`",
                    ))
                })?;
                Ok(StmtKind::Discard(Expr { kind: ExprKind::Read, ty, span }))
            }
            Symbol::Write(ty) => {
                count_arguments(call, 1)?;
                self.output(&call.arguments[0], ty).map(StmtKind::Write)
            }
            Symbol::Free => {
                count_arguments(call, 1)?;
                let pointer = self.expression(&call.arguments[0])?;
                if !self.program.types.is_pointer(pointer.ty) {
                    let found = self.spell(pointer.ty);
                    return Err(Semantic::NotAPointer { found }.at(call.arguments[0].span));
                }
                if pointer.ty == Type::NULL {
                    return Ok(StmtKind::Discard(pointer));
                }
                self.facts.note_freed(&self.program, self.program.types.inner(pointer.ty));
                Ok(StmtKind::Free(pointer, span))
            }
            other => Err(other.misused(&call.callee, phrase!("a function", "una función"))),
        }
    }

    pub(super) fn call_for_value(&mut self, written: &'a ast::Call) -> Checked<Expr> {
        let span = written.callee.span();
        let no_result = || SemanticError::NoResult { name: written.callee.to_string() }.at(span);
        match self.call(written)? {
            StmtKind::Call(call) => {
                let function = &self.program.functions[call.function];
                let ty = function.result.ok_or_else(|| function.name.declared_here(no_result()))?;
                Ok(Expr { kind: ExprKind::Call(call), ty, span })
            }
            StmtKind::Discard(value @ Expr { kind: ExprKind::Read, .. }) => Ok(value),
            _ => Err(no_result()),
        }
    }

    /// The argument of the built-in that writes values of type `ty`.
    fn output(&mut self, written: &'a ast::Expr, ty: Type) -> Checked<Expr> {
        let value = self.expression(written)?;
        self.unify(ty, value.ty, written.span).map_err(|error| {
            error.with_help(phrase!(
                "`escribirEnt` writes one `ent`, and `escribirBin` one `bin`",
                "`escribirEnt` escribe un `ent`, y `escribirBin` un `bin`",
            ))
        })?;
        Ok(value)
    }

    fn function_call(&mut self, function: usize, call: &'a ast::Call) -> Checked<Call> {
        let callee = &self.program.functions[function];
        count_arguments(call, callee.parameters.len())
            .map_err(|error| callee.name.declared_here(error))?;
        let parameters = callee.parameters.clone();
        let mut arguments = Vec::with_capacity(parameters.len());
        for (written, &parameter) in call.arguments.iter().zip(&parameters) {
            arguments.push((self.argument(written, parameter)?, self.facts.calls()));
        }
        let number = self.facts.calls();
        self.facts.note_call(function);
        self.has_called |= self.facts.function.is_none();
        for ((argument, first_call), &parameter) in arguments.iter().zip(&parameters) {
            if self.program.variables[parameter].kind == VariableKind::Reference {
                self.program.expose(argument);
                self.facts.note_borrow(&self.program, argument, *first_call, true);
            }
        }
        Ok(Call { function, arguments, number, span: call.callee.span() })
    }

    fn argument(&mut self, written: &'a ast::Expr, parameter: usize) -> Checked<Expr> {
        let variable = &self.program.variables[parameter];
        let (ty, by_reference) = (variable.ty, variable.kind == VariableKind::Reference);
        let has_ampersand =
            by_reference && matches!(written.kind, ast::ExprKind::Prefix(Prefix::Address, ..));
        let argument =
            if has_ampersand { self.expression(written) } else { self.value(written, ty) };
        let declared = &self.program.variables[parameter].name;
        let argument = argument.map_err(|error| {
            if error.span() == written.span && error.code() == "type-mismatch" {
                declared.declared_here(error)
            } else {
                error
            }
        })?;
        if by_reference && argument.root() == Root::Value {
            let purpose = phrase!("passed for a `&` parameter", "pasar a un parámetro con `&`");
            let error = declared.declared_here(Semantic::NotAPlace { purpose }.at(written.span));
            return Err(if has_ampersand {
                error.with_help(phrase!(
                    "the `&` goes on the parameter alone: remove it here",
                    "el `&` va solo en el parámetro: quítalo de aquí"
                ))
            } else {
                error
            });
        }
        Ok(argument)
    }
}

fn count_arguments(call: &ast::Call, expected: usize) -> Checked<()> {
    let found = call.arguments.len();
    if found != expected {
        return Err(
            SemanticError::argument_count(&call.callee, expected, found).at(call.callee.span())
        );
    }
    Ok(())
}
