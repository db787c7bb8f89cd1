//! Changes a program by whole words and lines.
//!
//! Nearly every change to a byte is a syntax error. These changes often leave a valid program, and
//! so reach the checkers, the optimiser and the back ends.

use fastrand::Rng;

const EDGES: &str = "0 1 2 7 31 32 64 255 256 1000 65536 16777216 1073741824 2147483647 2147483648 \
                     4294967296 9223372036854775807 0.0 0.5 (0-1) (0-2147483647-1)";
const OPERATORS: &[u8] = b"+-*/%^<>";

/// Changes the first `size` bytes of `buffer`, and gives their new number, which is at most `most`.
pub fn mutate(buffer: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let text = &buffer[..size];
    let changed = match random.u8(..8) {
        _ if size == 0 => None,
        0..3 => Some(change_word(text, &mut random)),
        3..5 => Some(change_lines(text, &mut random)),
        _ => None,
    };
    match changed.filter(|changed| changed.len() <= most) {
        Some(changed) => {
            buffer[..changed.len()].copy_from_slice(&changed);
            changed.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(buffer, size, most),
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// Replaces a number, an operator or a name with another of its kind, or with a piece of the text.
fn change_word(text: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut tokens: Vec<_> = text.chunk_by(|&a, &b| is_in_word(a) && is_in_word(b)).collect();
    let is_worth_it = |&at: &usize| is_in_word(tokens[at][0]) || OPERATORS.contains(&tokens[at][0]);
    let places: Vec<_> = (0..tokens.len()).filter(is_worth_it).collect();
    let (Some(&at), Some(&other)) = (random.choice(&places), random.choice(&places)) else {
        return text.to_vec();
    };
    let piece = tokens[other..tokens.len().min(other + random.usize(2..10))].concat();
    let edges: Vec<_> = EDGES.split_whitespace().collect();
    tokens[at] = match tokens[at][0] {
        _ if random.u8(..4) == 0 => &piece,
        b'0'..=b'9' if random.bool() => edges[random.usize(..edges.len())].as_bytes(),
        first if !is_in_word(first) => std::slice::from_ref(&OPERATORS[random.usize(..8)]),
        _ => tokens[other],
    };
    tokens.concat()
}

/// Removes, copies or moves a few lines.
fn change_lines(text: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    let start = random.usize(..lines.len());
    let range = start..lines.len().min(start + if random.bool() { 1 } else { random.usize(2..12) });
    let (taken, is_removed) = (lines[range.clone()].to_vec(), random.bool());
    if is_removed {
        lines.drain(range);
    }
    if !is_removed || random.bool() {
        let at = random.usize(..=lines.len());
        lines.splice(at..at, taken);
    }
    lines.concat()
}
