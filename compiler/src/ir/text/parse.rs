//! Reads the items and statements of IR text, by recursive descent.

use super::lex::{Outcome, Tokens, is_in_name, unquote};
use super::{FORMATS, SCALARS};
use crate::ir::module::Linked;
use crate::ir::{
    Body, Expr, ExprKind, Failure, Function, LabelId, LocalId, Module, Piece, Place, Scalar,
    StmtKind, Type,
};

/// Reads one item.
pub struct Parser<'a> {
    pub module: &'a mut Module,
    pub texts: &'a [&'a str],
    pub tokens: Tokens<'a>,
    pub function: Function,
    /// The locals that can be named here, innermost last.
    pub scope: Vec<(&'a str, LocalId)>,
    labels: Vec<(&'a str, LabelId)>,
}

/// The name, text and offset of each item. An item starts a line with its keyword.
pub fn items<'a>(texts: &'a [&'a str]) -> impl Iterator<Item = (&'a str, &'a str, usize)> {
    texts.iter().flat_map(|&text| {
        let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
        starts.filter_map(move |start| {
            let keywords = ["function ", "global ", "record ", "program "];
            let rest = keywords.iter().find_map(|keyword| text[start..].strip_prefix(keyword))?;
            Some((rest.split(|next| !is_in_name(next)).next()?, text, start))
        })
    })
}

/// The item with this name, which is read now unless it has been already.
pub fn link(module: &mut Module, texts: &[&str], name: &str) -> Outcome<Linked> {
    if let Some(&linked) = module.linked.get(name) {
        return Ok(linked);
    }
    let found = items(texts).find(|item| item.0 == name);
    let (_, text, start) = found.ok_or_else(|| format!("`{name}` is not defined"))?;
    let (tokens, function) = (Tokens::new(text, start), Function::default());
    let mut parser = Parser { module, texts, tokens, function, scope: vec![], labels: vec![] };
    let keyword = parser.tokens.take();
    parser.tokens.take();
    let linked = match keyword {
        "record" => parser.record(name),
        "global" => parser.global(name),
        _ => parser.function(name, keyword == "program"),
    }?;
    module.linked.insert(name.into(), linked);
    Ok(linked)
}

impl<'a> Parser<'a> {
    fn record(&mut self, name: &str) -> Outcome<Linked> {
        self.tokens.expect("{")?;
        let fields = self.list("}", |parser| {
            let name = parser.tokens.name()?;
            parser.tokens.expect(":")?;
            Ok((name.into(), parser.ty()?))
        })?;
        Ok(Linked::Record(self.module.add_record(name, fields)))
    }

    fn global(&mut self, name: &str) -> Outcome<Linked> {
        self.tokens.expect(":")?;
        let ty = self.ty()?;
        let global = self.module.add_global(name, ty, None);
        self.tokens.eat("=");
        self.module.globals[global.0 as usize].initial = self.list(";", |parser| {
            parser.expr()?.as_constant().ok_or_else(|| parser.tokens.expected("a constant"))
        })?;
        Ok(Linked::Global(global))
    }

    fn function(&mut self, name: &str, is_entry: bool) -> Outcome<Linked> {
        self.function.name = name.into();
        self.tokens.expect("(")?;
        self.list(")", |parser| {
            let name = parser.tokens.name()?;
            parser.tokens.expect(":")?;
            let ty = parser.scalar()?;
            parser.scope.push((name, parser.function.add_parameter(name, ty, None)));
            Ok(())
        })?;
        if self.tokens.eat("->") {
            self.function.result = Some(self.scalar()?);
        }
        // The heading goes in first, so that the body may call the function.
        let id = self.module.add_function(self.function.clone());
        self.module.linked.insert(name.into(), Linked::Function(id));
        self.module.entry = self.module.entry.or(is_entry.then_some(id));
        self.function.body = self.body()?;
        *self.module.function_mut(id) = std::mem::take(&mut self.function);
        Ok(Linked::Function(id))
    }

    /// Things with commas between them, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut read: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut list = Vec::new();
        while !self.tokens.eat(close) {
            list.push(read(self)?);
            if self.tokens.current != close {
                self.tokens.expect(",")?;
            }
        }
        Ok(list)
    }

    pub fn scalar(&mut self) -> Outcome<Scalar> {
        self.tokens.one_of("a scalar type", SCALARS.map(|(scalar, name, _)| (scalar, name)))
    }

    pub fn at_scalar(&self) -> bool {
        SCALARS.iter().any(|(_, name, _)| *name == self.tokens.current)
    }

    pub fn ty(&mut self) -> Outcome<Type> {
        if self.at_scalar() {
            return self.scalar().map(Type::Scalar);
        }
        if self.tokens.eat("[") {
            let length =
                self.tokens.take().parse().map_err(|_| self.tokens.expected("a length"))?;
            self.tokens.expect("]")?;
            return Ok(Type::array(self.ty()?, length));
        }
        match link(self.module, self.texts, self.tokens.name()?)? {
            Linked::Record(record) => Ok(Type::Record(record)),
            _ => Err(self.tokens.expected("a type")),
        }
    }

    pub fn body(&mut self) -> Outcome<Body> {
        let (mut body, outer) = (Vec::new(), self.scope.len());
        self.tokens.expect("{")?;
        while !self.tokens.eat("}") {
            let kind =
                if self.tokens.eat("var") { self.declaration()? } else { Some(self.stmt()?) };
            body.extend(kind.map(|kind| kind.at(None)));
        }
        self.scope.truncate(outer);
        Ok(body)
    }

    fn declaration(&mut self) -> Outcome<Option<StmtKind>> {
        let name = self.tokens.name()?;
        let ty = self.tokens.eat(":").then(|| self.ty()).transpose()?;
        let scalar = ty.as_ref().and_then(Type::scalar);
        let value = self.tokens.eat("=").then(|| self.expr_as(scalar)).transpose()?;
        let ty = ty.or(value.as_ref().map(|value| value.ty.into()));
        let local =
            self.function.add_local(name, ty.ok_or_else(|| self.tokens.expected("a type"))?, None);
        self.scope.push((name, local));
        self.tokens.expect(";")?;
        Ok(value.map(|value| self.function.place(local).assign(value)))
    }

    fn stmt(&mut self) -> Outcome<StmtKind> {
        if self.tokens.eat("if") {
            let (condition, then) = (self.expr()?, self.body()?);
            let otherwise = match self.tokens.eat("else") {
                true if self.tokens.current == "if" => vec![self.stmt()?.at(None)],
                true => self.body()?,
                false => Vec::new(),
            };
            Ok(StmtKind::If(condition, then, otherwise))
        } else if self.tokens.eat("while") {
            Ok(StmtKind::While(self.expr()?, self.body()?))
        } else if self.tokens.eat("switch") {
            self.switch()
        } else if self.tokens.eat("block") {
            let label = self.function.new_label();
            self.labels.push((self.tokens.name()?, label));
            let body = self.body()?;
            self.labels.pop();
            Ok(StmtKind::Block(label, body))
        } else if self.tokens.eat("print") {
            self.list(";", Self::piece).map(StmtKind::Print)
        } else {
            let kind = self.simple_stmt()?;
            self.tokens.expect(";").map(|()| kind)
        }
    }

    fn switch(&mut self) -> Outcome<StmtKind> {
        let (selector, mut cases) = (self.expr()?, Vec::new());
        self.tokens.expect("{")?;
        while self.tokens.eat("case") {
            let number =
                self.expr()?.as_integer().ok_or_else(|| self.tokens.expected("a number"))?;
            cases.push((number, self.body()?));
        }
        let default = if self.tokens.eat("default") { self.body()? } else { Vec::new() };
        self.tokens.expect("}")?;
        Ok(StmtKind::Switch { selector, cases, default })
    }

    fn simple_stmt(&mut self) -> Outcome<StmtKind> {
        Ok(if self.tokens.eat("copy") {
            let to = self.place_then(",")?;
            StmtKind::Copy { to, from: self.place_then(",")?, count: self.expr()? }
        } else if self.tokens.eat("clear") {
            StmtKind::Clear { place: self.place_then(",")?, count: self.expr()? }
        } else if self.tokens.eat("discard") {
            StmtKind::Discard(self.expr()?)
        } else if self.tokens.eat("leave") {
            let name = self.tokens.name()?;
            let label = self.labels.iter().rfind(|label| label.0 == name);
            StmtKind::Leave(label.ok_or_else(|| self.tokens.error("no such block"))?.1)
        } else if self.tokens.eat("return") {
            let has_value = self.tokens.current != ";";
            StmtKind::Return(has_value.then(|| self.expr_as(self.function.result)).transpose()?)
        } else if self.tokens.eat("fail") {
            let failures = Failure::ALL.iter().map(|&failure| (failure, failure.name()));
            StmtKind::Fail(self.tokens.one_of("a failure", failures)?, self.arguments(&[])?)
        } else if self.tokens.eat("exit") {
            StmtKind::Exit
        } else {
            self.assignment_or_call()?
        })
    }

    fn assignment_or_call(&mut self) -> Outcome<StmtKind> {
        match self.postfix()? {
            Term::Place(place) => {
                self.tokens.expect("=")?;
                let value = self.expr_as(place.ty.scalar())?;
                Ok(place.assign(value))
            }
            Term::Action(kind) => Ok(kind),
            Term::Value(Expr { kind: ExprKind::Call(callee, arguments, origin), .. }) => {
                Ok(StmtKind::Call(callee, arguments, origin))
            }
            Term::Value(value) => Ok(StmtKind::Discard(value)),
        }
    }

    fn piece(&mut self) -> Outcome<Piece> {
        if let Some(bytes) = unquote(self.tokens.current) {
            self.tokens.take();
            return Ok(Piece::Text(bytes));
        }
        if self.tokens.eat("bytes") {
            let [pointer, count] = self.operands()?;
            return Ok(Piece::Bytes(pointer, count));
        }
        let format = self.tokens.one_of("something to print", FORMATS)?;
        self.operands().map(|[value]| Piece::Value(format, value))
    }
}

/// What has been read before it is known how it will be used.
pub enum Term {
    Place(Place),
    Value(Expr),
    /// A call that has no result.
    Action(StmtKind),
}
