//! The part of translating a region that is the same for both machines.
//!
//! The [`Emitter`] walks the blocks in order and carries a [`State`]: what native code has at hand
//! at this point, and how that differs from what the machine holds. Each instruction is translated
//! against the state, with all its guards before its first effect. A guard that fails leads to a
//! cold block that makes the machine exact and returns, so the interpreter takes up at that very
//! instruction.

mod calls;
mod edges;
mod slots;
mod values;

use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, SigRef, Value, types};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};

use self::edges::Arrival;
use super::code::Links;
use super::exit::{Cause, Exit, NO_RETURN, outcome};
use super::guest::Translate;
use super::plan::{Event, Log, Plan};
use super::profile::{Caution, Profile, Site};
use super::region::Region;
use super::slot::{Held, Span};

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
    checked: Span,
    held: Vec<Held>,
    /// Integers that a guard has shown to lie in a span.
    bounded: Vec<(Value, Span)>,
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

/// A cold block that is filled when the region's own blocks are done.
struct PendingExit {
    block: Block,
    state: State,
    pc: usize,
    cause: Cause,
}

pub(super) struct Emitter<'a, T: Translate> {
    pub(super) job: Job<'a, T>,
    pub(super) builder: FunctionBuilder<'a>,
    pub(super) state: State,
    /// The instruction being translated.
    pub(super) pc: usize,
    links: &'a mut Links,
    signature: SigRef,
    log: Log,
    /// Whether the work in hand belongs to an instruction, and not to an edge or an exit.
    in_instruction: bool,
    /// Whether the current Cranelift block still takes instructions.
    open: bool,
    /// What a failed guard means just now.
    blame: Cause,
    /// The exits that guards since the last effect have used, which further guards may share.
    shared_exits: Vec<(Cause, Block)>,
    pending_exits: Vec<PendingExit>,
    /// By position in the region.
    arrivals: Vec<Arrival>,
    /// The block that returns its parameters, so that there is one epilogue for all cold exits.
    epilogue: Block,
}

impl<'a, T: Translate> Emitter<'a, T> {
    /// Translates the job's region into the builder's function, and says what it touched.
    pub(super) fn translate(
        job: Job<'a, T>,
        mut builder: FunctionBuilder<'a>,
        links: &'a mut Links,
    ) -> (FunctionBuilder<'a>, Log) {
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let words = builder.block_params(start).to_vec();
        let epilogue = builder.create_block();
        builder.append_block_params_for_function_returns(epilogue);
        builder.set_cold_block(epilogue);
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
                bounded: Vec::new(),
            },
            pc: job.region.blocks[0].instructions.start,
            arrivals: job.region.blocks.iter().map(|_| Arrival::default()).collect(),
            job,
            builder,
            links,
            signature,
            log: Log::default(),
            in_instruction: false,
            open: true,
            blame: Cause::Guard,
            shared_exits: Vec::new(),
            pending_exits: Vec::new(),
            epilogue,
        };
        emitter.enter(&words);
        for block in 0..emitter.job.region.blocks.len() {
            emitter.translate_block(block);
        }
        emitter.fill_exits();
        (emitter.builder, emitter.log)
    }

    fn translate_block(&mut self, block: usize) {
        if !self.begin_block(block) {
            return;
        }
        let instructions = self.job.region.blocks[block].instructions.clone();
        for pc in instructions.clone() {
            self.stand_before(pc);
            self.in_instruction = true;
            T::translate(self);
            self.in_instruction = false;
            if !self.open {
                return;
            }
            self.state.debt += 1;
        }
        self.follow_edge(instructions.end);
    }

    /// Makes `pc` the instruction at which failed guards resume.
    fn stand_before(&mut self, pc: usize) {
        self.pc = pc;
        self.shared_exits.clear();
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
        if self.in_instruction {
            self.log.events.entry(self.pc).or_default().push(event);
        }
    }

    /// Hands the instruction to the interpreter if `failed` is true.
    pub(super) fn guard(&mut self, failed: Value) {
        self.exit_if(failed, self.blame);
    }

    /// A guard that always fails, for what the translation can see will go wrong.
    pub(super) fn fail(&mut self) {
        let failed = self.ins().iconst(types::I8, 1);
        self.guard(failed);
    }

    pub(super) fn exit_if(&mut self, condition: Value, cause: Cause) {
        let shared = self.shared_exits.iter().find(|(other, _)| *other == cause);
        let exit = shared.map(|&(_, block)| block).unwrap_or_else(|| self.new_exit(cause));
        self.branch_aside(condition, exit, &[]);
    }

    /// Hands the instruction to the interpreter.
    pub(super) fn hand_over(&mut self) {
        let exit = self.new_exit(Cause::Handover);
        self.ins().jump(exit, &[]);
        self.open = false;
    }

    /// Goes to `aside` if `condition` holds, and otherwise on in a new block.
    pub(super) fn branch_aside(&mut self, condition: Value, aside: Block, arguments: &[Value]) {
        // Cranelift lays a branch's second block out directly after it.
        let next = self.builder.create_block();
        self.ins().brif(condition, aside, &block_arguments(arguments), next, &[]);
        self.builder.switch_to_block(next);
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    fn new_exit(&mut self, cause: Cause) -> Block {
        let block = self.cold_block();
        self.pending_exits.push(PendingExit {
            block,
            state: self.state.clone(),
            pc: self.pc,
            cause,
        });
        self.shared_exits.push((cause, block));
        block
    }

    /// Registers an exit at the current instruction and gives its number.
    fn number_exit(&mut self, cause: Cause) -> usize {
        let exit = Exit::new(self.pc, cause, self.entry(), self.site());
        self.links.exits.push(exit);
        self.links.exits.len() - 1
    }

    /// The results with which to leave at the current instruction, given the words for the machine.
    fn exit_results(&mut self, cause: Cause, words: &[Value]) -> Vec<Value> {
        let number = self.number_exit(cause);
        let outcome = self.ins().iconst(types::I64, outcome(number, NO_RETURN));
        [&[outcome], words].concat()
    }

    fn fill_exits(&mut self) {
        while let Some(exit) = self.pending_exits.pop() {
            self.builder.switch_to_block(exit.block);
            (self.state, self.pc) = (exit.state, exit.pc);
            let words = self.depart(0);
            let results = self.exit_results(exit.cause, &words);
            let epilogue = self.epilogue;
            self.ins().jump(epilogue, &block_arguments(&results));
        }
        self.builder.switch_to_block(self.epilogue);
        let results = self.builder.block_params(self.epilogue).to_vec();
        self.ins().return_(&results);
    }
}

pub(super) fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
