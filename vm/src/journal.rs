//! A write barrier and an undo log for a machine's memory, kept only for a debugger or a trace.
//!
//! Pages are copied on write. Each starts *closed*, and the interpreter leaves a write to a closed
//! page, or to a watched position, to `step`, which saves the page and *opens* it. So a page costs
//! one slow write between two checkpoints.
//!
//! Positions here are indices into the machine's block: cells on P, and reversed bytes on Q.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::block::is_zero;

/// How many cells or bytes are saved together.
pub(crate) const PAGE: usize = 512;

/// About how many bytes it takes to keep a page, besides its content.
pub(crate) const PAGE_OVERHEAD: usize = 64;

/// What pages held before they were written, by their numbers. A page of zeros is left empty.
pub(crate) type Pages = FxHashMap<usize, Box<[u8]>>;

/// The writes since the last checkpoint, and those of the last step.
#[derive(Debug, Default)]
pub(crate) struct Journal {
    /// Whether each page is open. Empty if no journal is being kept.
    open: Box<[bool]>,
    /// What the open pages held when they were opened, if that is being saved.
    saved: Option<Pages>,
    /// About how many bytes those take.
    pub(crate) saved_size: usize,
    /// The positions at which every write must be seen.
    pub(crate) watched: Vec<Range<usize>>,
    /// One range that covers them all, which is quicker to test.
    around_watched: Range<usize>,
    /// What `step` has written since this was last emptied, if that is being noted.
    pub(crate) writes: Option<Vec<Range<usize>>>,
}

impl Journal {
    /// Starts keeping a journal of a block of this size, unless one is being kept.
    pub(crate) fn start(&mut self, size: usize) {
        if !self.is_kept() {
            self.open = vec![false; size / PAGE + 1].into();
        }
    }

    #[inline(always)]
    pub(crate) fn is_kept(&self) -> bool {
        !self.open.is_empty()
    }

    /// Whether a few positions may be written without telling the journal.
    #[inline(always)]
    pub(crate) fn allows(&self, range: &Range<usize>) -> bool {
        if !self.is_kept() {
            return true;
        }
        std::hint::cold_path();
        let is_open = |position| self.open.get(position / PAGE) == Some(&true);
        is_open(range.start) && is_open(range.end - 1) && !overlap(&self.around_watched, range)
    }

    /// Sets the positions at which every write must be seen.
    pub(crate) fn watch(&mut self, watched: Vec<Range<usize>>) {
        let cover = |a: Range<usize>, b: Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        self.around_watched = watched.iter().cloned().reduce(cover).unwrap_or_default();
        self.writes = (!watched.is_empty()).then(Vec::new);
        self.watched = watched;
    }

    /// Whether a watched position has been written since this was last asked.
    pub(crate) fn saw_watched_write(&mut self) -> bool {
        let mut writes = self.writes.iter_mut().flat_map(|writes| writes.drain(..));
        writes.any(|written| self.watched.iter().any(|watched| overlap(watched, &written)))
    }

    /// Opens the pages of these positions. `copy` gives the content of a page.
    pub(crate) fn open(&mut self, range: Range<usize>, copy: impl Fn(usize) -> Box<[u8]>) {
        for page in range.start / PAGE..range.end.div_ceil(PAGE) {
            if !std::mem::replace(&mut self.open[page], true)
                && let Some(saved) = &mut self.saved
            {
                let content = Some(copy(page)).filter(|it| !is_zero(it)).unwrap_or_default();
                self.saved_size += content.len() + PAGE_OVERHEAD;
                saved.insert(page, content);
            }
        }
    }

    /// Records a write to these positions.
    pub(crate) fn note(&mut self, range: Range<usize>) {
        match self.writes.as_deref_mut() {
            Some([.., last]) if last.end == range.start => last.end = range.end,
            Some([.., last]) if last.start == range.end => last.start = range.start,
            _ if range.is_empty() => {}
            _ => self.writes.iter_mut().for_each(|writes| writes.push(range.clone())),
        }
    }

    /// Closes every page, gives those saved so far, and saves pages from now on.
    pub(crate) fn take_pages(&mut self) -> Pages {
        let pages = self.saved.replace(Pages::default());
        self.saved_size = 0;
        match &pages {
            Some(pages) => pages.keys().for_each(|&page| self.open[page] = false),
            None => self.open.fill(false),
        }
        pages.unwrap_or_default()
    }
}

#[inline(always)]
fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

/// The positions of a page in a block of this size.
pub(crate) fn page_range(page: usize, size: usize) -> Range<usize> {
    page * PAGE..size.min((page + 1) * PAGE)
}
