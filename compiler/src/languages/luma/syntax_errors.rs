//! Luma's lexicon, and the diagnosis of its own syntax errors.

use pq_source::{Diagnostic, phrase};

use super::messages::LumaError;
use super::parse::{Luma, Rule};
use crate::front::At;
use crate::front::syntax::{
    ErrorContext, Expected, Grammar, Hint, Lexicon, SyntaxError, Token, TokenKind,
};

#[rustfmt::skip]
pub const LEXICON: &Lexicon = &Lexicon {
    line_comment: "//",
    block_comments: true,
    quotes: &[('"', '"'), ('“', '”'), ('\'', '\'')],
    interpolation: false,
    lines_end_statements: true,
    accents: true,
    keywords: &[
        "si", "sino", "mientras", "fin", "devuelve", "escribe", "lee", "verdadero", "falso",
        "Verdadero", "Falso", "V", "F", "y", "o", "no", "modulo", "mayor", "menor", "igual",
        "distinto", "mayorigual", "menorigual",
    ],
    operators: &[
        "+", "-", "*", "/", "modulo", "igual", "distinto", "menor", "mayor", "menorigual",
        "mayorigual", "y", "o", "no",
    ],
    equality: "igual",
    blocks: &[("si", "fin"), ("mientras", "fin")],
    foreign: &[
        ("==", "igual"), ("!=", "distinto"), ("<", "menor"), (">", "mayor"), ("<=", "menorigual"),
        (">=", "mayorigual"), ("%", "modulo"), ("módulo", "modulo"), ("mod", "modulo"), ("&&", "y"),
        ("and", "y"), ("Y", "y"), ("||", "o"), ("or", "o"), ("O", "o"), ("!", "no"), ("not", "no"),
        ("if", "si"), ("sí", "si"), ("else", "sino"), ("while", "mientras"), ("end", "fin"),
        ("return", "devuelve"), ("retorna", "devuelve"), ("print", "escribe"), ("puts", "escribe"),
        ("imprime", "escribe"), ("input", "lee"), ("leer", "lee"), ("true", "verdadero"),
        ("True", "verdadero"), ("false", "falso"), ("False", "falso"), ("entonces", ":"),
        ("hacer", ":"), ("#", "//"), ("+=", "x = x + …"), ("-=", "x = x - …"),
        ("++", "x = x + 1"), ("--", "x = x - 1"), ("<-", "="), (":=", "="), ("<>", "distinto"),
        ("=<", "menorigual"), ("=>", "mayorigual"), ("no igual", "distinto"), ("es igual", "igual"),
        ("es mayor", "mayor"), ("es menor", "menor"), ("mayor que", "mayor"), 
        ("menor que", "menor"), ("distinto de", "distinto"), ("si no", "sino"), ("para", "mientras"),
        ("for", "mientras"), ("escribir", "escribe"), ("fin si", "fin"), ("fin mientras", "fin"),
        ("finsi", "fin"), ("FinSi", "fin"), ("finmientras", "fin"), ("FinMientras", "fin"),
    ],
    hints: HINTS,
};

const HINTS: &[Hint] = &[
    Hint::DECIMAL_COMMA,
    Hint::NO_POWER,
    Hint::NO_DECLARATIONS,
    Hint {
        patterns: &["$ _ >> 0", "$ _ >> '"],
        en: "an assignment needs `=`, and the arguments of a call need parentheses",
        es: "una asignación lleva `=`, y los argumentos de una llamada van entre paréntesis",
    },
    Hint {
        patterns: &["' >> _", "' >> 0", "' >> '", "_ >> '", "0 >> '"],
        en: "join the parts with `+`",
        es: "une las partes con `+`",
    },
    Hint {
        patterns: &["$ escribe _ >> _"],
        en: "text goes between double quotes, and values are joined with `+`",
        es: "un texto va entre comillas dobles, y los valores se unen con `+`",
    },
    Hint {
        patterns: &["_ >> 0"],
        en: "an operator may be missing; the arguments of a function go in parentheses",
        es: "puede que falte un operador; los argumentos de una función van entre paréntesis",
    },
    Hint {
        patterns: &[">> {"],
        en: "a block starts with `:` and ends with `fin`",
        es: "un bloque empieza con `:` y termina con `fin`",
    },
    Hint {
        patterns: &["$ devuelve … >> ,"],
        en: "a function returns only one value",
        es: "una función solo devuelve un valor",
    },
];

impl Grammar for Luma {
    type Rule = Rule;

    const LEXICON: &'static Lexicon = LEXICON;

    fn expected(rule: Rule) -> Option<Expected> {
        Some(match rule {
            Rule::program | Rule::named | Rule::conditional => Expected::Statement,
            Rule::expression | Rule::enclosed | Rule::number => Expected::Expression,
            Rule::parameter => Expected::Name,
            Rule::sum => Expected::Operator,
            Rule::line_end => Expected::EndOfLine,
            Rule::comma => Expected::Token(","),
            Rule::close => Expected::Token(")"),
            Rule::colon => Expected::Token(":"),
            Rule::fin => Expected::Token("fin"),
            _ => return None,
        })
    }

    fn diagnose(context: &ErrorContext) -> Option<Diagnostic> {
        let (found, statement) = (context.found.text, context.statement());
        let head = context.head();
        let after = context.following();
        let wants_value = context.expects(Expected::Expression);
        let message = match found {
            _ if let Some(operator) = dangling_operator(context) => {
                let label = phrase!(
                    "this has no value after it, so the statement goes on in the next line",
                    "esto no tiene ningún valor detrás, así que la instrucción sigue en la línea siguiente",
                );
                return Some(context.unexpected().with_related(operator.span, label));
            }
            "si" | "mientras" if head == "fin" && matches!(after, "" | "\n") => return None,
            ";" => LumaError::Semicolon,
            "[" => LumaError::NoArrays,
            "," if head == "escribe" && context.expects(Expected::EndOfLine) => {
                LumaError::SeveralValues
            }
            "\n" | "fin" if context.previous(1) == "devuelve" => LumaError::ReturnWithoutValue,
            _ if context.previous(1) == "lee"
                && (found == "(" || LEXICON.is_name(&context.found) && after != "=") =>
            {
                LumaError::ReadForm
            }
            "si" if context.previous(1) == "sino" => LumaError::ElseIf,
            _ if matches!(head, "elif" | "elsif" | "sinosi") => LumaError::ElseIf,
            _ if matches!(head, "def" | "funcion" | "función") && statement.len() == 1 => {
                return Some(LumaError::FunctionKeyword.at(statement[0].span));
            }
            _ if matches!(head, "entero" | "decimal" | "real" | "cadena") && after == "=" => {
                return Some(LumaError::DeclaredVariable.at(statement[0].span));
            }
            "y" | "o" if wants_value && ends_operand(after) => return Some(reserved(context)),
            "V" | "F" | "y" | "o" if context.expects(Expected::Name) => {
                return Some(reserved(context));
            }
            "igual" if matches!(context.previous(1), "menor" | "mayor") => {
                LumaError::SplitComparison { first: context.previous(1).to_owned() }
            }
            "sino" | "fin" if !context.wants("fin") && context.starts_line() => {
                return stray_closer(context);
            }
            ":" if is_heading(statement) && context.wants("fin") => {
                return Some(nested_function(context, &statement[0]));
            }
            "" if context.open.is_empty() && context.wants("fin") => {
                return Some(context.unclosed(last_heading(context, true)?, "fin"));
            }
            "escribe" | "devuelve" | "si" | "mientras"
                if after != "=" && context.expects(Expected::EndOfLine) =>
            {
                LumaError::SharedLine
            }
            _ if after == "=" && context.found.kind == TokenKind::Word => {
                let follows_statement = context.expects(Expected::EndOfLine) && statement.len() > 1;
                follows_statement.then_some(LumaError::SharedLine)?
            }
            _ => return None,
        };
        Some(context.error(message))
    }
}

/// The operator that ends the line above, if the parser stopped at the very start of this one.
fn dangling_operator<'a>(context: &'a ErrorContext) -> Option<&'a Token<'a>> {
    let above = &context.before[..context.before.len() - context.statement().len()];
    let last = above.iter().rfind(|token| token.kind != TokenKind::EndOfLine)?;
    let is_enclosed = context.open.last().is_some_and(|opener| opener.text == "(");
    let is_early = context.statement().len() <= 1 && !context.found.text.is_empty();
    (is_early && !is_enclosed && LEXICON.operators.contains(&last.text)).then_some(last)
}

fn ends_operand(text: &str) -> bool {
    matches!(text, "" | "\n" | ")" | "," | ":") || LEXICON.operators.contains(&text)
}

fn reserved(context: &ErrorContext) -> Diagnostic {
    context.error(SyntaxError::ReservedWord { word: context.found.text.to_owned() })
}

/// Whether the tokens could start a function's heading, which is also how a call looks.
fn is_heading(line: &[Token]) -> bool {
    line.first().is_some_and(|first| LEXICON.is_name(first))
        && line.get(1).is_none_or(|t| matches!(t.text, "(" | ":"))
}

/// The name in the last finished line that is a function's heading or, without the colon, that
/// looks like one and is not indented.
fn last_heading<'a>(context: &'a ErrorContext, with_colon: bool) -> Option<&'a Token<'a>> {
    let starts_line = |token: &Token| {
        let before = &context.input.text[..token.span.start as usize];
        before.is_empty() || before.ends_with('\n')
    };
    let mut lines = context.before.rsplit(|token| token.kind == TokenKind::EndOfLine);
    let line = lines.find(|line| {
        let has_colon = line.iter().any(|token| token.text == ":");
        is_heading(line) && has_colon == with_colon && (with_colon || starts_line(&line[0]))
    });
    line?.first()
}

fn stray_closer(context: &ErrorContext) -> Option<Diagnostic> {
    if context.found.text == "sino" {
        return Some(context.error(LumaError::StrayElse));
    }
    let name = last_heading(context, false).filter(|_| context.open.is_empty())?;
    // Only a heading has an indented line after it.
    let mut lines = context.input.text[name.span.start as usize..].lines().skip(1);
    lines.find(|line| !line.trim().is_empty()).filter(|line| line.starts_with([' ', '\t']))?;
    let error = LumaError::HeadingColon { name: name.text.to_owned() }.at(name.span);
    let label =
        phrase!("without it, this `fin` closes nothing", "sin ellos, este `fin` no cierra nada");
    Some(error.with_related(context.found.span, label))
}

fn nested_function(context: &ErrorContext, name: &Token) -> Diagnostic {
    let error = LumaError::NestedFunction.at(name.span);
    match context.open.last().or_else(|| last_heading(context, true)) {
        Some(outer) => {
            error.with_related(outer.span, phrase!("this is still open", "esto sigue sin cerrar"))
        }
        None => error,
    }
}
