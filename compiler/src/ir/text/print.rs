//! Writes a module as text that reads back as the same module, less origins and debug info.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{FORMATS, INFIXES, Infix, SCALARS};
use crate::ir::{
    Constant, Expr, ExprKind, Function, Module, Piece, Place, PlaceKind, Scalar, Stmt, StmtKind,
    Type,
};

const RESERVED: &str = "NaN NaNF below block bool bounds byte case clear copy default discard div do \
    double else exit fail false float grow if inf infF int leave long mod nonnull null pointer \
    print return sizeof switch true var while";

/// How tightly prefix operators bind. Postfix ones bind tighter still.
const PREFIX: u8 = 9;

/// Deeper nesting is not indented further, which keeps the text linear in the program's size.
const MAX_INDENT: usize = 32;

/// Makes names valid and unique: a second `x` becomes `x'2`.
#[derive(Default)]
struct Names {
    uses: FxHashMap<String, u32>,
}

impl Names {
    fn give(&mut self, name: &str, taken: &FxHashSet<String>) -> String {
        let mut name = name.replace(|character: char| !character.is_alphanumeric(), "_");
        if !name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            name.insert(0, '_');
        }
        let uses = self.uses.entry(name.clone()).or_default();
        loop {
            *uses += 1;
            let unique = if *uses == 1 { name.clone() } else { format!("{name}'{uses}") };
            if !taken.contains(&unique) {
                return unique;
            }
        }
    }

    fn give_all<'a>(
        names: impl Iterator<Item = &'a String>,
        taken: &FxHashSet<String>,
    ) -> Vec<String> {
        let mut given = Names::default();
        names.map(|name| given.give(name, taken)).collect()
    }
}

/// What everything in a module is called.
struct ModuleNames {
    records: Vec<String>,
    fields: Vec<Vec<String>>,
    globals: Vec<String>,
    functions: Vec<String>,
}

struct Printer<'a> {
    names: &'a ModuleNames,
    locals: &'a [String],
    depth: usize,
    text: &'a mut String,
}

pub fn print(module: &Module) -> String {
    let mut taken: FxHashSet<String> = RESERVED.split(' ').map(String::from).collect();
    let mut name_all = |names: &mut dyn Iterator<Item = &String>| {
        let names = Names::give_all(names, &taken);
        taken.extend(names.iter().cloned());
        names
    };
    let fields = module.records.iter().map(|record| record.fields.iter().map(|field| &field.0));
    let names = ModuleNames {
        records: name_all(&mut module.records.iter().map(|record| &record.name)),
        fields: fields.map(|names| Names::give_all(names, &FxHashSet::default())).collect(),
        globals: name_all(&mut module.globals.iter().map(|global| &global.name)),
        functions: name_all(&mut module.functions.iter().map(|function| &function.name)),
    };
    let mut text = String::new();
    Printer { names: &names, locals: &[], depth: 0, text: &mut text }.data(module);
    let shown = match module.entry {
        Some(_) => module.reachable().iter().map(|function| function.0 as usize).collect(),
        None => Vec::from_iter(0..module.functions.len()),
    };
    for index in shown {
        let function = &module.functions[index];
        let locals = Names::give_all(function.locals.iter().map(|local| &local.name), &taken);
        let is_entry = module.entry.is_some_and(|entry| entry.0 as usize == index);
        let mut printer = Printer { names: &names, locals: &locals, depth: 0, text: &mut text };
        printer.put(if is_entry { "\nprogram " } else { "\nfunction " });
        printer.put(&names.functions[index]).function(function);
    }
    text.trim_start().into()
}

impl Printer<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn line(&mut self) -> &mut Self {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("    ", self.depth.min(MAX_INDENT)));
        self
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            write(self.put(if index == 0 { "" } else { ", " }), item);
        }
        self
    }

    fn data(&mut self, module: &Module) {
        let names = self.names;
        for (index, record) in module.records.iter().enumerate() {
            self.put("record ").put(&names.records[index]).put(" { ");
            let fields = names.fields[index].iter().zip(&record.fields);
            self.list(fields, |out, (name, (_, ty))| out.put(name).put(": ").ty(ty)).put(" }\n");
        }
        for (name, global) in names.globals.iter().zip(&module.globals) {
            self.put("global ").put(name).put(": ").ty(&global.ty);
            self.put(if global.initial.is_empty() { "" } else { " = " });
            self.list(&global.initial, |out, &value| out.constant(value, Scalar::Int)).put(";\n");
        }
    }

    fn function(&mut self, function: &Function) {
        let mut locals = self.locals.iter().zip(&function.locals);
        let parameters = locals.by_ref().take(function.parameters);
        self.put("(").list(parameters, |out, (name, local)| out.put(name).put(": ").ty(&local.ty));
        self.put(")");
        if let Some(result) = function.result {
            self.put(" -> ").ty(&result.into());
        }
        self.put(" {").depth += 1;
        for (name, local) in locals {
            self.line().put("var ").put(name).put(": ").ty(&local.ty).put(";");
        }
        self.rest_of_body(&function.body).put("\n");
    }

    fn ty(&mut self, ty: &Type) -> &mut Self {
        let names = self.names;
        match ty {
            Type::Scalar(scalar) => self.put(scalar_row(*scalar).1),
            Type::Array(element, length) => self.put(&format!("[{length}]")).ty(element),
            Type::Record(record) => self.put(&names.records[record.0 as usize]),
        }
    }

    fn body(&mut self, body: &[Stmt]) -> &mut Self {
        self.put(" {").depth += 1;
        self.rest_of_body(body)
    }

    fn rest_of_body(&mut self, body: &[Stmt]) -> &mut Self {
        for stmt in body {
            self.line().stmt(&stmt.kind);
        }
        self.depth -= 1;
        self.line().put("}")
    }

    fn stmt(&mut self, kind: &StmtKind) -> &mut Self {
        let names = self.names;
        match kind {
            StmtKind::If(condition, then, otherwise) => {
                self.put("if ").expr(condition).body(then);
                return match &otherwise[..] {
                    [] => self,
                    [Stmt { kind: next @ StmtKind::If(..), .. }] => self.put(" else ").stmt(next),
                    _ => self.put(" else").body(otherwise),
                };
            }
            StmtKind::While(condition, body) => {
                return self.put("while ").expr(condition).body(body);
            }
            StmtKind::Switch { selector, cases, default } => {
                self.put("switch ").expr(selector).put(" {").depth += 1;
                for (number, body) in cases {
                    self.line().put(&format!("case {number}")).body(body);
                }
                return self.line().put("default").body(default).rest_of_body(&[]);
            }
            StmtKind::Block(label, body) => {
                return self.put(&format!("block b{}", label.0)).body(body);
            }
            StmtKind::Assign(place, value) => self.place(place).put(" = ").expr(value),
            StmtKind::Copy { to, from, count } => {
                self.put("copy ").place(to).put(", ").place(from).put(", ").expr(count)
            }
            StmtKind::Clear { place, count } => {
                self.put("clear ").place(place).put(", ").expr(count)
            }
            StmtKind::Discard(value) => self.put("discard ").expr(value),
            StmtKind::Call(callee, values, _) => {
                self.call(&names.functions[callee.0 as usize], values)
            }
            StmtKind::SystemCall(call, values, _) => self.put("$").call(call.name(), values),
            StmtKind::Print(pieces) => self.put("print ").list(pieces, Self::piece),
            StmtKind::Leave(label) => self.put(&format!("leave b{}", label.0)),
            StmtKind::Return(Some(value)) => self.put("return ").expr(value),
            StmtKind::Return(None) => self.put("return"),
            StmtKind::Fail(failure, values) => self.put("fail ").call(failure.name(), values),
            StmtKind::Exit => self.put("exit"),
        }
        .put(";")
    }

    fn piece(&mut self, piece: &Piece) -> &mut Self {
        match piece {
            Piece::Text(bytes) => {
                self.put("\"");
                for &byte in bytes {
                    match byte {
                        b'\n' => self.text.push_str("\\n"),
                        b' '..=b'~' if !b"\"\\".contains(&byte) => self.text.push(byte.into()),
                        _ => self.text.push_str(&format!("\\x{byte:02x}")),
                    }
                }
                self.put("\"")
            }
            Piece::Value(format, value) => {
                let row = FORMATS.iter().find(|row| row.0 == *format);
                self.call(row.expect("every format is listed").1, [value])
            }
            Piece::Bytes(pointer, count) => self.call("bytes", [pointer, count]),
        }
    }

    fn call<'e>(&mut self, name: &str, values: impl IntoIterator<Item = &'e Expr>) -> &mut Self {
        self.put(name).put("(").list(values, Self::expr).put(")")
    }

    fn place(&mut self, place: &Place) -> &mut Self {
        let (names, locals) = (self.names, self.locals);
        match &place.kind {
            PlaceKind::Local(local) => self.put(&locals[local.0 as usize]),
            PlaceKind::Global(global) => self.put(&names.globals[global.0 as usize]),
            PlaceKind::Target(pointer) => self.operand(pointer, PREFIX + 1).put("@").ty(&place.ty),
            PlaceKind::Field(whole, field) => {
                let Type::Record(record) = whole.ty else { unreachable!("it has a field") };
                self.place(whole).put(".").put(&names.fields[record.0 as usize][*field as usize])
            }
            PlaceKind::Element(array, index) => self.place(array).put("[").expr(index).put("]"),
        }
    }

    /// An expression, in parentheses if its precedence is below `tightness`.
    fn operand(&mut self, expr: &Expr, tightness: u8) -> &mut Self {
        let own = match (as_infix(expr), &expr.kind) {
            (Some((_, power, ..)), _) => power,
            (_, ExprKind::Choose(..)) => 0,
            (_, ExprKind::Not(_) | ExprKind::Negate(_) | ExprKind::Address(_)) => PREFIX,
            (_, ExprKind::Constant(_)) => PREFIX,
            _ => PREFIX + 1,
        };
        if own < tightness { self.call("", [expr]) } else { self.expr(expr) }
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        if let Some((token, power, left, right)) = as_infix(expr) {
            self.operand(left, power).put(" ").put(token).put(" ");
            return self.operand(right, power + 1);
        }
        let names = self.names;
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant(*constant, expr.ty),
            ExprKind::Load(place) => self.place(place),
            ExprKind::Address(place) => self.put("&").place(place),
            ExprKind::SizeOf(ty) => self.put("sizeof(").ty(ty).put(")"),
            ExprKind::Not(operand) => self.put("!").operand(operand, PREFIX),
            ExprKind::Negate(operand) => self.put("-").operand(operand, PREFIX + 1),
            ExprKind::Binary(..) | ExprKind::Compare(..) => unreachable!("they are infix"),
            ExprKind::Convert(operand) => self.call(scalar_row(expr.ty).1, [&**operand]),
            ExprKind::Choose(condition, then, otherwise) => {
                self.operand(condition, 1).put(" ? ").operand(then, 1).put(" : ").expr(otherwise)
            }
            ExprKind::InBounds { index, length, may_be_negative, .. } => {
                self.call(if *may_be_negative { "bounds" } else { "below" }, [&**index, length])
            }
            ExprKind::NonNull(pointer, _) => self.call("nonnull", [&**pointer]),
            ExprKind::Call(callee, values, _) => {
                self.call(&names.functions[callee.0 as usize], values)
            }
            ExprKind::SystemCall(call, values, _) => self.put("$").call(call.name(), values),
            ExprKind::Grow(size, _) => self.call("grow", [&**size]),
            ExprKind::Sequence(body, value) => self.put("do").body(body).call(" ", [&**value]),
        }
    }

    fn constant(&mut self, constant: Constant, ty: Scalar) -> &mut Self {
        let suffix = scalar_row(ty).2;
        self.put(&match (constant, ty) {
            (Constant::Integer(value), Scalar::Bool) => (value != 0).to_string(),
            (Constant::Integer(0), Scalar::Pointer) => "null".into(),
            (Constant::Integer(value), _) => format!("{value}{suffix}"),
            (Constant::Real(value), _) => format!("{value:?}{suffix}"),
        })
    }
}

fn scalar_row(scalar: Scalar) -> (Scalar, &'static str, &'static str) {
    SCALARS.into_iter().find(|row| row.0 == scalar).expect("every scalar is listed")
}

/// An infix expression's token, tightness and operands.
fn as_infix(expr: &Expr) -> Option<(&'static str, u8, &Expr, &Expr)> {
    let (infix, left, right) = match &expr.kind {
        ExprKind::Binary(op, left, right, _) => (Infix::Binary(*op), left, right),
        ExprKind::Compare(comparison, left, right) => (Infix::Compare(*comparison), left, right),
        ExprKind::Choose(condition, then, otherwise) if expr.ty == Scalar::Bool => {
            match (then.as_integer(), otherwise.as_integer()) {
                (_, Some(0)) => (Infix::AndThen, condition, then),
                (Some(1), _) => (Infix::OrElse, condition, otherwise),
                _ => return None,
            }
        }
        _ => return None,
    };
    let &(_, token, power) = INFIXES.iter().find(|row| row.0 == infix)?;
    Some((token, power, left, right))
}
