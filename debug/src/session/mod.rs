//! The text client of the [`Debugger`]: it reads commands like gdb's, and answers in text.

mod actions;
mod command;
mod complete;
mod context;
mod frontend;
mod help;
mod points;
mod screen;
mod view;

use std::fmt;
use std::sync::Arc;

pub use command::check_syntax;
use command::{Action, Command, Movement};
pub use complete::Completions;
use context::Context;
pub use frontend::{Frontend, Transcript};
use pq_source::{Locale, phrase};
use screen::Screen;

use crate::error::{Error, Result};
use crate::{Debugger, Program};

/// A conversation with the debugger in text, which outlasts any one program.
pub struct Session {
    locale: Locale,
    color: bool,
    input: Option<Arc<[u8]>>,
    sanitize: bool,
    context: Option<Context>,
    /// What an empty line does.
    repeat: Option<Action>,
    is_over: bool,
}

impl Session {
    /// A session with no program, which writes in `locale`, with ANSI colours if `color` is set.
    pub fn new(locale: Locale, color: bool) -> Session {
        Session {
            locale,
            color,
            input: None,
            sanitize: false,
            context: None,
            repeat: None,
            is_over: false,
        }
    }

    /// Makes this the whole input of every run of the programs that are loaded from now on, in
    /// place of [`Frontend::read_line`].
    pub fn set_input(&mut self, input: Vec<u8>) {
        self.input = Some(input.into());
    }

    /// Has the programs that are loaded from now on verified, and stopped at each finding of the
    /// sanitizer.
    pub fn set_sanitize(&mut self, sanitize: bool) {
        self.sanitize = sanitize;
    }

    /// Takes a program, and shows it stopped before its first instruction. If it has the path of
    /// the last one, the breakpoints and displays are kept.
    pub fn load(&mut self, program: Program, frontend: &mut dyn Frontend) {
        let mut screen = self.screen(frontend);
        if let Err(error) = self.start(program, &mut screen) {
            screen.show_error(&error);
        }
    }

    /// Carries out one line. Whatever is wrong with it is shown, and the session goes on.
    pub fn execute(&mut self, line: &str, frontend: &mut dyn Frontend) {
        let (mut screen, repeat) = (self.screen(frontend), self.repeat.take());
        let outcome = command::parse(line).and_then(|command| match command {
            Command::Repeat => repeat.map_or(Ok(()), |action| self.act(action, &mut screen)),
            Command::Act(action) => self.act(action, &mut screen),
            Command::Comment => Ok(()),
            Command::Help(topic) => help::explain(&topic, self.context.as_mut(), &mut screen),
            Command::File(path) => self.open(path.as_deref(), &mut screen),
            Command::Quit { ask } => {
                self.quit(ask, &mut screen);
                Ok(())
            }
        });
        if let Err(error) = outcome {
            screen.show_error(&error);
        }
    }

    /// Whether the user has asked to quit.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// The ways to finish the word that `line` ends in.
    pub fn complete(&self, line: &str) -> Completions {
        Completions::of(line, self.context.as_ref())
    }

    /// The machine as it is at the step that the user is looking at.
    pub fn machine(&self) -> Option<&pq_vm::Machine> {
        self.context.as_ref().map(Context::machine)
    }

    fn screen<'a>(&self, frontend: &'a mut dyn Frontend) -> Screen<'a> {
        Screen { frontend, locale: self.locale, color: self.color }
    }

    fn act(&mut self, action: Action, screen: &mut Screen) -> Result {
        if matches!(action, Action::Run | Action::Restart) && screen.frontend.is_outdated() {
            screen.say(phrase!(
                "The program has changed, so it is loaded again.",
                "El programa ha cambiado, así que se vuelve a cargar."
            ));
            let Some(program) = load(None, screen)? else { return Ok(()) };
            self.replace(Debugger::new(program, self.input.clone())?, screen);
        }
        actions::act(self.context.as_mut().ok_or(Error::NoProgram)?, &action, screen)?;
        self.repeat = match action {
            Action::Move(Movement::Continue, ..) => None,
            Action::Move(..) | Action::Until(None) => Some(action),
            Action::List(..) => Some(Action::List(None, None)),
            _ => None,
        };
        Ok(())
    }

    fn open(&mut self, path: Option<&str>, screen: &mut Screen) -> Result {
        if path.is_none() && self.context.is_none() {
            return Err(Error::NoProgram);
        }
        load(path, screen)?.map_or(Ok(()), |program| self.start(program, screen))
    }

    fn start(&mut self, program: Program, screen: &mut Screen) -> Result {
        let path = program.path(program.main_file());
        let machine = if program.is_q() { 'Q' } else { 'P' };
        let debugger = Debugger::new(program, self.input.clone())?;
        screen.say(phrase!(
            "Loaded {path} on the {machine}-machine, stopped before its first instruction.",
            "Cargado {path} en la máquina {machine}, detenido ante su primera instrucción."
        ));
        actions::start(self.replace(debugger, screen), screen);
        Ok(())
    }

    /// Goes on with another program. A new version of the last keeps its breakpoints and displays.
    fn replace(&mut self, debugger: Debugger, screen: &mut Screen) -> &mut Context {
        let path = |context: &Context| context.program().path(context.program().main_file());
        let mut context = Context::new(debugger);
        if self.sanitize {
            match context.debugger.sanitize().map(<[_]>::to_vec) {
                Ok(warnings) if warnings.is_empty() => {}
                Ok(warnings) => screen.report(&warnings, context.program().sources()),
                Err(error) => screen.show_error(&error),
            }
        }
        if let Some(old) = self.context.take().filter(|old| path(old) == path(&context)) {
            (context.displays, context.displays_made) = (old.displays, old.displays_made);
            for id in context.debugger.inherit_breakpoints(old.debugger) {
                screen.say(phrase!(
                    "Point {id} could not be kept.",
                    "No se ha podido conservar el punto {id}."
                ));
            }
        }
        self.repeat = None;
        self.context.insert(context)
    }

    fn quit(&mut self, ask: bool, screen: &mut Screen) {
        let is_half_way =
            self.machine().is_some_and(|it| it.steps() > 0 && it.exit_status().is_none());
        let question = screen.word(phrase!(
            "The program has not ended. Quit anyway? (y/n) ",
            "El programa no ha terminado. ¿Salir de todos modos? (s/n) "
        ));
        self.is_over = !(ask && is_half_way) || screen.frontend.confirm(&question);
    }
}

/// The program at `path` or the last one again, or none after showing why it is refused.
fn load(path: Option<&str>, screen: &mut Screen) -> Result<Option<Program>> {
    match screen.frontend.load(path) {
        Ok(program) => Ok(Some(program)),
        Err(reasons) => {
            screen.frontend.show(&reasons.ok_or(Error::NoFiles)?);
            Ok(None)
        }
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Session").field("locale", &self.locale).finish_non_exhaustive()
    }
}
