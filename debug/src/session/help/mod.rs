//! `help`: the commands, the ways to write things, and the instructions of both machines.

mod instructions;

use pq_source::{Phrase, phrase};

use super::command::{COMMANDS, Entry, Group};
use super::context::Context;
use super::screen::{Screen, Style};
use super::view::listing::show_instruction;
use crate::error::{Error, Result, suggest};

/// A topic's name in each language, and its text.
type Guide = ([&'static str; 2], fn() -> Phrase);

/// What can be explained besides commands and instructions.
const GUIDES: [Guide; 3] = [
    (["expressions", "expresiones"], expressions),
    (["locations", "lugares"], locations),
    (["formats", "formatos"], formats),
];

/// Every word that `help` takes.
pub(crate) fn topics() -> impl Iterator<Item = &'static str> {
    let commands = COMMANDS.iter().map(|entry| entry.names[0]);
    commands
        .chain(GUIDES.map(|(names, _)| names[0]))
        .chain(["instruction"])
        .chain(instructions::names())
}

pub(crate) fn explain(topic: &str, context: Option<&mut Context>, screen: &mut Screen) -> Result {
    if topic.is_empty() {
        overview(screen);
    } else if let Some(entry) = Entry::named(topic) {
        command(entry, screen);
        if let Some(context) = context {
            instructions::explain_same_name(topic, &mut context.debugger.program, screen);
        }
    } else if let Some((_, guide)) = GUIDES.iter().find(|(names, _)| names.contains(&topic)) {
        screen.word(guide()).lines().for_each(|line| screen.line(line));
    } else if ["instruction", "instrucción"].contains(&topic.to_lowercase().as_str()) {
        let context = context.ok_or(Error::NoProgram)?;
        let pc = context.machine().pc();
        show_instruction(context.program(), pc, screen);
        instructions::explain_at(context.program(), pc, screen);
    } else if !instructions::explain(topic, context.map(|it| &mut it.debugger.program), screen) {
        let otherwise =
            phrase!("`help` alone lists the commands", "`help` a secas enumera las órdenes");
        return Err(Error::UnknownTopic {
            word: topic.into(),
            advice: suggest(topic, topics(), otherwise),
        });
    }
    Ok(())
}

fn overview(screen: &mut Screen) {
    for entries in COMMANDS.chunk_by(|one, next| one.group == next.group) {
        let title = match entries[0].group {
            Group::Run => phrase!("Run", "Ejecutar"),
            Group::Back => phrase!("Go back", "Retroceder"),
            Group::Stop => phrase!("Stop", "Detener"),
            Group::Look => phrase!("Look", "Examinar"),
            Group::Change => phrase!("Change", "Cambiar"),
            Group::Other => phrase!("Other", "Otras"),
        };
        screen.say_as(Style::Heading, title);
        for entry in entries {
            let names = format!("  {:<22}", entry.names[..entry.names.len().min(2)].join(", "));
            screen.row(&[(Style::Name, &names), (Style::Plain, &screen.word(entry.summary()))]);
        }
    }
    screen.say(phrase!(
        "An empty line repeats a step or `list`. Tab completes a word. Ctrl-C interrupts the program.",
        "Una línea vacía repite un paso o `list`. El tabulador completa. Ctrl-C interrumpe el programa."
    ));
}

fn command(entry: &Entry, screen: &mut Screen) {
    screen.say_as(Style::Name, entry.usage());
    screen.line(&format!("  {}.", screen.word(entry.summary())));
    if let others @ [_, ..] = &entry.names[1..] {
        let others = others.join(", ");
        screen.say(phrase!("  Also: {others}.", "  También: {others}."));
    }
}

fn expressions() -> Phrase {
    phrase!(
        "\
Expressions are written as in C, whatever the language of the program.
  Constants    12  0x1f  2.5  'a'  \"text\"  true  null, and the names of an enum
  Variables    total  v[i]  p.x  v.length  *p or @p  &total  m::total
  Arrays       v[1]@3 or I(R7)@3: three values in a row, from that place on
  Registers    R0..R7  RR0..RR3  HP on Q;  SP  MP  EP  NP on P;  PC on both
               If a variable hides one, write $R0
  Memory       I(R7+4) on Q, with U S I P J F D E;  S[MP+5] on P
  Operators    + - * / %  << >> & | ^ ~  == != < <= > >=  && || !  and or
In assembly, Q's macros and P's labels are names too.",
        "\
Las expresiones se escriben como en C, sea cual sea el lenguaje del programa.
  Constantes   12  0x1f  2.5  'a'  \"texto\"  true  null, y los nombres de un enumerado
  Variables    total  v[i]  p.x  v.length  *p o @p  &total  m::total
  Arrays       v[1]@3 o I(R7)@3: tres valores seguidos, a partir de ese dato
  Registros    R0..R7  RR0..RR3  HP en Q;  SP  MP  EP  NP en P;  PC en ambas
               Si una variable oculta alguno, escribe $R0
  Memoria      I(R7+4) en Q, con U S I P J F D E;  S[MP+5] en P
  Operadores   + - * / %  << >> & | ^ ~  == != < <= > >=  && || !  and or
En ensamblador, también valen las macros de Q y las etiquetas de P."
    )
}

fn locations() -> Phrase {
    phrase!(
        "\
A location is one of these.
  12           A line of the current file, or the first after it that has code
  list.jaja:12 A line of another file
  sort         A routine or a label
  m::sort      A routine of the file that is imported as m
  putf_        Each call of a routine of the library, or of a system call
  L 7          A label of Q code, by its number
  *40          An instruction, by the number that `disassemble` shows",
        "\
Un lugar se indica de una de estas formas.
  12           Una línea del archivo actual, o la primera que tenga código tras ella
  list.jaja:12 Una línea de otro archivo
  ordenar      Una rutina o una etiqueta
  m::ordenar   Una rutina del archivo importado como m
  putf_        Cada llamada a una rutina de la biblioteca, o a una del sistema
  L 7          Una etiqueta de código Q, por su número
  *40          Una instrucción, por el número que muestra `disassemble`"
    )
}

fn formats() -> Phrase {
    phrase!(
        "\
`print`, `display` and `x` take a letter after a slash, as in `print/x R1`.
  d u x t c    Decimal, unsigned, hexadecimal, binary, character
`x` also takes a count and more letters, as in `x/8xb R7`.
  f s i        Real, string, instruction
  b h w g      On Q, values of 1, 2, 4 or 8 bytes",
        "\
`print`, `display` y `x` admiten una letra tras una barra, como en `print/x R1`.
  d u x t c    Decimal, sin signo, hexadecimal, binario, carácter
`x` admite además una cantidad y otras letras, como en `x/8xb R7`.
  f s i        Real, cadena, instrucción
  b h w g      En Q, valores de 1, 2, 4 u 8 bytes"
    )
}
