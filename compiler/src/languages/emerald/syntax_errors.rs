//! Emerald's lexicon, and the diagnosis of its own syntax errors. Most are Ruby that the subset
//! leaves out.

use pq_source::{Diagnostic, Span, phrase};

use super::messages::EmeraldError;
use super::parse::{Emerald, Rule};
use crate::front::At;
use crate::front::syntax::{ErrorContext, Expected, Grammar, Hint, Lexer, Lexicon, TokenKind};

#[rustfmt::skip]
pub const LEXICON: &Lexicon = &Lexicon {
    line_comment: "#",
    block_comments: false,
    quotes: &[('"', '"'), ('\'', '\'')],
    interpolation: true,
    lines_end_statements: true,
    accents: false,
    keywords: &[
        "def", "end", "if", "then", "else", "while", "do", "class", "and", "or", "not", "nil",
        "true", "false", "Array", "puts", "geti", "getf", "getc", "gets", "exit",
    ],
    operators: &["+", "-", "*", "/", "==", "!=", "<", "<=", ">", ">=", "and", "or", "not"],
    equality: "==",
    blocks: &[("def", "end"), ("class", "end"), ("if", "end"), ("do", "end")],
    foreign: &[
        ("&&", "and"), ("||", "or"), ("!", "not"), ("print", "puts"), ("unless", "if not"),
        ("until", "while not"), ("null", "nil"), ("+=", "x = x + …"), ("-=", "x = x - …"),
        ("*=", "x = x * …"), ("/=", "x = x / …"), ("for", "while"), ("++", "x = x + 1"),
        ("--", "x = x - 1"), ("//", "#"), ("/*", "#"), ("=begin", "#"), ("<>", "!="), ("=<", "<="),
        ("=>", ">="), (":=", "="), ("endif", "end"), ("fin", "end"), ("case", "if"),
    ],
    hints: HINTS,
};

const HINTS: &[Hint] = &[
    Hint::DECIMAL_COMMA,
    Hint::NO_POWER,
    Hint::NO_CHOICE,
    Hint::NO_DECLARATIONS,
    Hint {
        patterns: &["0 >> times", "0 >> . times", ". times >> do", ". times >> {"],
        en: "count with a variable and `while`",
        es: "cuenta con una variable y un `while`",
    },
    Hint {
        patterns: &["< >< <", ". push >> ("],
        en: "arrays do not grow; make one of the length you need with `Array.new(length, value)`",
        es: "los arrays no crecen; crea uno del tamaño necesario con `Array.new(longitud, valor)`",
    },
    Hint {
        patterns: &[". _ >> ("],
        en: "objects have no methods, but for `length` and `each`; pass the object as an argument",
        es: "los objetos no tienen métodos, salvo `length` y `each`; pasa el objeto como argumento",
    },
    Hint {
        patterns: &[
            "$ if … >> {",
            "$ while … >> {",
            "$ def … >> {",
            "$ if … >> :",
            "$ while … >> :",
            "$ def … >> :",
        ],
        en: "a body has no `:` or braces, and ends with `end`; that of a `while` starts with `do`",
        es: "un cuerpo no lleva `:` ni llaves, y termina con `end`; el de un `while` empieza con `do`",
    },
    Hint {
        patterns: &["$ def … >> ="],
        en: "parameters have no default values",
        es: "los parámetros no tienen valores por defecto",
    },
    Hint {
        patterns: &["$ puts >>"],
        en: "`puts` needs a value; to end a line, write `puts \"\\n\"`",
        es: "`puts` necesita un valor; para saltar de línea, escribe `puts \"\\n\"`",
    },
];

impl Grammar for Emerald {
    type Rule = Rule;

    const LEXICON: &'static Lexicon = LEXICON;

    fn expected(rule: Rule) -> Option<Expected> {
        Some(match rule {
            Rule::program | Rule::conditional => Expected::Statement,
            Rule::expression | Rule::number => Expected::Expression,
            Rule::name => Expected::Name,
            Rule::field_name => {
                Expected::Other("a field such as `@x = 0`", "un campo como `@x = 0`")
            }
            Rule::block => {
                Expected::Other("a block such as `{ |x| … }`", "un bloque como `{ |x| … }`")
            }
            Rule::sum => Expected::Operator,
            Rule::separator => Expected::EndOfLine,
            Rule::comma => Expected::Token(","),
            Rule::open => Expected::Token("("),
            Rule::close => Expected::Token(")"),
            Rule::bracket => Expected::Token("]"),
            Rule::brace => Expected::Token("}"),
            Rule::bar => Expected::Token("|"),
            Rule::equals => Expected::Token("="),
            Rule::do_word => Expected::Token("do"),
            Rule::end => Expected::Token("end"),
            _ => return None,
        })
    }

    fn diagnose(context: &ErrorContext) -> Option<Diagnostic> {
        let statement = context.statement();
        let starts_statement =
            |at: usize| at == 0 || matches!(statement[at - 1].text, "then" | "else" | "do");
        let mut heads =
            (0..statement.len()).filter(|&at| starts_statement(at)).map(|at| &statement[at]);
        if let Some(error) = heads.find_map(|word| missing_from_ruby(word.text, word.span)) {
            return Some(error);
        }
        let after = context.following();
        let previous = context.before.last();
        let in_class = context.open.last().is_some_and(|opener| opener.text == "class");
        let message = match context.found.text {
            _ if previous
                .is_some_and(|last| last.kind == TokenKind::Quoted && is_open(last.text)) =>
            {
                return Some(EmeraldError::OpenInterpolation.at(previous?.span));
            }
            "" => return unclosed_else_if(context),
            "%" => EmeraldError::Remainder,
            "," if context.head() == "puts" && !context.wants(",") => EmeraldError::SeveralValues,
            _ if matches!(context.previous(1), "do" | "{") && context.wants("|") => {
                EmeraldError::BlockParameter
            }
            "@" if !in_class => EmeraldError::FieldOutsideClass,
            "def" if in_class => EmeraldError::MethodInClass,
            "def" | "class" if after != "=" && context.starts_line() => {
                let label = phrase!("this is still open", "esto sigue sin cerrar");
                let outer = context.open.last()?.span;
                return Some(
                    context.error(EmeraldError::NestedDefinition).with_related(outer, label),
                );
            }
            "if" | "while"
                if context.previous(1) == "=" || context.expects(Expected::EndOfLine) =>
            {
                EmeraldError::StatementAsValue { word: context.found.text.to_owned() }
            }
            "." if after == "each" => EmeraldError::EachAsValue,
            "Array" if after != "=" => EmeraldError::ArrayNew,
            ")" if context.wants(",") && !context.wants("]") => statement
                .iter()
                .any(|token| token.text == "Array")
                .then_some(EmeraldError::ArrayNew)?,
            "(" if context.previous(1) == "new" => EmeraldError::NewWithArguments,
            _ => return call_without_parentheses(context),
        };
        Some(context.error(message))
    }
}

/// A missing `end` in a program with an `else if`, which takes one more than people think.
fn unclosed_else_if(context: &ErrorContext) -> Option<Diagnostic> {
    let opener = context.open.last().filter(|_| context.wants("end"))?;
    let pair =
        context.before.windows(2).rfind(|pair| [pair[0].text, pair[1].text] == ["else", "if"])?;
    let label = phrase!(
        "this starts a second `if`, which needs an `end` of its own",
        "aquí empieza un segundo `if`, que necesita su propio `end`",
    );
    let error = context.unclosed(opener, "end");
    (pair[0].span > opener.span).then(|| error.with_related(pair[0].span.to(pair[1].span), label))
}

/// A statement such as `show 3`, where `show` is a method of the program.
fn call_without_parentheses(context: &ErrorContext) -> Option<Diagnostic> {
    let name = context.previous(1);
    let is_value =
        matches!(context.found.kind, TokenKind::Word | TokenKind::Number | TokenKind::Quoted);
    let mut tokens = Lexer::new(LEXICON, context.input);
    let mut defined =
        std::iter::from_fn(|| tokens.find(|token| token.text == "def").and(tokens.next()));
    (is_value && context.previous(2) != "def" && defined.any(|method| method.text == name))
        .then(|| context.error(EmeraldError::BareArguments { name: name.to_owned() }))
}

/// Whether a string literal stops inside an interpolation.
fn is_open(literal: &str) -> bool {
    literal.rsplit_once("#{").is_some_and(|(_, inside)| !inside.contains('}'))
}

/// The error for a keyword of Ruby that has no simple replacement.
pub fn missing_from_ruby(word: &str, span: Span) -> Option<Diagnostic> {
    let message = match word {
        "elsif" | "elif" | "elseif" => EmeraldError::Elsif { word: word.to_owned() },
        "return" => EmeraldError::Return,
        "break" | "next" => EmeraldError::Break { word: word.to_owned() },
        _ => return None,
    };
    Some(message.at(span))
}
