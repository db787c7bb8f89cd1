//! Why a P-code file is refused, and the fixes for the usual mistakes.

use pq_source::{Message, Phrase, messages, nearest, phrase};
use pq_vm::p::{Description, Dialect, Op, OperandKind, SuffixRule};

use super::syntax::Notation;
use crate::errors::did_you_mean;

messages! {
    pub(super) enum Error {
        UnknownMnemonic { word: String } = "p-unknown-instruction" {
            en: "`{word}` is not an instruction of the P-machine",
            es: "`{word}` no es una instrucción de la máquina P",
        }
        MissingOperand { mnemonic: &'static str, wanted: Phrase, usage: String } = "p-missing-operand" {
            en: "`{mnemonic}` lacks an operand: {wanted}",
            es: "a `{mnemonic}` le falta un operando: {wanted}",
            help: { en: "it is written `{usage}`", es: "se escribe `{usage}`" },
        }
        BadOperand { mnemonic: &'static str, found: String, wanted: Phrase, usage: String } = "p-bad-operand" {
            en: "`{mnemonic}` needs {wanted} here, not `{found}`",
            es: "`{mnemonic}` necesita aquí {wanted}, no `{found}`",
            help: { en: "it is written `{usage}`", es: "se escribe `{usage}`" },
        }
        ExtraOperand { mnemonic: &'static str, found: String, usage: String } = "p-extra-operand" {
            en: "`{found}` is one operand too many for `{mnemonic}`",
            es: "a `{mnemonic}` le sobra el operando `{found}`",
            help: { en: "it is written `{usage}`", es: "se escribe `{usage}`" },
        }
        NoSuffix { mnemonic: &'static str, usage: String } = "p-unwanted-suffix" {
            en: "`{mnemonic}` takes no type suffix",
            es: "`{mnemonic}` no lleva sufijo de tipo",
            help: { en: "it is written `{usage}`", es: "se escribe `{usage}`" },
        }
        NoMnemonic { found: String } = "p-expected-instruction" {
            en: "an instruction should start here, not `{found}`",
            es: "aquí debería empezar una instrucción, no `{found}`",
            help: {
                en: "an instruction's number goes in a comment, as in `{{7}} add;`, and a label starts with a letter",
                es: "el número de una instrucción va en un comentario, como en `{{7}} add;`, y una etiqueta empieza por una letra",
            },
        }
        TooLarge { number: String } = "p-number-too-large" {
            en: "`{number}` does not fit in the 64 bits of a cell",
            es: "`{number}` no cabe en los 64 bits de una celda",
        }
        CompiledOnly { what: String } = "p-compiled-only" {
            en: "`{what}` is not part of the classic P-machine, whose cells hold integers and booleans",
            es: "`{what}` no existe en la máquina P clásica, cuyas celdas guardan enteros y booleanos",
            help: {
                en: "reals need `--dialect antwerp` or `--dialect haifa`, and `sys` the header that `pq build` writes on the first line",
                es: "los reales necesitan `--dialect antwerp` o `--dialect haifa`, y `sys` la cabecera que `pq build` escribe en la primera línea",
            },
        }
        AccentedLabel { label: String } = "p-accented-label" {
            en: "label `{label}` has an accent or a letter outside the English alphabet",
            es: "la etiqueta `{label}` lleva una tilde o una letra ajena al alfabeto inglés",
            help: {
                en: "use only `a` to `z`, `A` to `Z`, digits and `_`",
                es: "usa solo letras de `a` a `z` y de `A` a `Z`, cifras y `_`",
            },
        }
        UndefinedLabel { label: String, definition: String } = "p-undefined-label" {
            en: "label `{label}` is not defined",
            es: "la etiqueta `{label}` no está definida",
            help: {
                en: "write `{definition}` before the instruction that it stands for",
                es: "escribe `{definition}` delante de la instrucción a la que se refiere",
            },
        }
        AmbiguousSemicolon = "p-ambiguous-semicolon" {
            en: "this may be code or a comment: few of the file's instructions end in `;`",
            es: "esto puede ser código o un comentario: pocas instrucciones del archivo terminan en `;`",
            help: {
                en: "`--dialect madrid` runs it; with `--dialect antwerp`, `namur` or `haifa`, `;` starts a comment",
                es: "`--dialect madrid` lo ejecuta; con `--dialect antwerp`, `namur` o `haifa`, `;` empieza un comentario",
            },
        }
        CommentedOut = "p-commented-out" {
            en: "this line starts with `;`, so it is a comment and does not run",
            es: "esta línea empieza por `;`, así que es un comentario y no se ejecuta",
            help: {
                en: "remove that `;` to run it, or write `\\\\` in its place to keep it as a comment",
                es: "quita ese `;` para ejecutarla, o escribe `\\\\` en su lugar para dejarla como comentario",
            },
        }
        NamelessLabel = "p-nameless-label" {
            en: "`define` lacks the name of its label",
            es: "a `define` le falta el nombre de su etiqueta",
            help: { en: "it is written `define @name`", es: "se escribe `define @nombre`" },
        }
        Empty = "p-no-instructions" {
            en: "this file has no instruction",
            es: "este archivo no tiene ninguna instrucción",
            help: {
                en: "the shortest program is `stp;`, and whatever stands between `{{` and `}}` is a comment",
                es: "el programa más corto es `stp;`, y todo lo que hay entre `{{` y `}}` es un comentario",
            },
        }
    }
}

/// The error for a label that nothing defines.
pub(crate) fn undefined_label(label: &str, dialect: Dialect) -> impl Message + use<> {
    let definition = match dialect {
        Dialect::Namur => format!("define {label}"),
        _ => format!("{label}:"),
    };
    Error::UndefinedLabel { label: label.to_owned(), definition }
}

/// What other machines and other people call the instructions.
const OTHER_NAMES: [(&str, &[&str]); 17] = [
    ("leq", &["lte", "le"]),
    ("geq", &["gte", "ge"]),
    ("les", &["lt", "less", "lss"]),
    ("grt", &["gt", "gtr"]),
    ("equ", &["eq"]),
    ("neq", &["ne"]),
    ("ujp", &["jmp", "jump", "goto"]),
    ("fjp", &["jz", "jf", "jpf"]),
    ("ldc", &["push", "apila", "const"]),
    ("cup", &["call"]),
    ("retp", &["ret", "return"]),
    ("stp", &["stop", "halt", "end", "exit"]),
    ("dpl", &["dup"]),
    ("sto", &["store"]),
    ("mul", &["mult"]),
    ("out i", &["print", "prin", "write"]),
    ("in i", &["read"]),
];

/// The fix for an unknown mnemonic.
pub(super) fn suggest_mnemonic(word: &str, notation: Notation) -> Option<Phrase> {
    let word = word.to_lowercase();
    if let Some((mnemonic, _)) = OTHER_NAMES.iter().find(|(_, names)| names.contains(&&*word)) {
        return Some(did_you_mean(match (*mnemonic, notation.dialect) {
            ("out i", Dialect::Namur) => "prin",
            ("out i", Dialect::Haifa) => "print",
            _ => mnemonic,
        }));
    }
    let glued = Op::TABLE.iter().find_map(|row| {
        let rest = word.strip_prefix(row.mnemonic)?;
        let is_operand = !row.operands.is_empty() && rest.parse::<u64>().is_ok();
        let is_suffix = row.suffix != SuffixRule::Never && matches!(rest, "i" | "a" | "c" | "b");
        (is_operand || is_suffix).then(|| format!("{} {rest}", row.mnemonic))
    });
    let near =
        || nearest(&word, Op::TABLE.iter().filter(|row| notation.has(row)).map(|row| row.mnemonic));
    Some(did_you_mean(glued.as_deref().or_else(near)?))
}

/// The fix for a character that starts no token.
pub(super) fn stray_help(character: char) -> Option<Phrase> {
    Some(match character {
        '/' | '#' | '\\' | '*' | '%' => how_to_comment(),
        '}' => phrase!(
            "comments do not nest: each ends at the first `}}`",
            "los comentarios no se anidan: cada uno termina en la primera `}}`"
        ),
        ',' | '(' | ')' => phrase!(
            "only blanks go around operands, as in `lod 0 5;` and `ldc -4;`",
            "los operandos se separan solo con espacios, como en `lod 0 5;` y `ldc -4;`"
        ),
        '-' | '+' => phrase!(
            "a sign goes right before its digits, and a comment starts with `\\\\`",
            "un signo va pegado a sus cifras, y un comentario empieza por `\\\\`"
        ),
        '\'' | '"' => phrase!(
            "a constant is one ASCII character, as in `'a'` or `'\\n'`; for any other, write its code",
            "una constante es un solo carácter ASCII, como `'a'` o `'\\n'`; para los demás, escribe su código"
        ),
        _ => return None,
    })
}

pub(super) fn how_to_comment() -> Phrase {
    phrase!(
        "a comment goes between `{{` and `}}`, or after `\\\\` to the end of the line",
        "un comentario va entre `{{` y `}}`, o después de `\\\\` hasta el final de la línea"
    )
}

/// How an instruction is written, such as `lod p q`.
pub(super) fn usage(row: &Description) -> String {
    let suffix = (row.suffix == SuffixRule::Required).then_some("i");
    let operands = row.operands.iter().map(|(name, _)| *name);
    [row.mnemonic].into_iter().chain(suffix).chain(operands).collect::<Vec<_>>().join(" ")
}

pub(super) fn wanted(kind: OperandKind) -> Phrase {
    match kind {
        OperandKind::Count => phrase!("an integer that is not negative", "un entero no negativo"),
        OperandKind::Target => {
            phrase!("an instruction's number or a label", "un número de instrucción o una etiqueta")
        }
        OperandKind::Constant => phrase!(
            "an integer, `true`, `false`, a character or a label",
            "un entero, `true`, `false`, un carácter o una etiqueta"
        ),
        OperandKind::Type => {
            phrase!("a type (`i`, `a`, `c` or `b`)", "un tipo (`i`, `a`, `c` o `b`)")
        }
        OperandKind::Extra => phrase!("the name of an extra", "el nombre de un extra"),
        _ => phrase!("an integer", "un entero"),
    }
}
