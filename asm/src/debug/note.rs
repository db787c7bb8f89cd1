//! The entries of debug info, which a compiler leaves among the instructions, one to a comment.

use pq_vm::q::Register;

/// One entry of debug info. Those about code hold from the next instruction until another of their
/// kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// The path of the next source file. Files are numbered from 0.
    File(String),
    /// The next type. Types are numbered from 0, and may mention later ones.
    Shape(Shape),
    /// A line of source, quoted for the reader and for error reports.
    Source {
        /// The file's number.
        file: u32,
        /// The line's number.
        line: u32,
        /// Its text.
        text: String,
    },
    /// A routine starts, with no position and no frame yet.
    Routine {
        /// Its name.
        name: String,
        /// Whether the user wrote it, and not the runtime.
        user: bool,
    },
    /// A variable of the current routine; before any routine, a global one.
    Variable(Variable),
    /// The variables that follow are declared in the file with this number.
    VariablesOf(u32),
    /// One file can name what another declares.
    Import(Import),
    /// The current routine has a result.
    Result {
        /// Its type.
        shape: ShapeId,
        /// Where it is when the routine's last instruction is about to run.
        home: Home,
    },
    /// A statement starts: a place for the debugger to stop.
    Statement(Position),
    /// The code comes from this part of a statement.
    At(Position),
    /// The code comes from nowhere in the source, so its errors belong to the routine's caller.
    Nowhere,
    /// The next call that the optimiser has replaced with its routine's code. They are numbered
    /// from 0.
    Inlined(InlinedCall),
    /// The code stands for this inlined call, or for none.
    Within(Option<u32>),
    /// On Q, the call frame information that stack unwinding needs. The frame's base is what R7 was
    /// on entry.
    Frame {
        /// How far R7 is below the base.
        size: u32,
        /// Where the return label is.
        link: Home,
    },
}

/// An import of one source file by another.
#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    /// The number of the file that imports.
    pub importer: u32,
    /// The number of the file that is imported.
    pub file: u32,
    /// The `m` of `m::name`. Without one, the names need no prefix.
    pub namespace: Option<String>,
}

/// A call that has no frame, and that a backtrace shows all the same.
#[derive(Clone, Debug, PartialEq)]
pub struct InlinedCall {
    /// The name of the routine that is called.
    pub routine: String,
    /// Where the call is.
    pub position: Position,
    /// The earlier inlined call whose routine makes this one.
    pub within: Option<u32>,
}

/// A run of characters on one line of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// The file's number.
    pub file: u32,
    /// The line, from 1.
    pub line: u32,
    /// The first character, from 1.
    pub column: u32,
    /// How many characters.
    pub width: u32,
}

/// A variable of the source program.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its type.
    pub shape: ShapeId,
    /// Its location.
    pub home: Home,
    /// Whether it is a parameter.
    pub parameter: bool,
    /// The first and last line on which it can be named.
    pub lines: (u32, u32),
}

/// The location of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Home {
    /// At a fixed address.
    Address(i64),
    /// At this distance from the frame's base: MP on P, and on Q what R7 was on entry.
    Frame(i64),
    /// In a Q register.
    Register(Register),
    /// Optimised out: the optimiser has moved or removed it.
    Optimised,
}

/// The number of a [`Note::Shape`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub u32);

/// A type of a source language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The type as its language writes it.
    pub name: String,
    /// How its values are stored and shown.
    pub form: Form,
}

/// How values are stored and shown. Parts lie one after another with no padding.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// A number.
    Number(Scalar),
    /// A character, by its code.
    Character(Scalar),
    /// One of these names, by position: a truth value or an enum.
    Named(Scalar, Vec<String>),
    /// A pointer, which is shown as one.
    Pointer(ShapeId),
    /// A pointer that the language hides: what is shown is its target.
    Reference(ShapeId),
    /// So many elements.
    Array(ShapeId, u32),
    /// Named fields.
    Record(Vec<(String, ShapeId)>),
    /// A pointer to two 32-bit integers, of which the second is a length, and that many elements.
    /// With byte characters for elements it is a string.
    Vector(ShapeId),
}

/// A value that fits one P cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// False or true; on Q, a byte.
    Bool,
    /// An unsigned 8-bit integer.
    Byte,
    /// A signed 32-bit integer.
    Int,
    /// A signed 64-bit integer.
    Long,
    /// An IEEE single.
    Float,
    /// An IEEE double.
    Double,
    /// An address. Null is 0.
    Pointer,
}

impl Scalar {
    /// How many bytes it takes in memory that is counted in bytes.
    pub fn bytes(self) -> u32 {
        match self {
            Scalar::Bool | Scalar::Byte => 1,
            Scalar::Int | Scalar::Float | Scalar::Pointer => 4,
            Scalar::Long | Scalar::Double => 8,
        }
    }
}
