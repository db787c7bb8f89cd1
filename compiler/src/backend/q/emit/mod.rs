//! Code emission: writes routines as Q instructions, with prologues, epilogues and debug info.

mod control;
mod failure;

use pq_asm::Header;
use pq_asm::debug::{Home, Note};
use pq_asm::q::{BinaryOp, Expr, Instruction, Item, Type, Value};
use pq_source::{Diagnostic, Sources};

use super::frame::Frame;
use super::instruction_selection::Storage;
use super::quad::{Formula, Op, Operand, Quad, Temp, Trap};
use super::register::Bank;
use super::{Compiled, Program, classic};
use crate::backend::debug_info::DebugInfo;
use crate::ir::{Failure, GlobalId, Origin, Scalar};
use failure::Stubs;

/// What compiled code asks for, besides room for its static data.
const STACK_BYTES: u64 = 64 << 20;
const HEAP_BYTES: u64 = 256 << 20;

/// The whole file.
pub fn items<'a>(
    mut program: Program<'a>,
    routines: Vec<Compiled>,
    sources: &'a Sources,
) -> Result<Vec<Item>, Diagnostic> {
    let module = program.module;
    let mut notes = DebugInfo::new(sources);
    let mut preamble: Vec<Item> = notes.preamble(module).map(Item::Note).collect();
    for (id, global) in (0..).map(GlobalId).zip(&module.globals) {
        let address = program.statics.global(id);
        let is_stale = program.stale.contains(&address);
        let location = if is_stale { Home::Optimised } else { Home::Address(address.into()) };
        if let Some(source) = global.source {
            preamble.extend(notes.variable(&global.name, source, location, false).map(Item::Note));
        }
    }
    let mut listing =
        Listing { items: Vec::new(), sources, notes, labels: module.functions.len() as i32 };
    for compiled in routines {
        Emitter::new(&mut program, &mut listing, &compiled).routine(&compiled);
    }
    if let Some(entry) = module.entry.map(|entry| module.function(entry)) {
        program.statics.check_room(0, &entry.name, entry.origin)?;
    }
    let header = Header::new(STACK_BYTES + u64::from(program.statics.size()), HEAP_BYTES);
    let opening = [Item::Header(header)].into_iter().chain(preamble).chain(program.statics.items);
    listing.items.splice(..0, opening);
    if program.options.classic {
        return Ok(listing.items.into_iter().filter_map(for_the_original).collect());
    }
    Ok(listing.items)
}

/// Classic code has no header, and of its notes only what helps a reader.
fn for_the_original(item: Item) -> Option<Item> {
    match item {
        Item::Note(Note::Routine { name, .. }) => Some(Item::Comment(format!("routine {name}"))),
        Item::Note(Note::Source { line, text, .. }) => {
            Some(Item::Comment(format!("{line}: {}", text.trim())))
        }
        Item::Header(_) | Item::Note(_) => None,
        _ => Some(item),
    }
}

/// The code of all the routines so far.
struct Listing<'a> {
    items: Vec<Item>,
    sources: &'a Sources,
    notes: DebugInfo<'a>,
    /// The highest label in use.
    labels: i32,
}

/// Unwind info: how far R7 is below its value on entry, at some instruction.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
struct Depth {
    /// Whether R7 is below the routine's frame.
    open: bool,
    /// How much more it has been lowered, for the library.
    pushed: i32,
}

/// Writes one routine.
struct Emitter<'a, 'b> {
    program: &'b mut Program<'a>,
    listing: &'b mut Listing<'a>,
    frame: &'b Frame,
    is_entry: bool,
    /// Where a stack overflow in the entry's prologue is reported, as it has no caller.
    entry_origin: Origin,
    depth: Depth,
    /// What the last notes said.
    noted_frame: Option<Note>,
    statement: Origin,
    is_somewhere: bool,
    /// The labels of the blocks that have needed one.
    labels: Vec<Option<i32>>,
    stubs: Stubs,
}

impl<'a, 'b> Emitter<'a, 'b> {
    fn new(
        program: &'b mut Program<'a>,
        listing: &'b mut Listing<'a>,
        compiled: &'b Compiled,
    ) -> Emitter<'a, 'b> {
        let is_entry = program.is_entry(compiled.id);
        let function = program.module.function(compiled.id);
        let first = function.origin.or_else(|| function.body.iter().find_map(|stmt| stmt.origin));
        Emitter {
            program,
            listing,
            frame: &compiled.frame,
            is_entry,
            entry_origin: first.filter(|_| is_entry),
            depth: Depth::default(),
            noted_frame: None,
            statement: None,
            is_somewhere: false,
            labels: vec![None; compiled.routine.blocks.len()],
            stubs: Stubs::default(),
        }
    }

    fn routine(&mut self, compiled: &Compiled) {
        let function = self.program.module.function(compiled.id);
        self.listing.items.extend(self.listing.notes.routine(function).map(Item::Note));
        for (index, (local, &storage)) in function.locals.iter().zip(&compiled.locals).enumerate() {
            let Some(source) = local.source else { continue };
            let (location, is_parameter) = (self.location(storage), index < function.parameters);
            let notes = self.listing.notes.variable(&local.name, source, location, is_parameter);
            self.listing.items.extend(notes.map(Item::Note));
        }
        let result = match function.result {
            Some(Scalar::Long) => Some(Home::Address(self.program.statics.result().into())),
            Some(scalar) => Some(Home::Register(Bank::of(scalar).result().register())),
            // The optimiser may remove a parameter that points to the result.
            None if self.program.options.optimise => None,
            None => compiled.locals.first().map(|&storage| self.location(storage)),
        };
        if let Some((shape, home)) = function.result_shape.zip(result) {
            self.listing.items.push(Item::Note(Note::Result { shape, home }));
        }
        self.label(self.program.label(compiled.id));
        self.blocks(&compiled.routine.blocks);
        self.failure_stubs();
    }

    /// Where the debugger finds a local variable.
    fn location(&self, storage: Storage) -> Home {
        match storage {
            Storage::Temp(_) => Home::Optimised,
            Storage::Static(address) => Home::Address(address.into()),
            Storage::Slot(slot) => {
                Home::Frame(i64::from(self.frame.offset(slot)) - i64::from(self.frame.size))
            }
        }
    }

    fn quad(&mut self, quad: &Quad) {
        match &quad.op {
            Op::Statement => return self.start_statement(quad.origin),
            Op::Comment(text) => return self.listing.items.push(Item::Comment(text.to_string())),
            Op::OpenFrame => self.locate(self.entry_origin),
            Op::Call(_) | Op::Library(_) => self.locate(quad.origin),
            Op::Assign(_, formula) if formula.may_fail() => self.locate(quad.origin),
            Op::Check(..) => {}
            _ => self.locate_roughly(quad.origin),
        }
        match quad.op {
            Op::Assign(target, formula) => self.assign(target, formula),
            Op::Load(target, access) => {
                let address = self.expr(access.address);
                self.instruction(Instruction::Load(target.register(), access.ty, address));
            }
            Op::Store(access, value) => self.store(access.ty, access.address, value),
            Op::Check(condition, ref trap) => self.check(condition, **trap, quad.origin),
            Op::Call(ref call) => self.call(call.label),
            Op::Push(size) => {
                self.lower_stack(size);
                self.depth.pushed += size;
            }
            Op::Library(label) => {
                let back = self.new_label();
                self.store(Type::Pointer, Formula::Value(Temp::STACK.into()), number(back));
                self.jump(None, number(label));
                self.label(back);
            }
            Op::OpenFrame => self.open_frame(),
            Op::Statement | Op::Comment(_) | Op::Indexes(_) => {}
        }
    }

    fn call(&mut self, label: i32) {
        let back = self.new_label();
        self.assign(Temp::LINK, Formula::Value(number(back)));
        self.jump(None, number(label));
        self.label(back);
    }

    fn open_frame(&mut self) {
        self.lower_stack(self.frame.size as i32);
        // Until the return label is saved, unwinding counts the frame as pushed bytes.
        self.depth.pushed = self.frame.size as i32;
        if self.program.options.classic {
            let floor = Operand::Int(classic::STACK_FLOOR);
            let is_exhausted = Formula::Binary(Temp::STACK.into(), BinaryOp::Less, floor);
            let trap = Trap::plain(Failure::StackExhausted);
            self.check(is_exhausted, trap, self.entry_origin);
        }
        self.store(Type::Pointer, Formula::Value(Temp::STACK.into()), Temp::LINK.into());
        self.depth = Depth { open: true, pushed: 0 };
    }

    fn close_frame(&mut self) {
        if self.frame.loses_link {
            let address = self.expr(Formula::Value(Temp::STACK.into()));
            self.instruction(Instruction::Load(Temp::LINK.register(), Type::Pointer, address));
        }
        self.lower_stack(-(self.frame.size as i32));
        self.depth.open = false;
    }

    fn lower_stack(&mut self, size: i32) {
        let op = if size > 0 { BinaryOp::Subtract } else { BinaryOp::Add };
        self.assign(Temp::STACK, Formula::Binary(Temp::STACK.into(), op, number(size.abs())));
    }

    fn start_statement(&mut self, origin: Origin) {
        let Listing { items, notes, .. } = self.listing;
        notes.end_statement();
        items.extend(notes.statement(origin).map(Item::Note));
        (self.statement, self.is_somewhere) = (origin, true);
    }

    fn locate(&mut self, origin: Origin) {
        self.listing.items.extend(self.listing.notes.at(origin).map(Item::Note));
        self.is_somewhere = origin.is_some();
    }

    /// For an instruction that cannot fail, any part of the right statement will do.
    fn locate_roughly(&mut self, origin: Origin) {
        if !(self.is_somewhere && origin == self.statement) {
            self.locate(origin);
        }
    }

    fn new_label(&mut self) -> i32 {
        self.listing.labels += 1;
        self.listing.labels
    }

    fn label(&mut self, label: i32) {
        self.listing.items.push(Item::Label(label));
    }

    fn assign(&mut self, target: Temp, formula: Formula) {
        self.instruction(Instruction::Assign(target.register(), self.expr(formula)));
    }

    fn store(&mut self, ty: Type, address: Formula, value: Operand) {
        self.instruction(Instruction::Store(ty, self.expr(address), self.value(value)));
    }

    fn jump(&mut self, condition: Option<Formula>, target: Operand) {
        let condition = condition.map(|condition| self.expr(condition));
        self.instruction(Instruction::Jump(condition, self.value(target)));
    }

    fn instruction(&mut self, instruction: Instruction) {
        let own = if self.depth.open { self.frame.size } else { 0 };
        let link = match self.depth.open {
            _ if self.is_entry => Home::Optimised,
            true => Home::Frame(-i64::from(own)),
            false => Home::Register(Temp::LINK.register()),
        };
        let note = Note::Frame { size: own + self.depth.pushed as u32, link };
        if self.noted_frame.as_ref() != Some(&note) {
            self.listing.items.push(Item::Note(note.clone()));
            self.noted_frame = Some(note);
        }
        self.listing.items.push(Item::Instruction(instruction));
    }

    fn expr(&self, formula: Formula) -> Expr {
        match formula.map(|operand| self.value(operand)) {
            Formula::Value(value) => Expr::Value(value),
            Formula::Unary(op, value) => Expr::Unary(op, value),
            Formula::Binary(left, BinaryOp::Add, Value::Int(negative @ ..0)) => {
                Expr::Binary(left, BinaryOp::Subtract, Value::Int(-negative))
            }
            Formula::Binary(left, op, right) => Expr::Binary(left, op, right),
        }
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Temp(temp) => Value::Register(temp.register()),
            Operand::Int(value) => Value::Int(value),
            Operand::Real(bits) => Value::Real(f64::from_bits(bits)),
            Operand::Frame => Value::Register(Temp::STACK.register()),
            Operand::Offset(slot, offset) => {
                let inside = i64::from(offset) + i64::from(self.depth.pushed);
                Value::Int(i64::from(self.frame.offset(slot)) + inside)
            }
        }
    }
}

fn number(value: i32) -> Operand {
    Operand::Int(value.into())
}
