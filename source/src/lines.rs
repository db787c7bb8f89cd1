//! The line index: converts between byte offsets and lines and columns, in a time that does not
//! depend on a line's length.

use std::ops::Range;

/// How many bytes lie between two entries of [`Lines::characters`].
const STRIDE: usize = 64;

/// An index of one text, which each method is handed again.
#[derive(Debug)]
pub(crate) struct Lines {
    starts: Vec<u32>,
    /// How many characters start before each multiple of [`STRIDE`] bytes.
    characters: Vec<u32>,
}

impl Lines {
    pub(crate) fn new(text: &str) -> Lines {
        let later = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let totals = text.as_bytes().chunks(STRIDE).scan(0, |total, chunk| {
            *total += count_characters(chunk);
            Some(*total)
        });
        Lines {
            starts: std::iter::once(0).chain(later).collect(),
            characters: std::iter::once(0).chain(totals).collect(),
        }
    }

    /// The line of the byte at `offset`, counted from 1.
    pub(crate) fn number(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32
    }

    /// The bytes of a line, without its line feed.
    pub(crate) fn range(&self, text: &str, line: u32) -> Option<Range<usize>> {
        let start = *self.starts.get(line.checked_sub(1)? as usize)? as usize;
        Some(start..self.starts.get(line as usize).map_or(text.len(), |&next| next as usize - 1))
    }

    /// How many characters start before `offset`.
    pub(crate) fn characters_before(&self, text: &str, offset: usize) -> u32 {
        let rest = &text.as_bytes()[offset - offset % STRIDE..offset];
        self.characters[offset / STRIDE] + count_characters(rest)
    }

    /// The offset of the character that has `characters` before it, or else the end of the text.
    pub(crate) fn offset_after(&self, text: &str, characters: u32) -> usize {
        let stride = self.characters.partition_point(|&before| before <= characters) - 1;
        let start = text.ceil_char_boundary(stride * STRIDE);
        let mut later = text[start..].char_indices();
        let found = later.nth((characters - self.characters[stride]) as usize);
        found.map_or(text.len(), |(at, _)| start + at)
    }
}

/// How many characters start in these bytes of UTF-8.
fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_are_counted_across_strides_both_ways() {
        let text = "añ€😀\n".repeat(64);
        let lines = Lines::new(&text);
        let offsets = text.char_indices().map(|(at, _)| at).chain([text.len()]);
        for (count, offset) in (0..).zip(offsets) {
            assert_eq!(lines.characters_before(&text, offset), count);
            assert_eq!(lines.offset_after(&text, count), offset);
        }
        assert_eq!(lines.offset_after(&text, u32::MAX), text.len());
    }
}
