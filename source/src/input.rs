//! Decodes a running program's input as it arrives.

use encoding_rs::Decoder;

use crate::decode::{UTF8_MARK, utf16_encoding};

/// Turns input, in whatever pieces it comes, into what a Unix editor would have saved.
///
/// A byte-order mark is dropped, UTF-16 becomes UTF-8, and CRLF becomes LF. Other bytes pass
/// through, since programs may read raw bytes.
///
/// ```
/// let (mut decoder, mut input) = (pq_source::InputDecoder::default(), Vec::new());
/// for piece in [&b"\xef\xbb"[..], b"\xbf12\r", b"\n7", b""] {
///     decoder.decode(piece, &mut input);
/// }
/// assert_eq!(input, b"12\n7");
/// ```
#[derive(Debug, Default)]
pub struct InputDecoder {
    form: Form,
    /// Whether a line ends in a carriage return alone, once there is a line to tell by.
    returns_end_lines: Option<bool>,
    /// Whether the last byte was a carriage return, whose meaning depends on the next one.
    held_return: bool,
}

#[derive(Debug)]
enum Form {
    /// So far there is only this, which may be the start of a byte-order mark.
    Unknown(Vec<u8>),
    Bytes,
    Utf16(Decoder),
}

impl Default for Form {
    fn default() -> Form {
        Form::Unknown(Vec::new())
    }
}

impl InputDecoder {
    /// Adds what can be decoded so far to `output`. An empty `piece` is the end of the input.
    pub fn decode(&mut self, piece: &[u8], output: &mut Vec<u8>) {
        let last = piece.is_empty();
        match &mut self.form {
            Form::Unknown(start) => {
                start.extend(piece);
                let marks = [UTF8_MARK, b"\xff\xfe", b"\xfe\xff"];
                if last || !marks.iter().any(|mark| mark.starts_with(start) && mark != start) {
                    let start = std::mem::take(start);
                    self.begin(&start, output);
                }
            }
            Form::Bytes => self.end_lines(piece, output),
            Form::Utf16(decoder) => {
                let room = decoder.max_utf8_buffer_length(piece.len()).unwrap_or_default();
                let mut text = String::with_capacity(room);
                let _ = decoder.decode_to_string(piece, &mut text, last);
                self.end_lines(text.as_bytes(), output);
            }
        }
        if last && std::mem::take(&mut self.held_return) {
            output.push(b'\n');
        }
    }

    fn begin(&mut self, start: &[u8], output: &mut Vec<u8>) {
        if let Some(encoding) = utf16_encoding(start) {
            self.form = Form::Utf16(encoding.new_decoder_with_bom_removal());
            self.decode(start, output);
        } else {
            self.form = Form::Bytes;
            self.end_lines(start.strip_prefix(UTF8_MARK).unwrap_or(start), output);
        }
    }

    fn end_lines(&mut self, bytes: &[u8], output: &mut Vec<u8>) {
        if bytes.contains(&b'\n') {
            self.returns_end_lines.get_or_insert(false);
        }
        if !self.held_return && !bytes.contains(&b'\r') {
            return output.extend(bytes);
        }
        for &byte in bytes {
            if self.held_return && byte != b'\n' {
                let ends_line = *self.returns_end_lines.get_or_insert(true);
                output.push(if ends_line { b'\n' } else { b'\r' });
            }
            self.held_return = byte == b'\r';
            if !self.held_return {
                output.push(byte);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8], piece_size: usize) -> Vec<u8> {
        let (mut decoder, mut output) = (InputDecoder::default(), Vec::new());
        for piece in bytes.chunks(piece_size).chain([&[][..]]) {
            decoder.decode(piece, &mut output);
        }
        output
    }

    #[test]
    fn the_size_of_the_pieces_does_not_matter() {
        let text = "\u{feff}año\r\n\r\n7\r\n";
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for size in 1..8 {
            assert_eq!(decoded(text.as_bytes(), size), "año\n\n7\n".as_bytes());
            assert_eq!(decoded(&wide, size), "año\n\n7\n".as_bytes());
        }
    }

    #[test]
    fn a_lone_return_ends_a_line_only_where_nothing_else_does() {
        assert_eq!(decoded(b"1\r2\r", 99), b"1\n2\n");
        assert_eq!(decoded(b"1\r2\n", 99), b"1\r2\n");
    }

    #[test]
    fn raw_bytes_pass_through() {
        assert_eq!(decoded(b"\xef\xf1\xff", 1), b"\xef\xf1\xff");
        assert_eq!(decoded(b"\xff", 1), b"\xff");
    }
}
