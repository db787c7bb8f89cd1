//! Instruction selection: lowers a function's trees to a control-flow graph of quadruples.
//!
//! When optimising, a scalar variable whose address is never taken is a temporary. Otherwise each
//! variable has a place in memory, and only the values within a statement are in temporaries.

mod block_copy;
mod call;
mod condition;
mod expression;
mod long;
mod place;
mod print;
mod statement;

use pq_asm::q::BinaryOp;
use pq_source::{Diagnostic, Phrase};
use rustc_hash::FxHashMap;

use super::Program;
use super::classic::{self, Unsupported};
use super::quad::{Formula, Op, Operand, Quad, SlotId, Temp, Trap};
use super::register::Bank;
use super::routine::{Block, BlockId, End, Routine, Slot};
use crate::backend::blame;
use crate::ir::{Function, FunctionId, GlobalId, Origin, Scalar};

/// How much of the static data may go to the arrays and records of functions that cannot recur.
/// A fixed address saves an instruction at each element.
const STATIC_LOCALS: u64 = 32 << 20;

/// Where a variable is kept.
#[derive(Clone, Copy, Debug)]
pub enum Storage {
    Temp(Temp),
    Slot(SlotId),
    Static(u32),
}

/// The graph of a function, which may be `reentrant`, and where its locals are.
pub fn function(
    program: &mut Program,
    id: FunctionId,
    reentrant: bool,
) -> Result<(Routine, Vec<Storage>), Diagnostic> {
    let function = program.module.function(id);
    let mut lowering = Lowering {
        is_entry: program.is_entry(id),
        program,
        id,
        function,
        routine: Routine::new(),
        locals: Vec::new(),
        globals: FxHashMap::default(),
        block: 0,
        order: Vec::new(),
        exits: FxHashMap::default(),
        origin: None,
        last_statement: None,
        assigns_nothing: true,
        rounding: None,
        long_slots: Vec::new(),
        longs_in_use: 0,
        refusal: None,
    };
    let start = lowering.new_block();
    lowering.start(start);
    lowering.place_locals(reentrant);
    lowering.receive_arguments();
    lowering.body(&function.body);
    lowering.leave_routine(None);
    let Lowering { mut routine, locals, order, refusal, .. } = lowering;
    routine.arrange(order);
    refusal.map_or(Ok((routine, locals)), Err)
}

struct Lowering<'a, 'b> {
    program: &'b mut Program<'a>,
    id: FunctionId,
    function: &'a Function,
    is_entry: bool,
    routine: Routine,
    locals: Vec<Storage>,
    /// The temporaries that stand for globals.
    globals: FxHashMap<GlobalId, Temp>,
    /// The block being filled, and those that have been started.
    block: BlockId,
    order: Vec<BlockId>,
    /// The block that follows each labelled statement.
    exits: FxHashMap<crate::ir::LabelId, BlockId>,
    origin: Origin,
    last_statement: Origin,
    /// Whether the current statement's expressions assign no variable. If they may, a variable is
    /// copied as it is read: in `g + f()`, the call may change `g` before the sum.
    assigns_nothing: bool,
    /// The slot through which a real is rounded to single precision.
    rounding: Option<SlotId>,
    /// The slots for 64-bit values within a statement.
    long_slots: Vec<SlotId>,
    longs_in_use: usize,
    refusal: Option<Diagnostic>,
}

impl Lowering<'_, '_> {
    fn place_locals(&mut self, reentrant: bool) {
        let options = self.program.options;
        for (local, addressed) in self.function.locals.iter().zip(self.function.addressed_locals())
        {
            let size = self.program.layout.size(&local.ty);
            let statics = &mut self.program.statics;
            let has_room = size.saturating_add(statics.size().into()) <= STATIC_LOCALS;
            let storage = match local.ty.scalar() {
                Some(Scalar::Long) => {
                    self.need_longs(local.source.map(|source| source.scope));
                    Storage::Slot(self.routine.slot(Slot { size, addressed: true }))
                }
                Some(scalar) if options.optimise && !addressed => {
                    Storage::Temp(self.routine.temp(Bank::of(scalar)))
                }
                Some(_) => Storage::Slot(self.routine.slot(Slot { size, addressed })),
                None if options.optimise && !options.classic && !reentrant && has_room => {
                    let name = format!("{} in {}", local.name, self.function.name);
                    Storage::Static(statics.reserve(&name, size as u32))
                }
                None => Storage::Slot(self.routine.slot(Slot { size, addressed: true })),
            };
            self.locals.push(storage);
        }
        self.routine.first_unnamed = Temp(self.routine.temps() as u32);
    }

    fn new_block(&mut self) -> BlockId {
        self.routine.blocks.push(Block::default());
        self.routine.blocks.len() - 1
    }

    /// Goes on in `block`. The last one has been ended.
    fn start(&mut self, block: BlockId) {
        self.block = block;
        self.order.push(block);
    }

    fn end(&mut self, end: End) {
        let block = &mut self.routine.blocks[self.block];
        (block.end, block.origin) = (end, self.origin);
    }

    /// Ends the block with a jump that does not fall through. What follows is unreachable.
    fn end_unreachable(&mut self, end: End) {
        self.end(end);
        let unreached = self.new_block();
        self.start(unreached);
    }

    fn fall_into(&mut self, block: BlockId) {
        self.end(End::Jump(block));
        self.start(block);
    }

    /// `while (test) body`, where `test` ends its block with jumps to the body and to the exit.
    fn repeat(
        &mut self,
        test: impl FnOnce(&mut Self, BlockId, BlockId),
        body: impl FnOnce(&mut Self),
    ) {
        let [header, inside, exit] = [(); 3].map(|()| self.new_block());
        self.fall_into(header);
        test(self, inside, exit);
        self.start(inside);
        body(self);
        self.end(End::Jump(header));
        self.start(exit);
    }

    fn repeat_while(&mut self, condition: Formula, body: impl FnOnce(&mut Self)) {
        self.repeat(|this, yes, no| this.end(End::Branch(condition, yes, no)), body);
    }

    fn push(&mut self, op: Op) {
        self.push_at(op, self.origin);
    }

    fn push_at(&mut self, op: Op, origin: Origin) {
        self.routine.blocks[self.block].quads.push(Quad { op, origin });
    }

    /// A new temporary with this value.
    fn compute(&mut self, bank: Bank, formula: Formula) -> Temp {
        let temp = self.routine.temp(bank);
        self.push(Op::Assign(temp, formula));
        temp
    }

    fn integer(&mut self, left: Operand, op: BinaryOp, right: Operand) -> Operand {
        self.compute(Bank::Int, Formula::Binary(left, op, right)).into()
    }

    /// `temp = temp op right`
    fn update(&mut self, temp: Temp, op: BinaryOp, right: Operand) {
        self.push(Op::Assign(temp, Formula::Binary(temp.into(), op, right)));
    }

    fn check(&mut self, condition: Formula, trap: Trap, origin: Origin) {
        self.push_at(Op::Check(condition, Box::new(trap)), origin);
    }

    /// Refuses a construct that classic code cannot have.
    fn refuse(&mut self, construct: Phrase, origin: Origin) {
        if self.refusal.is_none() {
            let origin = origin.or(self.origin).or(self.function.origin);
            let origin = origin.or_else(|| classic::first_call(self.program.module, self.id));
            let refusal = Unsupported::Construct { construct };
            self.refusal = Some(Diagnostic::error(blame(origin), refusal));
        }
    }
}
