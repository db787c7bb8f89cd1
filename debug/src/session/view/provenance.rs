//! `why`, which draws where a value came from as a tree, and `origin`, which goes there.

use pq_source::{Phrase, phrase};

use super::stop::show_position;
use crate::error::{Error, Result};
use crate::expression;
use crate::session::context::{Context, Granularity};
use crate::session::screen::{Screen, Style};
use crate::state::shorten;
use crate::{Expression, Program, Provenance, Stop, Writer};

/// The most characters that are quoted of a line.
const WIDEST: usize = 60;

pub fn why(context: &mut Context, place: &Expression, screen: &mut Screen) -> Result {
    let Some(provenance) = context.debugger.why(place, context.caller(), screen)? else {
        screen.say_interrupted();
        return Ok(());
    };
    let in_source = expression::place(context.scope(), place)?.shape.is_some();
    let mut tree = Tree { program: context.program(), in_source, steps: Vec::new() };
    tree.draw(&provenance, 0, screen);
    context.origins = tree.steps;
    match context.origins.len() {
        0 => {}
        1 => screen.say_as(Style::Faint, phrase!("`origin` goes there.", "`origin` lleva allí.")),
        _ => screen.say_as(
            Style::Faint,
            phrase!("`origin N` goes to write N.", "`origin N` lleva a la escritura N."),
        ),
    }
    Ok(())
}

/// Goes to just before the write that the last `why` gave this number.
pub fn origin(context: &mut Context, number: u64, screen: &mut Screen) -> Result {
    let index = usize::try_from(number).ok().and_then(|number| number.checked_sub(1));
    let step = *index.and_then(|it| context.origins.get(it)).ok_or(Error::NoOrigin { number })?;
    match context.debugger.seek(step, screen) {
        Stop::Done => screen.say_as(
            Style::Heading,
            phrase!(
                "Step {step}: the next instruction makes write {number}.",
                "Paso {step}: la próxima instrucción hace la escritura {number}."
            ),
        ),
        _ => screen.say_interrupted(),
    }
    context.arrive(Granularity::Instruction);
    show_position(context, Granularity::Instruction, true, screen);
    Ok(())
}

struct Tree<'a> {
    program: &'a Program,
    /// Whether the question is about a source variable, so that lines are quoted for instructions.
    in_source: bool,
    /// The step of each write that has been given a number.
    steps: Vec<u64>,
}

impl Tree<'_> {
    fn draw(&mut self, provenance: &Provenance, depth: usize, screen: &mut Screen) {
        let Provenance { name, value, writer, inputs, has_more } = provenance;
        let mut number = String::new();
        if let Writer::Instruction { step, .. } = *writer {
            self.steps.push(step);
            number = format!("#{}", self.steps.len());
        }
        let margin = |number: &str, depth: usize| format!("{number:<4}{}", "  ".repeat(depth));
        let (writer, code) = self.describe(*writer);
        screen.row(&[
            (Style::Faint, &margin(&number, depth)),
            (Style::Name, name),
            (Style::Plain, &format!(" = {value}, {}", screen.word(writer))),
            (Style::Heading, &code),
        ]);
        inputs.iter().for_each(|input| self.draw(input, depth + 1, screen));
        if *has_more {
            screen.row(&[(Style::Faint, &format!("{}...", margin("", depth + 1)))]);
        }
    }

    /// Who wrote a value, and the code that did.
    fn describe(&self, writer: Writer) -> (Phrase, String) {
        let program = self.program;
        let (step, pc, line) = match writer {
            Writer::Instruction { step, pc, line } => (step, pc, line),
            Writer::User { step } => {
                let you =
                    phrase!("which you set at step {step}", "que pusiste tú en el paso {step}");
                return (you, String::new());
            }
            Writer::Nobody => {
                let nobody =
                    phrase!("which no instruction wrote", "que ninguna instrucción escribió");
                return (nobody, String::new());
            }
        };
        let code = match self.in_source {
            true => program.text(line).trim().to_owned(),
            false => program.assembly.show(pc).unwrap_or_default(),
        };
        let (number, place) = (line.number, program.cite(line));
        let writer = match line.file == program.main_file() {
            true => phrase!(
                "written at step {step} by line {number}: ",
                "escrito en el paso {step} por la línea {number}: "
            ),
            false => phrase!(
                "written at step {step} by {place}: ",
                "escrito en el paso {step} por {place}: "
            ),
        };
        (writer, shorten(&code, WIDEST))
    }
}
