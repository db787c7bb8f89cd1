//! Repeatable random choices.

use std::ops::Range;

/// The seeds that a test tries: `usual` of them from 0, or `PQ_CASES` from `PQ_SEED`.
pub fn seeds(usual: u64) -> Range<u64> {
    let setting = |name| Some(std::env::var(name).ok()?.parse().expect("it is set to a number"));
    let first = setting("PQ_SEED").unwrap_or(0);
    first..first + setting("PQ_CASES").unwrap_or(usual)
}

/// A SplitMix64 generator.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(seed)
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number from `low` to `high`, both included.
    pub fn range(&mut self, low: i64, high: i64) -> i64 {
        low + (self.next() % (high - low + 1) as u64) as i64
    }

    pub fn one_in(&mut self, times: i64) -> bool {
        self.range(1, times) == 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.next() as usize % choices.len()]
    }

    /// Mostly a small integer, and sometimes one at which arithmetic goes wrong.
    pub fn integer(&mut self) -> i64 {
        const EDGES: [i64; 12] = [
            -1,
            31,
            32,
            64,
            255,
            65536,
            (1 << 31) - 1,
            -(1 << 31),
            1 << 31,
            (1 << 32) - 1,
            i64::MAX,
            i64::MIN,
        ];
        if self.one_in(5) { self.pick(&EDGES) } else { self.range(-3, 17) }
    }

    pub fn real(&mut self) -> f64 {
        self.pick(&[
            0.0,
            -0.0,
            0.1,
            0.5,
            1.0,
            -2.75,
            3.0,
            1e-40,
            16_777_217.0,
            3e9,
            1e300,
            f64::INFINITY,
        ])
    }

    /// Makes a few of the mistakes of a half-working compiler, in half of all programs.
    pub fn damage<T: Copy>(&mut self, code: &mut [T], mut stray: impl FnMut(&mut Dice) -> T) {
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 3]) {
            let at = self.range(0, code.len() as i64 - 1) as usize;
            code[at] = if self.one_in(2) { self.pick(code) } else { stray(self) };
        }
    }
}
