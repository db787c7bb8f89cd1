//! Shadow memory: a record for each cell or byte of a machine, allocated a page at a time.

use std::ops::Range;

const PAGE: usize = 1 << 10;

/// A record for each address. One that was never written is `T::default()`, and takes no memory.
#[derive(Default)]
pub(super) struct Shadow<T> {
    pages: Vec<Option<Box<[T; PAGE]>>>,
}

impl<T: Copy + Default> Shadow<T> {
    #[inline]
    pub fn get(&self, address: usize) -> T {
        match self.pages.get(address / PAGE) {
            Some(Some(page)) => page[address % PAGE],
            _ => T::default(),
        }
    }

    /// The record of an address, which must be one that the machine has.
    #[inline]
    pub fn get_mut(&mut self, address: usize) -> &mut T {
        let number = address / PAGE;
        if number >= self.pages.len() {
            self.pages.resize_with(number + 1, || None);
        }
        &mut self.pages[number].get_or_insert_with(new_page)[address % PAGE]
    }

    /// The records of `count` addresses in a row, if they are on one page and it exists.
    #[inline]
    pub fn slice(&self, address: usize, count: usize) -> Option<&[T]> {
        self.pages.get(address / PAGE)?.as_ref()?[address % PAGE..].get(..count)
    }

    /// The same, to be changed.
    #[inline]
    pub fn slice_mut(&mut self, address: usize, count: usize) -> Option<&mut [T]> {
        self.pages.get_mut(address / PAGE)?.as_mut()?[address % PAGE..].get_mut(..count)
    }

    #[inline]
    pub fn set(&mut self, address: usize, record: T) {
        *self.get_mut(address) = record;
    }

    /// Sets some records back to the default, without allocating any page.
    pub fn clear(&mut self, addresses: Range<usize>) {
        let numbers = addresses.start / PAGE..addresses.end.div_ceil(PAGE).min(self.pages.len());
        for number in numbers {
            let Some(page) = &mut self.pages[number] else { continue };
            let first = number * PAGE;
            let (start, end) = (addresses.start.max(first), addresses.end.min(first + PAGE));
            page[start - first..end - first].fill(T::default());
        }
    }
}

#[cold]
fn new_page<T: Copy + Default>() -> Box<[T; PAGE]> {
    Box::new([T::default(); PAGE])
}
