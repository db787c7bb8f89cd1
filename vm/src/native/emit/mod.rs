//! Translating a region to Cranelift's SSA form: the part that is the same for both machines.
//!
//! The [`Emitter`] is an abstract interpreter. It walks the blocks in order with a [`State`]: which
//! values native code has cached at this point, and which of them the machine still lacks. All of
//! an instruction's guards come before its first effect, so that a side exit can run it again.

mod arithmetic;
mod calls;
mod edges;
mod guards;
mod inlined;
mod loops;
mod merge;
mod output;
mod recursion;
mod side_exits;
mod slots;
mod tails;
mod values;

use cranelift_codegen::ir::{Block, BlockArg, FuncRef, SigRef, Value, types};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use rustc_hash::FxHashMap;

use self::edges::Incoming;
use self::guards::{Facts, HalfTest};
use self::loops::Loop;
pub(super) use self::recursion::{Convention, Linkage};
use self::side_exits::{PendingExit, ResumePoint};
use super::code::Links;
use super::plan::{Event, Log, Plan};
use super::profile::{Analyse, Profile, Site, Speculation};
use super::region::{Point, ROOT, Region};
use super::side_exit::Cause;
use super::slot::{Cached, Slot, Span};

/// The translation of one machine's instructions.
pub(super) trait Translate: Analyse + Sized {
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

    /// The top of the stack, from the anchor, in a region that is entered in the machine's state.
    fn entry_top(machine: &Self::Machine) -> i64;

    /// Adopts the frame's words, on entry or after a call. Returns the condition, if any, on which
    /// they are not what the code assumes.
    fn take_frame(emitter: &mut Emitter<Self>, words: &[Value]) -> Option<Value>;

    /// The words for a call or an exit, for the frame that starts this far from the anchor.
    fn frame_words(emitter: &mut Emitter<Self>, frame: i64) -> Vec<Value>;

    /// Moves the anchor so that the top of the stack is `top` from it, if the machine allows that.
    fn move_anchor(emitter: &mut Emitter<Self>, top: i64) -> bool;

    /// Guards that this part of the frame is usable and clear of the plan's fixed addresses.
    fn check_frame(emitter: &mut Emitter<Self>, window: Span);

    /// Reads a slot of memory, guarding that it is of its type.
    fn load(emitter: &mut Emitter<Self>, slot: Slot) -> Value;

    /// Writes slots of memory.
    fn store(emitter: &mut Emitter<Self>, slots: &[Cached]);

    /// Translates the instruction at the emitter's `pc`.
    fn translate(emitter: &mut Emitter<Self>);

    /// How the region's routine would call itself, if its frames can be virtual.
    fn convention(&self, _: &Self::Machine, _: &Region, _: &Profile) -> Option<Convention> {
        None
    }

    /// The body of a wrapper: calls the private function, and returns as the routine would.
    fn wrap(_: &mut Emitter<Self>, _: &Convention) {
        unreachable!("this machine has no virtual frames")
    }
}

/// What the translation knows at one point of a region.
#[derive(Clone)]
pub(super) struct State {
    /// The inlining context of the instruction being translated.
    pub(super) context: usize,
    /// The steps that may still be taken, before `pending_fuel` is subtracted.
    fuel: Value,
    /// Steps taken and not yet subtracted, so that a straight run costs one subtraction.
    pending_fuel: i64,
    /// The host's address of the machine's memory.
    pub(super) base: Value,
    /// The point in memory that frame slots are counted from.
    pub(super) anchor: Value,
    /// Where SP or R7 is, counted from the anchor.
    pub(super) top: i64,
    /// The part of the frame that is known to be usable.
    pub(super) checked: Span,
    cached: Vec<Cached>,
    facts: Facts,
}

/// What a translation works from.
pub(super) struct Job<'a, T: Translate> {
    pub(super) analysis: &'a T,
    /// The machine, which is stopped at the region's entry.
    pub(super) machine: &'a T::Machine,
    pub(super) region: &'a Region,
    pub(super) profile: &'a Profile,
    pub(super) plan: &'a Plan,
    pub(super) linkage: Linkage<'a>,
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
    /// The instruction that events are logged for. None while an edge or an exit is emitted.
    logged_point: Option<Point>,
    /// Whether the current Cranelift block still takes instructions.
    open: bool,
    /// The cause that a guard emitted now reports if it fails.
    exit_cause: Cause,
    /// The earliest point that a guard can resume from, if that is before this instruction.
    resume_point: Option<ResumePoint>,
    instruction_start: Option<ResumePoint>,
    pending_exits: Vec<PendingExit>,
    /// The block that ends the function after a side exit. It takes the outcome.
    epilogue: Block,
    half_test: Option<HalfTest>,
    loops: Vec<Loop>,
    /// By position in the region.
    incoming: Vec<Incoming>,
    /// By inlining context, how far from the anchor its frame starts. Only P needs to know.
    frames: FxHashMap<usize, i64>,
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
        let epilogue = builder.create_block();
        builder.append_block_param(epilogue, types::I64);

        let mut emitter = Emitter {
            state: State {
                context: ROOT,
                fuel: words[0],
                pending_fuel: 0,
                base: words[1],
                anchor: words[2],
                top: T::entry_top(job.machine),
                checked: Span::EMPTY,
                cached: Vec::new(),
                facts: Facts::default(),
            },
            pc: job.region.blocks[0].instructions.start,
            incoming: job.region.blocks.iter().map(|_| Incoming::default()).collect(),
            job,
            builder,
            links,
            signature,
            itself,
            log: Log::default(),
            logged_point: None,
            open: true,
            exit_cause: Cause::Guard,
            resume_point: None,
            instruction_start: None,
            pending_exits: Vec::new(),
            epilogue,
            block: 0,
            half_test: None,
            loops: Vec::new(),
            frames: FxHashMap::default(),
        };
        match emitter.job.linkage {
            Linkage::Private(convention) => emitter.enter_private(convention, &words),
            _ => emitter.enter(&words),
        }
        match emitter.job.linkage {
            Linkage::Wrapper(convention, _) => T::wrap(&mut emitter, convention),
            _ => emitter.translate_blocks(),
        }
        emitter.fill_exits();
        (emitter.builder, emitter.log)
    }

    fn translate_blocks(&mut self) {
        self.follow_edge(self.pc);
        for block in 0..self.job.region.blocks.len() {
            self.translate_block(block);
        }
        self.fill_preheaders();
    }

    fn translate_block(&mut self, block: usize) {
        if !self.begin_block(block) {
            return;
        }
        let instructions = self.job.region.blocks[block].instructions.clone();
        self.note_side_effect();
        for pc in instructions.clone() {
            self.advance_to(pc);
            self.logged_point = Some(self.point(pc));
            T::translate(self);
            self.logged_point = None;
            if !self.open {
                return;
            }
            self.state.pending_fuel += 1;
            if self.site().precise {
                self.note_side_effect();
            }
        }
        self.follow_edge(instructions.end);
    }

    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    /// The copy of an instruction that is in the current inlining context.
    pub(super) fn point(&self, pc: usize) -> Point {
        Point { context: self.state.context, pc }
    }

    /// What is known of the instruction being translated.
    pub(super) fn site(&self) -> Site {
        self.job.profile.site(self.pc)
    }

    pub(super) fn speculation(&self) -> Speculation {
        self.job.profile.site(self.entry()).speculation
    }

    pub(super) fn entry(&self) -> usize {
        self.job.region.blocks[0].instructions.start
    }

    fn record(&mut self, event: Event) {
        self.check_plan(event);
        if let Some(point) = self.logged_point {
            self.log.events.entry(point).or_default().push(event);
        }
    }
}

pub(super) fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
