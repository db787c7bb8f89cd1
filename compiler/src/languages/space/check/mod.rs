//! Semantic analysis: resolves names and checks types. Space reports one error, the earliest in the
//! file, so the checker goes through the text in order and stops at the first.

mod constants;
mod expressions;

use std::rc::Rc;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::ast;
use super::messages::Semantic;
use super::typed::{Basic, Expr, ExprKind, Program, Routine, Stmt, StmtKind, Type, Variable};
use crate::front::{At, Diagnostics, Name, SemanticError, SymbolTable};

type Checked<T> = Result<T, Diagnostic>;

/// What a header says, and where its definition is.
struct Signature {
    parameters: Vec<Type>,
    result: Option<Basic>,
    /// The position and the name of the first definition.
    definition: Option<(usize, Span)>,
}

pub fn program(program: &ast::Program, lints: &mut Diagnostics) -> Checked<Program> {
    let signatures = &signatures(program)?;
    let routines =
        program.routines.iter().map(|routine| Checker::new(signatures, lints).routine(routine));
    let routines = routines.collect::<Checked<_>>()?;

    let mut checker = Checker::new(signatures, lints);
    checker.main = true;
    let body = checker.statements(&program.main)?;
    let name = Name { text: "START".into(), span: program.start };
    let main = Routine { name, parameters: 0, variables: checker.variables, result: None, body };
    Ok(Program { routines, main, end: program.end })
}

fn signatures(program: &ast::Program) -> Checked<SymbolTable<Signature>> {
    let mut definitions = FxHashMap::default();
    for (position, routine) in program.routines.iter().enumerate() {
        definitions.entry(&routine.name.text).or_insert((position, routine.name.span));
    }
    let mut signatures = SymbolTable::<Signature>::default();
    for header in &program.headers {
        if let Some(first) = signatures.find(&header.name.text) {
            return Err(header.name.repeated(first.name.span));
        }
        let parameters = header.parameters.iter().map(resolve).collect::<Checked<_>>()?;
        let definition = definitions.get(&header.name.text).copied();
        signatures
            .declare(&header.name, Signature { parameters, result: header.result, definition })?;
    }
    Ok(signatures)
}

fn resolve(written: &ast::Type) -> Checked<Type> {
    let (mut sizes, mut elements) = (Vec::new(), 1_i64);
    for written in &written.sizes {
        let size = constants::evaluate(written)?;
        if size < 1 {
            return Err(Semantic::EmptyArray { size }.at(written.span));
        }
        elements = elements.saturating_mul(size);
        if elements > i64::from(i32::MAX) {
            return Err(Semantic::HugeArray { limit: i32::MAX }.at(written.span));
        }
        sizes.push(size as u32);
    }
    Ok(sizes
        .iter()
        .rfold(Type::Basic(written.basic), |element, &size| Type::Array(Rc::new(element), size)))
}

fn with_header(error: Diagnostic, header: &Name) -> Diagnostic {
    error.with_related(header.span, phrase!("the header is here", "la cabecera está aquí"))
}

/// Checks one routine, or the main section.
struct Checker<'a> {
    signatures: &'a SymbolTable<Signature>,
    lints: &'a mut Diagnostics,
    /// Each name's position in `variables`.
    scopes: SymbolTable<usize>,
    variables: Vec<Variable>,
    main: bool,
}

impl<'a> Checker<'a> {
    fn new(signatures: &'a SymbolTable<Signature>, lints: &'a mut Diagnostics) -> Checker<'a> {
        let (scopes, variables) = Default::default();
        Checker { signatures, lints, scopes, variables, main: false }
    }

    fn routine(mut self, routine: &ast::Routine) -> Checked<Routine> {
        let (header, signature) = self.heading(routine)?;
        let mut body = self.statements(&routine.body)?;
        if let Some((span, value)) = &routine.result {
            let refuse = |error| Err(with_header(error, header));
            let Some(result) = signature.result.map(Type::Basic) else {
                return refuse(
                    Semantic::ReturnInProcedure { name: header.text.to_string() }.at(*span),
                );
            };
            let value = self.expression(value)?;
            if !value.ty.fits(&result) {
                return refuse(SemanticError::mismatch(result, value.ty).at(*span));
            }
            body.push(Stmt { kind: StmtKind::Return(value), span: *span });
        }
        self.close_scope();
        let (name, parameters) = (routine.name.clone(), routine.parameters.len());
        Ok(Routine { name, parameters, variables: self.variables, result: signature.result, body })
    }

    /// Matches a definition with its header, and declares its parameters.
    fn heading(&mut self, routine: &ast::Routine) -> Checked<(&'a Name, &'a Signature)> {
        let (name, at) = (routine.name.text.to_string(), routine.name.span);
        let Some(header) = self.signatures.find(&name) else {
            let error = Semantic::NoHeader { name }.at(at);
            return Err(routine.name.suggest(error, self.signatures.names()));
        };
        let signature = &header.symbol;
        if let Some((_, first)) = signature.definition.filter(|&(_, first)| first != at) {
            return Err(routine.name.repeated(first));
        }
        let refuse = |message: Semantic| Err(with_header(message.at(at), &header.name));
        let (expected, found) = (signature.parameters.len(), routine.parameters.len());
        if expected != found {
            return refuse(Semantic::ParameterCount { name, expected, found });
        }
        for (parameter, ty) in routine.parameters.iter().zip(&signature.parameters) {
            if self.declare(parameter, ty.clone(), routine.body.span).is_err() {
                let parameter = parameter.text.to_string();
                return Err(Semantic::RepeatedParameter { name, parameter }.at(at));
            }
            // The header decides what the parameters are, so an unused one gets no lint.
            self.scopes.read(&parameter.text);
        }
        match (signature.result, &routine.result) {
            (Some(result), None) => refuse(Semantic::NoReturn { name, result: result.spelling() }),
            _ => Ok((&header.name, signature)),
        }
    }

    fn declare(&mut self, name: &Name, ty: Type, block: Span) -> Checked<usize> {
        let position = self.variables.len();
        self.scopes.declare(name, position)?;
        self.variables.push(Variable {
            name: name.clone(),
            ty,
            scope: name.span.to(block),
            assigned: false,
        });
        Ok(position)
    }

    fn close_scope(&mut self) {
        for binding in self.scopes.close().iter().filter(|binding| !binding.used) {
            self.lints.unused(&binding.name.text, binding.name.span);
        }
    }

    fn block(&mut self, block: &ast::Block) -> Checked<Vec<Stmt>> {
        self.scopes.open();
        let body = self.statements(block)?;
        self.close_scope();
        Ok(body)
    }

    fn statements(&mut self, block: &ast::Block) -> Checked<Vec<Stmt>> {
        let mut body = Vec::with_capacity(block.statements.len());
        for statement in &block.statements {
            if let Some(Stmt {
                kind: StmtKind::While(Expr { kind: ExprKind::Literal(1), .. }, _),
                span,
            }) = body.last()
            {
                self.lints.unreachable(statement.span, *span);
            }
            body.push(Stmt { kind: self.statement(statement, block.span)?, span: statement.span });
        }
        Ok(body)
    }

    fn statement(&mut self, statement: &ast::Stmt, block: Span) -> Checked<StmtKind> {
        Ok(match &statement.kind {
            ast::StmtKind::Declare(ty, name) => {
                StmtKind::Declare(self.declare(name, resolve(ty)?, block)?)
            }
            ast::StmtKind::Assign { target, equals, value } => {
                let (place, ty) = self.place(target)?;
                let value = self.expression(value)?;
                let variable = &mut self.variables[place.variable];
                if !value.ty.fits(&ty) {
                    let (target, value) = (ty.to_string(), value.ty.to_string());
                    let message = Semantic::Assignment { target, value };
                    return Err(variable.name.declared_here(message.at(*equals)));
                }
                variable.assigned = true;
                StmtKind::Assign(place, value)
            }
            ast::StmtKind::Call(call) => StmtKind::Call(self.call(call)?),
            ast::StmtKind::If(condition, then, otherwise) => StmtKind::If(
                self.condition(condition)?,
                self.block(then)?,
                otherwise.as_ref().map_or(Ok(Vec::new()), |block| self.block(block))?,
            ),
            ast::StmtKind::While(condition, body) => {
                StmtKind::While(self.condition(condition)?, self.block(body)?)
            }
            ast::StmtKind::Switch { selector, cases, default } => StmtKind::Switch(
                self.integer(selector)?,
                cases
                    .iter()
                    .zip(1..)
                    .map(|(case, number)| self.case(case, number))
                    .collect::<Checked<_>>()?,
                self.block(default)?,
            ),
        })
    }

    fn case(&mut self, case: &ast::Case, expected: i64) -> Checked<Vec<Stmt>> {
        let found = constants::evaluate(&case.number)?;
        if found != expected {
            return Err(Semantic::CaseOrder { expected, found }.at(case.span));
        }
        self.block(&case.body)
    }
}
