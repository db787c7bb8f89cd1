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
        [LDA, LDC, ] [LDA IND, LDC IND, LDA_OUTER IND, LOD, LDO] [LDC, ];
        [LDA IND, LDC IND, LOD, LDO, LDC] [ADD, SUB, MUL, DIV, MOD, Order, Equality];
        [LDA IND, LDC IND, LOD, LDO, LDC, ] [ADD, SUB, MUL] [STO, STR, SRO];
        [LDA IND, LDC IND, LOD, LDO] [LDC ADD, LDC SUB] [STO, STR, SRO, ];
        [LDA IND, LDC IND, LDO] [LDA IND, LDC IND, LDO, LDC, ] [Order, Equality] [FJP];
        [LDA IND, LDC IND, LOD, LDO, ] [CHK IXA, IXA] [IND, ];
        [LDC, LDC_B, IND, LDA LDC, LDC LDC] [STO];
        [LDC] [STR, SRO, LDC];
        [IND IND, LDA IND IND, LDC ADD IND, INC IND, LDA LDC ADD, STR UJP, SRO UJP];
        [LDC ADD, LDC SUB, IND, LOD] [Call];
    }
}

/// What pq's compiler writes.
fn add_optimised(table: &mut Table<Machine>) {
    sequences! { table: Machine, Top<true>;
        [LDC_R, ADD_R, SUB_R, MUL_R, DIV_R, NegateReal, Round, ToReal, CompareReals];
        [LOD, LDC, LDO] [LOD, LDC, LDO, STR, SRO, STO];
        [LOD, LDC, LOD LOD, LOD LDC, ] [ADD, SUB, MUL, DIV, MOD] [STR, ];
        [LOD INC] [STR, STR UJP, IND, ];
        [LOD, LDC LOD, LDA LOD, LOD LOD, ] [CHK IXA, IXA] [IND, ];
        [LOD, LDC_R, LOD LOD, ] [ADD_R, SUB_R, MUL_R] [Round, ] [STR, ];
        [LOD, LDC_R, ] [CompareReals FJP];
        [INC IND, LOD IND, STR UJP];
    }
}
