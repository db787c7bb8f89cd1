//! Run-time feedback: what each instruction has been seen to do, on which native code speculates.
//!
//! When a guard keeps failing, its instruction is profiled again and the region is recompiled. A
//! profile only ever widens, so that cannot go on for ever.

use rustc_hash::FxHashMap;

use super::region::Route;
use super::slot::Span;
use crate::p::Kind;

/// What a machine's program says of itself, and what it is seen to do.
pub(super) trait Analyse {
    type Machine;

    fn new(machine: &Self::Machine) -> Self;
    /// Where control goes from `pc`, which may be past the end of the program.
    fn route(&self, pc: usize) -> Route;
    /// Records what the machine's next instruction is about to do.
    fn observe(machine: &Self::Machine, site: &mut Site);
}

/// The values seen at one site: none yet, one (monomorphic) or several (polymorphic).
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
    /// On P, where operands are coerced: the kinds of the top two cells of the stack.
    pub(super) operands: [Seen<Kind>; 2],
    /// On P, the frame that its static links lead to. On Q, how far R6 is above R7 or, at a
    /// call of 64-bit arithmetic, the right operand.
    pub(super) link: Seen<i64>,
    /// Its guards get a side exit of their own, to show whether they are the ones that fail.
    pub(super) precise: bool,
    /// Its guards keep failing whatever is assumed, so native code calls the interpreter for it.
    pub(super) interpreted: bool,
    /// Loading variables ahead of need has failed on the way into it.
    pub(super) no_preload: bool,
    /// A guard that was moved out of the loop that starts here has failed.
    pub(super) no_hoisting: bool,
    /// A guard has kept failing in the routine that was inlined at this call.
    pub(super) no_inlining: bool,
    /// The region that starts here has kept escaping, so it gets real frames and makes all its
    /// calls.
    pub(super) no_escapes: bool,
    /// How the region that starts here treats the frame.
    pub(super) speculation: Speculation,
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

/// The speculation level: how much a region assumes about the frame. Deoptimisation lowers it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Speculation {
    /// One test covers all the frame that the code ahead may touch.
    #[default]
    Full,
    /// Each block tests only for what it touches.
    PerBlock,
    /// Frames and fixed addresses may alias, so both are accessed like any computed address.
    MayAlias,
}

/// What has been profiled, by instruction.
#[derive(Default)]
pub(super) struct Profile {
    sites: FxHashMap<usize, Site>,
    counts: FxHashMap<usize, u64>,
    /// The sum of the counts.
    pub(super) steps: u64,
}

impl Profile {
    pub(super) fn site(&self, pc: usize) -> Site {
        self.sites.get(&pc).copied().unwrap_or_default()
    }

    pub(super) fn has_seen(&self, pc: usize) -> bool {
        self.sites.contains_key(&pc)
    }

    /// How often an instruction has run while profiling was on.
    pub(super) fn count(&self, pc: usize) -> u64 {
        self.counts.get(&pc).copied().unwrap_or(0)
    }

    pub(super) fn site_mut(&mut self, pc: usize) -> &mut Site {
        self.sites.entry(pc).or_default()
    }

    /// Counts a run of an instruction, and gives the site in which to record what it does.
    pub(super) fn visit(&mut self, pc: usize) -> &mut Site {
        *self.counts.entry(pc).or_default() += 1;
        self.steps += 1;
        self.site_mut(pc)
    }
}
