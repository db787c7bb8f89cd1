//! Reading a program's input by lines, words and characters.
//!
//! The host may halt an instruction that has half a line. So that it can be tried again, the bytes
//! taken from the host stay in the machine's [`Input`] until the instruction is over.

use super::numeral::{Integer, whole_integer};
use super::{excerpt, is_space};
use crate::{Expected, Fault, Host, Stop};

/// The most input that one instruction may read.
const LONGEST_READ: usize = 16 << 20;

/// Bytes that were taken from the host but that no finished instruction has used.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    ahead: Vec<u8>,
    /// How many of them the current instruction has used.
    used: usize,
}

impl Input {
    /// Ends an instruction. Input that made it fail is dropped, or a retry would fail for ever.
    #[inline]
    pub(crate) fn settle<T>(&mut self, outcome: &Result<T, Stop>) {
        let used = std::mem::take(&mut self.used);
        match outcome {
            Ok(_) if used == 0 => {}
            Err(Stop::Halted) => {}
            Err(Stop::Fault(Fault::BadInput(..) | Fault::InputTooLong(_))) => self.ahead.clear(),
            _ => _ = self.ahead.drain(..used),
        }
    }

    /// Starts reading from where the current instruction has got to.
    pub(crate) fn reader<'a>(&'a mut self, host: &'a mut dyn Host) -> Reader<'a> {
        Reader { input: self, host }
    }
}

/// The input of one instruction.
pub(crate) struct Reader<'a> {
    input: &'a mut Input,
    host: &'a mut dyn Host,
}

impl Reader<'_> {
    /// The byte so far ahead, or none if the input ends sooner.
    pub(super) fn peek(&mut self, distance: usize) -> Result<Option<u8>, Stop> {
        let index = self.input.used + distance;
        while self.input.ahead.len() <= index {
            if index >= LONGEST_READ {
                return Err(Fault::InputTooLong(LONGEST_READ).into());
            }
            let Some(&byte) = self.host.peek()?.first() else { return Ok(None) };
            self.host.consume(1);
            self.input.ahead.push(byte);
        }
        Ok(Some(self.input.ahead[index]))
    }

    /// Uses bytes that have been peeked at.
    pub(super) fn advance(&mut self, count: usize) -> &[u8] {
        self.input.used += count;
        &self.input.ahead[self.input.used - count..self.input.used]
    }

    /// Uses the next byte if it is this one.
    pub(super) fn accept(&mut self, byte: u8) -> Result<bool, Stop> {
        let found = self.peek(0)? == Some(byte);
        self.advance(found.into());
        Ok(found)
    }

    /// Uses bytes for as long as they are wanted.
    pub(super) fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> Result<&[u8], Stop> {
        let start = self.input.used;
        while self.peek(0)?.is_some_and(&wanted) {
            self.input.used += 1;
            if self.input.used == self.input.ahead.len() {
                // The next byte must come from the host anyway, so take all the wanted ones now.
                let room = LONGEST_READ.saturating_sub(self.input.used);
                let offered = self.host.peek()?;
                let count = offered.iter().take(room).take_while(|&&byte| wanted(byte)).count();
                self.input.ahead.extend_from_slice(&offered[..count]);
                self.input.used += count;
                self.host.consume(count);
            }
        }
        Ok(&self.input.ahead[start..self.input.used])
    }

    /// Skips white space, and returns the byte after it without using it.
    pub(super) fn start_of_word(&mut self) -> Result<u8, Stop> {
        self.take_while(is_space)?;
        Ok(self.peek(0)?.ok_or(Fault::EndOfInput)?)
    }

    /// The next line, less its end. A last line needs no end.
    pub(crate) fn line(&mut self) -> Result<Vec<u8>, Stop> {
        self.peek(0)?.ok_or(Fault::EndOfInput)?;
        let mut line = self.take_while(|byte| byte != b'\n')?.to_vec();
        if self.accept(b'\n')? {
            line.pop_if(|byte| *byte == b'\r');
        }
        Ok(line)
    }

    /// The next word. The white space before it is used, and so is the one byte that closes it.
    pub(crate) fn word(&mut self) -> Result<Vec<u8>, Stop> {
        self.start_of_word()?;
        let mut word = self.take_while(|byte| !is_space(byte) || byte == b'\r')?.to_vec();
        word.retain(|&byte| byte != b'\r');
        let closed = self.peek(0)?.is_some();
        self.advance(closed.into());
        Ok(word)
    }

    /// The code of the next character that is not white space. What is not UTF-8 is Latin-1.
    pub(crate) fn character(&mut self) -> Result<u32, Stop> {
        let first = self.start_of_word()?;
        let mut bytes = vec![first];
        while bytes.len() < first.leading_ones().min(4) as usize {
            match self.peek(bytes.len())? {
                Some(byte @ 0x80..0xc0) => bytes.push(byte),
                _ => break,
            }
        }
        let decoded = str::from_utf8(&bytes).ok().and_then(|text| text.chars().next());
        self.advance(decoded.map_or(1, char::len_utf8));
        Ok(decoded.map_or(first.into(), u32::from))
    }

    /// The next byte that is not white space.
    pub(crate) fn visible_byte(&mut self) -> Result<u8, Stop> {
        self.start_of_word()?;
        Ok(self.advance(1)[0])
    }

    /// The 32-bit integer that the next line holds, with nothing but blanks around it.
    pub(crate) fn integer_line(&mut self) -> Result<i32, Stop> {
        let line = self.line()?;
        let integer = whole_integer(line.trim_ascii()).and_then(Integer::exact);
        Ok(integer.map_err(|expected| Fault::BadInput(expected, excerpt(&line)))?)
    }

    /// The next of `t f true false 1 0`.
    pub(crate) fn boolean(&mut self) -> Result<bool, Stop> {
        self.start_of_word()?;
        match self.take_while(|byte| byte.is_ascii_alphanumeric())? {
            b"t" | b"true" | b"1" => Ok(true),
            b"f" | b"false" | b"0" => Ok(false),
            [] => Err(self.unexpected(Expected::Boolean)),
            other => Err(Fault::BadInput(Expected::Boolean, excerpt(other)).into()),
        }
    }

    /// The error for the word that comes next. As in C, the word stays unread.
    pub(super) fn unexpected(&mut self, expected: Expected) -> Stop {
        let start = self.input.used;
        let word = self.take_while(|byte| !is_space(byte)).map(excerpt);
        self.input.used = start;
        word.map_or_else(|stop| stop, |word| Fault::BadInput(expected, word).into())
    }
}
