//! Random P-code that is mostly calls: routines small enough to be inlined, and recursive ones
//! whose frames can be virtual. Some programs reach into their callers' frames, or meddle with the
//! marks.

use std::sync::Arc;

use pq_vm::p::frame::{DYNAMIC_LINK, HEADER, RESULT, RETURN_ADDRESS, SAVED_EP, STATIC_LINK};
use pq_vm::p::{self, Cell, Instruction, Layout, Op, Suffix};
use pq_vm::{Program, SystemCall};

use crate::dice::Dice;

// Every frame starts with these arguments. The main program has them as variables.
const DEPTH: i64 = HEADER;
const POINTER: i64 = HEADER + 1;
const INTEGERS: i64 = HEADER + 2;

// The rest of the main program's frame.
const GLOBALS: (i64, i64) = (INTEGERS, INTEGERS + 3);
const CALLS: i64 = GLOBALS.1 + 1;
const BLOCK: i64 = CALLS + 1;

/// How many ways there are to meddle.
const VICES: i64 = 12;

#[derive(Clone, Copy)]
struct Routine {
    start: i64,
    /// How many integers it takes after the depth and the pointer.
    integers: i64,
    /// The size of its frame. The last cell counts a loop, and the one before holds any kind.
    cells: i64,
    /// The kind of its result, if it is a function.
    result: Option<Suffix>,
}

struct Writer<'a> {
    dice: &'a mut Dice,
    code: Vec<Instruction>,
    /// The last is being written.
    routines: Vec<Routine>,
    has_reals: bool,
    /// Whether a routine may pass the address of one of its variables.
    lends_variables: bool,
    /// Which of the things that no compiler would do it does, if it is below [`VICES`].
    vice: i64,
}

pub fn generate(dice: &mut Dice) -> Program {
    let (compiled, lends_variables) = (!dice.one_in(4), dice.one_in(3));
    let (code, routines, vice) = (Vec::new(), Vec::new(), dice.range(0, VICES + 5));
    let mut writer = Writer { dice, code, routines, has_reals: compiled, lends_variables, vice };
    let to_main = writer.forward(Op::Ujp);
    for _ in 0..writer.dice.range(1, 3) {
        writer.routine();
    }
    to_main(&mut writer);
    writer.main();
    let mut code = writer.code;
    if dice.one_in(5) {
        dice.damage(&mut code, |dice| {
            let op = [Op::Pop, Op::Retf, Op::Retp, Op::Ssp(dice.range(0, 9)), Op::Sep(150)];
            Instruction { op: dice.pick(&op), suffix: None }
        });
    }
    let cells = dice.pick(&[150, 2000, 2000, 2000]);
    let layout = if compiled { Layout::Compiled(cells) } else { Layout::Classic(cells) };
    Program::P(Arc::new(p::Program::new(code, layout)))
}

fn number(number: i64) -> Op {
    Op::Ldc(Cell::Integer(number))
}

impl Writer<'_> {
    fn here(&self) -> i64 {
        self.code.len() as i64
    }

    fn emit(&mut self, ops: impl IntoIterator<Item = Op>) {
        self.code.extend(ops.into_iter().map(|op| Instruction { op, suffix: None }));
    }

    fn convert(&mut self, from: Suffix, to: Suffix) {
        if from != to {
            self.code.push(Instruction { op: Op::Conv(to), suffix: Some(from) });
        }
    }

    /// Emits a jump, and gives the function that makes it land at what is emitted next.
    fn forward(&mut self, jump: fn(i64) -> Op) -> impl FnOnce(&mut Writer) + use<> {
        let at = self.code.len();
        self.emit([jump(0)]);
        move |writer| writer.code[at].op = jump(writer.here())
    }

    fn current(&self) -> Routine {
        self.routines[self.routines.len() - 1]
    }

    fn main(&mut self) {
        let callees = self.routines.clone();
        self.routines.push(Routine { start: 0, integers: 0, cells: BLOCK + 1, result: None });
        self.emit([Op::Ssp(BLOCK + 1), Op::Sep(12), Op::Lda(0, BLOCK), number(1), Op::New]);
        (GLOBALS.0..=CALLS).for_each(|cell| self.emit([number(cell), Op::Sro(cell)]));
        let depth = self.dice.range(2, 9);
        self.emit([Op::Ldo(BLOCK), number(7), Op::Sto, number(depth), Op::Sro(DEPTH)]);
        let pointer = self.dice.pick(&[Op::Ldo(BLOCK), number(GLOBALS.0)]);
        self.emit([pointer, Op::Sro(POINTER)]);
        let again = self.here();
        for callee in [callees[callees.len() - 1], self.dice.pick(&callees)] {
            self.call(callee);
            self.emit([Op::Sro(GLOBALS.1)]);
        }
        self.emit([Op::Ujp(again)]);
    }

    fn routine(&mut self) {
        let real = if self.has_reals { Suffix::Real } else { Suffix::Integer };
        let other = self.dice.pick(&[Suffix::Boolean, real]);
        let result =
            self.dice.pick(&[None, Some(Suffix::Integer), Some(Suffix::Integer), Some(other)]);
        let integers = self.dice.pick(&[1, 1, 2, 6]);
        let cells = INTEGERS + integers + 3;
        self.routines.push(Routine { start: self.here(), integers, cells, result });
        let entry =
            self.dice.pick(&[[Op::Ssp(cells), Op::Sep(12)], [Op::Ent(12, cells), Op::Pass]]);
        self.emit(entry);
        self.emit([Op::Ldo(CALLS), Op::Inc(1), Op::Sro(CALLS)]);
        self.emit([Op::Lod(0, DEPTH), Op::Str(0, cells - 3)]);
        self.emit([Op::Lod(0, DEPTH), number(0), Op::Leq]);
        let to_body = self.forward(Op::Fjp);
        self.finish();
        to_body(self);
        (0..self.dice.range(0, 2)).for_each(|_| self.statement(true));
        if !self.dice.one_in(4) {
            self.add_call(self.current());
        }
        self.meddle();
        (0..self.dice.range(0, 1)).for_each(|_| self.statement(true));
        self.finish();
    }

    fn finish(&mut self) {
        let Some(kind) = self.current().result else { return self.emit([Op::Retp]) };
        self.integer(1);
        let is_wrong = self.dice.one_in(30);
        self.convert(Suffix::Integer, if is_wrong { Suffix::Boolean } else { kind });
        self.emit([Op::Str(0, RESULT), Op::Retf]);
    }

    fn statement(&mut self, may_nest: bool) {
        let variable = self.variable();
        match self.dice.range(0, if may_nest { 10 } else { 7 }) {
            0..=2 => {
                let callee = self.dice.pick(&self.routines);
                self.add_call(callee);
            }
            3..=5 => {
                self.emit([Op::Lod(0, POINTER)]);
                self.integer(1);
                self.emit([Op::Sto]);
            }
            6 if self.dice.one_in(2) => {
                // The pointer may lead into a caller's frame.
                let text = [Op::Lod(0, POINTER), number(1), Op::Sys(SystemCall::PutBytes)];
                let value = [Op::Lod(0, variable), Op::Sys(SystemCall::PutInt)];
                let output = self.dice.pick(&[&text[..], &value]);
                self.emit(output.iter().copied());
            }
            6 | 7 => {
                self.integer(2);
                let global = self.dice.range(GLOBALS.0, GLOBALS.1);
                let store = self.dice.pick(&[Op::Str(0, variable), Op::Sro(global)]);
                self.emit([store]);
            }
            8 | 9 => self.sometimes(Op::Lod(0, variable), 3, |writer| writer.statement(false)),
            _ => {
                let counter = self.current().cells - 1;
                self.emit([number(2), Op::Str(0, counter)]);
                let again = self.here();
                self.statement(false);
                self.emit([Op::Lod(0, counter), Op::Dec(1), Op::Dpl, Op::Str(0, counter)]);
                self.emit([number(0), Op::Equ, Op::Fjp(again)]);
            }
        }
    }

    /// Does something when the integer that `load` pushes is a multiple of `period`.
    fn sometimes(&mut self, load: Op, period: i64, action: impl FnOnce(&mut Self)) {
        self.emit([load, number(period), Op::Mod, number(0), Op::Equ]);
        let to_end = self.forward(Op::Fjp);
        action(self);
        to_end(self);
    }

    /// The program's vice, which needs the frames to be real or makes a return go wrong. It waits
    /// for enough calls that native code has taken over.
    fn meddle(&mut self) {
        let mark = self.dice.pick(&[STATIC_LINK, DYNAMIC_LINK, SAVED_EP, RETURN_ADDRESS]);
        let (variable, cells) = (self.variable(), self.current().cells);
        let (spare, change) = (cells - 2, self.dice.pick(&[-1, 1]));
        let vices: [&[Op]; VICES as usize] = [
            &[Op::Lod(0, mark), Op::Sro(GLOBALS.0)],
            &[Op::Lod(0, RETURN_ADDRESS), Op::Inc(change), Op::Str(0, RETURN_ADDRESS)],
            &[Op::Lod(0, DYNAMIC_LINK), Op::Inc(change), Op::Str(0, DYNAMIC_LINK)],
            &[number(5000), Op::Str(0, SAVED_EP)],
            &[Op::Lod(0, DYNAMIC_LINK), Op::Inc(DEPTH), Op::Ind, Op::Str(0, variable)],
            &[Op::Lda(0, -1), Op::Ind, Op::Str(0, spare)],
            &[Op::Lda(0, -1), number(3), Op::Sto],
            &[Op::Lod(1, DEPTH), Op::Sro(GLOBALS.0)],
            &[Op::Lod(0, spare), Op::Lod(0, RESULT), Op::Equ, Op::Str(0, spare)],
            &[Op::Lda(0, spare), number(1), Op::New],
            &[Op::Ssp(HEADER - 1), number(0), Op::Ssp(cells)],
            &[number(1), number(0), Op::Div, Op::Pop],
        ];
        if let Some(ops) = vices.get(self.vice as usize) {
            let period = self.dice.pick(&[23, 41, 67]);
            self.sometimes(Op::Ldo(CALLS), period, |writer| writer.emit(ops.iter().copied()));
        }
    }

    /// Adds the result of a call to a variable.
    fn add_call(&mut self, callee: Routine) {
        let variable = self.variable();
        self.emit([Op::Lda(0, variable), Op::Lod(0, variable)]);
        self.call(callee);
        self.emit([Op::Add, Op::Sto]);
    }

    /// Calls a routine one level deeper, and pushes an integer.
    fn call(&mut self, callee: Routine) {
        let lent = if self.lends_variables { Op::Lda(0, self.variable()) } else { Op::Ldo(BLOCK) };
        let pointer = self.dice.pick(&[Op::Lod(0, POINTER), lent]);
        self.emit([Op::Mst(0), Op::Lod(0, DEPTH), Op::Dec(1), pointer]);
        (0..callee.integers).for_each(|_| self.integer(0));
        self.emit([Op::Cup(2 + callee.integers, callee.start)]);
        match callee.result {
            Some(kind) => self.convert(kind, Suffix::Integer),
            None => self.emit([number(1)]),
        }
    }

    /// An integer argument, or the one local variable that has a value.
    fn variable(&mut self) -> i64 {
        INTEGERS + self.dice.range(0, self.current().integers)
    }

    fn integer(&mut self, depth: i64) {
        let (variable, global) = (self.variable(), self.dice.range(GLOBALS.0, GLOBALS.1));
        match self.dice.range(0, if depth > 0 { 7 } else { 3 }) {
            0 => self.emit([number(variable)]),
            1 | 2 => self.emit([Op::Lod(0, variable)]),
            3 => self.emit([Op::Ldo(global)]),
            4 => self.emit([Op::Lod(0, POINTER), Op::Ind]),
            _ => {
                (0..2).for_each(|_| self.integer(depth - 1));
                let op = self.dice.pick(&[Op::Add, Op::Sub, Op::Mul]);
                self.emit([op, number(1009), Op::Mod]);
            }
        }
    }
}
