//! Semantic analysis: resolves names and checks types, and stops at the first error.
//!
//! Each file takes two passes. The first collects its top-level names with their types, since a
//! function may be called from above its definition. The second checks the code.

mod calls;
mod expressions;
mod literals;
mod names;
mod statements;
mod written_types;

use pq_source::{Diagnostic, Severity, Span};

use super::aliasing::Facts;
use super::ast::{self, Item};
use super::imports::File;
use super::messages::Semantic;
use super::typed::{Block, Function, Program, Variable, VariableKind};
use super::types::Type;
use crate::front::{At, Diagnostics, Name, SemanticError, SymbolTable};
use names::{Symbol, TopLevel};

type Checked<T> = Result<T, Diagnostic>;

/// The function that runs after the top-level code.
const ENTRY: &str = "tronco";

pub fn program(files: &[File], lints: &mut Diagnostics) -> Checked<(Program, Facts)> {
    let mut checker = Checker {
        program: Program::default(),
        facts: Facts::default(),
        lints,
        finished: Vec::new(),
        top: TopLevel::default(),
        scopes: SymbolTable::default(),
        unfinished_record: None,
        field_values: Vec::new(),
        has_called: false,
    };
    for file in files {
        checker.collect(file)?;
        checker.check(file)?;
        checker.finished.push(std::mem::take(&mut checker.top));
    }
    checker.find_entry()?;
    checker.program.imports = files.iter().flat_map(|file| imports(file, files)).collect();
    Ok((checker.program, checker.facts))
}

struct Checker<'a> {
    program: Program,
    facts: Facts,
    lints: &'a mut Diagnostics,
    /// The names of the files already checked.
    finished: Vec<TopLevel>,
    /// The names of the current file.
    top: TopLevel,
    /// The names of the blocks that are open.
    scopes: SymbolTable<Symbol>,
    /// The record being defined, as long as mentioning it would put it inside itself.
    unfinished_record: Option<Type>,
    /// The values written on fields, which wait until their record is complete.
    field_values: Vec<(&'a ast::Expr, Type)>,
    /// Whether this file's top-level code has called a function yet.
    has_called: bool,
}

fn functions(file: &File) -> impl Iterator<Item = &ast::Function> {
    file.items
        .iter()
        .filter_map(|item| if let Item::Function(function) = item { Some(function) } else { None })
}

fn imports<'a>(file: &'a File, all: &'a [File]) -> impl Iterator<Item = crate::ir::Import> {
    let directives = file
        .items
        .iter()
        .filter_map(|item| if let Item::Import(it) = item { Some(it) } else { None });
    directives.zip(&file.imports).map(|(directive, &position)| crate::ir::Import {
        importer: file.span.file,
        file: all[position].span.file,
        namespace: directive.namespace.as_ref().map(|name| name.text.to_string()),
    })
}

impl<'a> Checker<'a> {
    fn collect(&mut self, file: &'a File) -> Checked<()> {
        for function in functions(file) {
            self.top.declare(&function.name, Symbol::Function(self.program.functions.len()), 0)?;
            let body = Block { statements: Vec::new(), end: function.body.span };
            self.program.functions.push(Function {
                name: function.name.clone(),
                parameters: Vec::new(),
                result: None,
                body,
            });
        }
        let mut imported = file.imports.iter();
        for item in &file.items {
            match item {
                Item::Import(import) => {
                    let position = *imported.next().expect("each directive has its file");
                    self.top.import(import, position, &self.finished[position])?;
                }
                Item::Function(function) => self.signature(function)?,
                Item::Statement(ast::Stmt { kind: ast::StmtKind::Alias(name, written), span }) => {
                    let ty = self.alias(name, written)?;
                    self.top.declare(name, Symbol::Type(ty), span.end)?;
                }
                Item::Statement(ast::Stmt {
                    kind: ast::StmtKind::Declare(base, declarators),
                    ..
                }) => {
                    let base = self.resolve(base)?;
                    for declarator in declarators {
                        let name = &declarator.name;
                        let ty = self.arrays_of(base, declarator.dimensions, name.span)?;
                        let variable = self.add_variable(name, ty, VariableKind::Global, file.span);
                        self.top.declare(name, Symbol::Variable(variable), declarator.end)?;
                    }
                }
                Item::Statement(_) => {}
            }
        }
        Ok(())
    }

    fn signature(&mut self, function: &'a ast::Function) -> Checked<()> {
        let position = self.top.number(&function.name);
        for parameter in &function.parameters {
            let kind =
                if parameter.by_reference { VariableKind::Reference } else { VariableKind::Local };
            let ty = self.resolve(&parameter.ty)?;
            let variable = self.add_variable(&parameter.name, ty, kind, function.body.span);
            self.program.functions[position].parameters.push(variable);
        }
        self.program.functions[position].result =
            function.result.as_ref().map(|ty| self.resolve(ty)).transpose()?;
        Ok(())
    }

    fn check(&mut self, file: &'a File) -> Checked<()> {
        self.check_field_values()?;
        self.has_called = false;
        let mut main = std::mem::take(&mut self.program.main);
        for item in &file.items {
            match item {
                Item::Function(function) => self.function(function)?,
                Item::Import(_)
                | Item::Statement(ast::Stmt { kind: ast::StmtKind::Alias(..), .. }) => {}
                Item::Statement(ast::Stmt {
                    kind: ast::StmtKind::Declare(_, declarators),
                    span,
                }) => {
                    for declarator in declarators {
                        main.push(self.global(declarator, *span)?);
                    }
                }
                Item::Statement(statement) => self.statement(statement, file.span, &mut main)?,
            }
        }
        self.program.main = main;
        Ok(())
    }

    fn function(&mut self, function: &'a ast::Function) -> Checked<()> {
        let position = self.top.number(&function.name);
        self.facts.function = Some(position);
        let parameters = self.program.functions[position].parameters.clone();
        self.program.functions[position].body = self.block_with(&parameters, &function.body)?;
        self.facts.function = None;
        Ok(())
    }

    fn find_entry(&mut self) -> Checked<()> {
        let main_file = self.finished.last().expect("there is a main file");
        let function = |name| {
            main_file.function(name).map(|position| (position, &self.program.functions[position]))
        };
        match (function(ENTRY), function("main").or(function("principal"))) {
            (Some((_, entry)), _) if !entry.parameters.is_empty() => {
                return Err(Semantic::EntryParameters.at(entry.name.span));
            }
            (Some((position, _)), _) => self.program.entry = Some(position),
            (None, Some((_, main))) if !self.has_called => {
                self.lints.push(Diagnostic::new(
                    Severity::Lint,
                    main.name.span,
                    Semantic::NothingRuns,
                ));
            }
            (None, _) => {}
        }
        Ok(())
    }

    /// A variable that is in scope up to the end of `block`.
    fn add_variable(&mut self, name: &Name, ty: Type, kind: VariableKind, block: Span) -> usize {
        let scope = name.span.to(block);
        self.program.variables.push(Variable {
            name: name.clone(),
            ty,
            kind,
            scope,
            changes: false,
            exposed: false,
        });
        self.program.variables.len() - 1
    }

    fn spell(&self, ty: Type) -> String {
        self.program.types.name(ty)
    }

    /// Requires what is at `span`, of type `found`, to have the type `expected`.
    fn unify(&self, expected: Type, found: Type, span: Span) -> Checked<()> {
        if self.program.types.unify(expected, found) {
            return Ok(());
        }
        Err(SemanticError::mismatch(self.spell(expected), self.spell(found)).at(span))
    }
}
