//! The P back end: code generation for a stack machine, after Wilhelm and Maurer's translation
//! schemes.
//!
//! The entry comes first and runs in the frame at cell 0, which also holds the globals. Every other
//! function has the textbook's frame and calling convention: `mst`, the arguments, `cup`. The
//! height of the stack is known at each instruction, so a value that is needed twice stays on the
//! operand stack and is read there with `lod`.

mod arithmetic;
mod block_copy;
mod classic;
mod code;
mod expr;
mod frame;
mod statics;
mod stmt;
#[cfg(test)]
mod tests;

use pq_asm::Header;
use pq_asm::debug::{Home, Note};
use pq_asm::p::{Item, Op};
use pq_source::{Diagnostic, Sources};
use rustc_hash::FxHashMap;

use super::debug_info::DebugInfo;
use crate::Options;
use crate::ir::layout::{Layout, Unit};
use crate::ir::{Function, FunctionId, Module, Origin, RecordId};
use block_copy::Kinds;
use code::{Code, Label};
use expr::Trap;
use frame::{Frame, MARK_CELLS, Statics};

/// The cells of stack that a program asks for, beyond the entry's frame.
const STACK_CELLS: u64 = 8 << 20;
const HEAP_CELLS: u64 = 32 << 20;

struct Generator<'a> {
    module: &'a Module,
    options: &'a Options,
    layout: Layout,
    kinds: Kinds,
    notes: DebugInfo<'a>,
    code: Code,
    statics: Statics,
    /// The label of each function.
    names: Vec<String>,
    /// The records that have a routine to clear them, with its label.
    clearers: Vec<(RecordId, Label)>,
    /// The label of the routine that unpacks text, if it is needed.
    unpacker: Option<Label>,
    /// The label of classic code's only `stp`, which is its last instruction.
    end: Option<Label>,
    /// The current function's frame.
    frame: Frame,
    in_entry: bool,
    /// The end of each block of the current function.
    exits: Vec<Option<Label>>,
    /// The failures that the current function jumps to.
    traps: Vec<Trap<'a>>,
}

pub fn generate(
    module: &Module,
    sources: &Sources,
    options: &Options,
) -> Result<String, Diagnostic> {
    let kinds = Kinds::new(module);
    if options.classic {
        classic::check(module, &kinds)?;
    }
    let (functions, layout) = (module.reachable(), Layout::new(module, Unit::Cell));
    let (statics, frame) = Statics::new(module, &functions, &layout, options.classic);
    let mut code = Code::new(options.classic);
    code.items.push(Item::Header(Header::new(STACK_CELLS + frame.size as u64, HEAP_CELLS)));
    let mut generator = Generator {
        module,
        options,
        layout,
        kinds,
        notes: DebugInfo::new(sources),
        names: name_functions(module, &mut code),
        end: options.classic.then(|| code.label("end")),
        code,
        statics,
        clearers: Vec::new(),
        unpacker: None,
        frame,
        in_entry: true,
        exits: Vec::new(),
        traps: Vec::new(),
    };
    generator.program(&functions);
    let print = if options.classic { pq_asm::p::print_classic } else { pq_asm::p::print };
    Ok(print(&generator.code.items))
}

/// A function's label is its name, with a number if another label might be spelled the same.
fn name_functions(module: &Module, code: &mut Code) -> Vec<String> {
    let mut uses = FxHashMap::<&str, u32>::default();
    for function in &module.functions {
        *uses.entry(&function.name).or_default() += 1;
    }
    let label = |Function { name, .. }: &Function| {
        let is_apart = uses[&**name] == 1 && name.ends_with(|last: char| !last.is_ascii_digit());
        if is_apart { name.clone() } else { format!("{name}{}", code.label("")) }
    };
    module.functions.iter().map(label).collect()
}

impl<'a> Generator<'a> {
    fn program(&mut self, functions: &[FunctionId]) {
        self.code.notes(self.notes.preamble(self.module));
        for (global, &address) in self.module.globals.iter().zip(&self.statics.globals) {
            let place = Home::Address(address);
            if let Some(source) = global.source {
                self.code.notes(self.notes.variable(&global.name, source, place, false));
            }
        }
        for &function in functions {
            self.function(function);
        }
        if let Some(label) = self.unpacker {
            self.unpacker(label);
        }
        // One clearer may ask for more.
        let mut done = 0;
        while let Some(&(record, label)) = self.clearers.get(done) {
            self.clearer(record, label);
            done += 1;
        }
        if let Some(end) = self.end {
            self.code.fall_into(end);
            self.code.op(Op::Stp);
        }
    }

    fn function(&mut self, id: FunctionId) {
        let function = self.module.function(id);
        self.in_entry = self.module.entry == Some(id);
        self.exits = vec![None; function.labels as usize];
        self.code.notes(self.notes.routine(function));
        if self.in_entry {
            // The entry has no caller, so a stack overflow in its prologue is reported at the entry
            // itself.
            self.at(function.origin);
        } else {
            self.frame = Frame::new(function, &self.layout);
            self.code.items.push(Item::Label(self.names[id.0 as usize].clone()));
        }
        for (index, (local, cell)) in function.locals.iter().zip(&self.frame.locals).enumerate() {
            let (place, parameter) =
                (cell.map_or(Home::Optimised, Home::Frame), index < function.parameters);
            if let Some(source) = local.source {
                self.code.notes(self.notes.variable(&local.name, source, place, parameter));
            }
        }
        // The optimiser may remove a parameter that points to the result.
        let result = match function.result {
            Some(_) => Some(0),
            None => self.frame.locals.first().and_then(|&it| it).filter(|_| !self.options.optimise),
        };
        let result = function.result_shape.zip(result.map(Home::Frame));
        self.code.notes(result.map(|(shape, home)| Note::Result { shape, home }));

        self.code.open_routine(self.frame.size);
        if self.in_entry {
            self.initialise_statics();
        }
        self.body(&function.body);
        if self.code.is_live() {
            self.finish();
        }
        std::mem::take(&mut self.traps).into_iter().for_each(|trap| self.trap(trap));
        self.code.close_routine();
    }

    /// Leaves a function that has no result.
    fn finish(&mut self) {
        if self.in_entry { self.stop() } else { self.code.op(Op::Retp) }
    }

    fn stop(&mut self) {
        match self.end {
            Some(end) => self.code.to(Op::Ujp(0), end),
            None => self.code.op(Op::Hlt),
        }
    }

    /// A routine that sets to zero the record at its argument.
    fn clearer(&mut self, record: RecordId, label: Label) {
        let name = format!("clear {}", self.module.record(record).name);
        self.code.notes([Note::Routine { name, user: false }]);
        self.code.place_always(label);
        self.code.open_routine(MARK_CELLS + 1);
        self.clear_fields(record, block_copy::Base::Held(MARK_CELLS), 0);
        self.code.op(Op::Retp);
        self.code.close_routine();
    }

    /// Says where the next instruction comes from, in case it fails.
    fn at(&mut self, origin: Origin) {
        self.code.notes(self.notes.at(origin));
    }
}
