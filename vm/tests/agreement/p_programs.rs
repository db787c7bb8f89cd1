//! Random P-code: routines with loops, switches, arrays, and pointers that alias anything.

use std::sync::Arc;

use pq_vm::p::{
    self, Cell, Dialect, Instruction, Layout, Op, Operand, OperandKind, Suffix, SuffixRule,
};
use pq_vm::{Program, SystemCall};

use crate::dice::Dice;

// The cells of every frame. Cell 5 is the argument, which bounds the depth of recursion.
const DEPTH: i64 = 5;
const INTEGERS: (i64, i64) = (6, 8);
const ARRAY: (i64, i64) = (9, 12);
const POINTER: i64 = 13;
const FLAG: i64 = 14;
const REAL: i64 = 15;
const COUNTERS: i64 = 16;
const SPARE: i64 = 19;
const FRAME: i64 = 20;

struct Writer<'a> {
    dice: &'a mut Dice,
    code: Vec<Instruction>,
    dialect: Dialect,
    has_reals: bool,
    /// Each routine's address, and whether it is a function.
    routines: Vec<(i64, bool)>,
    /// How many static links up the main program's frame is.
    links: i64,
}

pub fn generate(dice: &mut Dice) -> Program {
    let compiled = dice.one_in(3);
    let dialect = if compiled { Dialect::Madrid } else { dice.pick(Dialect::ALL) };
    let has_reals = compiled || matches!(dialect, Dialect::Antwerp | Dialect::Haifa);
    let is_flat = dialect == Dialect::Haifa && dice.one_in(2);
    let (code, routines) = (Vec::new(), Vec::new());
    let mut writer = Writer { dice, code, dialect, has_reals, routines, links: 1 };
    let to_main = writer.forward(Op::Ujp);
    for _ in 0..writer.dice.range(0, if is_flat { 0 } else { 2 }) {
        writer.routine();
    }
    to_main(&mut writer);
    writer.links = 0;
    writer.emit([
        if is_flat { Op::Pass } else { Op::Ssp(FRAME) },
        Op::Ldc(Cell::Integer(3)),
        Op::Str(0, DEPTH),
    ]);
    writer.prologue();
    let again = writer.here();
    writer.statements(0);
    let last = writer.dice.pick(&[Op::Stp, Op::Ujp(again), Op::Ujp(again)]);
    writer.emit([last]);

    let mut code = writer.code;
    dice.damage(&mut code, |dice| stray(dice, has_reals));
    let cells = dice.pick(&[60, 150, 2000, 2000]) + if is_flat { 480 } else { 0 };
    let layout = if compiled { Layout::Compiled(cells) } else { Layout::Classic(cells) };
    Program::P(Arc::new(p::Program::in_dialect(code, layout, dialect)))
}

/// Any instruction at all, with small operands.
fn stray(dice: &mut Dice, has_reals: bool) -> Instruction {
    let suffixes = [Suffix::Integer, Suffix::Character, Suffix::Boolean, Suffix::Real];
    let suffixes = &suffixes[..if has_reals { 4 } else { 3 }];
    let row = dice.pick(Op::TABLE);
    let operands: Vec<Operand> = (row.operands.iter())
        .map(|(_, kind)| match kind {
            OperandKind::Number => Operand::Number(dice.integer()),
            OperandKind::Count => Operand::Count(dice.range(0, 3)),
            OperandKind::Target => Operand::Target(dice.range(-1, 150)),
            OperandKind::Constant => Operand::Constant(Cell::Boolean(dice.one_in(2))),
            OperandKind::Type => Operand::Type(dice.pick(suffixes)),
            _ => {
                Operand::Extra(dice.pick(&[SystemCall::PutInt, SystemCall::Copy, SystemCall::Fill]))
            }
        })
        .collect();
    let has_suffix =
        row.suffix == SuffixRule::Required || row.suffix == SuffixRule::Optional && dice.one_in(2);
    let op = (row.build)(&operands).expect("the operands follow the table");
    Instruction { op, suffix: has_suffix.then(|| dice.pick(suffixes)) }
}

impl Writer<'_> {
    fn here(&self) -> i64 {
        self.code.len() as i64
    }

    fn emit(&mut self, ops: impl IntoIterator<Item = Op>) {
        self.code.extend(ops.into_iter().map(|op| Instruction { op, suffix: None }));
    }

    fn typed(&mut self, op: Op, suffix: Suffix) {
        self.code.push(Instruction { op, suffix: Some(suffix) });
    }

    fn number(&mut self, number: i64) {
        self.emit([Op::Ldc(Cell::Integer(number))]);
    }

    /// Emits a jump, and gives the function that makes it land at what is emitted next.
    fn forward(&mut self, jump: fn(i64) -> Op) -> impl FnOnce(&mut Writer) + use<> {
        let at = self.code.len();
        self.emit([jump(0)]);
        move |writer| writer.code[at].op = jump(writer.here())
    }

    fn routine(&mut self) {
        let is_function = self.dice.one_in(2);
        self.routines.push((self.here(), is_function));
        let entry = self.dice.pick(&[Op::Ssp(FRAME), Op::Ent(9, FRAME)]);
        self.emit([entry]);
        self.prologue();
        self.statements(1);
        if is_function {
            self.integer(2);
            self.emit([Op::Str(0, 0)]);
        }
        self.emit([if is_function { Op::Retf } else { Op::Retp }]);
    }

    /// Gives nearly all variables a value.
    fn prologue(&mut self) {
        for offset in INTEGERS.0..=REAL {
            match offset {
                _ if self.dice.one_in(100) => continue,
                POINTER => self.emit([Op::Lda(0, INTEGERS.0)]),
                FLAG => self.emit([Op::Ldc(Cell::Boolean(true))]),
                REAL if self.has_reals => self.emit([Op::Ldc(Cell::Real(1.5))]),
                _ => self.number(offset),
            }
            self.emit([Op::Str(0, offset)]);
        }
    }

    fn statements(&mut self, depth: i64) {
        for _ in 0..self.dice.range(1, 5 - depth) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: i64) {
        match self.dice.range(0, if depth < 3 { 15 } else { 9 }) {
            0..=2 => {
                self.address(2);
                self.integer(2);
                self.emit([Op::Sto]);
            }
            3 | 4 => {
                self.integer(3);
                let (links, offset) = self.variable();
                let store = self.dice.pick(&[Op::Str(links, offset), Op::Sro(offset)]);
                self.emit([store]);
            }
            5 => {
                self.address(1);
                let links = self.dice.pick(&[0, 0, 0, 0, self.links]);
                self.emit([Op::Str(links, POINTER)]);
            }
            6 if self.dice.one_in(3) => {
                // The same instructions copy now the pointer and now the flag.
                self.emit([Op::Lda(0, SPARE), Op::Lda(0, POINTER)]);
                self.index(1, 2);
                self.emit([Op::Ixa(1), Op::Ind, Op::Sto]);
            }
            6 => {
                self.condition(2);
                self.emit([Op::Str(0, FLAG)]);
            }
            7 if self.has_reals && self.dice.one_in(2) => {
                self.real(3);
                self.emit([Op::Str(0, REAL)]);
            }
            7 => self.output(),
            8 if self.dice.one_in(if self.dialect == Dialect::Antwerp { 1 } else { 4 }) => {
                self.emit([Op::Lda(0, POINTER), Op::Ldc(Cell::Integer(1)), Op::New]);
                self.emit([Op::Lod(0, POINTER), Op::Dpl, Op::Sto]);
            }
            8 | 9 => {
                self.call();
                self.emit([Op::Pop]);
            }
            10 | 11 => self.choice(|writer| writer.statements(depth + 1)),
            12 => self.switch(depth),
            _ => self.repeat(depth),
        }
    }

    fn output(&mut self) {
        match (self.dialect, self.dice.range(0, 4)) {
            (Dialect::Madrid, 0..=2) => self.output_by_system_call(),
            (Dialect::Madrid | Dialect::Antwerp, 3) => self.output_letter(),
            (Dialect::Antwerp, 0) => {
                self.real(2);
                self.index(0, 9);
                self.emit([Op::OutFixed]);
            }
            (Dialect::Antwerp, 1) => {
                self.real(2);
                self.typed(Op::Out, Suffix::Real);
            }
            (Dialect::Haifa, _) => {
                self.anything(2);
                self.emit([Op::Print]);
            }
            (dialect, _) => {
                self.integer(1);
                let op = if dialect == Dialect::Namur { Op::Prin } else { Op::Out };
                self.typed(op, Suffix::Integer);
            }
        }
    }

    /// `out b` or `out c`.
    fn output_letter(&mut self) {
        if self.dice.one_in(2) {
            self.emit([Op::Lod(0, FLAG)]);
            return self.typed(Op::Out, Suffix::Boolean);
        }
        self.index(120, 140);
        self.typed(Op::Out, Suffix::Character);
    }

    fn output_by_system_call(&mut self) {
        use SystemCall::{PutByte, PutBytes, PutChar, PutFixed, PutInt, PutLong, PutShortest};
        let calls = [PutByte, PutBytes, PutBytes, PutChar, PutInt, PutLong, PutFixed, PutShortest];
        let call = self.dice.pick(&calls);
        match call {
            PutFixed | PutShortest if self.has_reals => self.real(1),
            PutFixed | PutShortest => return,
            PutChar => self.index(120, 140),
            PutBytes => {
                // The text is in an array, or else it is the call's own two operands.
                let start = self.dice.pick(&[ARRAY.0, ARRAY.0, FRAME]);
                self.emit([Op::Lda(0, start)]);
                self.index(0, 2);
            }
            _ => {
                self.integer(1);
                self.emit([Op::Inc(1 << 32)]);
            }
        }
        self.emit([Op::Sys(call)]);
    }

    /// Pushes a value of any kind, made by operators from values of any kind, as Haifa allows.
    fn anything(&mut self, depth: i64) {
        match self.dice.range(0, if depth > 0 { 5 } else { 2 }) {
            0 => self.integer(0),
            1 => self.real(0),
            2 => self.emit([Op::Lod(0, FLAG)]),
            3 => {
                self.anything(depth - 1);
                let op = self.dice.pick(&[Op::Neg, Op::Not, Op::Inc(2), Op::Dec(1)]);
                self.emit([op]);
            }
            _ => {
                (0..2).for_each(|_| self.anything(depth - 1));
                let (arithmetic, logic) = ([Op::Add, Op::Sub, Op::Mul, Op::Div], [Op::And, Op::Or]);
                let op = self
                    .dice
                    .pick(&[&arithmetic[..], &logic, &[Op::Equ, Op::Neq, Op::Les]].concat());
                self.emit([op]);
            }
        }
    }

    fn choice(&mut self, arm: impl Fn(&mut Self)) {
        self.condition(2);
        let to_otherwise = self.forward(Op::Fjp);
        arm(self);
        let to_end = self.forward(Op::Ujp);
        to_otherwise(self);
        arm(self);
        to_end(self);
    }

    fn switch(&mut self, depth: i64) {
        self.index(1, if self.dialect == Dialect::Namur { 3 } else { 2 });
        self.emit([Op::Ixj(self.here() + 1)]);
        for to_case in [self.forward(Op::Ujp), self.forward(Op::Ujp)] {
            to_case(self);
            self.statement(depth + 1);
        }
    }

    fn repeat(&mut self, depth: i64) {
        let (counter, turns) = (COUNTERS + depth, self.dice.range(1, 12));
        self.emit([Op::Ldc(Cell::Integer(0)), Op::Str(0, counter)]);
        let test = self.here();
        self.emit([Op::Lod(0, counter), Op::Ldc(Cell::Integer(turns)), Op::Les]);
        let to_end = self.forward(Op::Fjp);
        self.statements(depth + 1);
        self.emit([Op::Lod(0, counter), Op::Inc(1), Op::Str(0, counter), Op::Ujp(test)]);
        to_end(self);
    }

    /// Pushes an integer, calling a routine on the way unless the recursion is deep enough.
    fn call(&mut self) {
        if self.routines.is_empty() {
            return self.number(1);
        }
        let (target, is_function) = self.dice.pick(&self.routines);
        self.emit([Op::Lod(0, DEPTH), Op::Dpl, Op::Ldc(Cell::Integer(0)), Op::Grt]);
        let to_end = self.forward(Op::Fjp);
        self.emit([Op::Mst(self.links), Op::Lod(0, DEPTH), Op::Dec(1), Op::Cup(1, target)]);
        self.emit(is_function.then_some(Op::Sli));
        to_end(self);
    }

    fn variable(&mut self) -> (i64, i64) {
        (self.dice.pick(&[0, 0, self.links]), self.dice.range(INTEGERS.0, ARRAY.0 + 1))
    }

    /// Pushes an integer from 0 to below `length`.
    fn index(&mut self, depth: i64, length: i64) {
        self.integer(depth);
        self.emit([Op::Ldc(Cell::Integer(length)), Op::Mod]);
        if self.dice.one_in(2) {
            // Now and then the range is one too short at either end.
            let [low, high] = [(); 2].map(|()| i64::from(self.dice.one_in(24)));
            self.emit([Op::Chk(low, length - 1 - high)]);
        }
    }

    fn address(&mut self, depth: i64) {
        let (links, offset) = self.variable();
        match self.dice.range(0, if depth > 0 { 4 } else { 2 }) {
            0 => self.emit([Op::Lda(links, offset)]),
            1 => self.number(offset),
            2 => self.emit([Op::Lod(0, POINTER)]),
            _ => {
                let start = self.dice.pick(&[ARRAY.0, ARRAY.0, INTEGERS.0]);
                let base = self.dice.pick(&[Op::Lda(links, start), Op::Ldc(Cell::Integer(start))]);
                self.emit([base]);
                self.index(depth - 1, ARRAY.1 - ARRAY.0 + 1);
                self.emit([Op::Ixa(1)]);
            }
        }
    }

    fn integer(&mut self, depth: i64) {
        let ((links, offset), number) = (self.variable(), self.dice.integer());
        let op = match self.dice.range(0, if depth > 0 { 12 } else { 3 }) {
            0 => return self.number(number),
            1 | 2 => return self.emit([Op::Lod(links, offset)]),
            3 => return self.emit([Op::Ldo(offset)]),
            4 if self.dice.one_in(3) => {
                let cells = self.dice.range(1, 4);
                self.address(depth - 1);
                self.emit([Op::Movs(cells)]);
                return self.emit((1..cells).map(|_| Op::Sub));
            }
            4 if self.dice.one_in(3) => {
                let field = self.dice.range(0, 3);
                self.address(depth - 1);
                return self.emit([Op::Dpl, Op::Dpl, Op::Ldd(field), Op::Sli, Op::Sli, Op::Sli]);
            }
            4 if self.dice.one_in(3) => {
                self.address(depth - 1);
                let (cell, slide) = (self.dice.range(0, 1), Op::Sli);
                return match self.dice.one_in(2) {
                    true => self.emit([Op::Movs(2), Op::Sub]),
                    false => self.emit([Op::Dpl, Op::Dpl, Op::Ldd(cell), slide, slide, slide]),
                };
            }
            4 | 5 => {
                self.address(depth - 1);
                return self.emit([Op::Ind]);
            }
            6 if self.dice.one_in(2) => return self.call(),
            6 => return self.choice(|writer| writer.integer(0)),
            7 if self.has_reals && self.dice.one_in(3) => {
                self.real(1);
                return self.typed(Op::Conv(Suffix::Integer), Suffix::Real);
            }
            7 if self.dialect == Dialect::Antwerp && self.dice.one_in(2) => {
                self.integer(depth - 1);
                self.typed(Op::Conv(Suffix::Character), Suffix::Integer);
                return self.typed(Op::Inc(number), Suffix::Character);
            }
            7 => {
                self.integer(depth - 1);
                self.dice.pick(&[Op::Neg, Op::Inc(number), Op::Dec(number)])
            }
            8 => {
                self.integer(depth - 1);
                if self.dice.one_in(2) {
                    self.index(0, 9);
                    self.emit([Op::Inc(1)]);
                } else {
                    self.number(number.saturating_add(i64::from(number == 0)));
                }
                self.dice.pick(&[Op::Div, Op::Div, Op::Mod, Op::Mod, Op::Pow])
            }
            _ => {
                self.integer(depth - 1);
                self.integer(depth - 1);
                self.dice.pick(&[Op::Add, Op::Sub, Op::Mul])
            }
        };
        let suffix = self.dice.one_in(2).then_some(Suffix::Integer);
        self.code.push(Instruction { op, suffix });
    }

    fn real(&mut self, depth: i64) {
        match self.dice.range(0, if depth > 0 { 6 } else { 2 }) {
            0 => {
                let number = self.dice.real();
                self.emit([Op::Ldc(Cell::Real(number))]);
            }
            1 => self.typed(Op::Lod(0, REAL), Suffix::Real),
            2 => {
                self.integer(0);
                self.typed(Op::Conv(Suffix::Real), Suffix::Integer);
            }
            _ => {
                let (op, operands) = match self.dice.one_in(5) {
                    true => (self.dice.pick(&[Op::Neg, Op::Inc(3), Op::Dec(0)]), 1),
                    false => (self.dice.pick(&[Op::Add, Op::Sub, Op::Mul, Op::Mul, Op::Div]), 2),
                };
                (0..operands).for_each(|_| self.real(depth - 1));
                self.typed(op, Suffix::Real);
            }
        }
        if self.dice.one_in(2) {
            self.emit([Op::Sng]);
        }
    }

    fn condition(&mut self, depth: i64) {
        let order = self.dice.pick(&[Op::Les, Op::Leq, Op::Grt, Op::Geq, Op::Equ, Op::Neq]);
        match self.dice.range(0, if depth > 0 { 6 } else { 4 }) {
            0 if self.dialect == Dialect::Haifa => self.anything(depth),
            0 if self.dialect != Dialect::Madrid && depth > 0 => {
                (0..2).for_each(|_| self.condition(depth - 1));
                self.typed(order, Suffix::Boolean);
            }
            0 => self.emit([Op::Lod(0, FLAG), Op::Not]),
            1 if self.has_reals => {
                (0..2).for_each(|_| self.real(1));
                self.typed(order, Suffix::Real);
            }
            1 => {
                let any = self.dice.range(0, FRAME - 1);
                self.emit([Op::Lod(0, any), Op::Lod(0, FLAG), Op::Equ]);
            }
            2..=4 => {
                (0..2).for_each(|_| self.integer(1));
                self.emit([order]);
            }
            _ => {
                (0..2).for_each(|_| self.condition(depth - 1));
                let op = self.dice.pick(&[Op::And, Op::Or, Op::Xor, Op::Equ]);
                self.emit([op]);
            }
        }
    }
}
