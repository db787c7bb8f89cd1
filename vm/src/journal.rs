//! A record of the writes to a machine's memory, kept only for a debugger.
//!
//! Positions here are indices into the machine's block: cells on P, and reversed bytes on Q.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// How many cells or bytes are saved together.
pub(crate) const PAGE: usize = 512;

/// What pages held before they were written, by their numbers.
pub(crate) type Pages = FxHashMap<usize, Box<[u8]>>;

/// The writes since the last checkpoint, and those of the last step.
#[derive(Debug, Default)]
pub(crate) struct Journal {
    /// For each page, whether the fast interpreter may write to it without telling the journal.
    /// Empty if no journal is being kept.
    pub(crate) open: Box<[bool]>,
    /// The pages that have been written, if they are being saved.
    saved: Option<Pages>,
    /// The pages that have been opened since they were last all closed.
    opened: Vec<usize>,
    /// The positions whose pages are never opened, so that every write to them is seen.
    watched: Vec<Range<usize>>,
    /// What has been written since this was last cleared, if that is being noted.
    pub(crate) writes: Option<Vec<Range<usize>>>,
}

impl Journal {
    /// Starts keeping a journal of a block of this size, unless one is being kept.
    pub(crate) fn start(&mut self, size: usize) {
        if self.open.is_empty() {
            self.open = vec![false; size / PAGE + 1].into();
        }
    }

    /// Hears that these positions are about to be written. `copy` gives the content of a page.
    #[inline(always)]
    pub(crate) fn note(&mut self, range: Range<usize>, copy: impl Fn(usize) -> Box<[u8]>) {
        if !self.open.is_empty() && !range.is_empty() {
            self.record(range, &copy);
        }
    }

    fn record(&mut self, range: Range<usize>, copy: &dyn Fn(usize) -> Box<[u8]>) {
        for page in range.start / PAGE..range.end.div_ceil(PAGE) {
            if self.open[page] {
                continue;
            }
            if let Some(saved) = &mut self.saved {
                saved.entry(page).or_insert_with(|| copy(page));
            }
            if !self.watches(&(page * PAGE..(page + 1) * PAGE)) {
                self.open[page] = true;
                self.opened.push(page);
            }
        }
        if let Some(writes) = &mut self.writes {
            writes.push(range);
        }
    }

    /// Whether any of these positions is watched.
    pub(crate) fn watches(&self, range: &Range<usize>) -> bool {
        self.watched.iter().any(|watched| watched.start < range.end && range.start < watched.end)
    }

    /// Replaces the watched positions.
    pub(crate) fn watch(&mut self, watched: Vec<Range<usize>>) {
        if watched != self.watched {
            self.watched = watched;
            self.close();
        }
    }

    /// Gives the pages saved so far, and starts saving afresh.
    pub(crate) fn take_pages(&mut self) -> Pages {
        self.close();
        self.saved.replace(Pages::default()).unwrap_or_default()
    }

    fn close(&mut self) {
        for page in self.opened.drain(..) {
            self.open[page] = false;
        }
    }
}

/// The positions of a page in a block of this size.
pub(crate) fn page_range(page: usize, size: usize) -> Range<usize> {
    page * PAGE..size.min((page + 1) * PAGE)
}
