//! The life of a region: profiled, compiled, run, and deoptimised if its speculation keeps failing.

use std::ops::Range;
use std::time::Instant;

use cranelift_codegen::ir::types;
use rustc_hash::FxHashMap;

use super::branches::Branches;
use super::budget::{Budget, TRIP_COST};
use super::code::{Compiled, NativeCode, Words};
use super::emit::{Emitter, Job, Linkage, Translate};
use super::guest::Guest;
use super::hotness::{HOT, Hotness};
use super::inlining::inline_calls;
use super::optimise::optimise;
use super::plan::{Log, Plan};
use super::profile::{Analyse, Profile, Speculation};
use super::region::{Outline, Region};
use super::repeats::Repeats;
use super::runtime::Interpreter;
use super::side_exit::{Cause, INTERPRETER_EXIT};
use crate::{Host, Statistics, Stop};

/// How many steps are profiled before a region is compiled. A large one has more paths to see.
const MIN_PROFILED: usize = 3000;
const PROFILED_PER_INSTRUCTION: usize = 24;

/// How often one region is compiled before it is left to the interpreter.
const MAX_VERSIONS: u32 = 16;

/// An entry that starts no loop or routine must be this many times as hot to be compiled.
const DEFERRAL: i32 = 4;

/// Such a place is not compiled if it is reached less often than once in this many steps.
const RARITY: u64 = 2000;

/// A loop is short if it takes fewer iterations than this for each call of its routine.
const SHORT_LOOP: i32 = 32;

/// A region is abandoned once entering it has cost this many steps more than it has saved.
const CREDIT_LIMIT: i64 = 100_000;

/// A routine gets real frames if it has been seen to escape from virtual ones more often than this.
const MAX_ESCAPES: u64 = 3;

/// The eager engine asks again for a region that it was refused after this many jumps to it.
const EAGER_DELAY: i32 = 64;

/// The wrapper of a private function costs as much to compile as this many instructions.
const WRAPPER_SIZE: u64 = 10;

/// What can be done at a hot instruction.
pub(super) enum Readiness {
    Ready(Compiled),
    /// It has just been compiled.
    New(Compiled),
    /// It will be compiled when profiling is over.
    Soon,
    /// Ask again after this many times the usual number of jumps.
    Later(i32),
}

/// An instruction at which a region starts or may start.
#[derive(Default)]
struct Entry {
    function: Option<Compiled>,
    versions: u32,
    profiled: bool,
    /// The step at which it was last passed over, to let a loop or routine around it go first.
    deferred_at: Option<u64>,
    /// If it is a loop, the call count of its routine when the loop was last hot.
    calls_seen: i32,
    /// The size of its region, once that is known.
    size: Option<usize>,
    /// The instructions of that region, before any inlining.
    runs: Vec<Range<usize>>,
    /// The steps that entering it from the driver has saved, less the cost of the trips.
    credit: i64,
}

pub(super) struct Compiler<G: Guest> {
    analysis: G::Analysis,
    code: NativeCode,
    profile: Profile,
    branches: Branches,
    budget: Budget,
    repeats: Repeats,
    eager: bool,
    entries: FxHashMap<usize, Entry>,
    outline: Outline,
    /// The step at which the budget last refused a loop or routine. They go before other entries.
    refused_at: u64,
    /// The size of the largest region, which is the fuel to hold in reserve.
    reserve: u64,
    /// How many more steps are to be profiled.
    to_profile: usize,
    pub(super) statistics: Statistics,
}

impl<G: Guest> Compiler<G> {
    /// Whether a run of this many steps could afford even the smallest region.
    pub(super) fn is_worth_starting(steps: u64) -> bool {
        Budget::default().allows(20 * G::Analysis::COMPILE_COST, steps)
    }

    pub(super) fn new(machine: &mut G, eager: bool) -> Option<Compiler<G>> {
        let mut words = vec![types::I64; 2 + G::Analysis::FRAME_WORDS];
        words.extend(G::Analysis::PASSED.iter().map(|slot| slot.ty.value_type()));
        let code = NativeCode::new(&words, machine.registers_address())?;
        let analysis = G::Analysis::new(machine);
        let outline = Outline::new(machine.code_size(), |pc| analysis.route(pc));
        let (profile, budget, entries) = Default::default();
        Some(Compiler {
            analysis,
            code,
            profile,
            branches: Branches::default(),
            budget,
            repeats: Repeats::new(machine.code_size()),
            eager,
            entries,
            outline,
            refused_at: 0,
            reserve: 0,
            to_profile: 0,
            statistics: Statistics::default(),
        })
    }

    /// Whether native code could run, with only so many steps left to take.
    pub(super) fn has_room(&self, steps: u64) -> bool {
        steps >= self.reserve
    }

    /// Profiles the machine's next instruction, if profiling is on. The caller then runs that step.
    pub(super) fn profile_step(&mut self, machine: &G) -> bool {
        if self.to_profile == 0 || machine.pc() >= machine.code_size() {
            return false;
        }
        self.to_profile -= 1;
        self.budget.spend_on_profiling();
        self.branches.observe(machine.steps(), machine.pc());
        G::Analysis::observe(machine, self.profile.visit(machine.pc()));
        true
    }

    /// Takes the hot instruction that the machine is at one stage nearer to native code.
    pub(super) fn prepare(&mut self, machine: &G, hotness: &Hotness) -> Readiness {
        let pc = machine.pc();
        let entry = self.entries.entry(pc).or_default();
        if entry.credit < -CREDIT_LIMIT || entry.versions > MAX_VERSIONS {
            return Readiness::Later(i32::MAX);
        }
        if let Some(function) = entry.function {
            return Readiness::Ready(function);
        }
        if !self.eager
            && let Some(delay) = self.delay(pc, machine.steps(), hotness)
        {
            return delay;
        }
        if let Some(refusal) = self.limit_repeats(pc, machine.steps()) {
            return refusal;
        }
        let size = self.size_at(pc);
        let entry = self.entries.entry(pc).or_default();
        // An eager first version is made on guesses alone.
        let guesses = self.eager && entry.versions == 0;
        if !entry.profiled && !guesses {
            entry.profiled = true;
            self.to_profile = MIN_PROFILED.max(PROFILED_PER_INSTRUCTION * size);
        }
        if self.to_profile > 0 {
            return Readiness::Soon;
        }

        let (started, route) = (Instant::now(), |pc| self.analysis.route(pc));
        let mut region = self.region_at(pc);
        if self.outline.starts_loop_or_routine(pc) {
            region = inline_calls(region, G::Analysis::REGION_LIMIT, &self.profile, route);
        }
        let cost = region.weight() as u64 * G::Analysis::COMPILE_COST;
        if !self.eager && region.weight() > size && !self.budget.allows(cost, machine.steps()) {
            self.entries.entry(pc).or_default().size = Some(region.weight());
            return Readiness::Later(1);
        }
        self.budget.spend(cost);
        let function = self.compile(machine, &region);
        self.repeats.record(&self.entries[&pc].runs);
        self.statistics.regions += 1;
        self.statistics.compiled_instructions += region.size as u64;
        self.statistics.compile_time += started.elapsed();

        self.code.links.set_entry_point(pc, function);
        let entry = self.entries.entry(pc).or_default();
        (entry.function, entry.profiled) = (function, false);
        entry.versions += 1;
        function.map_or(Readiness::Later(i32::MAX), Readiness::New)
    }

    /// The reason, if there is one, not to compile a hot instruction yet.
    fn delay(&mut self, pc: usize, steps: u64, hotness: &Hotness) -> Option<Readiness> {
        let is_primary = self.outline.starts_loop_or_routine(pc);
        if !is_primary {
            let then = self.entries.entry(pc).or_default().deferred_at.replace(steps);
            let longest_wait = (DEFERRAL * HOT) as u64 * RARITY;
            if then.is_none_or(|then| steps - then > longest_wait || then < self.refused_at) {
                return Some(Readiness::Later(DEFERRAL));
            }
        } else if let Some(routine) = self.outline.routine_around(pc)
            && self.entries.get(&routine).is_none_or(|entry| entry.versions == 0)
        {
            // A short loop is better compiled with its routine, as long as that is still called.
            let (calls, entry) = (hotness.count(routine), self.entries.entry(pc).or_default());
            let before = std::mem::replace(&mut entry.calls_seen, calls);
            if calls < before || calls.saturating_sub(before) >= HOT / SHORT_LOOP {
                return Some(Readiness::Later(1));
            }
        }
        let cost = self.size_at(pc) as u64 * G::Analysis::COMPILE_COST;
        if self.budget.allows(cost, steps) {
            return None;
        }
        if is_primary {
            self.refused_at = steps;
        }
        Some(Readiness::Later(1))
    }

    /// The answer for a region whose instructions have been compiled too often already.
    fn limit_repeats(&mut self, pc: usize, steps: u64) -> Option<Readiness> {
        let must_be_new = self.eager && !self.repeats.has_ration(steps);
        // Finding the region takes time too, which this spares most of those that are refused.
        if must_be_new && !self.repeats.is_new(pc) {
            return Some(Readiness::Later(EAGER_DELAY));
        }
        self.size_at(pc);
        let runs = &self.entries[&pc].runs;
        if self.repeats.is_exhausted(runs, self.outline.starts_loop_or_routine(pc)) {
            return Some(Readiness::Later(i32::MAX));
        }
        (must_be_new && !self.repeats.is_mostly_new(runs)).then_some(Readiness::Later(EAGER_DELAY))
    }

    fn size_at(&mut self, pc: usize) -> usize {
        if let Some(size) = self.entries.entry(pc).or_default().size {
            return size;
        }
        let (region, entry) = (self.region_at(pc), self.entries.entry(pc).or_default());
        entry.runs = region.blocks.iter().map(|block| block.instructions.clone()).collect();
        *entry.size.insert(region.size)
    }

    fn region_at(&self, pc: usize) -> Region {
        let route = |pc| self.analysis.route(pc);
        match self.outline.loop_at(pc) {
            Some(extent) => Region::cycle(extent, G::Analysis::REGION_LIMIT, route),
            None => Region::routine(pc, G::Analysis::REGION_LIMIT, route),
        }
    }

    fn compile(&mut self, machine: &G, region: &Region) -> Option<Compiled> {
        self.reserve = self.reserve.max(region.size as u64);
        if let Some(convention) = self.analysis.convention(machine, region, &self.profile)
            && let Some(plan) = self.plan_and_draft(machine, region, Linkage::Private(&convention))
        {
            let private = self.finish(machine)?;
            self.budget.spend(WRAPPER_SIZE * G::Analysis::COMPILE_COST);
            self.draft(machine, region, &plan, Linkage::Wrapper(&convention, private))?;
        } else {
            self.plan_and_draft(machine, region, Linkage::Standard)?;
        }
        self.finish(machine)
    }

    /// Optimises and compiles the last draft.
    fn finish(&mut self, machine: &G) -> Option<Compiled> {
        let changes = optimise(self.code.function(), &machine.memory(), &self.branches);
        self.budget.spend_on_optimising(changes.added_instructions);
        self.statistics.versioned_loops += changes.versioned_loops;
        self.code.compile()
    }

    /// Drafts a region's function until its plan holds. Gives up on virtual frames that escape.
    fn plan_and_draft(&mut self, machine: &G, region: &Region, linkage: Linkage) -> Option<Plan> {
        let exits = self.code.links.exits.len();
        let log = self.draft(machine, region, &Plan::first_pass(region), linkage)?;
        let mut plan = Plan::from_log(region, &log, self.profile.site(machine.pc()).speculation);
        loop {
            self.code.links.exits.truncate(exits);
            if log.escapes > MAX_ESCAPES {
                return None;
            }
            let log = self.draft(machine, region, &plan, linkage)?;
            if !plan.amend(&log) {
                return Some(plan);
            }
        }
    }

    fn draft(
        &mut self,
        machine: &G,
        region: &Region,
        plan: &Plan,
        linkage: Linkage,
    ) -> Option<Log> {
        let (analysis, profile) = (&self.analysis, &self.profile);
        let job = Job { analysis, machine, region, profile, plan, linkage };
        self.code.draft(linkage.signature(), |builder, links, itself| {
            Emitter::translate(job, builder, links, itself)
        })
    }

    /// Runs native code from the machine's state, and says why it ended.
    pub(super) fn run(
        &mut self,
        function: Compiled,
        machine: &mut G,
        host: &mut dyn Host,
        until: u64,
    ) -> Result<Cause, Stop> {
        let (entry, before) = (machine.pc(), machine.steps());
        let Some(fuel) = (until - before).checked_sub(self.reserve) else {
            return Ok(Cause::Interpret);
        };
        let fuel = fuel.min(self.code.max_fuel());
        let mut words = Words::default();
        words[0] = fuel as i64;
        machine.pack(&mut words[1..]);

        let mut runtime = Interpreter { machine, host, first_step: before, stop: None };
        let outcome = self.code.run(function, &mut words, &mut runtime);
        let stop = runtime.stop;

        let number = (outcome >> 32) as usize;
        let exit = &self.code.links.exits[number];
        let (cause, taken) = (exit.cause, fuel as i64 - words[0]);
        let pc = match cause {
            _ if number == INTERPRETER_EXIT => machine.pc(),
            Cause::Returned => outcome as u32 as usize,
            _ => exit.pc,
        };
        machine.unpack(&words[1..]);
        machine.resume_at(pc, before + taken as u64);

        self.budget.earn(taken as u64);
        self.statistics.native_steps += taken as u64;
        let entry = self.entries.entry(entry).or_default();
        entry.credit = (entry.credit + taken - TRIP_COST as i64).min(CREDIT_LIMIT);
        if matches!(
            cause,
            Cause::Guard | Cause::Frame | Cause::Preload | Cause::Hoisted | Cause::Escape
        ) {
            self.deoptimise(number, machine);
        }
        stop.map_or(Ok(cause), Err)
    }

    /// Deoptimisation. If a side exit is taken often, weakens the assumption that failed and throws
    /// the region's code away, so that it is profiled and compiled again.
    fn deoptimise(&mut self, number: usize, machine: &G) {
        let exit = &mut self.code.links.exits[number];
        self.to_profile = self.to_profile.max(exit.assumed.len());
        if !exit.fails_often(machine.steps(), machine.stack_extent(), self.eager) {
            return;
        }
        let (pc, region) = (exit.pc, exit.region);
        let speculation = self.profile.site(region).speculation;
        let suspects = pc..pc + exit.assumed.len();
        let has_widened =
            suspects.clone().map(|pc| self.profile.site(pc)).ne(exit.assumed.iter().copied());
        match (exit.cause, speculation) {
            (Cause::Preload, _) => self.profile.site_mut(pc).no_preload = true,
            (Cause::Hoisted, _) => self.profile.site_mut(pc).no_hoisting = true,
            (Cause::Escape, _) => self.profile.site_mut(region).no_escapes = true,
            (Cause::Frame, Speculation::Full) => {
                self.profile.site_mut(region).speculation = Speculation::PerBlock
            }
            (Cause::Frame, Speculation::PerBlock) => {
                self.profile.site_mut(region).speculation = Speculation::MayAlias;
            }
            _ if has_widened => {}
            _ if let Some(call) = exit.inlined_at => self.profile.site_mut(call).no_inlining = true,
            _ if suspects.len() == 1 && exit.assumed[0].precise => {
                self.profile.site_mut(pc).interpreted = true
            }
            _ => suspects.for_each(|pc| self.profile.site_mut(pc).precise = true),
        }
        self.code.links.set_entry_point(region, None);
        let entry = self.entries.entry(region).or_default();
        (entry.function, entry.credit) = (None, 0);
    }
}
