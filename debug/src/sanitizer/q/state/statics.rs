//! Where the static data lies.

use std::ops::Range;

use pq_vm::q::Declaration;

/// A `MEM` or `FIL` of more bytes than this is taken for an array.
const LARGEST_SCALAR: usize = 8;

pub struct Statics {
    pub declared: Ranges,
    /// The bytes of each `FIL`.
    pub filled: Ranges,
    pub arrays: Ranges,
}

impl Statics {
    pub fn new(declarations: &[Declaration]) -> Statics {
        let ranges = |is_wanted: fn(&Declaration, usize) -> bool| {
            let range = |declaration: &Declaration| {
                let (address, size) = declaration.extent();
                let range = address as u32..(address + size) as u32;
                (size > 0 && is_wanted(declaration, range.len())).then_some(range)
            };
            Ranges::new(declarations.iter().filter_map(range).collect())
        };
        Statics {
            declared: ranges(|_, _| true),
            filled: ranges(|it, _| matches!(it, Declaration::Fill(..))),
            arrays: ranges(|it, size| {
                matches!(it, Declaration::Reserve(..) | Declaration::Fill(..))
                    && size > LARGEST_SCALAR
            }),
        }
    }
}

/// Ranges of addresses, which may overlap.
pub struct Ranges {
    /// In order of their starts, and the longest first among equals.
    all: Vec<Range<u32>>,
    /// For each index, the range up to it that reaches highest.
    highest: Vec<usize>,
}

impl Ranges {
    fn new(mut all: Vec<Range<u32>>) -> Ranges {
        all.sort_unstable_by_key(|range| (range.start, !range.end));
        let mut best = 0;
        let highest = (0..all.len()).map(|index| {
            best = if all[index].end > all[best].end { index } else { best };
            best
        });
        Ranges { highest: highest.collect(), all }
    }

    #[inline]
    pub fn get(&self, index: u32) -> Range<u32> {
        self.all[index as usize].clone()
    }

    /// The index of the range that starts at an address.
    #[inline]
    pub fn starting_at(&self, address: u32) -> Option<u32> {
        // Most constants are small numbers.
        if address < self.all.first()?.start {
            return None;
        }
        let index = self.all.partition_point(|range| range.start < address);
        (self.all.get(index)?.start == address).then_some(index as u32)
    }

    /// A range that has one of `size` bytes from an address on.
    #[inline]
    pub fn touching(&self, address: u32, size: u32) -> Option<Range<u32>> {
        let end = address.saturating_add(size);
        if end <= self.all.first()?.start {
            return None;
        }
        let last = self.all.partition_point(|range| range.start < end) - 1;
        Some(self.all[self.highest[last]].clone()).filter(|range| range.end > address)
    }
}
