//! Turns a file's bytes into text, however an editor saved it.
//!
//! UTF-16 is told by its byte-order mark or by its zero bytes. Anything else is UTF-8 where it can
//! be and Windows-1252, which includes Latin-1's letters, where it cannot. Deciding that byte by
//! byte also reads the files that two editors have had a hand in.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Phrase, messages, phrase};

messages! {
    pub(crate) enum NotText {
        Binary = "binary-file" {
            en: "this is a binary file, not the text of a program",
            es: "este archivo es binario, no el texto de un programa",
            help: {
                en: "give the file that you wrote, or the P or Q code that your compiler wrote",
                es: "indica el archivo que escribiste, o el código P o Q que generó tu compilador",
            },
        }
        Document { kind: Phrase } = "document-file" {
            en: "this is {kind}, not the plain text of a program",
            es: "este archivo es {kind}, no el texto plano de un programa",
            help: {
                en: "save the program as plain text",
                es: "guarda el programa como texto sin formato",
            },
        }
    }
}

/// How much of a file is looked at to tell what kind of file it is.
const SAMPLE: usize = 4096;

pub(crate) const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// What MS-DOS programs put at the end of a text file.
const CONTROL_Z: u8 = 0x1a;

/// A file's text, with a line feed alone at the end of each line.
#[derive(Debug, Default)]
pub(crate) struct Decoded {
    pub text: String,
    /// The offset in `text` of each character that was one Windows-1252 byte.
    pub legacy: Vec<u32>,
}

pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Decoded, NotText> {
    if let Some(encoding) = utf16_encoding(&bytes) {
        bytes = encoding.decode_without_bom_handling(&bytes).0.into_owned().into_bytes();
    }
    if bytes.starts_with(UTF8_MARK) {
        bytes.drain(..UTF8_MARK.len());
    }
    refuse_unless_text(&bytes)?;
    drop_end_mark(&mut bytes);
    unify_line_ends(&mut bytes);
    Ok(match String::from_utf8(bytes) {
        Ok(text) => Decoded { text, legacy: Vec::new() },
        Err(error) => decode_eight_bit(error.as_bytes()),
    })
}

/// Programs are mostly ASCII, so in UTF-16 most characters have a zero byte, always on one side.
pub(crate) fn utf16_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] => return Some(UTF_16LE),
        [0xfe, 0xff, ..] => return Some(UTF_16BE),
        _ => {}
    }
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let mostly_zero = |side: usize| {
        let ascii = pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0);
        pairs.len() > 1 && ascii.count() * 2 > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_zero(side)).map(|it| it.1)
}

/// A few control characters do not make a file binary: a student's compiler may write them.
fn refuse_unless_text(bytes: &[u8]) -> Result<(), NotText> {
    let kind = if bytes.starts_with(b"%PDF-") {
        phrase!("a PDF document", "un documento PDF")
    } else if bytes.starts_with(b"{\\rtf") {
        phrase!("a rich text (RTF) document", "un documento de texto enriquecido (RTF)")
    } else if bytes.starts_with(b"PK\x03\x04") {
        phrase!("a ZIP archive or an office document", "un ZIP o un documento de ofimática")
    } else {
        let sample = &bytes[..bytes.len().min(SAMPLE)];
        let odd = sample.iter().filter(|byte| matches!(byte, 0..=7 | 14..=31)).count();
        return if odd >= 4 && odd * 20 > sample.len() { Err(NotText::Binary) } else { Ok(()) };
    };
    Err(NotText::Document { kind })
}

fn drop_end_mark(bytes: &mut Vec<u8>) {
    let mut end = bytes.trim_ascii_end().len();
    while end > 0 && matches!(bytes[end - 1], CONTROL_Z | 0) {
        end -= 1;
        bytes.truncate(end);
    }
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    if !bytes.contains(&b'\r') {
        return;
    }
    let mut previous = 0;
    bytes.retain_mut(|byte| {
        let ends_a_pair = previous == b'\r' && *byte == b'\n';
        previous = *byte;
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !ends_a_pair
    });
}

/// Decodes a file that is not all UTF-8.
///
/// Windows-1252 text can be valid UTF-8 by chance, as `Í”` is. So unless most of the file is UTF-8,
/// a sequence counts as UTF-8 only if it gives a character that people type.
fn decode_eight_bit(bytes: &[u8]) -> Decoded {
    let (mut sequences, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    let is_utf8 = |character| {
        sequences > strays || matches!(character, '\0'..='\u{ff}' | '\u{2000}'..='\u{20ff}')
    };
    let high_bytes: Vec<u8> = (0x80..=0xff).collect();
    let high: Vec<char> = WINDOWS_1252.decode_without_bom_handling(&high_bytes).0.chars().collect();
    let push_legacy = |decoded: &mut Decoded, bytes: &[u8]| {
        for &byte in bytes {
            decoded.legacy.push(decoded.text.len() as u32);
            decoded.text.push(high[usize::from(byte - 0x80)]);
        }
    };

    let mut decoded = Decoded::default();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_utf8(character) {
                decoded.text.push(character);
            } else {
                push_legacy(&mut decoded, character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        push_legacy(&mut decoded, chunk.invalid());
    }
    decoded
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8]) -> String {
        decode(bytes.to_vec()).expect("it is text").text
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let program = "escribe “SÍ” // año\n";
        assert_eq!(text(&WINDOWS_1252.encode(program).0), program);
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{program}");
            assert_eq!(text(marked.as_bytes()), program);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = marked.encode_utf16().flat_map(order).collect();
                assert_eq!(text(&bytes), program);
            }
        }
    }

    #[test]
    fn stray_bytes_leave_the_rest_as_utf8() {
        assert_eq!(text(b"a\xc3\xb1o // m\xe1s d\xedas"), "año // más días");
        assert_eq!(text(b"\xcf\x80 \xcf\x80 \xe1"), "π π á");
    }

    #[test]
    fn every_high_byte_can_be_had_back() {
        let saved: Vec<u8> = (0x80..=0xff).flat_map(|byte| [byte, b' ']).collect();
        let mut sources = crate::Sources::default();
        let file = sources.add("a.q.c", saved.clone()).expect("it is text");
        let file = sources.file(file);
        assert_eq!(file.original_bytes(0..file.text().len()), saved);
    }

    #[test]
    fn line_ends_and_end_marks_are_unified() {
        assert_eq!(text(b"a\r\nb\rc\n\r\nd\r\n\x1a"), "a\nb\nc\n\nd\n");
        assert_eq!(text(b""), "");
    }

    #[test]
    fn binary_files_are_refused_but_one_control_character_is_not() {
        assert!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0".to_vec()).is_err());
        assert!(decode(vec![0; 100]).is_err());
        assert!(decode(b"{\\rtf1\\ansi ldc 1;}".to_vec()).is_err());
        assert_eq!(text(b"R0='\0';"), "R0='\0';");
    }
}
