//! What pq itself says: in which language, in which colours, and on which stream.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use clap::ColorChoice;
use pq_source::{Diagnostic, Locale, Message, Renderer, Sources};

use crate::problem::{Problem, reason};
use crate::status::{Outcome, Status};

/// The user's choice of language and colour.
#[derive(Clone, Copy, Debug)]
pub struct Console {
    pub locale: Locale,
    color: ColorChoice,
}

/// A colour, by its ANSI code.
#[derive(Clone, Copy, Debug)]
pub enum Paint {
    Bold = 1,
    Red = 31,
    Green = 32,
}

impl Console {
    pub fn new(locale: Option<Locale>, color: ColorChoice) -> Console {
        Console { locale: locale.unwrap_or_else(locale_from_environment), color }
    }

    /// Whether what goes to `stream` should be coloured.
    pub fn colors(self, stream: &impl IsTerminal) -> bool {
        match self.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                stream.is_terminal()
                    && setting("NO_COLOR").is_none()
                    && setting("TERM").is_none_or(|terminal| terminal != "dumb")
            }
        }
    }

    /// `text` coloured for stdout.
    pub fn paint(self, paint: Paint, text: &str) -> String {
        match self.colors(&io::stdout()) {
            true => format!("\x1b[{}m{text}\x1b[0m", paint as u8),
            false => text.into(),
        }
    }

    /// Writes to stderr. If that fails, there is nowhere left to say so.
    pub fn tell(self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// Shows diagnostics on stderr.
    pub fn report(self, diagnostics: &[Diagnostic], sources: &Sources) {
        if !diagnostics.is_empty() {
            self.tell(&self.renderer().render_all(diagnostics, sources));
        }
    }

    /// Shows a problem that has no place in a program, and gives `status` back.
    pub fn fail(self, status: Status, problem: impl Message) -> Status {
        self.tell(&self.renderer().render_message(&problem));
        status
    }

    /// Writes a command's result to stdout. It is no error if nobody is reading any more.
    pub fn print(self, bytes: impl AsRef<[u8]>) -> Outcome<()> {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(self.fail(Status::FILE, Problem::Stdout { reason: reason(&error) }))
            }
            _ => Ok(()),
        }
    }

    fn renderer(self) -> Renderer {
        Renderer::new(self.locale, self.colors(&io::stderr()))
    }
}

/// An environment variable, unless it is empty.
fn setting(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn locale_from_environment() -> Locale {
    let name = ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().find_map(setting).unwrap_or_default();
    match name.split(['_', '-', '.', '@']).next() {
        Some("es") => Locale::Spanish,
        _ => Locale::English,
    }
}

/// `number` with its digits in groups of three. A space is read rightly in both languages.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{} {:03}", grouped(number / 1000), number % 1000),
    }
}

/// `value` on a line of its own. JSON lets some control characters stand; a terminal must not.
pub fn json_line(value: &serde_json::Value) -> String {
    let mut line = String::new();
    for character in value.to_string().chars() {
        match character.is_control() {
            true => line += &format!("\\u{:04x}", character as u32),
            false => line.push(character),
        }
    }
    line + "\n"
}

pub fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}
