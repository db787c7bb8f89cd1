//! The front end that a session has in `pq debug`: stdin, stdout, Ctrl-C and the file system.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pq_debug::{Frontend, Program, Session};
use pq_source::{Renderer, Sources};
use pq_vm::Halt;
use signal_hook::consts::SIGINT;

use super::PROMPT;
use super::editor::Editor;
use super::pipe::Pipe;
use super::stamp::Stamp;
use crate::arguments::{Preparation, Reading};
use crate::console::Console;
use crate::load::{Loader, Refusal};
use crate::problem::{Problem, reason};
use crate::status::{Outcome, Status};

const BUFFER_SIZE: usize = 64 << 10;

/// An unfinished line of output is kept in front of what the user types, if it is no longer.
const LONGEST_QUESTION: usize = 70;

enum Input {
    Editor(Box<Editor>),
    /// A terminal that cannot be edited on. The editor only tells its width.
    Dumb(Pipe, Box<Editor>),
    Pipe(Pipe),
}

pub struct Stdio {
    console: Console,
    preparation: Preparation,
    reading: Reading,
    /// The program that `file` loads again.
    path: Option<PathBuf>,
    stamp: Stamp,
    input: Input,
    /// Whether a question may be put to whoever gives the commands.
    pub asks: bool,
    output: Vec<u8>,
    /// Whether someone is watching the output as it comes.
    is_watched: bool,
    /// The start of the output's last line, if that is unfinished.
    open_line: Vec<u8>,
    failure: Option<io::Error>,
    interrupted: Arc<AtomicBool>,
}

impl Stdio {
    pub fn new(console: Console, preparation: Preparation, reading: Reading) -> Stdio {
        let editor = io::stdin().is_terminal().then(|| Editor::new(console.colors(&io::stdout())));
        let interrupted = Arc::new(AtomicBool::new(false));
        // Should the handler be refused, Ctrl-C ends pq as it would have anyway.
        let _ = signal_hook::flag::register(SIGINT, Arc::clone(&interrupted));
        Stdio {
            console,
            preparation,
            reading,
            path: None,
            stamp: Stamp::default(),
            input: match editor.flatten() {
                Some(editor) if Editor::is_dumb() => Input::Dumb(Pipe::default(), editor.into()),
                Some(editor) => Input::Editor(editor.into()),
                None => Input::Pipe(Pipe::default()),
            },
            asks: false,
            output: Vec::new(),
            is_watched: io::stdout().is_terminal(),
            open_line: Vec::new(),
            failure: None,
            interrupted,
        }
    }

    /// Loads a program, and shows what its compiler warns of.
    pub fn open(&mut self, path: &Path) -> Result<Program, (Refusal, Sources)> {
        let mut loader = Loader::default();
        let file = loader.open(path, &self.reading);
        match file.and_then(|file| loader.assemble(file, &self.preparation)) {
            Ok(assembly) => {
                self.show(&self.renderer().render_all(&loader.warnings(), loader.sources()));
                self.path = Some(path.to_owned());
                self.stamp = Stamp::of(self.path.iter().cloned().chain(loader.disk.visited));
                Ok(Program::new(assembly, loader.driver.sources))
            }
            Err(refusal) => Err((refusal, loader.driver.sources)),
        }
    }

    /// The next command, or none at the end of stdin.
    pub fn read_command(&mut self, session: &mut Session) -> Option<String> {
        self.close_line();
        self.flush();
        let line = match &mut self.input {
            Input::Editor(editor) => return editor.read_command(session),
            Input::Dumb(..) => std::iter::repeat_with(|| self.prompt()).find_map(Result::ok)?,
            Input::Pipe(pipe) => pipe.read_line(|| false).ok()?,
        };
        (!line.is_empty()).then(|| String::from_utf8_lossy(&line).trim_end().to_owned())
    }

    /// Asks a dumb terminal for a command. Ctrl-C drops what has been typed.
    fn prompt(&mut self) -> Result<Vec<u8>, Halt> {
        self.forget_interruption();
        self.write(PROMPT.as_bytes());
        let line = self.read_line();
        self.close_line();
        line
    }

    /// A Ctrl-C that came between two commands is about neither.
    pub fn forget_interruption(&mut self) {
        self.interrupted.store(false, Ordering::Relaxed);
    }

    /// Whether nothing more can be written.
    pub fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    /// Writes out what is left. It is no error if nobody is reading any more.
    pub fn finish(mut self) -> Outcome<()> {
        self.flush();
        match self.failure.filter(|error| error.kind() != ErrorKind::BrokenPipe) {
            Some(error) => {
                Err(self.console.fail(Status::FILE, Problem::Stdout { reason: reason(&error) }))
            }
            None => Ok(()),
        }
    }

    fn renderer(&self) -> Renderer {
        Renderer::new(self.console.locale, self.console.colors(&io::stdout()))
    }

    fn close_line(&mut self) {
        if !self.open_line.is_empty() {
            self.write(b"\n");
        }
    }

    fn flush(&mut self) {
        let mut stdout = io::stdout().lock();
        if let Err(error) = stdout.write_all(&self.output).and_then(|()| stdout.flush()) {
            self.failure.get_or_insert(error);
        }
        self.output.clear();
    }

    /// The program's unfinished line, for the editor to draw again as its prompt.
    fn take_question(&mut self) -> String {
        // Only a line that has not wrapped can be drawn over.
        let longest = self
            .columns()
            .map_or(LONGEST_QUESTION, |it| LONGEST_QUESTION.min(it.saturating_sub(1)));
        let is_plain = |text: &&str| text.len() <= longest && !text.contains(char::is_control);
        let question = str::from_utf8(&self.open_line).ok().filter(is_plain).map(String::from);
        let question = question.filter(|_| self.is_watched);
        match question {
            Some(_) => self.write(b"\r"),
            None => self.close_line(),
        }
        self.open_line.clear();
        question.unwrap_or_default()
    }
}

impl Frontend for Stdio {
    fn show(&mut self, lines: &str) {
        if !lines.is_empty() {
            self.close_line();
            self.write(lines.as_bytes());
        }
    }

    fn write(&mut self, bytes: &[u8]) {
        self.output.extend_from_slice(bytes);
        let last_break = bytes.iter().rposition(|&byte| byte == b'\n');
        if last_break.is_some() {
            self.open_line.clear();
        }
        let room = (LONGEST_QUESTION + 1).saturating_sub(self.open_line.len());
        self.open_line.extend(bytes[last_break.map_or(0, |at| at + 1)..].iter().take(room));
        if self.output.len() >= BUFFER_SIZE || self.is_watched && last_break.is_some() {
            self.flush();
        }
    }

    fn read_line(&mut self) -> Result<Vec<u8>, Halt> {
        let question =
            if let Input::Editor(_) = self.input { self.take_question() } else { String::new() };
        self.flush();
        match &mut self.input {
            Input::Editor(editor) => {
                Ok(editor.read(&question)?.map_or(Vec::new(), |it| (it + "\n").into()))
            }
            Input::Dumb(pipe, _) => {
                pipe.reopen();
                let line = pipe.read_line(|| self.interrupted.load(Ordering::Relaxed));
                // The terminal has echoed the line feed, or `^C`.
                match &line {
                    Ok(line) if line.ends_with(b"\n") => self.open_line.clear(),
                    Ok(_) => {}
                    Err(Halt) => self.open_line.push(b'^'),
                }
                line
            }
            Input::Pipe(pipe) => pipe.read_line(|| self.interrupted.load(Ordering::Relaxed)),
        }
    }

    fn is_interrupted(&mut self) -> bool {
        let interrupted = self.interrupted.load(Ordering::Relaxed);
        if self.is_watched && !self.output.is_empty() {
            self.flush();
        }
        if interrupted && self.is_watched {
            // The terminal has echoed `^C`.
            self.open_line.push(b'^');
        }
        interrupted || self.is_closed()
    }

    fn load(&mut self, path: Option<&str>) -> Result<Program, Option<String>> {
        let path = path.map(PathBuf::from).or_else(|| self.path.clone());
        // Stdin has the commands.
        let path = path.filter(|path| path != Path::new("-")).ok_or(None)?;
        self.open(&path)
            .map_err(|(refusal, sources)| Some(refusal.render(&sources, self.renderer())))
    }

    fn is_outdated(&mut self) -> bool {
        self.stamp.is_outdated()
    }

    fn columns(&mut self) -> Option<usize> {
        let measured = match &mut self.input {
            Input::Editor(editor) | Input::Dumb(_, editor) => editor.columns(),
            Input::Pipe(_) => None,
        };
        measured.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok())
    }

    fn confirm(&mut self, question: &str) -> bool {
        if !self.asks {
            return true;
        }
        self.close_line();
        self.write(question.as_bytes());
        self.read_line().is_ok_and(|answer| {
            !matches!(String::from_utf8_lossy(&answer).trim().to_lowercase().as_str(), "n" | "no")
        })
    }
}
