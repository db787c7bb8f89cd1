//! Lines from a stdin that is no terminal or a dumb one, which the commands and the program take in turn.

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::time::Duration;

use pq_source::InputDecoder;
use pq_vm::Halt;

use crate::system::{self, Stream};

/// A line that goes on for longer than this is handed over in parts.
const LONGEST_LINE: usize = 1 << 20;

/// The longest wait between two looks at Ctrl-C.
const MOMENT: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Pipe {
    decoder: InputDecoder,
    unread: VecDeque<u8>,
    has_ended: bool,
}

impl Pipe {
    /// The next line with its line feed, or nothing at the end. A stdin that fails has ended.
    pub fn read_line(&mut self, is_interrupted: impl Fn() -> bool) -> Result<Vec<u8>, Halt> {
        loop {
            if let Some(end) = self.unread.iter().position(|&byte| byte == b'\n') {
                return Ok(self.unread.drain(..=end).collect());
            } else if self.has_ended || self.unread.len() >= LONGEST_LINE {
                return Ok(self.unread.drain(..).collect());
            } else if is_interrupted() {
                return Err(Halt);
            } else if system::ready(Stream::Input, MOMENT) {
                self.refill();
            }
        }
    }

    /// Lets a terminal be read again after Ctrl-D.
    pub fn reopen(&mut self) {
        self.has_ended = false;
    }

    fn refill(&mut self) {
        let (mut raw, mut decoded) = (vec![0; 64 << 10], Vec::new());
        let count = match system::read_stdin(&mut raw) {
            Err(error)
                if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) =>
            {
                return;
            }
            outcome => outcome.unwrap_or(0),
        };
        self.decoder.decode(&raw[..count], &mut decoded);
        self.unread.extend(decoded);
        self.has_ended = count == 0;
    }
}
