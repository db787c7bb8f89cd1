//! The texts and formats that library routines consume.

use pq_vm::q::{Number, Type};

use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::Tag;
use crate::sanitizer::q::uses::Use;

impl Step<'_> {
    /// Consumes bytes that exist. They may have been stored in any units.
    pub(super) fn consume_bytes(&mut self, address: u32, size: u32) {
        for address in address..address + size {
            let tag = self.load_character(address);
            self.use_value(tag, Use::Argument);
        }
    }

    /// Consumes at most `longest` bytes of the string at a pointer, and returns them.
    pub(super) fn consume_string(&mut self, pointer: Tag, address: u32, longest: usize) -> Vec<u8> {
        let byte = |address| Some(self.machine.load(Type::Byte, address)?.to_int() as u8);
        let (mut text, mut size) = (Vec::new(), 0);
        for byte in (address..=u32::MAX).take(longest).map_while(byte) {
            size += 1;
            if byte == 0 {
                break;
            }
            text.push(byte);
        }
        self.use_address(pointer, address, size.max(1));
        self.consume_bytes(address, size);
        text
    }

    /// `putf_` or `PRINT`, which have at most one value for the format.
    pub(super) fn print(&mut self, format: &[u8], mut value: Option<(Number, Tag)>) {
        for (letter, precision) in conversions(format) {
            let value = value.take();
            self.convert(letter, value);
            if let (b's', Some((number, tag))) = (letter, value) {
                self.consume_string(tag, number.to_address(), precision);
            }
        }
    }

    /// One conversion of a format.
    pub(super) fn convert(&mut self, letter: u8, value: Option<(Number, Tag)>) {
        let tag = value.map_or(Tag::CLEAN, |it| it.1);
        self.use_value(tag, Use::Argument);
        // A marked value is junk, and whether it fits is beside the point.
        if tag.mark.is_none() || letter != b'c' {
            self.check_conversion(letter, value.map(|it| it.0));
        }
        if matches!(letter, b'd' | b'i') {
            self.check_printed_number(tag);
        }
    }
}

/// The letter and the precision of each conversion that takes a value.
fn conversions(mut format: &[u8]) -> impl Iterator<Item = (u8, usize)> {
    let fields = std::iter::from_fn(move || {
        format = &format[format.iter().position(|&byte| byte == b'%')? + 1..];
        let length =
            format.iter().position(|byte| !b"-+ #'I$.0123456789hlLqjzZt".contains(byte))?;
        let (field, letter) = (&format[..length], format[length]);
        format = &format[length + 1..];
        let precision = field.iter().position(|&byte| byte == b'.').map_or(usize::MAX, |point| {
            let digits = field[point + 1..].iter().take_while(|byte| byte.is_ascii_digit());
            digits.fold(0usize, |sum, it| sum.saturating_mul(10).saturating_add((it - b'0').into()))
        });
        Some((letter, precision))
    });
    fields.filter(|(letter, _)| b"diuoxXbBfFeEgGaAcs".contains(letter))
}
