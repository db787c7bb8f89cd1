//! All that a session sees of the outside world.

use std::collections::VecDeque;

use pq_vm::Halt;

use crate::{Client, Program};

/// A terminal, an editor, or whatever else a [`Session`](crate::Session) talks through.
pub trait Frontend {
    /// Shows whole lines of the debugger's own, which hold no control characters but colours.
    fn show(&mut self, lines: &str);

    /// Takes what the program writes. No byte comes twice, however often it is replayed.
    fn write(&mut self, bytes: &[u8]);

    /// The next line of the program's input with its line feed, or nothing at the end of input.
    ///
    /// # Errors
    /// [`Halt`] interrupts the program, which asks again when it goes on.
    fn read_line(&mut self) -> Result<Vec<u8>, Halt>;

    /// Whether the user wants the running command to stop. It is asked very often.
    fn is_interrupted(&mut self) -> bool {
        false
    }

    /// Loads the program at `path`, or the last one again, for the `file` command.
    ///
    /// # Errors
    /// The lines that say why not, or none if this front end has no files.
    fn load(&mut self, path: Option<&str>) -> Result<Program, Option<String>> {
        let _ = path;
        Err(None)
    }

    /// Whether a file of the program that was loaded last has changed since. If so, `run` and
    /// `restart` load it again first.
    fn is_outdated(&mut self) -> bool {
        false
    }

    /// How many characters fit on a line, if there is a limit. Drawings and tables keep within it.
    fn columns(&mut self) -> Option<usize> {
        None
    }

    /// Asks a question that takes yes or no.
    fn confirm(&mut self, question: &str) -> bool {
        let _ = question;
        true
    }
}

/// A front end, or a [`Client`], whose input and output are in memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Transcript {
    /// The program's input that it has not yet asked for.
    pub input: VecDeque<u8>,
    /// All that the program has written.
    pub output: Vec<u8>,
    /// Interrupts a command that has asked this many times in a row whether it should stop, so
    /// that no program runs for ever. A command asks at least every 131,072 instructions.
    pub patience: Option<u32>,
    asked: u32,
    text: Vec<u8>,
}

impl Transcript {
    /// What the debugger and the program have written since this was last called.
    pub fn take(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.text)).into_owned()
    }
}

impl Frontend for Transcript {
    fn show(&mut self, lines: &str) {
        if self.text.last().is_some_and(|&byte| byte != b'\n') {
            self.text.push(b'\n');
        }
        self.text.extend(lines.bytes());
        self.asked = 0;
    }

    fn write(&mut self, bytes: &[u8]) {
        self.text.extend(bytes);
        self.output.extend(bytes);
    }

    fn read_line(&mut self) -> Result<Vec<u8>, Halt> {
        let end = self.input.iter().position(|&byte| byte == b'\n');
        Ok(self.input.drain(..end.map_or(self.input.len(), |end| end + 1)).collect())
    }

    fn is_interrupted(&mut self) -> bool {
        self.asked = self.asked.saturating_add(1);
        self.patience.is_some_and(|patience| self.asked > patience)
    }
}

impl Client for Transcript {
    fn output(&mut self, bytes: &[u8]) {
        self.write(bytes);
    }

    fn input(&mut self) -> Option<Vec<u8>> {
        self.read_line().ok()
    }
}
