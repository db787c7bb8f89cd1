//! Small questions about Cranelift's instructions.

use std::ops::Range;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, BlockCall, Function, Inst, InstructionData, Opcode, Value};

pub(super) use crate::native::emit::block_arguments;

/// Where a machine's memory is in the host's.
pub(in crate::native) struct Memory {
    pub(in crate::native) data: Range<i64>,
    /// On P, the kinds of the cells, which are all that is accessed with fewer than eight bytes.
    pub(in crate::native) tags: Option<Range<i64>>,
}

impl Memory {
    /// The host's addresses of a block.
    pub(in crate::native) fn block<T>(block: &[T]) -> Range<i64> {
        block.as_ptr_range().start as i64..block.as_ptr_range().end as i64
    }
}

/// Accesses of different alias classes never overlap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum AliasClass {
    Data,
    Tags,
    /// The machine's registers and limits, whose addresses are constants.
    Fixed,
}

/// A load or a store.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub(super) inst: Inst,
    pub(super) address: Value,
    pub(super) offset: i64,
    pub(super) size: i64,
    pub(super) class: AliasClass,
    /// What is stored, or none for a load.
    pub(super) stored: Option<Value>,
}

impl Access {
    pub(super) fn of(function: &Function, inst: Inst, memory: &Memory) -> Option<Access> {
        let dfg = &function.dfg;
        let (address, offset, stored) = match dfg.insts[inst] {
            InstructionData::Load { arg, offset, .. } => (arg, offset, None),
            InstructionData::Store { args: [value, address], offset, .. } => {
                (address, offset, Some(value))
            }
            _ => return None,
        };
        let size = match dfg.insts[inst].opcode() {
            Opcode::Uload8 | Opcode::Sload8 | Opcode::Istore8 => 1,
            Opcode::Uload16 | Opcode::Sload16 | Opcode::Istore16 => 2,
            Opcode::Uload32 | Opcode::Sload32 | Opcode::Istore32 => 4,
            _ => dfg.value_type(stored.unwrap_or_else(|| dfg.first_result(inst))).bytes().into(),
        };
        let class = match memory.tags {
            _ if constant(function, address).is_some() => AliasClass::Fixed,
            Some(_) if size < 8 => AliasClass::Tags,
            _ => AliasClass::Data,
        };
        Some(Access { inst, address, offset: offset.into(), size, class, stored })
    }
}

/// Has a load or a store use another address.
pub(super) fn set_address(function: &mut Function, inst: Inst, address: Value) {
    *function.dfg.inst_args_mut(inst).last_mut().expect("the address is the last operand") =
        address;
}

pub(super) fn definition(function: &Function, value: Value) -> Option<Inst> {
    function.dfg.value_def(value).inst()
}

/// The opcode and the operands of the instruction that computes a value.
pub(super) fn operation(function: &Function, value: Value) -> Option<(Opcode, &[Value])> {
    let inst = definition(function, value)?;
    Some((function.dfg.insts[inst].opcode(), function.dfg.inst_args(inst)))
}

/// The signed integer that a value always is.
pub(super) fn constant(function: &Function, value: Value) -> Option<i64> {
    let InstructionData::UnaryImm { imm, .. } = function.dfg.insts[definition(function, value)?]
    else {
        return None;
    };
    let unused = 64 - function.dfg.value_type(value).bits();
    Some(imm.bits() << unused >> unused)
}

/// The condition and the operands, if a value is the result of comparing integers.
pub(super) fn comparison(function: &Function, value: Value) -> Option<(IntCC, Value, Value)> {
    match function.dfg.insts[definition(function, value)?] {
        InstructionData::IntCompare { cond, args: [x, y], .. } => Some((cond, x, y)),
        _ => None,
    }
}

/// Whether an instruction only computes a value from its operands, and so may run anywhere.
pub(super) fn is_pure(function: &Function, inst: Inst) -> bool {
    let opcode = function.dfg.insts[inst].opcode();
    if let Opcode::Sdiv | Opcode::Srem | Opcode::Udiv | Opcode::Urem = opcode {
        return constant(function, function.dfg.inst_args(inst)[1]).is_some_and(|it| it > 0);
    }
    let has_effects = opcode.can_load() || opcode.can_store() || opcode.other_side_effects();
    !(has_effects || opcode.can_trap() || opcode.is_call() || opcode.is_terminator())
}

pub(super) fn terminator(function: &Function, block: Block) -> Inst {
    function.layout.last_inst(block).expect("every block has a terminator")
}

/// A control-flow edge: its target, and the arguments for the target's parameters.
pub(super) type Edge = (Block, Vec<Value>);

/// The edges that leave an instruction. Of a `brif`'s two, the first is taken if it holds.
pub(super) fn edges(function: &Function, inst: Inst) -> Vec<Edge> {
    let (dfg, pool) = (&function.dfg, &function.dfg.value_lists);
    let calls = dfg.insts[inst].branch_destination(&dfg.jump_tables, &dfg.exception_tables);
    let edge = |call: &BlockCall| {
        (call.block(pool), call.args(pool).filter_map(|it| it.as_value()).collect())
    };
    calls.iter().map(edge).collect()
}

/// Gives a branch other edges, as many as it has.
pub(super) fn set_edges(function: &mut Function, inst: Inst, edges: &[Edge]) {
    let dfg = &mut function.dfg;
    let calls =
        dfg.insts[inst].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables);
    for (call, (block, arguments)) in calls.iter_mut().zip(edges) {
        let arguments = arguments.iter().map(|&value| value.into());
        *call = BlockCall::new(*block, arguments, &mut dfg.value_lists);
    }
}

/// Adds an empty block to the end of the function.
pub(super) fn new_block(function: &mut Function) -> Block {
    let block = function.dfg.make_block();
    function.layout.append_block(block);
    block
}

/// Appends to a block a copy of an instruction, with other operands.
pub(super) fn copy_to(
    function: &mut Function,
    inst: Inst,
    block: Block,
    rename: impl FnMut(Value) -> Value,
) -> Inst {
    let copy = function.dfg.clone_inst(inst);
    function.dfg.map_inst_values(copy, rename);
    function.layout.append_inst(copy, block);
    if !function.srcloc(inst).is_default() {
        function.set_srcloc(copy, function.srcloc(inst));
    }
    copy
}

/// A new block with a parameter for each of some values, and those parameters.
pub(super) fn block_like(function: &mut Function, values: &[Value]) -> (Block, Vec<Value>) {
    let (block, dfg) = (new_block(function), &mut function.dfg);
    (block, values.iter().map(|&it| dfg.append_block_param(block, dfg.value_type(it))).collect())
}
