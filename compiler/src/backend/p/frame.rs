//! Frame layout (the activation record): gives each variable its cells.
//!
//! Scalars come before arrays and records, so that native code can keep them in registers while an
//! index ranges over what lies beyond.

use rustc_hash::FxHashMap;

use crate::ir::layout::Layout;
use crate::ir::walk::{self, Node};
use crate::ir::{Function, FunctionId, Module, Piece, Stmt, StmtKind, Type};

/// The cells that start every frame: the result, static link, dynamic link, EP and return address.
pub const MARK_CELLS: i64 = 5;

/// Text up to this long is written byte by byte, and not kept in the store.
pub const SHORT_TEXT: usize = 2;

pub struct Frame {
    /// Where each local starts. One that the code never mentions has no cell.
    pub locals: Vec<Option<i64>>,
    pub size: i64,
}

/// What has a fixed address.
pub struct Statics {
    pub globals: Vec<i64>,
    /// The address of each text that the program prints.
    pub texts: FxHashMap<Vec<u8>, i64>,
}

impl Frame {
    pub fn new(function: &Function, layout: &Layout) -> Frame {
        let mut frame = Frame { locals: vec![None; function.locals.len()], size: MARK_CELLS };
        let needed = needed_locals(function);
        for scalars in [true, false] {
            frame.add_locals(function, &needed, scalars, layout);
        }
        frame
    }

    fn add_locals(&mut self, function: &Function, needed: &[bool], scalars: bool, layout: &Layout) {
        for (index, local) in function.locals.iter().enumerate() {
            if needed[index] && is_scalar(&local.ty) == scalars {
                self.locals[index] = Some(self.take(layout.size(&local.ty)));
            }
        }
    }

    fn take(&mut self, cells: u64) -> i64 {
        self.size += cells as i64;
        self.size - cells as i64
    }
}

impl Statics {
    /// Lays out the entry's frame, which they share. `functions` starts with the entry. The
    /// classic machine's result is its dump, so there the globals come first and in their order.
    pub fn new(
        module: &Module,
        functions: &[FunctionId],
        layout: &Layout,
        classic: bool,
    ) -> (Statics, Frame) {
        let entry = module.function(functions[0]);
        let mut frame = Frame { locals: vec![None; entry.locals.len()], size: MARK_CELLS };
        let mut globals = vec![0; module.globals.len()];
        let needed = needed_locals(entry);
        for first in [true, false] {
            for (address, global) in globals.iter_mut().zip(&module.globals) {
                if (classic || is_scalar(&global.ty)) == first {
                    *address = frame.take(layout.size(&global.ty));
                }
            }
            frame.add_locals(entry, &needed, first, layout);
        }

        let mut texts = FxHashMap::default();
        for &function in functions {
            walk::each(&module.function(function).body, |node| {
                let Node::Stmt(Stmt { kind: StmtKind::Print(pieces), .. }) = node else { return };
                for piece in pieces {
                    if let Piece::Text(text) = piece
                        && text.len() > SHORT_TEXT
                    {
                        texts.entry(text.clone()).or_insert_with(|| frame.take(text.len() as u64));
                    }
                }
            });
        }
        (Statics { globals, texts }, frame)
    }
}

fn is_scalar(ty: &Type) -> bool {
    ty.scalar().is_some()
}

fn needed_locals(function: &Function) -> Vec<bool> {
    let mut needed = function.mentioned_locals();
    needed[..function.parameters].fill(true);
    needed
}
