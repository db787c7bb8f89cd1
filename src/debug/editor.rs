//! Lines from a terminal: editing, completion, and a history that is kept between runs.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::{env, fs, mem};

use pq_debug::Session;
use pq_source::Locale;
use pq_vm::Halt;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context};

use super::PROMPT;

const HISTORY_LINES: usize = 1000;

/// The values of `TERM` for which rustyline does no editing.
const DUMB_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

pub struct Editor {
    inner: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    /// The rest of several lines that were pasted at once.
    pasted: VecDeque<String>,
}

/// Completes and colours. It has the session only while a command is being typed.
struct Assistant {
    session: Option<Session>,
    color: bool,
}

impl Editor {
    pub fn new(color: bool) -> Option<Editor> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(HISTORY_LINES).ok()?.build();
        let mut inner = rustyline::Editor::with_config(config).ok()?;
        inner.set_helper(Some(Assistant { session: None, color }));
        let history = history_path();
        if let Some(path) = &history {
            // The debugger works as well without a history.
            let _ = inner.load_history(path);
        }
        Some(Editor { inner, history, pasted: VecDeque::new() })
    }

    /// Whether the terminal is one that the editor would only read lines from, deaf to Ctrl-C.
    pub fn is_dumb() -> bool {
        let is_dumb = |name: String| DUMB_TERMINALS.iter().any(|it| it.eq_ignore_ascii_case(&name));
        env::var("TERM").is_ok_and(is_dumb)
    }

    /// The width of the terminal that stdout goes to.
    pub fn columns(&mut self) -> Option<usize> {
        self.inner.dimensions().map(|(columns, _)| columns.into())
    }

    /// The next command, or none after Ctrl-D. Ctrl-C drops what has been typed.
    pub fn read_command(&mut self, session: &mut Session) -> Option<String> {
        self.inner.helper_mut()?.session =
            Some(mem::replace(session, Session::new(Locale::English, false)));
        let line = std::iter::repeat_with(|| self.read(PROMPT)).find_map(Result::ok).flatten();
        *session = self.inner.helper_mut()?.session.take()?;
        if let Some(line) = line.as_ref().filter(|line| !line.trim().is_empty()) {
            self.remember(line);
        }
        line
    }

    /// A line typed after `prompt`, or none after Ctrl-D.
    pub fn read(&mut self, prompt: &str) -> Result<Option<String>, Halt> {
        if self.pasted.is_empty() {
            match self.inner.readline(prompt) {
                Ok(text) if text.is_empty() => self.pasted.push_back(text),
                Ok(text) => self.pasted.extend(text.lines().map(String::from)),
                Err(ReadlineError::Interrupted) => return Err(Halt),
                // This is a key that is not UTF-8.
                Err(ReadlineError::Io(error))
                    if error.kind() == std::io::ErrorKind::InvalidData =>
                {
                    return Err(Halt);
                }
                Err(_) => {}
            }
        }
        Ok(self.pasted.pop_front())
    }

    /// Each line is saved at once, so that none is lost if the window is closed.
    fn remember(&mut self, line: &str) {
        if let (Ok(true), Some(path)) = (self.inner.add_history_entry(line), &self.history) {
            let _ = path.parent().map(fs::create_dir_all);
            let _ = self.inner.append_history(path);
        }
    }
}

/// The history's file in the user's state folder.
fn history_path() -> Option<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = folder("XDG_STATE_HOME")
        .or_else(|| folder("LOCALAPPDATA"))
        .or_else(|| Some(folder("HOME")?.join(".local/state")))?;
    Some(state.join("pq").join("history"))
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let found =
            self.session.as_ref().map(|it| it.complete(&line[..cursor])).unwrap_or_default();
        if found.is_path {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        // A command is usually followed by something, and a name by a dot or a bracket.
        let after = if found.start == 0 && found.words.len() == 1 { " " } else { "" };
        let pair = |word: String| Pair { replacement: format!("{word}{after}"), display: word };
        Ok((found.start, found.words.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        match self.color && prompt == PROMPT {
            true => format!("\x1b[1;34m{prompt}\x1b[0m").into(),
            false => prompt.into(),
        }
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl rustyline::Helper for Assistant {}
