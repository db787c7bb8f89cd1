//! The log of a run's input and output, which lets it be replayed with no effect outside.
//!
//! Input is kept, so that it can be given again. Output is only counted: a byte goes to the
//! client when the count passes the highest that it has been.

use std::sync::Arc;

use pq_source::{Diagnostic, Sources};
use pq_vm::{Halt, Host, InputWarning};

/// What a running program needs from whoever drives the [`Debugger`](crate::Debugger).
pub trait Client {
    /// Takes what the program writes. No byte comes twice, however often it is replayed.
    fn output(&mut self, bytes: &[u8]);

    /// The next line of input with its line feed, or no bytes at the end of input. `None` stops the
    /// program until there is more.
    fn input(&mut self) -> Option<Vec<u8>>;

    /// Takes a warning about the input that the program has just read.
    fn warn(&mut self, _warning: Diagnostic, _sources: &Sources) {}

    /// Whether to interrupt the program. A motion asks at least every 131,072 steps.
    fn should_pause(&mut self) -> bool {
        false
    }
}

/// How far a run has got with its input and output.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    read: usize,
    met_end: bool,
    written: u64,
    warned: u64,
}

#[derive(Debug, Default)]
pub(crate) struct IoLog {
    /// The whole input, if it is known beforehand.
    given: Option<Arc<[u8]>>,
    /// Otherwise what the client has supplied so far, and whether that is all.
    typed: Vec<u8>,
    ended: bool,
    pub cursor: Cursor,
    /// The most bytes and warnings that the run has ever produced.
    shown: u64,
    warned: u64,
    /// The warnings that are still to be shown, each with its instruction.
    pub warnings: Vec<(usize, InputWarning)>,
}

impl IoLog {
    pub fn new(given: Option<Arc<[u8]>>) -> IoLog {
        IoLog { given, ..IoLog::default() }
    }

    /// The input after so many bytes, unless the client would have to be asked for more.
    pub fn known_input(&self, read: usize) -> Option<&[u8]> {
        let rest = self.given.as_deref().unwrap_or(&self.typed).get(read..)?;
        (self.given.is_some() || self.ended || !rest.is_empty()).then_some(rest)
    }

    /// Forgets all that comes after the cursor, but for the rest of a line that is half read.
    pub fn truncate(&mut self) {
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
pub(crate) struct ReplayHost<'a, 'b> {
    pub log: &'a mut IoLog,
    /// There is none while only the recorded part of the run is being replayed.
    pub client: Option<&'a mut (dyn Client + 'b)>,
}

impl Host for ReplayHost<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let log = &mut *self.log;
        log.cursor.written += bytes.len() as u64;
        let new = log.cursor.written.saturating_sub(log.shown) as usize;
        if let Some(client) = self.client.as_mut().filter(|_| new > 0) {
            client.output(&bytes[bytes.len().saturating_sub(new)..]);
            log.shown = log.cursor.written;
        }
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.write(bytes)
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        let log = &mut *self.log;
        if log.given.is_none() && log.cursor.read == log.typed.len() && !log.ended {
            let line = self.client.as_mut().and_then(|client| client.input()).ok_or(Halt)?;
            log.ended = line.is_empty();
            log.typed.extend(line);
        }
        let rest = &log.given.as_deref().unwrap_or(&log.typed)[log.cursor.read..];
        log.cursor.met_end |= rest.is_empty();
        Ok(rest)
    }

    fn consume(&mut self, count: usize) {
        self.log.cursor.read += count;
    }

    fn warn(&mut self, pc: usize, warning: InputWarning) {
        self.log.cursor.warned += 1;
        if self.log.cursor.warned > self.log.warned {
            self.log.warned += 1;
            self.log.warnings.push((pc, warning));
        }
    }
}
