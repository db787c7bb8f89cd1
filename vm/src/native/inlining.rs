//! Inlining: copying small routines into the regions that often call them.
//!
//! The call becomes a jump to the copy, and each of its returns a jump back. The machine's frames
//! do not change. But the callee's now lies a known distance from the caller's, so its arguments
//! and return address stay in the host's registers. A recursive routine is inlined into itself a
//! few times, as a loop is unrolled.

use rustc_hash::FxHashMap;

use super::profile::{Profile, Speculation};
use super::region::{Graph, Point, ROOT, Region, Route};

/// A callee may have this fraction of the instructions of the largest region.
const CALLEE_SHARE: usize = 12;

/// All the copies in a region may have this fraction of them.
const GROWTH_SHARE: usize = 7;

/// How deep inlined calls nest.
const MAX_DEPTH: usize = 3;

/// A call is inlined if it is made this often, for each step profiled and each instruction that is
/// copied. So a callee of 50 instructions must be called once in 400 steps.
const MIN_BENEFIT: f64 = 1.0 / 20_000.0;

/// Inlining a routine into itself saves half of its calls, but a second level only a sixth more.
const RECURSION_DISCOUNT: f64 = 1.0 / 3.0;

/// A call that could be inlined.
struct Candidate {
    call: Point,
    target: usize,
    /// How often it is made, for each step profiled.
    frequency: f64,
    depth: usize,
    size: usize,
}

impl Candidate {
    fn benefit(&self) -> f64 {
        self.frequency / self.size as f64
    }
}

struct Inliner<'a, R> {
    route: R,
    profile: &'a Profile,
    entry: Point,
    /// The most instructions in a callee, and in all the copies still to be made.
    largest: usize,
    room: usize,
    graph: Graph,
    inlined_calls: Vec<Point>,
    candidates: Vec<Candidate>,
    callees: FxHashMap<usize, Region>,
}

/// The region with its most frequent calls of the smallest routines inlined. It may have at most
/// `limit` instructions.
pub(super) fn inline_calls(
    region: Region,
    limit: usize,
    profile: &Profile,
    route: impl Fn(usize) -> Route,
) -> Region {
    let entry = region.blocks[0].start();
    if profile.site(entry.pc).speculation != Speculation::Full {
        return region;
    }
    let points: Vec<Point> = region.points().collect();
    let mut inliner = Inliner {
        route,
        profile,
        entry,
        largest: limit / CALLEE_SHARE,
        room: (limit / GROWTH_SHARE).min(limit.saturating_sub(region.size)),
        graph: region.graph,
        inlined_calls: Vec::new(),
        candidates: Vec::new(),
        callees: FxHashMap::default(),
    };
    let steps = if inliner.guesses() { points.len() as f64 } else { profile.steps as f64 };

    // Other routines go first, so that each copy of this one has the same ones inlined in it.
    inliner.inline_best(&points, 1.0 / steps, |target| target != entry.pc);
    let itself = inliner.region();
    let points: Vec<Point> = itself.points().collect();
    inliner.callees.insert(entry.pc, itself);
    inliner.inline_best(&points, 1.0 / steps, |target| target == entry.pc);
    inliner.region()
}

impl<R: Fn(usize) -> Route> Inliner<'_, R> {
    fn region(&self) -> Region {
        Region::new(self.entry, self.graph.clone(), self.inlined_calls.clone())
    }

    /// Whether the region has not been profiled, so that all its instructions count the same.
    fn guesses(&self) -> bool {
        self.profile.count(self.entry.pc) == 0
    }

    fn count(&self, pc: usize) -> f64 {
        if self.guesses() { 1.0 } else { self.profile.count(pc) as f64 }
    }

    /// Inlines calls of the `chosen` routines, the best first: those among `points`, and those that
    /// come with each copy. A count in the profile times `scale` is a frequency.
    fn inline_best(&mut self, points: &[Point], scale: f64, chosen: impl Fn(usize) -> bool) {
        self.find_candidates(points, scale, 1);
        while let Some(Candidate { call, target, frequency, depth, size }) = self.take_best() {
            if !chosen(target) || size > self.room {
                continue;
            }
            self.room -= size;
            let copies = self.copy(target, call);
            let is_recursive = copies.iter().any(|it| (self.route)(it.pc) == Route::Call(target));
            let discount = if is_recursive { RECURSION_DISCOUNT } else { 1.0 };
            if depth < MAX_DEPTH {
                let scale = discount * frequency / self.count(target).max(1.0);
                self.find_candidates(&copies, scale, depth + 1);
            }
        }
    }

    fn find_candidates(&mut self, points: &[Point], scale: f64, depth: usize) {
        for &call in points {
            let Route::Call(target) = (self.route)(call.pc) else { continue };
            let (site, frequency) = (self.profile.site(call.pc), self.count(call.pc) * scale);
            let comes_back = (self.route)(call.pc + 1) != Route::Stop;
            if frequency < MIN_BENEFIT || site.no_inlining || site.interpreted || !comes_back {
                continue;
            }
            let explore = || Region::routine(target, self.largest, &self.route);
            let callee = self.callees.entry(target).or_insert_with(explore);
            // Beside the time that a loop takes, that of the call is small.
            if callee.size < self.largest && !callee.has_loop() {
                let size = callee.size;
                self.candidates.push(Candidate { call, target, frequency, depth, size });
            }
        }
    }

    /// The best candidate that is left, if it is good enough.
    fn take_best(&mut self) -> Option<Candidate> {
        self.candidates.retain(|candidate| candidate.benefit() >= MIN_BENEFIT);
        self.candidates.sort_by(|x, y| x.benefit().total_cmp(&y.benefit()));
        self.candidates.pop()
    }

    /// Puts a copy of the routine at `target` in place of a call, and gives its instructions. Its
    /// contexts are numbered after those that there are.
    fn copy(&mut self, target: usize, call: Point) -> Vec<Point> {
        let (callee, first) = (&self.callees[&target], self.inlined_calls.len() + 1);
        let copy = |point: Point| Point { context: first + point.context, ..point };
        self.inlined_calls.push(call);
        self.inlined_calls.extend(callee.inlined_calls.iter().copied().map(copy));
        self.graph.insert(call, vec![copy(callee.blocks[0].start())]);
        for point in callee.points() {
            let successors = match (self.route)(point.pc) {
                Route::Return if point.context == ROOT => vec![call.next()],
                _ => callee.graph[&point].iter().copied().map(copy).collect(),
            };
            self.graph.insert(copy(point), successors);
        }
        callee.points().map(copy).collect()
    }
}
