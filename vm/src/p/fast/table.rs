//! The runs of P shapes that have a handler. An instruction that is in none goes to `step`.

use super::shape::Place::{Global, Local, Outer};
use super::shape::Shape::{self, *};
use super::stack::Top;
use crate::interpreter::{Table, sequences};
use crate::p::operator::Operator;
use crate::p::{Kind, Machine};

// The common shapes go by their mnemonics.
const LDC: Shape = Constant(Kind::Integer);
const LDC_B: Shape = Constant(Kind::Boolean);
const LDC_R: Shape = Constant(Kind::Real);
const LDA: Shape = Address(Local);
const LDA_OUTER: Shape = Address(Outer);
const LOD: Shape = Load(Local);
const LOD_OUTER: Shape = Load(Outer);
const LDO: Shape = Load(Global);
const STR: Shape = Store(Local);
const SRO: Shape = Store(Global);
const IND: Shape = LoadThrough;
const STO: Shape = StoreThrough;
const ADD: Shape = Integers(Operator::Add);
const SUB: Shape = Integers(Operator::Sub);
const MUL: Shape = Integers(Operator::Mul);
const DIV: Shape = Integers(Operator::Div);
const MOD: Shape = Integers(Operator::Mod);
const ADD_R: Shape = Reals(Operator::Add);
const SUB_R: Shape = Reals(Operator::Sub);
const MUL_R: Shape = Reals(Operator::Mul);
const DIV_R: Shape = Reals(Operator::Div);
const INC: Shape = Increase;
const IXA: Shape = Index;
const CHK: Shape = Check;
const FJP: Shape = JumpUnless;
const UJP: Shape = Jump;

pub(super) fn table<const COMPILED: bool>() -> Table<Machine> {
    let mut table = Table::new();
    sequences! { table: Machine, Top<COMPILED>;
        // Each instruction alone.
        [LDC, LDC_B, LDA, LDA_OUTER, LOD, LOD_OUTER, LDO, STR, {Store(Outer)}, SRO, IND, STO];
        [ADD, SUB, MUL, DIV, MOD, {Integers(Operator::Pow)}, INC, Negate, Logic, Not, Order, Equality];
        [ToBoolean, {ToInteger(Kind::Integer)}, {ToInteger(Kind::Boolean)}, IXA, CHK];
        [LDC_R, ADD_R, SUB_R, MUL_R, DIV_R, NegateReal, IncreaseReal, Round, ToReal, CompareReals];
        [Duplicate, Slide, Pop, UJP, FJP, JumpIndexed];
        [{Mark(Local)}, {Mark(Outer)}, Call, Reserve, ReserveMany, Announce, Enter, Return];
        // Tests.
        [LDC, LOD, LOD LDC, LOD LOD, ] [Order, Equality] [FJP];
        [Logic, Not, IND, LOD] [FJP];
        // Calls and returns.
        [Reserve Announce, STR Return, STO Return, STO UJP];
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
    sequences! { table: Machine, Top<false>;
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
    sequences! { table: Machine, Top<true>;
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
