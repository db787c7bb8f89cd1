//! The code that gives the globals and the printed texts their first values.
//!
//! P-code has no way to write data but to run instructions, two for each cell. So a long text is
//! stored several bytes to a cell, and a small routine then spreads them out.

use pq_asm::debug::Note;
use pq_asm::p::{Cell, Item, Op};

use super::Generator;
use super::block_copy::Base;
use super::code::Label;
use super::expr::Location;
use super::frame::MARK_CELLS;
use crate::ir::{Constant, Global, Scalar};

/// The most bytes that fit in a positive 64-bit integer.
const BYTES_IN_A_CELL: usize = 7;

/// The fewest bytes that are packed: of one global, and of all the texts together.
const LONG_GLOBAL: usize = 12;
const LONG_TEXTS: usize = 64;

impl Generator<'_> {
    pub(super) fn initialise_statics(&mut self) {
        for (index, global) in self.module.globals.iter().enumerate() {
            self.initialise_global(global, self.statics.globals[index]);
        }
        let mut texts: Vec<_> =
            self.statics.texts.iter().map(|(text, &at)| (at, text.clone())).collect();
        texts.sort_unstable();
        let total: usize = texts.iter().map(|(_, text)| text.len()).sum();
        for (address, text) in &texts {
            self.store_text(*address, text, total >= LONG_TEXTS);
        }
        if total >= LONG_TEXTS {
            self.unpack(texts[0].0, total);
        }
    }

    fn initialise_global(&mut self, global: &Global, mut address: i64) {
        if (global.initial.len() as u64) < self.layout.size(&global.ty) {
            self.clear_value(&global.ty, Base::Static(address), 0);
        }
        let scalars = self.module.initial_scalars(global);
        for run in scalars.chunk_by(|one, next| one.0 == Scalar::Byte && next.0 == Scalar::Byte) {
            if let [(ty, constant)] = *run {
                self.set(Base::Static(address), 0, constant, ty);
            } else {
                let text: Vec<u8> = run.iter().map(|(_, byte)| byte.bits() as u8).collect();
                self.store_text(address, &text, text.len() >= LONG_GLOBAL);
                if text.len() >= LONG_GLOBAL {
                    self.unpack(address, text.len());
                }
            }
            address += run.len() as i64;
        }
    }

    /// Packed, each group of bytes goes in its first cell, with the first byte lowest.
    fn store_text(&mut self, address: i64, text: &[u8], packed: bool) {
        self.code.items.push(Item::Comment(format!("{:?}", String::from_utf8_lossy(text))));
        let (most, ty) = if packed { (BYTES_IN_A_CELL, Scalar::Long) } else { (1, Scalar::Byte) };
        let mut start = 0;
        while start < text.len() {
            let group = &text[start..text.len().min(start + most)];
            // A zero at the end of a group would be lost.
            let group = &group[..=group.iter().rposition(|&byte| byte != 0).unwrap_or(0)];
            let number = group.iter().rev().fold(0, |number, &byte| number << 8 | i64::from(byte));
            self.set(Base::Static(address), start as i64, Constant::Integer(number), ty);
            start += group.len();
        }
    }

    fn unpack(&mut self, address: i64, length: usize) {
        let label = *self.unpacker.get_or_insert_with(|| self.code.label("unpack"));
        self.code.op(Op::Mst(0));
        self.push_location(Location::Static(address));
        self.push_location(Location::Static(address + length as i64));
        self.code.to(Op::Cup(2, 0), label);
    }

    /// The routine that goes from one address to another. Each cell keeps its lowest byte, and
    /// passes any others on to the next.
    pub(super) fn unpacker(&mut self, label: Label) {
        let (address, end, cell) =
            (Op::Lod(0, MARK_CELLS), Op::Lod(0, MARK_CELLS + 1), Op::Lod(0, MARK_CELLS + 2));
        let (next, radix) = (self.code.label("next"), Op::Ldc(Cell::Integer(256)));
        self.code.notes([Note::Routine { name: "unpack".into(), user: false }]);
        self.code.place_always(label);
        self.code.open_routine(MARK_CELLS + 2);
        let again = self.code.label("while");
        self.code.place_always(again);
        self.code.ops([address, Op::Ind]);
        self.jump_unless(Op::Geq, 256, next);
        self.code.ops([address, cell, radix, Op::Mod, Op::Sto]);
        self.code.ops([address, Op::Inc(1), cell, radix, Op::Div, Op::Sto]);
        self.code.place(next);
        self.code.drop(1);
        self.code.ops([address, Op::Inc(1), Op::Str(0, MARK_CELLS), address, end, Op::Geq]);
        self.code.to(Op::Fjp(0), again);
        self.code.op(Op::Retp);
        self.code.close_routine();
    }
}
