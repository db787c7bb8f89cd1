//! A conversation with the debugger, which outlasts any one program.

use std::fmt;
use std::sync::Arc;

use pq_source::{Locale, phrase};

use crate::command::{self, Action, Command, Motion};
use crate::complete::Completions;
use crate::debuggee::Debuggee;
use crate::mistake::{Mistake, Result};
use crate::screen::Screen;
use crate::{Frontend, Program, help};

/// A debugger, with the program that it has loaded.
pub struct Session {
    locale: Locale,
    color: bool,
    input: Option<Arc<[u8]>>,
    debuggee: Option<Debuggee>,
    /// What an empty line does.
    repeat: Option<Action>,
    is_over: bool,
}

impl Session {
    /// A session with no program, which writes in `locale`, with ANSI colours if `color` is set.
    pub fn new(locale: Locale, color: bool) -> Session {
        Session { locale, color, input: None, debuggee: None, repeat: None, is_over: false }
    }

    /// Makes this the whole input of every run of the programs that are loaded from now on, in
    /// place of [`Frontend::read_line`].
    pub fn set_input(&mut self, input: Vec<u8>) {
        self.input = Some(input.into());
    }

    /// Takes a program, and shows it stopped before its first instruction. If it has the path of
    /// the last one, the breakpoints and displays are kept.
    pub fn load(&mut self, program: Program, frontend: &mut dyn Frontend) {
        let mut screen = self.screen(frontend);
        if let Err(mistake) = self.start(program, &mut screen) {
            screen.complain(&mistake);
        }
    }

    /// Carries out one line. Whatever is wrong with it is shown, and the session goes on.
    pub fn execute(&mut self, line: &str, frontend: &mut dyn Frontend) {
        let (mut screen, repeat) = (self.screen(frontend), self.repeat.take());
        let outcome = command::parse(line).and_then(|command| match command {
            Command::Repeat => repeat.map_or(Ok(()), |action| self.act(action, &mut screen)),
            Command::Act(action) => self.act(action, &mut screen),
            Command::Comment => Ok(()),
            Command::Help(topic) => help::explain(&topic, self.debuggee.as_mut(), &mut screen),
            Command::File(path) => self.open(path.as_deref(), &mut screen),
            Command::Quit { ask } => {
                self.quit(ask, &mut screen);
                Ok(())
            }
        });
        if let Err(mistake) = outcome {
            screen.complain(&mistake);
        }
    }

    /// Whether the user has asked to quit.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// The ways to finish the word that `line` ends in.
    pub fn complete(&self, line: &str) -> Completions {
        Completions::of(line, self.debuggee.as_ref())
    }

    /// The machine as it is at the moment that the user is looking at.
    pub fn machine(&self) -> Option<&pq_vm::Machine> {
        self.debuggee.as_ref().map(|debuggee| debuggee.timeline.machine())
    }

    fn screen<'a>(&self, frontend: &'a mut dyn Frontend) -> Screen<'a> {
        Screen { frontend, locale: self.locale, color: self.color }
    }

    fn act(&mut self, action: Action, screen: &mut Screen) -> Result {
        self.debuggee.as_mut().ok_or(Mistake::NoProgram)?.act(&action, screen)?;
        self.repeat = match action {
            Action::Move(Motion::Continue, ..) => None,
            Action::Move(..) | Action::Until(None) => Some(action),
            Action::List(..) => Some(Action::List(None, None)),
            _ => None,
        };
        Ok(())
    }

    fn open(&mut self, path: Option<&str>, screen: &mut Screen) -> Result {
        if path.is_none() && self.debuggee.is_none() {
            return Err(Mistake::NoProgram);
        }
        match screen.frontend.load(path) {
            Ok(program) => self.start(program, screen),
            Err(reasons) => reasons.map(|it| screen.frontend.show(&it)).ok_or(Mistake::NoFiles),
        }
    }

    fn start(&mut self, program: Program, screen: &mut Screen) -> Result {
        let mut debuggee = Debuggee::new(program, self.input.clone())?;
        let path = debuggee.program.path(debuggee.program.main_file());
        let machine = if debuggee.program.is_q() { 'Q' } else { 'P' };
        screen.say(phrase!(
            "Loaded {path} on the {machine}-machine, stopped before its first instruction.",
            "Cargado {path} en la máquina {machine}, detenido ante su primera instrucción."
        ));
        if let Some(old) =
            self.debuggee.take().filter(|it| it.program.path(it.program.main_file()) == path)
        {
            debuggee.inherit(old, screen);
        }
        debuggee.show_start(screen);
        (self.debuggee, self.repeat) = (Some(debuggee), None);
        Ok(())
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

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Session").field("locale", &self.locale).finish_non_exhaustive()
    }
}
