//! Inlining: copying small routines into the regions that often call them.
//!
//! The call becomes a jump to the copy, and each of its returns a jump back. The machine's frames
//! do not change. But the callee's now lies a known distance from the caller's, so its arguments
//! and return address stay in the host's registers. A recursive routine is inlined into itself a
//! few times, as a loop is unrolled.

use rustc_hash::FxHashMap;

use super::profile::{Profile, Speculation};
use super::region::{Graph, Point, Region, Route};

/// A callee may have this fraction of the instructions of the largest region.
const CALLEE_SHARE: usize = 12;

/// All the copies in a region may have this fraction of them.
const GROWTH_SHARE: usize = 7;

/// How deep inlined calls nest.
const MAX_DEPTH: usize = 3;

/// A call is inlined if it is made this often, for each step profiled and each instruction
/// that is copied. So a callee of 50 instructions must be called once in 400 steps.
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
    /// Whether the region has not been profiled, so that all its instructions count the same.
    guesses: bool,
    /// The most instructions in a region.
    limit: usize,
    graph: Graph,
    inlined_calls: Vec<Point>,
    candidates: Vec<Candidate>,
    callees: FxHashMap<usize, Region>,
}

/// The region with its most frequent calls of the smallest routines inlined.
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
    let (inlined_calls, candidates, callees) = Default::default();
    let graph = region.graph;
    let guesses = profile.count(entry.pc) == 0;
    let mut inliner =
        Inliner { route, profile, guesses, limit, graph, inlined_calls, candidates, callees };
    let steps = if guesses { points.len() as f64 } else { profile.steps as f64 };
    inliner.find_candidates(&points, 1.0 / steps, 1);

    let mut room = (limit / GROWTH_SHARE).min(limit.saturating_sub(region.size));
    while let Some(candidate) = inliner.take_best() {
        if candidate.size <= room {
            room -= candidate.size;
            inliner.inline(&candidate);
        }
    }
    Region::new(entry, inliner.graph, inliner.inlined_calls)
}

impl<R: Fn(usize) -> Route> Inliner<'_, R> {
    fn count(&self, pc: usize) -> f64 {
        if self.guesses { 1.0 } else { self.profile.count(pc) as f64 }
    }

    /// Adds the calls among `points`, whose counts in the profile times `scale` are frequencies.
    fn find_candidates(&mut self, points: &[Point], scale: f64, depth: usize) {
        let largest = self.limit / CALLEE_SHARE;
        for &call in points {
            let Route::Call(target) = (self.route)(call.pc) else { continue };
            let (site, frequency) = (self.profile.site(call.pc), self.count(call.pc) * scale);
            let comes_back = (self.route)(call.pc + 1) != Route::Stop;
            if frequency < MIN_BENEFIT || site.no_inlining || site.interpreted || !comes_back {
                continue;
            }
            let explore = || Region::routine(target, largest, &self.route);
            let callee = self.callees.entry(target).or_insert_with(explore);
            // Beside the time that a loop takes, that of the call is small.
            if callee.size < largest && !callee.has_loop() {
                let size = callee.size;
                self.candidates.push(Candidate { call, target, frequency, depth, size });
            }
        }
    }

    fn take_best(&mut self) -> Option<Candidate> {
        let benefits = self.candidates.iter().map(Candidate::benefit).enumerate();
        let (best, benefit) = benefits.max_by(|(_, x), (_, y)| x.total_cmp(y))?;
        (benefit >= MIN_BENEFIT).then(|| self.candidates.swap_remove(best))
    }

    /// Copies the callee into the graph, in a new context.
    fn inline(&mut self, &Candidate { call, target, frequency, depth, .. }: &Candidate) {
        self.inlined_calls.push(call);
        let (context, callee) = (self.inlined_calls.len(), &self.callees[&target]);
        let copy = |point: &Point| Point { context, ..*point };
        self.graph.insert(call, vec![Point { context, pc: target }]);
        let mut copies = Vec::new();
        for point in callee.points() {
            let successors = match (self.route)(point.pc) {
                Route::Return => vec![call.next()],
                _ => callee.graph[&point].iter().map(copy).collect(),
            };
            self.graph.insert(copy(&point), successors);
            copies.push(copy(&point));
        }
        if depth < MAX_DEPTH {
            let entries = self.count(target).max(1.0);
            let is_recursive = copies.iter().any(|it| (self.route)(it.pc) == Route::Call(target));
            let discount = if is_recursive { RECURSION_DISCOUNT } else { 1.0 };
            self.find_candidates(&copies, frequency / entries * discount, depth + 1);
        }
    }
}
