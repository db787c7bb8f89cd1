//! What instructions have been seen to do, which is what native code assumes that they will do.
//!
//! Every assumption is guarded. When a guard keeps failing, its instruction is watched again and
//! the region is compiled anew. Knowledge here only ever widens, so that comes to an end.

use rustc_hash::FxHashMap;

use super::slot::Span;
use crate::p::Kind;

/// The values that something has had.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Seen<T> {
    #[default]
    Never,
    Always(T),
    Varies,
}

impl<T: PartialEq + Copy> Seen<T> {
    pub(super) fn add(&mut self, value: T) {
        *self = match *self {
            Seen::Never => Seen::Always(value),
            Seen::Always(known) if known == value => Seen::Always(known),
            _ => Seen::Varies,
        };
    }
}

/// The part of memory that a computed address falls in. Knowing it, native code needs one range
/// test, and can keep in registers the variables that lie elsewhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Zone {
    Heap,
    /// These addresses.
    Static(Span),
    /// These distances from the frame's register: MP or R7.
    Frame(Span),
    Anywhere,
}

/// What is known of one instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Site {
    /// Where the address that it computes has pointed.
    pub(super) zone: Option<Zone>,
    /// On P, the kind of the cell that it copies or compares.
    pub(super) kind: Seen<Kind>,
    /// On P, where kinds mix: those of the top of the stack and of the cell under it.
    pub(super) operands: [Seen<Kind>; 2],
    /// On P, the frame that its static links lead to. On Q, how far R6 is above R7.
    pub(super) link: Seen<i64>,
    /// Its guards must be exact and have an exit of their own, to show whether it is they that fail.
    pub(super) precise: bool,
    /// Its guards fail for no reason that can be learnt, so the interpreter must execute it.
    pub(super) assisted: bool,
    /// Loading variables ahead of need has failed on the way into it.
    pub(super) no_preload: bool,
    /// A guard that was moved out of the loop that starts here has failed.
    pub(super) no_hoisting: bool,
    /// How the region that starts here treats the frame.
    pub(super) caution: Caution,
}

impl Site {
    pub(super) fn add_zone(&mut self, zone: Zone) {
        self.zone = Some(match (self.zone.unwrap_or(zone), zone) {
            (Zone::Heap, Zone::Heap) => Zone::Heap,
            (Zone::Static(old), Zone::Static(new)) => Zone::Static(old.hull(new)),
            (Zone::Frame(old), Zone::Frame(new)) => Zone::Frame(old.hull(new)),
            _ => Zone::Anywhere,
        });
    }

    /// The zone to assume. A wrong guess is corrected later, whereas `Anywhere` never would be.
    pub(super) fn likely_zone(&self) -> Zone {
        self.zone.unwrap_or(Zone::Heap)
    }
}

/// Steps back from assuming that a program keeps a tidy stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Caution {
    /// One test covers all the frame that the code ahead may touch.
    #[default]
    None,
    /// Each block tests only for what it touches.
    ByBlock,
    /// Frames and fixed addresses may overlap, so neither is told from a computed address.
    Overlapping,
}

/// The sites that have been watched, by instruction.
#[derive(Default)]
pub(super) struct Profile(FxHashMap<usize, Site>);

impl Profile {
    pub(super) fn site(&self, pc: usize) -> Site {
        self.0.get(&pc).copied().unwrap_or_default()
    }

    pub(super) fn has_seen(&self, pc: usize) -> bool {
        self.0.contains_key(&pc)
    }

    pub(super) fn site_mut(&mut self, pc: usize) -> &mut Site {
        self.0.entry(pc).or_default()
    }
}
