//! Q's superinstructions. An instruction that is in none takes the slow path.

use super::decode::Address::{self, Absolute, Based, Difference, Sum};
use super::decode::Mode::{self, Int, IntConstant, Real, RealConstant};
use super::decode::Opcode::{self, Assign, Jump, JumpIf, JumpIfWithin, JumpThrough, Load, Store};
use super::execute::Window;
use crate::interpreter::{Table, superinstructions};
use crate::q::BinaryOp::{self, *};
use crate::q::{Expr, Machine, Type};

const fn assign(to: Mode, x: Mode, op: BinaryOp, y: Mode) -> Opcode {
    Assign(to, Expr::Binary(x, op, y))
}

const fn copy(to: Mode, from: Mode) -> Opcode {
    Assign(to, Expr::Value(from))
}

const fn jump_if(x: Mode, op: BinaryOp, y: Mode) -> Opcode {
    JumpIf(Expr::Binary(x, op, y))
}

const MOVE: Opcode = copy(Int, Int);
const SET: Opcode = copy(Int, IntConstant);
const ADD: Opcode = assign(Int, Int, Add, Int);
const SUBTRACT: Opcode = assign(Int, Int, Subtract, Int);
const MULTIPLY: Opcode = assign(Int, Int, Multiply, Int);
const OFFSET: Opcode = assign(Int, Int, Add, IntConstant);
const SCALE: Opcode = assign(Int, Int, Multiply, IntConstant);
const DIVIDE: Opcode = assign(Int, Int, Divide, Int);
const REMAINDER: Opcode = assign(Int, Int, Remainder, Int);
const LOAD: Opcode = Load(Int, Type::Int, Based);
const LOAD_GLOBAL: Opcode = Load(Int, Type::Int, Absolute);
const LOAD_ELEMENT: Opcode = Load(Int, Type::Int, Sum);
const STORE: Opcode = Store(Type::Int, Based, Int);
const STORE_GLOBAL: Opcode = Store(Type::Int, Absolute, Int);
const STORE_ELEMENT: Opcode = Store(Type::Int, Sum, Int);
const STORE_CONSTANT: Opcode = Store(Type::Int, Based, IntConstant);
const IF_CONSTANT: Opcode = JumpIfWithin;
const IF_LESS: Opcode = jump_if(Int, Less, Int);
const IF_AT_MOST: Opcode = jump_if(Int, LessOrEqual, Int);

const REAL_ADD: Opcode = assign(Real, Real, Add, Real);
const REAL_SUBTRACT: Opcode = assign(Real, Real, Subtract, Real);
const REAL_MULTIPLY: Opcode = assign(Real, Real, Multiply, Real);
const REAL_DIVIDE: Opcode = assign(Real, Real, Divide, Real);
const REAL_SCALE: Opcode = assign(Real, Real, Multiply, RealConstant);
const REAL_MOVE: Opcode = copy(Real, Real);
const LOAD_FLOAT: Opcode = Load(Real, Type::Float, Based);
const STORE_FLOAT: Opcode = Store(Type::Float, Based, Real);
const LOAD_DOUBLE: Opcode = Load(Real, Type::Double, Based);
const STORE_DOUBLE: Opcode = Store(Type::Double, Based, Real);

/// Repeats a block with a constant set to each of some values.
macro_rules! for_each {
    ($name:ident: $ty:ty, [$($value:expr),+], $block:block) => {$({
        const $name: $ty = $value;
        $block
    })+};
}

pub(super) fn table() -> Table<Machine> {
    let mut table = Table::new();
    add_operations(&mut table);
    add_accesses(&mut table);
    add_runs(&mut table);
    table
}

fn add_operations(table: &mut Table<Machine>) {
    superinstructions! { table: Machine, Window;
        [Jump, JumpThrough, JumpIfWithin, MOVE, SET];
        [{copy(Int, Real)}, {copy(Real, Int)}, {copy(Real, Real)}, {copy(Real, RealConstant)}];
    }
    for_each!(OP: BinaryOp, [Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight], {
        superinstructions! { table: Machine, Window;
            [{assign(Int, Int, OP, Int)}, {assign(Int, Int, OP, IntConstant)}];
            [{assign(Int, IntConstant, OP, Int)}];
        }
    });
    for_each!(OP: BinaryOp, [Add, Subtract, Multiply, Divide], {
        superinstructions! { table: Machine, Window;
            [{assign(Real, Real, OP, Real)}, {assign(Real, Real, OP, RealConstant)}];
            [{assign(Real, RealConstant, OP, Real)}];
            [{assign(Real, Real, OP, Int)}, {assign(Real, Int, OP, Real)}];
        }
    });
    for_each!(OP: BinaryOp, [BitAnd, BitOr, BitXor, And, Or], {
        superinstructions! { table: Machine, Window;
            [{assign(Int, Int, OP, Int)}, {assign(Int, Int, OP, IntConstant)}];
            [{jump_if(Int, OP, Int)}, {jump_if(Int, OP, IntConstant)}];
        }
    });
    for_each!(OP: BinaryOp, [Less, LessOrEqual, Equal, NotEqual], {
        superinstructions! { table: Machine, Window;
            [{assign(Int, Int, OP, Int)}, {assign(Int, Real, OP, Real)}] [IF_CONSTANT, ];
            [{assign(Int, Int, OP, Int)}] [STORE LOAD IF_CONSTANT];
            [{jump_if(Int, OP, Int)}, {jump_if(Real, OP, Real)}] [Jump, ];
        }
    });
    for_each!(OP: BinaryOp, [Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual], {
        superinstructions! { table: Machine, Window;
            [{assign(Int, Int, OP, IntConstant)}] [IF_CONSTANT, ];
            [{assign(Int, Real, OP, RealConstant)}, {jump_if(Real, OP, RealConstant)}];
        }
    });
    superinstructions! { table: Machine, Window;
        [{JumpIf(Expr::Value(IntConstant))}, {jump_if(Int, Remainder, IntConstant)}];
    }
}

fn add_accesses(table: &mut Table<Machine>) {
    for_each!(AT: Address, [Absolute, Based, Sum, Difference], {
        for_each!(TYPE: Type, [Type::Byte, Type::Short, Type::Int, Type::Long], {
            superinstructions! { table: Machine, Window;
                [{Load(Int, TYPE, AT)}, {Store(TYPE, AT, Int)}, {Store(TYPE, AT, IntConstant)}];
            }
        });
        for_each!(TYPE: Type, [Type::Int, Type::Float, Type::Double], {
            superinstructions! { table: Machine, Window;
                [{Load(Real, TYPE, AT)}, {Store(TYPE, AT, Real)}, {Store(TYPE, AT, RealConstant)}];
            }
        });
    });
}

fn add_runs(table: &mut Table<Machine>) {
    superinstructions! { table: Machine, Window;
        // Any two of the commonest instructions.
        [MOVE, SET, ADD, SUBTRACT, MULTIPLY, OFFSET, SCALE, LOAD, LOAD_GLOBAL, STORE, STORE_GLOBAL,
            STORE_CONSTANT, IF_CONSTANT, IF_LESS, IF_AT_MOST]
        [MOVE, SET, ADD, OFFSET, SCALE, LOAD, LOAD_GLOBAL, STORE, STORE_GLOBAL, IF_CONSTANT, IF_LESS,
            IF_AT_MOST, Jump];
        // An element of an array, perhaps after the tests of its index.
        [IF_CONSTANT IF_CONSTANT, IF_CONSTANT IF_AT_MOST, ] [SCALE]
        [LOAD, STORE, LOAD_ELEMENT, STORE_ELEMENT, ADD LOAD, ADD STORE, ADD LOAD_FLOAT, ADD STORE_FLOAT,
            OFFSET LOAD, ];
        [LOAD, OFFSET] [IF_CONSTANT IF_CONSTANT, IF_CONSTANT IF_AT_MOST];
        [ADD, IF_AT_MOST ADD] [LOAD, STORE, LOAD_FLOAT, STORE_FLOAT];
        [LOAD_ELEMENT] [IF_CONSTANT, IF_LESS, IF_AT_MOST, STORE_ELEMENT];
        // Code that keeps every variable and every result in memory.
        [LOAD LOAD, LOAD SET] [ADD, SUBTRACT, MULTIPLY, DIVIDE, REMAINDER] [STORE, ];
        [LOAD] [ADD, SUBTRACT, MULTIPLY, OFFSET] [STORE];
        [OFFSET STORE, LOAD OFFSET] [OFFSET STORE, LOAD OFFSET, LOAD];
        // Calls and returns.
        [STORE, OFFSET, MOVE, STORE OFFSET] [SET Jump, STORE_CONSTANT Jump];
        [OFFSET STORE STORE, STORE STORE STORE, STORE STORE STORE_CONSTANT Jump];
        [LOAD, OFFSET, MOVE, LOAD OFFSET, LOAD LOAD, MOVE LOAD LOAD] [JumpThrough];
        // Reals. A single is rounded by being stored and loaded.
        [REAL_ADD, REAL_SUBTRACT, REAL_MULTIPLY, REAL_SCALE, REAL_MOVE, LOAD_DOUBLE, STORE_DOUBLE]
        [REAL_ADD, REAL_SUBTRACT, REAL_MULTIPLY, REAL_MOVE, LOAD_DOUBLE, STORE_DOUBLE];
        [REAL_ADD, REAL_SUBTRACT, REAL_MULTIPLY, REAL_DIVIDE, REAL_SCALE]
        [STORE_FLOAT, STORE_FLOAT LOAD_FLOAT];
        [LOAD, LOAD_FLOAT, STORE_FLOAT] [LOAD_FLOAT];
    }
}
