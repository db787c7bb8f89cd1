//! The translation of each P instruction, and of those that move cells in particular.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::analysis::{LONGEST_BLOCK, MAX_LINKS};
use super::cells::{Typed, cell_slot};
use super::{EP, Emitter, NP};
use crate::native::profile::{Analyse, Seen, Zone};
use crate::native::region::Route;
use crate::native::slot::{Area, Span};
use crate::p::frame::{RESULT, RETURN_ADDRESS, STATIC_LINK};
use crate::p::{Cell, Instruction, Kind, Op, Rules, Suffix};

/// The largest frame that native code handles, in cells.
const LARGEST_FRAME: i64 = 1 << 32;

/// The most cells that native code makes undefined by itself.
const MAX_UNDEFINED: i64 = 128;

impl Emitter<'_> {
    pub(super) fn rules(&self) -> Rules {
        self.job.machine.program.rules
    }

    fn is_compiled(&self) -> bool {
        self.job.machine.program.is_compiled()
    }

    pub(super) fn instruction(&mut self) {
        let (route, top) = (self.job.analysis.route(self.pc), self.state.top);
        if route == Route::Stop {
            return self.side_exit();
        }
        let instruction = self.job.analysis.instructions()[self.pc];
        let (effect, floor) = (instruction.op.stack_effect(), self.frame_start() - 1);
        let height = top.saturating_sub(floor);
        // A dynamic effect is guessed to be none. The guess is checked when native code resumes.
        let top_after = effect.height_after(height).unwrap_or(height).saturating_add(floor);
        let usual = floor..LARGEST_FRAME;
        if !usual.contains(&top) || !usual.contains(&top_after) || effect.pops() > height {
            return self.side_exit();
        }
        let lowest_changed = (top + 1 - effect.pops()).min(top_after + 1);
        if lowest_changed < self.live_frame().start && route != Route::Return {
            return self.escape();
        }
        if !self.is_translated(instruction, top_after) {
            return self.call_interpreter(top_after);
        }
        self.require(Span { start: 0, end: top.max(top_after).max(0) + 1 });
        if let Some(writer) = self.writer_for(instruction) {
            self.output(instruction, writer);
            self.set_top(top_after);
        } else if route == Route::Next {
            self.operation(instruction);
            self.set_top(top_after);
        } else {
            self.transfer(instruction.op, route, top_after);
        }
    }

    /// Whether native code does the instruction itself, and not through the interpreter.
    fn is_translated(&self, Instruction { op, suffix }: Instruction, top_after: i64) -> bool {
        let (site, rules) = (self.site(), self.rules());
        let is_small = |cells: i64| cells.unsigned_abs() < LARGEST_FRAME as u64;
        let few_exposed = !self.is_compiled() || top_after - self.state.top <= MAX_UNDEFINED;
        let usual = match op {
            Op::Movd(_) | Op::Mstf(..) | Op::Smp(_) => false,
            Op::Movs(cells) => (1..=LONGEST_BLOCK).contains(&cells),
            Op::New => !self.is_compiled(),
            Op::Cupi(..) | Op::In | Op::Read | Op::OutFixed => false,
            Op::Out | Op::Prin | Op::Print | Op::Sys(_) => {
                self.writer_for(Instruction { op, suffix }).is_some()
            }
            Op::Lda(links, _) | Op::Lod(links, _) | Op::Str(links, _) | Op::Mst(links) => {
                (0..=MAX_LINKS).contains(&links)
            }
            Op::Cup(arguments, _) => arguments >= 0,
            Op::Ssp(_) => few_exposed,
            Op::Sep(operands) => is_small(operands),
            Op::Ent(operands, _) => few_exposed && is_small(operands),
            Op::Chk(lowest, highest) => lowest <= highest && highest < i64::MAX,
            Op::Mod | Op::Pow => suffix != Some(Suffix::Real) && !rules.coercion,
            Op::Equ | Op::Neq if rules.coercion => true,
            Op::Dpl | Op::Sli | Op::Equ | Op::Neq => site.kind != Seen::Varies,
            _ => true,
        };
        usual && !site.interpreted
    }

    /// An instruction after which the next one runs. It leaves moving SP to its caller.
    fn operation(&mut self, Instruction { op, suffix }: Instruction) {
        let (top, likely) = (self.state.top, self.likely_kind(suffix));
        let rules = self.rules();
        match op {
            Op::Ldc(cell) => {
                let constant = self.literal(rules.constant(cell, suffix));
                self.put(top + 1, constant);
            }
            Op::Lda(..) => {
                let address = self.named_address(op);
                self.put_integer(top + 1, address);
            }
            Op::Ldo(_) | Op::Lod(..) => {
                let address = self.named_address(op);
                self.load_to(top + 1, address, likely);
            }
            Op::Ind | Op::Movs(1) => {
                let address = self.operand(0, Kind::Integer);
                self.load_to(top, address, likely);
            }
            Op::Movs(cells) => {
                let address = self.operand(0, Kind::Integer);
                self.copy_to_frame(address, cells, top);
            }
            Op::Ldd(offset) => {
                let descriptor = self.operand(2, Kind::Integer);
                let address = self.add_constant(descriptor, offset);
                self.load_to(top + 1, address, likely);
            }
            Op::Sro(_) | Op::Str(..) => {
                let address = self.named_address(op);
                self.store_top(address, likely);
            }
            Op::Sto => {
                let address = self.operand(1, Kind::Integer);
                self.store_top(address, likely);
            }
            Op::New => self.allocate(),
            Op::Dpl | Op::Sli => {
                let cell = self.cell(Area::Frame, top, likely);
                self.put(if op == Op::Dpl { top + 1 } else { top - 1 }, cell);
            }
            Op::Pop | Op::Pass => {}
            Op::Chk(..) if rules.flat => {}
            Op::Chk(lowest, highest) => {
                let index = self.operand(0, Kind::Integer);
                self.guard_within(index, Span { start: lowest, end: highest + 1 });
            }
            Op::Ssp(cells) => self.reserve(cells),
            Op::Sep(operands) => self.set_ep(top + operands),
            Op::Ent(operands, cells) => {
                self.set_ep(self.frame_start() + cells - 1 + operands);
                self.reserve(cells);
            }
            Op::Mst(links) => self.mark_stack(links),
            _ => self.calculate(op, suffix, likely),
        }
    }

    /// The kind of the cell that the instruction copies or compares, as seen or as it says.
    fn likely_kind(&self, suffix: Option<Suffix>) -> Kind {
        match (self.site().kind, suffix) {
            (Seen::Always(kind), _) => kind,
            (_, Some(Suffix::Boolean)) => Kind::Boolean,
            (_, Some(Suffix::Real)) => Kind::Real,
            _ if self.rules().flat => Kind::Real,
            _ => Kind::Integer,
        }
    }

    /// The operand at `depth`, which is guarded to be of this kind, or is converted to it.
    pub(super) fn operand(&mut self, depth: i64, kind: Kind) -> Value {
        if self.rules().coercion {
            let cell = self.seen_operand(depth, kind);
            return self.coerce(cell, kind);
        }
        self.read(cell_slot(Area::Frame, self.state.top - depth, kind))
    }

    pub(super) fn put(&mut self, offset: i64, cell: Typed) {
        self.write(cell_slot(Area::Frame, offset, cell.kind), cell.value);
    }

    pub(super) fn put_integer(&mut self, offset: i64, value: Value) {
        self.put(offset, Typed { value, kind: Kind::Integer });
    }

    /// Moves SP. The classic machine's dump shows the cells above it, but compiled code has no way
    /// to reach them, so there they need never be stored.
    pub(super) fn set_top(&mut self, top: i64) {
        if top < self.state.top && self.is_compiled() {
            self.discard(Area::Frame, Span { start: top + 1, end: i64::MAX });
        }
        self.state.top = top;
    }

    fn literal(&mut self, cell: Cell) -> Typed {
        let value = match cell {
            Cell::Real(number) => self.ins().f64const(number),
            _ => self.ins().iconst(types::I64, cell.bits()),
        };
        Typed { value, kind: cell.kind() }
    }

    /// The address in the operands of `ldo`, `sro`, `lda`, `lod` or `str`.
    fn named_address(&mut self, op: Op) -> Value {
        let (frame, offset) = match op {
            Op::Lda(links, offset) | Op::Lod(links, offset) | Op::Str(links, offset) => {
                (self.outer_frame(links), offset)
            }
            Op::Ldo(address) | Op::Sro(address) => (self.ins().iconst(types::I64, 0), address),
            _ => unreachable!("{op:?} names no address"),
        };
        self.add_constant(frame, offset)
    }

    /// The frame `links` static links up. If that has always been the main program's, it is guarded
    /// to be so, which gives global variables fixed addresses.
    fn outer_frame(&mut self, links: i64) -> Value {
        let mut frame = self.in_frame(self.frame_start());
        for _ in 0..links {
            let link = self.add_constant(frame, STATIC_LINK);
            frame = self.fetch(link, Kind::Integer, Zone::Anywhere).value;
        }
        if self.site().link != Seen::Always(0) || links == 0 || self.constant(frame).is_some() {
            return frame;
        }
        let elsewhere = self.ins().icmp_imm_s(IntCC::NotEqual, frame, 0);
        self.guard(elsewhere);
        let main = self.ins().iconst(types::I64, 0);
        if links == 1 {
            let link = self.frame_start() + STATIC_LINK;
            self.refine(cell_slot(Area::Frame, link, Kind::Integer), main);
        }
        main
    }

    /// Puts the cell at `address` in the frame.
    fn load_to(&mut self, offset: i64, address: Value, likely: Kind) {
        if self.site().kind == Seen::Varies {
            return self.copy_to_frame(address, 1, offset);
        }
        let cell = self.fetch(address, likely, self.site().likely_zone());
        self.put(offset, cell);
    }

    fn store_top(&mut self, address: Value, likely: Kind) {
        if self.site().kind == Seen::Varies && self.cached_at(Area::Frame, self.state.top).is_none()
        {
            return self.copy_from_top(address);
        }
        let cell = self.cell(Area::Frame, self.state.top, likely);
        self.assign(address, cell);
    }

    /// `new`. The heap must also stay clear of all the frame that has been tested for.
    fn allocate(&mut self) {
        let (address, size) = (self.operand(1, Kind::Integer), self.operand(0, Kind::Integer));
        self.guard_within(size, Span::at(0, LARGEST_FRAME));
        let (heap, frame) = (self.read(NP), self.anchor());
        let block = self.subtract(heap, size);
        for highest in [self.read(EP), self.add_constant(frame, self.state.checked.end - 1)] {
            let meets_stack = self.ins().icmp(IntCC::SignedLessThanOrEqual, block, highest);
            self.guard(meets_stack);
        }
        let value = self.add_constant(block, -self.job.machine.heap_bias());
        self.assign(address, Typed { value, kind: Kind::Integer });
        self.write(NP, block);
    }

    fn reserve(&mut self, cells: i64) {
        let exposed = Span { start: self.state.top + 1, end: self.frame_start() + cells };
        if self.is_compiled() && !exposed.is_empty() {
            self.undefine(exposed);
        }
    }

    /// Sets EP to this distance from the anchor.
    fn set_ep(&mut self, highest: i64) {
        self.require(Span { start: 0, end: highest + 1 });
        let limit = self.in_frame(highest);
        self.write(EP, limit);
    }

    fn mark_stack(&mut self, links: i64) {
        let start = self.state.top + 1;
        let marks = [self.outer_frame(links), self.in_frame(self.frame_start()), self.read(EP)];
        for (offset, value) in (start + STATIC_LINK..).zip(marks) {
            self.put_integer(offset, value);
        }
        if self.is_compiled() {
            let undefined = self.literal(Cell::Undefined);
            self.put(start + RESULT, undefined);
            self.put(start + RETURN_ADDRESS, undefined);
        }
    }
}
