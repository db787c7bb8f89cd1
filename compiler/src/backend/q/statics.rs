//! The static data, which is laid out downward from Z. The stack starts below it.
//!
//! The scalars that only their own names reach come first and together, since native code can then
//! keep them in registers of the host.

use pq_asm::q::{COMPILED_Z, Declaration, Item, Type as Stored, Value};
use pq_source::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{calling_convention, classic};
use crate::Options;
use crate::backend::{Refusal, blame};
use crate::ir::layout::Layout;
use crate::ir::{Constant, FunctionId, Global, GlobalId, Module, Origin, Scalar};

/// The most static data that leaves addresses for the stack of compiled code.
const LARGEST: u32 = COMPILED_Z - (128 << 20);

/// How many bytes a cell has: enough for any scalar.
const CELL: u32 = 8;

pub struct Statics {
    classic: bool,
    top: u32,
    /// The lowest address in use.
    bottom: u32,
    globals: Vec<u32>,
    /// For each global, whether it is a scalar to which no pointer is ever made.
    plain: Vec<bool>,
    cells: u32,
    texts: FxHashMap<Vec<u8>, u32>,
    longs: FxHashMap<i64, u32>,
    heap_pointer: Option<u32>,
    /// The first address of each `FIL` that is larger than a scalar.
    arrays: FxHashSet<i64>,
    pub items: Vec<Item>,
}

/// How a scalar lies in memory. An address is below 2³¹, so it may pass for an `I`.
pub fn stored(scalar: Scalar) -> Stored {
    match scalar {
        Scalar::Bool | Scalar::Byte => Stored::Byte,
        Scalar::Int => Stored::Int,
        Scalar::Pointer => Stored::Pointer,
        Scalar::Long => Stored::Long,
        Scalar::Float => Stored::Float,
        Scalar::Double => Stored::Double,
    }
}

impl Statics {
    /// The module's globals, and the cells that calls among these functions need.
    pub fn new(
        module: &Module,
        functions: &[FunctionId],
        layout: &Layout,
        options: &Options,
    ) -> Result<Statics, Diagnostic> {
        let is_plain = |(global, is_addressed): (&Global, bool)| {
            !is_addressed && global.ty.scalar().is_some_and(|scalar| scalar != Scalar::Long)
        };
        let plain = module.globals.iter().zip(module.addressed_globals(functions)).map(is_plain);
        let top = if options.classic { classic::Z } else { COMPILED_Z };
        let mut statics = Statics {
            classic: options.classic,
            top,
            bottom: top,
            globals: vec![0; module.globals.len()],
            plain: plain.collect(),
            cells: 0,
            texts: FxHashMap::default(),
            longs: FxHashMap::default(),
            heap_pointer: None,
            arrays: FxHashSet::default(),
            items: Vec::new(),
        };
        let mut order: Vec<usize> = (0..module.globals.len()).collect();
        order.sort_by_key(|&index| !statics.plain[index]);
        for index in order {
            statics.globals[index] = statics.declare(&module.globals[index], module, layout)?;
        }
        let parameters = functions.iter().map(|&id| calling_convention::cells(module.function(id)));
        let cells = 2 + parameters.max().unwrap_or(0);
        statics.cells = statics.reserve("cells for moves and calls", CELL * cells);
        Ok(statics)
    }

    pub fn size(&self) -> u32 {
        self.top - self.bottom
    }

    pub fn global(&self, global: GlobalId) -> u32 {
        self.globals[global.0 as usize]
    }

    pub fn is_plain(&self, global: GlobalId) -> bool {
        self.plain[global.0 as usize]
    }

    /// Whether an address is the first of an array. An offset is never folded into such a constant:
    /// with `b` just below `a`, `a[i - 3]` would read as `b[i]`, to a person and to the sanitizer.
    pub fn starts_array(&self, address: i64) -> bool {
        self.arrays.contains(&address)
    }

    /// The scratch cell through which two registers are swapped.
    pub fn scratch(&self) -> u32 {
        self.cells
    }

    /// The cell in which a 64-bit integer is returned.
    pub fn result(&self) -> u32 {
        self.cells + CELL
    }

    /// A cell for an argument that has no register. The routine empties it as it starts.
    pub fn argument(&self, number: u32) -> u32 {
        self.cells + (2 + number) * CELL
    }

    /// The address of this many bytes of zeros.
    pub fn reserve(&mut self, name: &str, size: u32) -> u32 {
        let address = self.take(name, size);
        self.push_zeros(address.into(), size.into());
        address
    }

    pub fn text(&mut self, text: Vec<u8>) -> u32 {
        if let Some(&address) = self.texts.get(&text) {
            return address;
        }
        let address = self.take("", text.len() as u32 + 1);
        self.push(Declaration::Text(address.into(), text.clone()));
        self.texts.insert(text, address);
        address
    }

    pub fn long(&mut self, value: i64) -> u32 {
        if let Some(&address) = self.longs.get(&value) {
            return address;
        }
        let address = self.take("", CELL);
        self.push(Declaration::Data(address.into(), Stored::Long, Value::Int(value)));
        self.longs.insert(value, address);
        address
    }

    /// Where classic code keeps a copy of `HP`, to know whether the heap has room.
    pub fn heap_pointer(&mut self) -> u32 {
        let address = self.heap_pointer.unwrap_or_else(|| {
            let address = self.take("the lowest address of the heap", 4);
            let end = Value::Int(classic::H.into());
            self.push(Declaration::Data(address.into(), Stored::Int, end));
            address
        });
        *self.heap_pointer.insert(address)
    }

    /// Refuses the variable `name` if `size` more bytes do not fit.
    pub fn check_room(&self, size: u64, name: &str, origin: Origin) -> Result<(), Diagnostic> {
        let total = size.saturating_add(self.size().into());
        if self.classic && total > classic::LARGEST_AREA.into() {
            return Err(classic::too_large(name, origin));
        }
        if total > LARGEST.into() {
            let refusal =
                Refusal::TooLarge { name: name.into(), mebibytes: (LARGEST >> 20).into() };
            return Err(Diagnostic::error(blame(origin), refusal));
        }
        Ok(())
    }

    fn take(&mut self, name: &str, size: u32) -> u32 {
        if !name.is_empty() {
            self.items.push(Item::Comment(name.into()));
        }
        self.bottom = self.bottom.saturating_sub(size.next_multiple_of(4));
        self.bottom
    }

    fn push(&mut self, declaration: Declaration) {
        self.items.push(Item::Declaration(declaration));
    }

    /// `MEM` would not do: it gives room but no value, and on the original machine leaves junk.
    fn push_zeros(&mut self, address: i64, size: i64) {
        if size > CELL.into() {
            self.arrays.insert(address);
        }
        self.push(Declaration::Fill(address, size, 0));
    }

    fn declare(
        &mut self,
        global: &Global,
        module: &Module,
        layout: &Layout,
    ) -> Result<u32, Diagnostic> {
        let size = layout.size(&global.ty);
        self.check_room(size, &global.name, global.source.map(|source| source.scope))?;
        let values = module.initial_scalars(global);
        // A run of bytes is declared as a string, which needs room for the zero that ends it.
        let is_text =
            |one: &(Scalar, _), other: &(Scalar, _)| [one.0, other.0] == [Scalar::Byte; 2];
        let has_text = values.windows(2).any(|pair| is_text(&pair[0], &pair[1]));
        let start = self.take(&global.name, size as u32 + u32::from(has_text));
        let mut address = i64::from(start);
        for run in values.chunk_by(is_text) {
            let (scalar, constant) = run[0];
            self.push(match constant {
                _ if run.len() > 1 => {
                    Declaration::Text(address, run.iter().map(|it| it.1.bits() as u8).collect())
                }
                Constant::Integer(value) => {
                    Declaration::Data(address, stored(scalar), Value::Int(value))
                }
                Constant::Real(value) => {
                    Declaration::Data(address, stored(scalar), Value::Real(value))
                }
            });
            address += i64::from(scalar.bytes()) * run.len() as i64;
        }
        let rest = i64::from(start) + size as i64 - address;
        if rest > 0 {
            self.push_zeros(address, rest);
        }
        Ok(start)
    }
}
