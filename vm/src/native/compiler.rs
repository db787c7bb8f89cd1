//! The life of a region: watched, compiled, run, and compiled again if its guesses fail.

use std::time::Instant;

use cranelift_codegen::ir::types;
use rustc_hash::FxHashMap;

use super::budget::{Budget, TRIP_COST};
use super::code::{Code, Compiled, Words};
use super::emit::{Emitter, Job, Translate};
use super::exit::{ASSISTED_EXIT, Cause};
use super::guest::Guest;
use super::heat::{HOT, Heat};
use super::plan::{Log, Plan};
use super::profile::{Caution, Profile};
use super::region::{Outline, Region};
use crate::{Host, Statistics, Stop};

/// How many steps are watched before a region is compiled. A large one has more paths to see.
const LEAST_WATCHED: usize = 3000;
const WATCHED_PER_INSTRUCTION: usize = 24;

/// How often one region is compiled before it is left to the interpreter.
const MOST_VERSIONS: u32 = 16;

/// How many times as long a place that is no loop or routine must be hot for.
const DEFERRAL: i32 = 4;

/// Such a place is not compiled if it is reached less often than once in so many steps.
const RARITY: u64 = 2000;

/// A loop is short if it takes fewer turns than this for each call of its routine.
const SHORT_LOOP: i32 = 32;

/// How many steps a region may gain or lose over its trips before that is forgotten or acted on.
const CREDIT_LIMIT: i64 = 100_000;

/// What can be done at a hot instruction.
pub(super) enum Readiness {
    Ready(Compiled),
    /// It has just been compiled.
    New(Compiled),
    /// It will be compiled when the watching is over.
    Soon,
    /// Ask again when it has been hot for so many times as long.
    Later(i32),
}

/// An instruction at which a region starts or may start.
#[derive(Default)]
struct Entry {
    function: Option<Compiled>,
    versions: u32,
    watched: bool,
    /// The step at which it was last passed over, to let a loop or routine around it go first.
    deferred_at: Option<u64>,
    /// If it is a loop, the heat of its routine when it was last hot itself.
    calls_seen: i32,
    /// The size of its region, once that is known.
    size: Option<usize>,
    /// The steps that entering it from the driver has saved, less the cost of the trips.
    credit: i64,
}

pub(super) struct Compiler<G: Guest> {
    survey: G::Survey,
    code: Code,
    profile: Profile,
    budget: Budget,
    eager: bool,
    entries: FxHashMap<usize, Entry>,
    outline: Outline,
    /// The step at which a loop or routine was last too dear. They go before any other place.
    refused_at: u64,
    /// The size of the largest region, which is the fuel to hold in reserve.
    reserve: u64,
    /// How many more steps are to be watched.
    watching: usize,
    pub(super) statistics: Statistics,
}

impl<G: Guest> Compiler<G> {
    /// Whether a run of this many steps could afford even the smallest region.
    pub(super) fn is_worth_starting(steps: u64) -> bool {
        Budget::default().allows(20 * G::Survey::COMPILE_COST, steps)
    }

    pub(super) fn new(machine: &mut G, eager: bool) -> Option<Compiler<G>> {
        let mut words = vec![types::I64; 2 + G::Survey::FRAME_WORDS];
        words.extend(G::Survey::PASSED.iter().map(|slot| slot.sort.value_type()));
        let code = Code::new(&words, machine.registers_address())?;
        let survey = G::Survey::survey(machine);
        let outline = Outline::new(machine.code_size(), |pc| survey.route(pc));
        let (profile, budget, entries) = Default::default();
        Some(Compiler {
            survey,
            code,
            profile,
            budget,
            eager,
            entries,
            outline,
            refused_at: 0,
            reserve: 0,
            watching: 0,
            statistics: Statistics::default(),
        })
    }

    /// Notes what the machine's next instruction is about to do, if that is wanted. If so, it is
    /// for the caller to take that one step.
    pub(super) fn watch(&mut self, machine: &G) -> bool {
        if self.watching == 0 || machine.pc() >= machine.code_size() {
            return false;
        }
        self.watching -= 1;
        self.budget.spend_on_watching();
        self.survey.observe(machine, self.profile.site_mut(machine.pc()));
        true
    }

    /// Takes the hot instruction that the machine is at one stage nearer to native code.
    pub(super) fn prepare(&mut self, machine: &G, heat: &Heat) -> Readiness {
        let pc = machine.pc();
        let entry = self.entries.entry(pc).or_default();
        if entry.credit < -CREDIT_LIMIT || entry.versions > MOST_VERSIONS {
            return Readiness::Later(i32::MAX);
        }
        if let Some(function) = entry.function {
            return Readiness::Ready(function);
        }
        if !self.eager
            && let Some(delay) = self.delay(pc, machine.steps(), heat)
        {
            return delay;
        }
        let size = self.size_at(pc);
        let entry = self.entries.entry(pc).or_default();
        // An eager first version is made on guesses alone.
        let guesses = self.eager && entry.versions == 0;
        if !entry.watched && !guesses {
            entry.watched = true;
            self.watching = LEAST_WATCHED.max(WATCHED_PER_INSTRUCTION * size);
        }
        if self.watching > 0 {
            return Readiness::Soon;
        }

        let (started, region) = (Instant::now(), self.region_at(pc));
        self.budget.spend(size as u64 * G::Survey::COMPILE_COST);
        let function = self.compile(machine, &region);
        self.statistics.regions += 1;
        self.statistics.compile_time += started.elapsed();

        self.code.links.set_entry_point(pc, function);
        let entry = self.entries.entry(pc).or_default();
        (entry.function, entry.watched) = (function, false);
        entry.versions += 1;
        function.map_or(Readiness::Later(i32::MAX), Readiness::New)
    }

    /// The reason, if there is one, not to compile a hot instruction yet.
    fn delay(&mut self, pc: usize, steps: u64, heat: &Heat) -> Option<Readiness> {
        let is_primary = self.outline.starts_something(pc);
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
            let (calls, entry) = (heat.count(routine), self.entries.entry(pc).or_default());
            let before = std::mem::replace(&mut entry.calls_seen, calls);
            if calls < before || calls.saturating_sub(before) >= HOT / SHORT_LOOP {
                return Some(Readiness::Later(1));
            }
        }
        let cost = self.size_at(pc) as u64 * G::Survey::COMPILE_COST;
        if self.budget.allows(cost, steps) {
            return None;
        }
        if is_primary {
            self.refused_at = steps;
        }
        Some(Readiness::Later(1))
    }

    fn size_at(&mut self, pc: usize) -> usize {
        let known = self.entries.entry(pc).or_default().size;
        let size = known.unwrap_or_else(|| self.region_at(pc).size);
        *self.entries.entry(pc).or_default().size.insert(size)
    }

    fn region_at(&self, pc: usize) -> Region {
        let route = |pc| self.survey.route(pc);
        match self.outline.loop_at(pc) {
            Some(extent) => Region::cycle(extent, G::Survey::REGION_LIMIT, route),
            None => Region::routine(pc, G::Survey::REGION_LIMIT, route),
        }
    }

    fn compile(&mut self, machine: &G, region: &Region) -> Option<Compiled> {
        let exits = self.code.links.exits.len();
        let log = self.draft(machine, region, &Plan::blind(region))?;
        let mut plan = Plan::from_log(region, &log, self.profile.site(machine.pc()).caution);
        loop {
            self.code.links.exits.truncate(exits);
            let log = self.draft(machine, region, &plan)?;
            if !plan.amend(&log) {
                break;
            }
        }
        self.reserve = self.reserve.max(region.size as u64);
        self.code.compile()
    }

    fn draft(&mut self, machine: &G, region: &Region, plan: &Plan) -> Option<Log> {
        let job = Job { survey: &self.survey, machine, region, profile: &self.profile, plan };
        self.code.draft(|builder, links, itself| Emitter::translate(job, builder, links, itself))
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
            return Ok(Cause::Handover);
        };
        let fuel = fuel.min(self.code.most_fuel());
        let mut words = Words::default();
        words[0] = fuel as i64;
        machine.pack(&mut words[1..]);

        let mut stop = None;
        let outcome = self.code.run(function, &mut words, &mut |pc, words| {
            machine.unpack(&words[1..]);
            machine.resume_at(pc, before);
            if let Err(reason) = machine.advance(host) {
                stop = Some(reason);
            }
            words[0] -= (machine.steps() - before) as i64;
            machine.pack(&mut words[1..]);
            stop.is_none() && machine.pc() == pc + 1 && machine.is_running()
        });

        let number = (outcome >> 32) as usize;
        let exit = &self.code.links.exits[number];
        let (cause, taken) = (exit.cause, fuel as i64 - words[0]);
        let pc = match cause {
            _ if number == ASSISTED_EXIT => machine.pc(),
            Cause::Returned => outcome as u32 as usize,
            _ => exit.pc,
        };
        machine.unpack(&words[1..]);
        machine.resume_at(pc, before + taken as u64);

        self.budget.earn(taken as u64);
        self.statistics.native_steps += taken as u64;
        let entry = self.entries.entry(entry).or_default();
        entry.credit = (entry.credit + taken - TRIP_COST as i64).min(CREDIT_LIMIT);
        if matches!(cause, Cause::Guard | Cause::Frame | Cause::Preload | Cause::Gate) {
            self.learn(number, machine);
        }
        stop.map_or(Ok(cause), Err)
    }

    /// Takes note of a failed guard, and drops its region if that happens too often.
    fn learn(&mut self, number: usize, machine: &G) {
        let exit = &mut self.code.links.exits[number];
        self.watching = self.watching.max(exit.assumed.len());
        if !exit.is_troublesome(machine.steps(), machine.stack_extent(), self.eager) {
            return;
        }
        let (pc, region) = (exit.pc, exit.region);
        let caution = self.profile.site(region).caution;
        let suspects = pc..pc + exit.assumed.len();
        let has_learnt =
            suspects.clone().map(|pc| self.profile.site(pc)).ne(exit.assumed.iter().copied());
        match (exit.cause, caution) {
            (Cause::Preload, _) => self.profile.site_mut(pc).no_preload = true,
            (Cause::Gate, _) => self.profile.site_mut(pc).no_hoisting = true,
            (Cause::Frame, Caution::None) => {
                self.profile.site_mut(region).caution = Caution::ByBlock
            }
            (Cause::Frame, Caution::ByBlock) => {
                self.profile.site_mut(region).caution = Caution::Overlapping;
            }
            _ if has_learnt => {}
            _ if suspects.len() == 1 && exit.assumed[0].precise => {
                self.profile.site_mut(pc).assisted = true
            }
            _ => suspects.for_each(|pc| self.profile.site_mut(pc).precise = true),
        }
        self.code.links.set_entry_point(region, None);
        let entry = self.entries.entry(region).or_default();
        (entry.function, entry.credit) = (None, 0);
    }
}
