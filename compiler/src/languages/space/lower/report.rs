//! The code that prints the main variables when the program ends.

use pq_source::Span;

use super::Lowerer;
use crate::ir::{
    Body, Comparison, Expr, Format, Function, FunctionId, Origin, Piece, Place, Scalar, Stmt,
    StmtKind, Type,
};
use crate::languages::space::parse::ESCAPES;
use crate::languages::space::typed::Variable;

impl Lowerer {
    /// Prints `name = value` for each variable. The code is attributed to the word `END`.
    pub(super) fn report(&mut self, variables: Vec<(&Variable, Place)>, end: Span) -> Body {
        let mut printer = Printer {
            lowerer: self,
            origin: Some(end),
            print_character: None,
            counters: Vec::new(),
        };
        let mut body = Body::new();
        for (variable, place) in variables {
            printer.text(&format!("{} = ", variable.name.text), &mut body);
            printer.value(place, 0, &mut body);
            printer.text("\n", &mut body);
        }
        body
    }
}

struct Printer<'a> {
    lowerer: &'a mut Lowerer,
    origin: Origin,
    print_character: Option<FunctionId>,
    /// The index of the loop at each depth of an array.
    counters: Vec<Place>,
}

impl Printer<'_> {
    fn text(&self, text: &str, body: &mut Body) {
        if let Some(Stmt { kind: StmtKind::Print(pieces), .. }) = body.last_mut()
            && let Some(Piece::Text(earlier)) = pieces.last_mut()
        {
            earlier.extend(text.bytes());
        } else {
            body.extend(print(text, self.origin));
        }
    }

    fn value(&mut self, place: Place, depth: usize, body: &mut Body) {
        let origin = self.origin;
        let statement = match place.ty {
            Type::Array(_, size) => return self.array(place, size, depth, body),
            Type::Scalar(Scalar::Bool) => {
                StmtKind::If(place.load(), print("true", origin), print("false", origin))
            }
            Type::Scalar(Scalar::Byte) => {
                let module = &mut self.lowerer.module;
                let function = self
                    .print_character
                    .get_or_insert_with(|| module.add_function(character_printer()));
                StmtKind::Call(*function, vec![place.load()], origin)
            }
            _ => StmtKind::Print(vec![Piece::Value(Format::Decimal, place.load())]),
        };
        body.push(statement.at(origin));
    }

    fn array(&mut self, array: Place, size: u32, depth: usize, body: &mut Body) {
        if self.counters.len() == depth {
            self.counters.push(self.lowerer.function.temporary(Scalar::Int));
        }
        let (index, origin) = (self.counters[depth].clone(), self.origin);
        let is_later = Expr::compare(Comparison::Greater, index.clone().load(), Expr::int(0));
        let mut iteration =
            vec![StmtKind::If(is_later, print(", ", origin), Body::new()).at(origin)];
        self.value(array.element(index.clone().load()), depth + 1, &mut iteration);
        self.text("[", body);
        body.extend(index.count(Expr::int(0), Expr::int(size as i32), iteration, origin));
        self.text("]", body);
    }
}

fn print(text: &str, origin: Origin) -> Body {
    vec![StmtKind::Print(vec![Piece::Text(text.into())]).at(origin)]
}

/// A function that prints a `char` as its literal.
fn character_printer() -> Function {
    let mut function = Function::new("print_char", None, None);
    let code = function.add_parameter("code", Scalar::Byte, None);
    let code = function.place(code).load();
    let quote = || Piece::Text(b"'".to_vec());
    let plain = StmtKind::Print(vec![quote(), Piece::Value(Format::Byte, code.clone()), quote()]);
    function.body = ESCAPES.iter().rfold(vec![plain.at(None)], |otherwise, &(letter, meaning)| {
        let matches = Expr::compare(
            Comparison::Equal,
            code.clone(),
            Expr::integer(Scalar::Byte, meaning as i64),
        );
        vec![StmtKind::If(matches, print(&format!("'\\{letter}'"), None), otherwise).at(None)]
    });
    function
}
