//! P's superinstructions. An instruction that is in none takes the slow path.

use super::decode::Opcode::{self, *};
use super::decode::Place::{Global, Local, Outer};
use super::stack_cache::StackCache;
use crate::interpreter::{Table, superinstructions};
use crate::p::operator::Operator;
use crate::p::{Kind, Machine};

// The common opcodes go by their mnemonics.
const LDC: Opcode = Constant(Kind::Integer);
const LDC_B: Opcode = Constant(Kind::Boolean);
const LDC_R: Opcode = Constant(Kind::Real);
const LDA: Opcode = Address(Local);
const LDA_OUTER: Opcode = Address(Outer);
const LOD: Opcode = Load(Local);
const LOD_OUTER: Opcode = Load(Outer);
const LDO: Opcode = Load(Global);
const STR: Opcode = Store(Local);
const SRO: Opcode = Store(Global);
const IND: Opcode = LoadThrough;
const STO: Opcode = StoreThrough;
const ADD: Opcode = Integers(Operator::Add);
const SUB: Opcode = Integers(Operator::Sub);
const MUL: Opcode = Integers(Operator::Mul);
const DIV: Opcode = Integers(Operator::Div);
const MOD: Opcode = Integers(Operator::Mod);
const ADD_R: Opcode = Reals(Operator::Add);
const SUB_R: Opcode = Reals(Operator::Sub);
const MUL_R: Opcode = Reals(Operator::Mul);
const DIV_R: Opcode = Reals(Operator::Div);
const INC: Opcode = Increase;
const IXA: Opcode = Index;
const CHK: Opcode = Check;
const FJP: Opcode = JumpUnless;
const UJP: Opcode = Jump;

pub(super) fn table<const COMPILED: bool>() -> Table<Machine> {
    let mut table = Table::new();
    superinstructions! { table: Machine, StackCache<COMPILED>;
        // Each instruction alone.
        [LDC, LDC_B, LDA, LDA_OUTER, LOD, LOD_OUTER, LDO, STR, {Store(Outer)}, SRO, IND, STO];
        [ADD, SUB, MUL, DIV, MOD, {Integers(Operator::Pow)}, INC, Negate, Logic, Not, Order, Equality];
        [ToBoolean, {ToInteger(Kind::Integer)}, {ToInteger(Kind::Boolean)}, IXA, CHK];
        [LDC_R, ADD_R, SUB_R, MUL_R, DIV_R, NegateReal, IncreaseReal, Round, ToReal, CompareReals];
        [Duplicate, Slide, Pop, UJP, FJP, JumpIndexed];
        [{Mark(Local)}, {Mark(Outer)}, Call, Reserve, ReserveMany, SetEp, Enter, Return];
        // Tests.
        [LDC, LOD, LOD LDC, LOD LOD, ] [Order, Equality] [FJP];
        [Logic, Not, IND, LOD] [FJP];
        // Calls and returns.
        [Reserve SetEp, STR Return, STO Return, STO UJP];
    }
    if COMPILED {
        add_optimised(&mut table)
    } else {
        add_plain(&mut table)
    }
    table
}

/// What students' compilers write: every variable is reached through its address.
fn add_plain(table: &mut Table<Machine>) {
    superinstructions! { table: Machine, StackCache<false>;
        // Operands, alone and with the operator that takes them.
        [LDA, LDC, ] [LDA IND, LDC IND, LDA_OUTER IND, LOD, LDO] [LDC, ];
        [LDA IND, LDC IND, LOD, LDO, LDC] [ADD, SUB, MUL, DIV, MOD, Order, Equality];
        // Assignments.
        [LDA IND, LDC IND, LOD, LDO, LDC, ] [ADD, SUB, MUL] [STO, STR, SRO];
        [LDA IND, LDC IND, LOD, LDO] [LDC ADD, LDC SUB] [STO, STR, SRO, ];
        [LDA LDA IND, LDC LDC IND] [LDC ADD STO] [UJP, ];
        [LDC, LDC_B, IND, LDA LDC, LDC LDC, LDA IND, LDC IND] [STO];
        [LDC] [STR, SRO, LDC];
        // Tests.
        [LDA IND, LDC IND, LDO] [LDA IND, LDC IND, LDO, LDC, ] [Order, Equality] [FJP];
        // Elements, fields and what pointers point to.
        [LDA LDA IND, LDA_OUTER LDA IND, LDA IND, LDC IND, LOD, LDO, ] [CHK IXA, IXA] [IND, ];
        [IND IND, LDA IND IND, LDC ADD IND, INC IND, LDA LDC ADD];
        [STR UJP, SRO UJP, LDC ADD Call, LDC SUB Call, IND Call, LOD Call, LDC Call];
        // Programs in which every number is a real.
        [LDC_R, LDC_R LDC_R, IndexNumbers, ] [LoadThroughNumber];
        [LDC_R LoadThroughNumber, LDC_R] [ADD_R, SUB_R, MUL_R, CompareReals FJP];
        [ADD_R, IncreaseReal, ] [StoreThroughNumber];
        [IndexNumbers, CompareReals FJP];
    }
}

/// What pq's compiler writes.
fn add_optimised(table: &mut Table<Machine>) {
    superinstructions! { table: Machine, StackCache<true>;
        // Operands and assignments.
        [LOD, LDC, LDO] [LOD, LDC, LDO, STR, SRO, STO];
        [LOD, LDC, LOD LOD, LOD LDC, ] [ADD, SUB, MUL, DIV, MOD] [STR, ];
        [LOD, LDC_R, LOD LOD, LOD Duplicate, ] [ADD_R, SUB_R, MUL_R, DIV_R] [Round, ] [STR, ];
        [ADD, ADD_R Round, SUB_R Round, LDC_B, IND] [STO];
        [LOD INC] [STR, STR UJP];
        [LDO INC SRO, MUL ADD STR, IND STR, STR UJP];
        // Tests, and the end of a loop that counts.
        [LOD, LDC_R, ] [CompareReals FJP];
        [LOD INC STR LOD] [LOD, LDC] [Order FJP];
        [IND] [LOD, LDC] [Order, Equality] [FJP];
        [IND Not FJP, LOD Not FJP];
        // Elements of arrays.
        [LOD, LDC LOD, LDA LOD, LOD LOD, ] [CHK IXA, IXA] [IND, ];
        [LOD LOD, LDC LOD, LDA LOD] [CHK IXA] [LOD CHK IXA IND, LOD CHK IXA, LOD STO];
        // Fields, among them the length of an array and the start of its elements.
        [LOD, LDO, LOD CHK] [INC IND, IND, INC];
        [LOD, LDO] [INC] [LOD, LOD Duplicate, LOD IXA, LOD IXA IND, IND Order FJP];
        [INC IND, LOD CHK, LOD Duplicate];
        // Calls and returns.
        [{Mark(Local)}] [LOD, LOD INC, LOD LOD, LOD LOD INC] [Call, ];
        [LOD, LDC, INC, IND] [Call];
        [LOD, LDC, ADD] [STR Return];
    }
}
