//! The record of a run's input and output, which makes running it again harmless.
//!
//! Input is kept, so that it can be given again. Output is only counted: a byte goes to the front
//! end when the count passes the highest that it has been.

use std::sync::Arc;

use pq_vm::{Halt, Host, InputWarning};

use crate::Frontend;

/// How far a run has got with its input and output.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    read: usize,
    met_end: bool,
    written: u64,
    warned: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Tape {
    /// The whole input, if it is known beforehand.
    given: Option<Arc<[u8]>>,
    /// Otherwise what the front end has supplied so far, and whether that is all.
    typed: Vec<u8>,
    ended: bool,
    pub cursor: Cursor,
    /// The most bytes and warnings that the run has ever produced.
    shown: u64,
    warned: u64,
    /// The warnings that are still to be shown, each with its instruction.
    pub warnings: Vec<(usize, InputWarning)>,
}

impl Tape {
    pub fn new(given: Option<Arc<[u8]>>) -> Tape {
        Tape { given, ..Tape::default() }
    }

    /// Forgets all that comes after the cursor, but for the rest of a line that is half read.
    pub fn cut(&mut self) {
        let Cursor { read, met_end, written, warned } = self.cursor;
        (self.ended, self.shown, self.warned) = (met_end, written, warned);
        let mut from_last_read = self.typed.iter().skip(read.saturating_sub(1));
        match from_last_read.position(|&byte| byte == b'\n') {
            _ if read == 0 => self.typed.clear(),
            Some(rest) => self.typed.truncate(read + rest),
            None => {}
        }
    }
}

/// The host of a machine under the debugger.
pub(crate) struct Player<'a, 'b> {
    pub tape: &'a mut Tape,
    /// There is none while only the recorded part of the run is being gone over.
    pub frontend: Option<&'a mut (dyn Frontend + 'b)>,
}

impl Host for Player<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let tape = &mut *self.tape;
        tape.cursor.written += bytes.len() as u64;
        let new = tape.cursor.written.saturating_sub(tape.shown) as usize;
        if let Some(frontend) = self.frontend.as_mut().filter(|_| new > 0) {
            frontend.write(&bytes[bytes.len().saturating_sub(new)..]);
            tape.shown = tape.cursor.written;
        }
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.write(bytes)
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        let tape = &mut *self.tape;
        if tape.given.is_none() && tape.cursor.read == tape.typed.len() && !tape.ended {
            let line = self.frontend.as_mut().ok_or(Halt)?.read_line()?;
            tape.ended = line.is_empty();
            tape.typed.extend(line);
        }
        let rest = &tape.given.as_deref().unwrap_or(&tape.typed)[tape.cursor.read..];
        tape.cursor.met_end |= rest.is_empty();
        Ok(rest)
    }

    fn consume(&mut self, count: usize) {
        self.tape.cursor.read += count;
    }

    fn warn(&mut self, pc: usize, warning: InputWarning) {
        self.tape.cursor.warned += 1;
        if self.tape.cursor.warned > self.tape.warned {
            self.tape.warned += 1;
            self.tape.warnings.push((pc, warning));
        }
    }
}
