//! Semantic analysis: resolves names and checks types, which gives the [`typed`](super::typed)
//! program.
//!
//! Both are done in one walk, and their errors are kept apart: those about types are shown only if
//! there is none about names. The top-level types and the members of classes are collected first
//! ([`definitions`], [`records`]), as they can be used before they are written. The rest is checked
//! in the order of the text.

mod calls;
mod coercion;
mod definitions;
mod expressions;
mod records;
mod statements;

use std::rc::Rc;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::ast::{self, Item};
use super::messages::{NameError, Role, TypeError};
use super::syntax_errors::FOREIGN_NAMES;
use super::typed::{Expr, ExprKind, Function, Program, Stmt, Variable};
use super::types::{Type, TypeId, Types};
use crate::front::syntax::SyntaxError;
use crate::front::{At, Diagnostics, Kind, Name, SymbolTable};
use crate::ir::{FunctionId, GlobalId, LocalId};

pub fn program(program: &ast::Program, diagnostics: &mut Diagnostics) -> Option<Program> {
    let mut checker = Checker {
        name_errors: diagnostics,
        type_errors: Diagnostics::default(),
        types: Types::new(),
        scopes: SymbolTable::default(),
        aliases: Vec::new(),
        members: Vec::new(),
        globals: Vec::new(),
        functions: Vec::new(),
        later: FxHashMap::default(),
        owner: None,
        current: Current::new(FunctionId(0)),
    };
    let main = checker.program(program);
    let Checker { type_errors, types, globals, functions, .. } = checker;
    if !diagnostics.has_errors() {
        type_errors.finish().into_iter().for_each(|error| diagnostics.push(error));
    }
    (!diagnostics.has_errors()).then_some(Program { types, globals, functions, main })
}

/// What a name stands for.
#[derive(Clone, Copy)]
enum Symbol {
    Type(TypeId),
    /// A top-level alias, by its position in [`Checker::aliases`].
    Alias(usize),
    Constant(TypeId, i64),
    Global(GlobalId),
    Local(LocalId),
    Function(FunctionId),
    /// A field of the receiver.
    Field(u32),
    Method(FunctionId),
}

impl Symbol {
    fn role(self) -> Role {
        match self {
            Symbol::Type(_) | Symbol::Alias(_) => Role::Type,
            Symbol::Constant(..) => Role::Constant,
            Symbol::Global(_) | Symbol::Local(_) | Symbol::Field(_) => Role::Variable,
            Symbol::Function(_) | Symbol::Method(_) => Role::Function,
        }
    }
}

struct Checker<'a> {
    name_errors: &'a mut Diagnostics,
    /// These include the warnings.
    type_errors: Diagnostics,
    types: Types,
    scopes: SymbolTable<Symbol>,
    aliases: Vec<definitions::Alias<'a>>,
    /// The members of each of [`Types::records`].
    members: Vec<records::Members>,
    globals: Vec<Variable>,
    functions: Vec<Function>,
    /// Where each top-level function and variable is, to explain a use that comes too early.
    later: FxHashMap<Rc<str>, Span>,
    /// The structure or class whose code is being checked.
    owner: Option<usize>,
    current: Current,
}

/// What is known so far of the function being checked.
struct Current {
    function: FunctionId,
    first_return: Option<Span>,
    only_reads: bool,
}

impl Current {
    fn new(function: FunctionId) -> Current {
        Current { function, first_return: None, only_reads: true }
    }
}

impl<'a> Checker<'a> {
    fn program(&mut self, program: &'a ast::Program) -> FunctionId {
        self.collect_types(&program.items);
        let main = self.signature(&program.main, None);
        let (mut start, mut records) = (Vec::new(), 0..);
        for item in &program.items {
            match item {
                Item::Alias(_) | Item::Enum(..) => {}
                Item::Record(record) => self.record(records.next().unwrap_or_default(), record),
                Item::Function(function) => {
                    let id = self.signature(function, None);
                    self.declare(&function.name, Symbol::Function(id));
                    self.body(id, function, Vec::new());
                }
                Item::Variable(declared) => {
                    start.push(self.global(declared, program.main.body.span))
                }
            }
        }
        self.body(main, &program.main, start);
        main
    }

    fn global(&mut self, declared: &ast::Declaration, last: Span) -> Stmt {
        let id = GlobalId(self.globals.len() as u32);
        let variable = self.variable(&declared.name, &declared.ty, last);
        let target = Expr { kind: ExprKind::Global(id), ty: variable.ty, span: declared.name.span };
        self.globals.push(variable);
        self.declare(&declared.name, Symbol::Global(id));
        self.initialise(target, declared)
    }

    /// A variable that is in scope until the end of `last`.
    fn variable(&mut self, name: &Name, ty: &ast::TypeName, last: Span) -> Variable {
        let ty = self.value_type(ty);
        Variable { name: name.clone(), ty, by_reference: false, scope: name.span.to(last) }
    }

    /// Adds a function with no body yet. A member of a record has its receiver's type.
    fn signature(&mut self, function: &ast::Function, owner: Option<usize>) -> FunctionId {
        let id = self.add_function(&function.name, owner, function.body.span);
        for parameter in &function.parameters {
            let variable = self.variable(&parameter.name, &parameter.ty, function.body.span);
            let by_reference = parameter.by_reference;
            self.function_mut(id).locals.push(Variable { by_reference, ..variable });
            self.function_mut(id).parameters += 1;
        }
        if let Some(written) = &function.result {
            let mut result = self.resolve(written);
            if self.types.is_aggregate(result) {
                let found = self.types.spell(result);
                self.type_errors.error(written.span, TypeError::AggregateResult { found });
                result = TypeId::UNKNOWN;
            }
            self.function_mut(id).result = result;
        }
        id
    }

    fn add_function(&mut self, name: &Name, owner: Option<usize>, body: Span) -> FunctionId {
        let mut name = name.clone();
        let receiver = owner.map(|record| {
            name.text = format!("{}.{}", self.types.records[record].name.text, name.text).into();
            Variable {
                name: Name { text: "este".into(), span: name.span },
                ty: self.types.intern(Type::Record(record)),
                by_reference: true,
                scope: name.span.to(body),
            }
        });
        self.functions.push(Function {
            name,
            parameters: usize::from(receiver.is_some()),
            locals: receiver.into_iter().collect(),
            result: TypeId::VOID,
            body: Vec::new(),
            end: Span { start: body.end - 1, ..body },
            only_reads: false,
        });
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Checks a function's body, which runs after `start`.
    fn body(&mut self, id: FunctionId, function: &ast::Function, mut start: Vec<Stmt>) {
        self.current = Current::new(id);
        self.scopes.open();
        let first = u32::from(self.owner.is_some());
        for (local, parameter) in (first..).zip(&function.parameters) {
            self.declare(&parameter.name, Symbol::Local(LocalId(local)));
        }
        self.statements(&function.body, &mut start);
        self.close_scope();
        self.function_mut(id).only_reads = self.current.only_reads;
        self.function_mut(id).body = start;
    }

    fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.functions[id.0 as usize]
    }

    fn local(&self, id: LocalId) -> &Variable {
        &self.function(self.current.function).locals[id.0 as usize]
    }

    fn is_parameter(&self, id: LocalId) -> bool {
        (id.0 as usize) < self.function(self.current.function).parameters
    }

    fn declare(&mut self, name: &Name, symbol: Symbol) {
        if let Err(error) = self.scopes.declare(name, symbol) {
            // Types are collected first, so the other declaration may be further down.
            let other = self.scopes.find(&name.text).map(|other| &other.name);
            let second = other.filter(|other| other.span > name.span);
            self.name_errors.push(second.map_or(error, |second| second.repeated(name.span)));
        }
    }

    fn close_scope(&mut self) {
        for binding in self.scopes.close() {
            if matches!(binding.symbol, Symbol::Local(id) if !binding.used && !self.is_parameter(id))
            {
                self.type_errors.unused(&binding.name.text, binding.name.span);
            }
        }
    }

    /// Resolves `name`, and reports an error unless it has this `role`.
    fn look_up(&mut self, name: &Name, role: Role) -> Option<Symbol> {
        let Some(binding) = self.scopes.read(&name.text) else {
            if !self.name_errors.is_full() {
                let error = self.undeclared(name, role);
                self.name_errors.push(error);
            }
            return None;
        };
        let found = binding.symbol.role();
        if found == role || (found, role) == (Role::Constant, Role::Variable) {
            return Some(binding.symbol);
        }
        let message = NameError::WrongRole { name: name.text.to_string(), found, wanted: role };
        self.name_errors.push(declared_at(message.at(name.span), binding.name.span));
        None
    }

    fn undeclared(&self, name: &Name, role: Role) -> Diagnostic {
        let written = name.text.to_string();
        if let Some(&later) = self.later.get(&name.text).filter(|_| role != Role::Type) {
            let message = NameError::DeclaredLater { name: written };
            return declared_at(message.at(name.span), later);
        }
        if let Some(&(_, ours)) = FOREIGN_NAMES.iter().find(|foreign| foreign.0 == written) {
            return SyntaxError::Foreign { written, ours }.at(name.span);
        }
        let (kind, keywords): (_, &[&str]) = match role {
            Role::Type => (Kind::Type, &["entero", "flotante", "buleano", "vacio", "devuelve"]),
            Role::Function => (Kind::Function, &["imprime", "lee", "devuelve"]),
            _ => (Kind::Variable, &["verdad", "mentira"]),
        };
        let error = name.undeclared(kind, self.scopes.names().chain(keywords.iter().copied()));
        match &*name.text {
            "nulo" | "null" | "NULL" | "nullptr" => error.with_help(null_help()),
            "este" | "this" => error.with_help(phrase!(
                "inside a class, members are written by their bare names",
                "dentro de una clase, los miembros se escriben solo con su nombre",
            )),
            _ => error,
        }
    }
}

fn declared_at(error: Diagnostic, span: Span) -> Diagnostic {
    error.with_related(span, phrase!("declared here", "se declara aquí"))
}

fn null_help() -> pq_source::Phrase {
    phrase!(
        "the null pointer is any pointer that was never set: declare one, as in `entero* nulo;`",
        "el puntero nulo es cualquier puntero sin asignar: declara uno, como en `entero* nulo;`",
    )
}
