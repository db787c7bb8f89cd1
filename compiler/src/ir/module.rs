//! A whole program: its types, variables and functions.

use pq_source::{FileId, Span};
use rustc_hash::FxHashMap;

use super::{Body, Constant, FunctionId, GlobalId, Origin, RecordId, Scalar, Shape, ShapeId, Type};

/// Fields that lie one after another, with no padding.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: String,
    pub fields: Vec<(String, Type)>,
}

#[derive(Clone, Debug, Default)]
pub struct Module {
    /// A record's fields mention only earlier records.
    pub records: Vec<Record>,
    pub globals: Vec<Global>,
    pub functions: Vec<Function>,
    /// The source language's types, for the debugger.
    pub shapes: Vec<Shape>,
    /// Which source files can name what others declare, for the debugger.
    pub imports: Vec<Import>,
    /// The function that is the program. It has no parameters or result, and nothing calls it.
    pub entry: Option<FunctionId>,
    /// The calls that the optimiser has replaced. See [`InlinedCall`].
    pub inlined: Vec<InlinedCall>,
    /// The number of each shape that [`Module::shape`] has added.
    pub(super) shape_ids: FxHashMap<Shape, ShapeId>,
    /// What has been linked from IR text, by name.
    pub(super) linked: FxHashMap<String, Linked>,
}

/// An import of one source file by another.
#[derive(Clone, Debug)]
pub struct Import {
    pub importer: FileId,
    pub file: FileId,
    /// The `m` of `m::name`. Without one, the names need no prefix.
    pub namespace: Option<String>,
}

/// An inlined call. So that backtraces can still show it, the origins in the inlined code name this
/// entry in place of their file.
#[derive(Clone, Debug)]
pub struct InlinedCall {
    pub routine: String,
    /// The file that the function is in.
    pub file: FileId,
    pub call: Span,
}

impl InlinedCall {
    /// What stands for a file in the origins of the call at this index of [`Module::inlined`].
    pub fn file_for(index: usize) -> FileId {
        FileId(!(index as u32))
    }

    /// The index of the call that a span was copied for, if any.
    pub fn index_of(span: Span) -> Option<usize> {
        (span.file.0 > !span.file.0).then_some(!span.file.0 as usize)
    }
}

/// What a name in IR text stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Linked {
    Record(RecordId),
    Global(GlobalId),
    Function(FunctionId),
}

#[derive(Clone, Debug)]
pub struct Global {
    /// A name for readers. It need not be unique.
    pub name: String,
    pub ty: Type,
    /// The first scalars in it when the program starts. The rest are zero.
    pub initial: Vec<Constant>,
    pub source: Option<SourceVariable>,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    /// A name for readers. It need not be unique.
    pub name: String,
    /// How many of the first locals are parameters. They are scalars.
    pub parameters: usize,
    pub locals: Vec<Local>,
    /// A function with a result never runs off the end of its body.
    pub result: Option<Scalar>,
    /// The result's type in the source, for the debugger. With this and no `result`, the first
    /// parameter points to where the result goes, and this is that parameter's type.
    pub result_shape: Option<ShapeId>,
    pub body: Body,
    /// How many labels the body has used.
    pub labels: u32,
    /// Its name in the source.
    pub origin: Origin,
}

/// A local variable or parameter. It is uninitialised until it is assigned or cleared.
#[derive(Clone, Debug)]
pub struct Local {
    /// A name for readers. It need not be unique.
    pub name: String,
    pub ty: Type,
    pub source: Option<SourceVariable>,
}

/// What the debugger needs to know of a variable that the user declared.
#[derive(Clone, Copy, Debug)]
pub struct SourceVariable {
    pub shape: ShapeId,
    /// From its declaration to the end of the text that can name it.
    pub scope: Span,
}
