//! The host that joins a running program to stdin and stdout.
//!
//! Output is buffered, and flushed before a read and, on a terminal, at each line. No wait is
//! longer than a moment, so that the time limit and Ctrl-C work while a stream is blocked.

use std::collections::HashSet;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::time::Duration;

use pq_source::InputDecoder;
use pq_vm::{Halt, Host, InputWarning};

use crate::system::{self, PIPE_CHUNK, Stream};
use crate::watch::{Alarm, Watch};

const BUFFER_SIZE: usize = 64 << 10;

/// The longest wait between two looks at the [`Watch`].
const MOMENT: Duration = Duration::from_millis(50);

/// Why the host halted the program.
#[derive(Debug)]
pub enum Cause {
    /// The alarm went off while the program was waiting for this stream.
    Waiting(Stream, Alarm),
    /// The alarm went off inside a routine of the library.
    Alarm(Alarm),
    /// The program tried to write more than so many bytes.
    OutputLimit(u64),
    Unwritable(io::Error),
    Unreadable(io::Error),
}

/// Connects a program to stdin and stdout.
pub struct Terminal<'a> {
    watch: Watch,
    output: Vec<u8>,
    written: u64,
    max_output: u64,
    /// Whether someone is watching the output as it comes.
    interactive: bool,
    /// Whether the last line of output is unfinished.
    line_open: bool,
    decoder: InputDecoder,
    raw_input: Vec<u8>,
    input: Vec<u8>,
    consumed: usize,
    input_ended: bool,
    cause: Option<Cause>,
    warned: HashSet<usize>,
    on_warning: &'a mut dyn FnMut(usize, InputWarning),
}

impl<'a> Terminal<'a> {
    /// `on_warning` hears of doubtful input, once for each instruction.
    pub fn new(
        watch: Watch,
        max_output: Option<u64>,
        on_warning: &'a mut dyn FnMut(usize, InputWarning),
    ) -> Terminal<'a> {
        Terminal {
            watch,
            output: Vec::new(),
            written: 0,
            max_output: max_output.unwrap_or(u64::MAX),
            interactive: io::stdout().is_terminal(),
            line_open: false,
            decoder: InputDecoder::default(),
            raw_input: Vec::new(),
            input: Vec::new(),
            consumed: 0,
            input_ended: false,
            cause: None,
            warned: HashSet::new(),
            on_warning,
        }
    }

    /// Why the last [`Halt`] was given.
    pub fn take_cause(&mut self) -> Option<Cause> {
        self.cause.take()
    }

    /// Whether there is output in the buffer.
    pub fn has_output(&self) -> bool {
        !self.output.is_empty()
    }

    /// Whether a message would now be shown on the same line as some output.
    pub fn is_mid_line(&self) -> bool {
        self.interactive && self.line_open && io::stderr().is_terminal()
    }

    /// Shows an unfinished line, if someone is watching.
    pub fn refresh(&mut self) -> Result<(), Halt> {
        if self.interactive { self.flush() } else { Ok(()) }
    }

    /// Writes out all that the program has written.
    pub fn flush(&mut self) -> Result<(), Halt> {
        self.write_out().map_err(|cause| self.halt(cause))
    }

    fn write_out(&mut self) -> Result<(), Cause> {
        let mut rest = &self.output[..];
        let mut result = Ok(());
        while !rest.is_empty() && result.is_ok() {
            result = self.write_some(rest).map(|count| rest = &rest[count..]);
        }
        self.output.drain(..self.output.len() - rest.len());
        result
    }

    /// Writes no more than a stream that is ready takes without blocking.
    fn write_some(&self, bytes: &[u8]) -> Result<usize, Cause> {
        self.wait(Stream::Output)?;
        match system::write_stdout(&bytes[..bytes.len().min(PIPE_CHUNK)]) {
            Err(error) if is_passing(&error) => Ok(0),
            result => result.map_err(Cause::Unwritable),
        }
    }

    fn refill(&mut self) -> Result<(), Cause> {
        self.input.clear();
        self.consumed = 0;
        self.raw_input.resize(BUFFER_SIZE, 0);
        while self.input.is_empty() && !self.input_ended {
            self.wait(Stream::Input)?;
            match system::read_stdin(&mut self.raw_input) {
                Ok(count) => {
                    self.input_ended = count == 0;
                    // A terminal echoes the line feed that was typed.
                    self.line_open &= self.input_ended;
                    self.decoder.decode(&self.raw_input[..count], &mut self.input);
                }
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(Cause::Unreadable(error)),
            }
        }
        // One instruction can read for ever, from an endless line.
        self.watch.alarm().map_or(Ok(()), |alarm| Err(Cause::Waiting(Stream::Input, alarm)))
    }

    /// After an alarm, a stream that keeps moving may go on, so that no output is lost.
    fn wait(&self, stream: Stream) -> Result<(), Cause> {
        while !system::ready(stream, MOMENT) {
            if let Some(alarm) = self.watch.alarm() {
                return Err(Cause::Waiting(stream, alarm));
            }
        }
        Ok(())
    }

    /// As many of the bytes as the limit on output has room for, which now count as written.
    fn allowed<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let count = (self.max_output - self.written).min(bytes.len() as u64);
        self.written += count;
        &bytes[..count as usize]
    }

    fn check_limit(&mut self, allowed: &[u8], bytes: &[u8]) -> Result<(), Halt> {
        let is_cut = allowed.len() < bytes.len();
        if is_cut { Err(self.halt(Cause::OutputLimit(self.max_output))) } else { Ok(()) }
    }

    fn halt(&mut self, cause: Cause) -> Halt {
        self.cause.get_or_insert(cause);
        Halt
    }
}

/// Whether the same call may succeed if it is tried again.
fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock)
}

impl Host for Terminal<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        if self.output.len() >= BUFFER_SIZE {
            self.flush()?;
        }
        let allowed = self.allowed(bytes);
        match *allowed {
            // A line feed or a space on its own is common, and not worth a call of `memcpy`.
            [byte] => self.output.push(byte),
            _ => self.output.extend_from_slice(allowed),
        }
        self.line_open = allowed.last().map_or(self.line_open, |&byte| byte != b'\n');
        self.check_limit(allowed, bytes)?;
        if self.interactive && bytes.contains(&b'\n') {
            // The bytes are taken, so a failure must wait for the next flush.
            let _ = self.write_out();
        }
        Ok(())
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        if self.consumed == self.input.len() && !self.input_ended {
            self.flush()?;
            self.refill().map_err(|cause| self.halt(cause))?;
        }
        Ok(&self.input[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.flush()?;
        let allowed = self.allowed(bytes);
        // With a broken stderr there is nobody left to tell.
        let _ = io::stderr().write_all(allowed);
        self.check_limit(allowed, bytes)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.watch.alarm().map_or(Ok(()), |alarm| Err(self.halt(Cause::Alarm(alarm))))
    }

    fn warn(&mut self, pc: usize, warning: InputWarning) {
        // A failure to write is met again at the next flush.
        if self.warned.insert(pc) && self.write_out().is_ok() {
            (self.on_warning)(pc, warning);
        }
    }
}
