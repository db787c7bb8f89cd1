//! Explains instructions. P's sentences are in the machine's own table; Q's and those of
//! the system calls are here.

use pq_asm::Typed;
use pq_asm::q::register_named;
use pq_source::{Phrase, phrase};
use pq_vm::SystemCall;
use pq_vm::p::{Description, Op, SuffixRule};
use pq_vm::q::{Instruction, Type, Value};

use crate::program::Program;
use crate::session::command::first_word;
use crate::session::screen::{Screen, Style};

/// A word of Q code, how it is used, and what it does in English and in Spanish.
type Row = (&'static str, &'static str, &'static str, &'static str);

#[rustfmt::skip]
const Q_WORDS: &[Row] = &[
    ("assign", "R1=R2+3;", "Puts in a register a value, or one operation on values. Integers work in 64 bits and are cut to 32.", "Pone en un registro un valor, o una sola operación entre valores. Los enteros operan en 64 bits y se recortan a 32."),
    ("load", "R1=I(R7+4);", "Copies to a register what is in memory at an address. The letter gives its type.", "Copia a un registro lo que hay en una dirección de memoria. La letra indica su tipo."),
    ("store", "I(R7+4)=R1;", "Copies a register or a constant to an address of memory. The letter gives its type.", "Copia un registro o una constante a una dirección de memoria. La letra indica su tipo."),
    ("GT", "GT(label);", "Jumps to a label, which may be in a register. -1 stops the debugger, -2 ends, -3 aborts, and from -10 down is the library.", "Salta a una etiqueta, que puede estar en un registro. -1 detiene el depurador, -2 termina, -3 aborta, y de -10 hacia abajo está la biblioteca."),
    ("IF", "IF (R1<R2) GT(label);", "Jumps to the label if the expression is not zero.", "Salta a la etiqueta si la expresión no vale cero."),
    ("L", "L 7:", "Gives a label to the next instruction. The program starts at label 0.", "Pone una etiqueta a la instrucción siguiente. El programa empieza en la etiqueta 0."),
    ("BEGIN", "BEGIN ... END", "These enclose the program.", "Encierran el programa."),
    ("END", "BEGIN ... END", "These enclose the program. To reach END is an error: end with GT(-2).", "Encierran el programa. Llegar a END es un error: termina con GT(-2)."),
    ("STAT", "STAT(n)", "Opens a block of static data, all of which is in place before the program starts.", "Abre un bloque de datos estáticos, que se colocan antes de empezar el programa."),
    ("CODE", "CODE(n)", "Closes STAT(n), and goes on with instructions.", "Cierra STAT(n) y sigue con instrucciones."),
    ("MEM", "MEM(address,size);", "Reserves so many bytes of static data.", "Reserva esa cantidad de bytes de datos estáticos."),
    ("FIL", "FIL(address,size,byte);", "Reserves so many bytes and fills them with one value.", "Reserva esa cantidad de bytes y los llena con un valor."),
    ("DAT", "DAT(address,type,value);", "Puts one value in the static data.", "Pone un valor en los datos estáticos."),
    ("STR", "STR(address,\"text\");", "Puts a text in the static data, with a zero after it.", "Pone un texto en los datos estáticos, con un cero detrás."),
    ("exit_", "GT(exit_);", "Ends the program with the status in R0.", "Termina el programa con el estado que hay en R0."),
    ("new_", "GT(new_);", "Takes R1 bytes from the heap, returns to the label in R0, and leaves their address in R0.", "Reserva R1 bytes del montón, vuelve a la etiqueta de R0 y deja su dirección en R0."),
    ("putf_", "GT(putf_);", "Prints R2 with the printf format at address R1, and returns to the label in R0.", "Escribe R2 con el formato de printf de la dirección R1 y vuelve a la etiqueta de R0."),
    ("puts_", "GT(puts_);", "Prints the text at R7+8 with the values that end at R7+I(R7+4), and returns to the label P(R7).", "Escribe el texto de R7+8 con los valores que acaban en R7+I(R7+4) y vuelve a la etiqueta P(R7)."),
    ("get_", "GT(get_);", "Reads a line, stores it at R7+5 with the type U(R7+4), and returns to the label P(R7).", "Lee una línea, la guarda en R7+5 con el tipo U(R7+4) y vuelve a la etiqueta P(R7)."),
];

/// The routines of the library, from label -10 down.
const LIBRARY: [&str; 5] = ["exit_", "new_", "putf_", "puts_", "get_"];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let calls = SystemCall::ALL.iter().map(|call| call.name());
    Op::TABLE.iter().map(|row| row.mnemonic).chain(Q_WORDS.iter().map(|row| row.0)).chain(calls)
}

/// Explains a word of either machine's code or a whole instruction, if `topic` is one.
pub(super) fn explain(topic: &str, program: Option<&mut Program>, screen: &mut Screen) -> bool {
    let (word, rest) = first_word(topic);
    let is_q = program.as_ref().is_some_and(|program| program.is_q());
    let typed = program.and_then(|it| it.read_instruction(topic).ok());
    let p_row = Op::TABLE.iter().find(|row| row.mnemonic.eq_ignore_ascii_case(word));
    let q_row = Q_WORDS.iter().find(|row| row.0.eq_ignore_ascii_case(word));
    let call = SystemCall::ALL.iter().find(|it| it.name() == word.trim_end_matches('_'));
    match (typed, p_row.filter(|_| !is_q || q_row.is_none()), q_row, call, Type::from_symbol(word))
    {
        (Some(typed), ..) => explain_instruction(typed, screen),
        (_, Some(row), ..) => explain_p(row, screen),
        (_, _, Some(row), ..) => explain_q(row.0, screen),
        (.., Some(&call), _) => explain_system_call(call, screen),
        (.., Some(ty)) => explain_type(ty, screen),
        _ if topic == "="
            || register_named(word).is_some() && (rest.is_empty() || rest.starts_with('=')) =>
        {
            ["assign", "load"].into_iter().for_each(|name| explain_q(name, screen));
        }
        _ => return false,
    }
    true
}

/// Explains the program's instruction of the same name as a command, such as Haifa's `print`.
pub(super) fn explain_same_name(word: &str, program: &mut Program, screen: &mut Screen) {
    let is_mnemonic = Op::TABLE.iter().any(|row| row.mnemonic == word);
    if is_mnemonic
        && !program.assembly.program().is_compiled()
        && let Ok(typed) = program.read_instruction(word)
    {
        explain_instruction(typed, screen);
    }
}

pub(super) fn explain_at(program: &Program, pc: usize, screen: &mut Screen) {
    let typed = match program.assembly.program() {
        pq_vm::Program::P(code) => code.instructions().get(pc).copied().map(Typed::P),
        pq_vm::Program::Q(code) => code.instructions().get(pc).copied().map(Typed::Q),
    };
    typed.into_iter().for_each(|typed| explain_instruction(typed, screen));
}

fn explain_instruction(typed: Typed, screen: &mut Screen) {
    match typed {
        Typed::P(instruction) => {
            explain_p(instruction.op.description(), screen);
            if let Op::Sys(call) = instruction.op {
                explain_system_call(call, screen);
            }
        }
        Typed::Q(Instruction::Assign(..)) => explain_q("assign", screen),
        Typed::Q(instruction @ (Instruction::Load(_, ty, _) | Instruction::Store(ty, ..))) => {
            explain_q(
                if let Instruction::Load(..) = instruction { "load" } else { "store" },
                screen,
            );
            explain_type(ty, screen);
        }
        Typed::Q(Instruction::Jump(condition, target)) => {
            explain_q(if condition.is_some() { "IF" } else { "GT" }, screen);
            let Value::Int(label) = target else { return };
            if let Some((_, name)) = (10i64..).zip(LIBRARY).find(|(below, _)| label == -below) {
                explain_q(name, screen);
            } else if let Some(call) = label.try_into().ok().and_then(SystemCall::at_label) {
                explain_system_call(call, screen);
            }
        }
    }
}

fn entry(form: &str, meaning: Phrase, screen: &mut Screen) {
    screen.row(&[(Style::Name, form)]);
    screen.line(&format!("  {}", screen.word(meaning)));
}

fn explain_p(row: &Description, screen: &mut Screen) {
    let suffix = match row.suffix {
        SuffixRule::Never => "",
        SuffixRule::Optional => " [T]",
        SuffixRule::Required => " T",
    };
    let operands: String = row.operands.iter().map(|(name, _)| format!(" {name}")).collect();
    entry(
        &format!("{}{suffix}{operands}", row.mnemonic),
        Phrase::new(row.english, row.spanish),
        screen,
    );
    if row.english.split(|it: char| !it.is_alphabetic()).any(|word| word == "y") {
        screen.say(phrase!(
            "  y is the top of the stack, and x the cell under it.",
            "  y es la cima de la pila, y x la celda que tiene debajo."
        ));
    }
    if row.suffix != SuffixRule::Never {
        screen.say(phrase!(
            "  The suffix T is i (integer), a (address), c (character), b (boolean) or, in compiled code, r (real).",
            "  El sufijo T es i (entero), a (dirección), c (carácter), b (booleano) o, en código compilado, r (real)."
        ));
    }
}

fn explain_q(name: &str, screen: &mut Screen) {
    for (_, form, english, spanish) in Q_WORDS.iter().filter(|row| row.0 == name) {
        entry(form, Phrase::new(*english, *spanish), screen);
    }
}

fn explain_type(ty: Type, screen: &mut Screen) {
    let size = ty.size();
    let meaning = match ty {
        Type::Byte => phrase!("One byte, without a sign.", "Un byte, sin signo."),
        Type::Pointer => phrase!(
            "An address or a label, in 4 bytes.",
            "Una dirección o una etiqueta, en 4 bytes."
        ),
        Type::Short | Type::Int | Type::Long => phrase!(
            "A signed integer of {size} bytes, the most significant first.",
            "Un entero con signo de {size} bytes, empezando por el más significativo."
        ),
        _ => phrase!("A real of {size} bytes.", "Un real de {size} bytes."),
    };
    entry(&format!("{}(...)", ty.symbol()), meaning, screen);
}

fn explain_system_call(call: SystemCall, screen: &mut Screen) {
    use SystemCall::*;
    let meaning = match call {
        Fail | FailLong => phrase!(
            "Raises a run-time error of the source language.",
            "Provoca un error de ejecución del lenguaje fuente."
        ),
        PutByte | PutBytes => phrase!("Writes bytes as they are.", "Escribe bytes tal cual."),
        PutChar => phrase!("Writes a character in UTF-8.", "Escribe un carácter en UTF-8."),
        PutInt | PutLong => phrase!("Writes an integer.", "Escribe un entero."),
        PutFixed => {
            phrase!("Writes a real with six decimals.", "Escribe un real con seis decimales.")
        }
        PutShortest => phrase!(
            "Writes a real with the digits that it needs.",
            "Escribe un real con las cifras justas."
        ),
        ReadLine | ReadText => phrase!(
            "Reads a line into the text buffer, and gives its length.",
            "Lee una línea, la deja en el búfer de texto y da su longitud."
        ),
        LineInt | LineReal | LineByte => phrase!(
            "Reads a line, and gives the value that it starts with.",
            "Lee una línea y da el valor con el que empieza."
        ),
        WordInt | WordIntOrZero | WordReal => phrase!(
            "Reads a word, which must be a number.",
            "Lee una palabra, que debe ser un número."
        ),
        TakeText => phrase!(
            "Copies the text buffer to an address.",
            "Copia el búfer de texto a una dirección."
        ),
        FormatFixed => phrase!(
            "Puts a real in the text buffer, and gives its length.",
            "Pone un real en el búfer de texto y da su longitud."
        ),
        ParseInt | ParseReal => phrase!(
            "Gives the number that a text stands for.",
            "Da el número que representa un texto."
        ),
        Copy => phrase!("Copies a block of memory.", "Copia un bloque de memoria."),
        Fill => phrase!(
            "Fills a block of memory with one value.",
            "Llena un bloque de memoria con un valor."
        ),
        AddLong | SubtractLong | MultiplyLong | DivideLong | ModuloLong | PowerLong
        | CompareLong => {
            phrase!("Operates on two integers of 64 bits.", "Opera con dos enteros de 64 bits.")
        }
        _ => phrase!(
            "A service of the machine for compiled code.",
            "Un servicio de la máquina para el código compilado."
        ),
    };
    let (name, label) = (call.name(), call.label());
    entry(
        &screen.word(phrase!(
            "sys {name} on P, GT({label}); on Q",
            "sys {name} en P, GT({label}); en Q"
        )),
        meaning,
        screen,
    );
}
