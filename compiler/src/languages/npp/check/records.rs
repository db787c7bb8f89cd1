//! Structures and classes: their members, their defaults, and access control.

use std::rc::Rc;

use pq_source::{Span, phrase};
use rustc_hash::FxHashMap;

use super::{Checker, Current, Symbol, declared_at};
use crate::front::{At, Kind, Name, SemanticError};
use crate::ir::{FunctionId, LocalId};
use crate::languages::npp::ast::{self, MemberKind};
use crate::languages::npp::messages::{NameError, TypeError};
use crate::languages::npp::typed::{Expr, ExprKind, Stmt, StmtKind};
use crate::languages::npp::types::{Type, TypeId};

#[derive(Default)]
pub struct Members {
    /// In the order of the text.
    all: Vec<Member>,
    /// The positions of the fields and methods.
    by_name: FxHashMap<Rc<str>, usize>,
    pub constructors: Vec<Member>,
    nesting: Nesting,
}

#[derive(Clone)]
pub struct Member {
    pub name: Name,
    pub is_public: bool,
    pub(super) symbol: Symbol,
}

/// How many levels of lists and records a record's value has.
#[derive(Clone, Copy, Default)]
enum Nesting {
    #[default]
    Unmeasured,
    Measuring,
    Levels(usize),
}

impl Checker<'_> {
    pub(super) fn collect_members(&mut self, records: &[&ast::Record]) {
        for (position, record) in records.iter().enumerate() {
            self.members.push(Members::default());
            record.members.iter().for_each(|member| self.collect_member(position, member));
        }
        for position in 0..records.len() {
            self.measure(records, position, 0);
        }
    }

    fn collect_member(&mut self, record: usize, written: &ast::Member) {
        let (name, symbol) = match &written.kind {
            MemberKind::Field(declared) => {
                let ty = self.value_type(&declared.ty);
                let fields = &mut self.types.records[record].fields;
                fields.push((declared.name.text.clone(), ty));
                (&declared.name, Symbol::Field(fields.len() as u32 - 1))
            }
            MemberKind::Method(function) | MemberKind::Constructor(function) => {
                (&function.name, Symbol::Method(self.signature(function, Some(record))))
            }
        };
        let member = Member { name: name.clone(), is_public: written.is_public, symbol };
        if let (MemberKind::Constructor(_), Symbol::Method(id)) = (&written.kind, symbol) {
            self.add_constructor(record, id, member.clone());
        } else {
            let members = &mut self.members[record];
            members.by_name.entry(name.text.clone()).or_insert(members.all.len());
        }
        self.members[record].all.push(member);
    }

    fn add_constructor(&mut self, record: usize, id: FunctionId, member: Member) {
        let class = &self.types.records[record].name;
        if member.name.text != class.text {
            let (name, class) = (member.name.text.to_string(), class.text.to_string());
            return self
                .name_errors
                .error(member.name.span, NameError::NoResultType { name, class });
        }
        let types = |member| self.parameters(member).iter().map(|parameter| parameter.ty);
        let twin = self.members[record].constructors.iter().find(|other| {
            types(other).eq(types(&member)) && types(other).all(|ty| ty != TypeId::UNKNOWN)
        });
        if let Some(twin) = twin {
            return self.name_errors.push(member.name.repeated(twin.name.span).with_help(phrase!(
                "constructors must differ in the number or the types of their parameters",
                "los constructores deben diferir en el número o en los tipos de sus parámetros",
            )));
        }
        if self.parameters(&member).is_empty() {
            self.types.records[record].default_constructor = Some(id);
        }
        self.members[record].constructors.push(member);
    }

    /// How deeply a record nests, found after doing the same for the records inside it. That order
    /// also tells whether its fields need code to get their defaults.
    fn measure(&mut self, records: &[&ast::Record], position: usize, depth: usize) -> usize {
        if let Nesting::Levels(levels) = self.members[position].nesting {
            return levels;
        }
        self.members[position].nesting = Nesting::Measuring;
        let record = records[position];
        let (mut levels, mut has_defaults, mut last) = (1, false, record.name.span);
        for (field, declared) in fields(record).enumerate() {
            let ty = self.types.records[position].fields[field].1;
            let mut below = self.types.depth(ty);
            if let Type::Record(inner) = self.types.get(self.types.cells(ty).0) {
                if let Nesting::Measuring = self.members[inner].nesting {
                    let name = records[inner].name.text.to_string();
                    self.type_errors.error(declared.ty.span, TypeError::ContainsItself { name });
                } else if self.is_shallow(depth + 1, declared.ty.span) {
                    below += self.measure(records, inner, depth + 1);
                }
            }
            if self.is_shallow(below, declared.ty.span) {
                levels = levels.max(below + 1);
            }
            has_defaults |= declared.value.is_some() || self.types.initialiser(ty).is_some();
            last = declared.span;
        }
        if has_defaults {
            let name = Name { text: "porDefecto".into(), span: record.name.span };
            let defaults = self.add_function(&name, Some(position), last);
            self.types.records[position].defaults = Some(defaults);
        }
        self.members[position].nesting = Nesting::Levels(levels);
        levels
    }

    /// Checks the initialisers and the bodies in a record.
    pub(super) fn record(&mut self, position: usize, record: &ast::Record) {
        self.owner = Some(position);
        self.scopes.open();
        let members = self.members[position].all.clone();
        let pairs = || record.members.iter().map(|written| &written.kind).zip(&members);
        // A class's members are visible in any order, and a structure's from their names on.
        for (written, member) in pairs() {
            if record.is_class && !matches!(written, MemberKind::Constructor(_)) {
                self.declare(&member.name, member.symbol);
            }
        }
        for (written, member) in pairs() {
            match (written, member.symbol) {
                (MemberKind::Field(declared), Symbol::Field(field)) => {
                    if !record.is_class {
                        self.declare(&member.name, member.symbol);
                    }
                    self.field_default(position, field, declared);
                }
                (MemberKind::Method(method), Symbol::Method(id)) => {
                    self.body(id, method, Vec::new())
                }
                (MemberKind::Constructor(constructor), Symbol::Method(id)) => {
                    self.constructor(position, id, constructor);
                }
                _ => unreachable!("members are collected in the order of the text"),
            }
        }
        self.scopes.close();
        self.owner = None;
    }

    fn field_default(&mut self, record: usize, field: u32, declared: &ast::Declaration) {
        let Some(defaults) = self.types.records[record].defaults else { return };
        self.current = Current::new(defaults);
        let target = self.own_field(field, declared.name.span);
        let statement = self.initialise(target, declared);
        self.function_mut(defaults).body.push(statement);
    }

    fn constructor(&mut self, record: usize, id: FunctionId, function: &ast::Function) {
        self.current = Current::new(id);
        let span = function.name.span;
        let start = self.types.records[record].defaults.map(|defaults| {
            let kind = ExprKind::Call(defaults, vec![self.receiver(span)]);
            Stmt { kind: StmtKind::Call(Expr { kind, ty: TypeId::VOID, span }), span }
        });
        self.body(id, function, start.into_iter().collect());
        self.function_mut(id).only_reads = false;
    }

    pub(super) fn receiver(&self, span: Span) -> Expr {
        Expr { kind: ExprKind::Local(LocalId(0)), ty: self.local(LocalId(0)).ty, span }
    }

    pub(super) fn own_field(&self, field: u32, span: Span) -> Expr {
        self.field_of(self.receiver(span), field, span)
    }

    pub(super) fn field_of(&self, whole: Expr, field: u32, span: Span) -> Expr {
        let ty = match self.types.get(whole.ty) {
            Type::Record(record) => self.types.records[record].fields[field as usize].1,
            _ => TypeId::UNKNOWN,
        };
        Expr { kind: ExprKind::Field(Box::new(whole), field), ty, span }
    }

    /// The field, or with `is_call` the method, that `whole.name` means.
    pub(super) fn member(&mut self, whole: &Expr, name: &Name, is_call: bool) -> Option<Symbol> {
        if whole.ty == TypeId::UNKNOWN || self.type_errors.is_full() {
            return None;
        }
        let Type::Record(record) = self.types.get(whole.ty) else {
            let message = TypeError::NoMembers { found: self.types.spell(whole.ty) };
            self.type_errors.push(self.hint_at_target(message.at(whole.span), whole));
            return None;
        };
        let members = &self.members[record];
        let Some(member) = members.by_name.get(&name.text).map(|&at| members.all[at].clone())
        else {
            let known = members.all.iter().map(|member| &*member.name.text);
            let error = if is_call {
                name.undeclared(Kind::Method, known)
            } else {
                let (owner, field) = (self.types.spell(whole.ty), name.text.to_string());
                let message = SemanticError::UnknownField { owner, name: field };
                name.suggest(message.at(name.span), known)
            };
            self.type_errors.push(error);
            return None;
        };
        if matches!(member.symbol, Symbol::Method(_)) != is_call {
            let text = name.text.to_string();
            let message = match is_call {
                true => TypeError::FieldCalled { name: text },
                false => TypeError::MethodNotCalled { name: text },
            };
            self.type_errors.push(declared_at(message.at(name.span), member.name.span));
            return None;
        }
        self.may_use(record, &member, name.span).then_some(member.symbol)
    }

    /// Whether the code at `span` may use a member. If it may not, that is reported.
    pub(super) fn may_use(&mut self, record: usize, member: &Member, span: Span) -> bool {
        let is_allowed = member.is_public || self.owner == Some(record);
        if !is_allowed {
            let class = self.types.records[record].name.text.to_string();
            let message = TypeError::Private { name: member.name.text.to_string(), class };
            self.type_errors.push(declared_at(message.at(span), member.name.span));
        }
        is_allowed
    }
}

fn fields(record: &ast::Record) -> impl Iterator<Item = &ast::Declaration> {
    record.members.iter().filter_map(|member| match &member.kind {
        MemberKind::Field(declared) => Some(declared),
        _ => None,
    })
}
