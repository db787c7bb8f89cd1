//! The part of translating a region that is the same for both machines.
//!
//! The [`Emitter`] walks the blocks in order and carries a [`State`]: what native code has at hand
//! at this point, and how that differs from what the machine holds. Each instruction is translated
//! against the state, with all its guards before its first effect. A guard that fails leads to a
//! cold block that makes the machine exact and returns, so the interpreter takes over
//! where it failed or a little before.

mod agreement;
mod calls;
mod edges;
mod exits;
mod facts;
mod loops;
mod slots;
mod values;

use cranelift_codegen::ir::{BlockArg, FuncRef, SigRef, Value};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};

use self::edges::Arrival;
use self::exits::{Checkpoint, PendingExit};
use self::facts::{Facts, HalfTest};
use self::loops::Loop;
use super::code::Links;
use super::exit::Cause;
use super::plan::{Event, Log, Plan};
use super::profile::{Caution, Profile, Site};
use super::region::{Region, Route};
use super::slot::{Held, Slot, Span};

/// The translation of one machine's instructions.
pub(super) trait Translate: Sized {
    type Machine;

    /// How many words say where the frame is. The first is the anchor.
    const FRAME_WORDS: usize;
    /// The registers that native functions hand to each other in the host's own.
    const PASSED: &[Slot];
    /// The most instructions in a region.
    const REGION_LIMIT: usize;
    /// Roughly what it costs to compile an instruction, in steps of the interpreter.
    const COMPILE_COST: u64;
    /// The steps of a return that native code leaves for the caller to count.
    const UNCOUNTED_RETURN: i64;

    fn survey(machine: &Self::Machine) -> Self;

    /// Where control goes from `pc`, which may be past the end of the program.
    fn route(&self, pc: usize) -> Route;

    /// Notes what the machine's next instruction is about to do.
    fn observe(&self, machine: &Self::Machine, site: &mut Site);

    /// The top of the stack, from the anchor, in a region that is entered in the machine's state.
    fn entry_top(machine: &Self::Machine) -> i64;

    /// Takes up the frame's words, on entry or after a call. Gives the condition on which they do
    /// not suit the code, if there is one.
    fn take_frame(emitter: &mut Emitter<Self>, words: &[Value]) -> Option<Value>;

    /// The frame's words for a call or an exit.
    fn frame_words(emitter: &mut Emitter<Self>) -> Vec<Value>;

    /// Moves the anchor so that the top of the stack is `top` from it, if the machine allows that.
    fn move_anchor(emitter: &mut Emitter<Self>, top: i64) -> bool;

    /// Guards that this part of the frame is usable and clear of the plan's fixed addresses.
    fn check_frame(emitter: &mut Emitter<Self>, window: Span);

    /// Reads a slot of memory, guarding that it is of its sort.
    fn load(emitter: &mut Emitter<Self>, slot: Slot) -> Value;

    /// Writes slots of memory.
    fn store(emitter: &mut Emitter<Self>, slots: &[Held]);

    /// Translates the instruction at the emitter's `pc`.
    fn translate(emitter: &mut Emitter<Self>);
}

/// What native code has at hand at one point of a region.
#[derive(Clone)]
pub(super) struct State {
    /// The steps that may still be taken, but for the `debt`.
    fuel: Value,
    /// Steps taken and not yet subtracted from the fuel. Most are never subtracted one by one.
    debt: i64,
    /// The host's address of the machine's memory.
    pub(super) base: Value,
    /// The point in memory that frame slots are counted from.
    pub(super) anchor: Value,
    /// Where SP or R7 is, counted from the anchor.
    pub(super) top: i64,
    /// The part of the frame that is known to be usable.
    pub(super) checked: Span,
    held: Vec<Held>,
    facts: Facts,
}

/// What a translation works from.
pub(super) struct Job<'a, T: Translate> {
    pub(super) survey: &'a T,
    /// The machine, which is stopped at the region's entry.
    pub(super) machine: &'a T::Machine,
    pub(super) region: &'a Region,
    pub(super) profile: &'a Profile,
    pub(super) plan: &'a Plan,
}

pub(super) struct Emitter<'a, T: Translate> {
    pub(super) job: Job<'a, T>,
    pub(super) builder: FunctionBuilder<'a>,
    pub(super) state: State,
    /// The instruction being translated.
    pub(super) pc: usize,
    /// Its block's position in the region.
    block: usize,
    links: &'a mut Links,
    signature: SigRef,
    /// The function being built, for a routine that calls itself.
    itself: FuncRef,
    log: Log,
    /// The instruction that the work in hand belongs to, if it is not that of an edge or an exit.
    owner: Option<usize>,
    /// Whether the current Cranelift block still takes instructions.
    open: bool,
    /// What a failed guard means just now.
    blame: Cause,
    /// The earliest point that a guard can resume from, if it is earlier than the next.
    checkpoint: Option<Checkpoint>,
    instruction_start: Option<Checkpoint>,
    pending_exits: Vec<PendingExit>,
    half_test: Option<HalfTest>,
    loops: Vec<Loop>,
    /// By position in the region.
    arrivals: Vec<Arrival>,
}

impl<'a, T: Translate> Emitter<'a, T> {
    /// Translates the job's region into the builder's function, and says what it touched.
    pub(super) fn translate(
        job: Job<'a, T>,
        mut builder: FunctionBuilder<'a>,
        links: &'a mut Links,
        itself: FuncRef,
    ) -> (FunctionBuilder<'a>, Log) {
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let words = builder.block_params(start).to_vec();
        let signature = builder.import_signature(builder.func.signature.clone());

        let mut emitter = Emitter {
            state: State {
                fuel: words[0],
                debt: 0,
                base: words[1],
                anchor: words[2],
                top: T::entry_top(job.machine),
                checked: Span::EMPTY,
                held: Vec::new(),
                facts: Facts::default(),
            },
            pc: job.region.blocks[0].instructions.start,
            arrivals: job.region.blocks.iter().map(|_| Arrival::default()).collect(),
            job,
            builder,
            links,
            signature,
            itself,
            log: Log::default(),
            owner: None,
            open: true,
            blame: Cause::Guard,
            checkpoint: None,
            instruction_start: None,
            pending_exits: Vec::new(),
            block: 0,
            half_test: None,
            loops: Vec::new(),
        };
        emitter.enter(&words);
        for block in 0..emitter.job.region.blocks.len() {
            emitter.translate_block(block);
        }
        emitter.fill_gates();
        emitter.fill_exits();
        (emitter.builder, emitter.log)
    }

    fn translate_block(&mut self, block: usize) {
        if !self.begin_block(block) {
            return;
        }
        let instructions = self.job.region.blocks[block].instructions.clone();
        self.commit();
        for pc in instructions.clone() {
            self.advance_to(pc);
            self.owner = Some(pc);
            T::translate(self);
            self.owner = None;
            if !self.open {
                return;
            }
            self.state.debt += 1;
            if self.site().precise {
                self.commit();
            }
        }
        self.follow_edge(instructions.end);
    }

    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    /// What is known of the instruction being translated.
    pub(super) fn site(&self) -> Site {
        self.job.profile.site(self.pc)
    }

    pub(super) fn caution(&self) -> Caution {
        self.job.profile.site(self.entry()).caution
    }

    fn entry(&self) -> usize {
        self.job.region.blocks[0].instructions.start
    }

    fn record(&mut self, event: Event) {
        self.check_plan(event);
        if let Some(pc) = self.owner {
            self.log.events.entry(pc).or_default().push(event);
        }
    }
}

pub(super) fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
