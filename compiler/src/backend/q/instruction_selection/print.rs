//! Output and input through the library's `puts_` and `get_`, which work on a frame at R7.
//!
//! A frame for `puts_` holds the return label, its own size, a format, and then the values from its
//! end downward. Pieces that no format can express go to the machine's system calls.

use pq_asm::q::{BinaryOp as Q, Type as Stored};

use super::Lowering;
use super::block_copy::pieces;
use super::place::Location;
use crate::backend::q::quad::{Formula, Op, Operand, Region, Temp};
use crate::backend::q::routine::End;
use crate::ir::{Expr, ExprKind, Format, Origin, Piece, Scalar, SystemCall};

const PUTS: i32 = -13;
const GET: i32 = -14;

/// Where the format starts in a frame for `puts_`, after the label and the size.
const FORMAT_OFFSET: u32 = 8;
/// A longer text is written with several frames, so that little stack is ever needed.
const LONGEST_FRAME: u32 = 200;

/// The frame for `get_`: the return label, the type's letter, and room for the result.
const GET_FRAME: i32 = 12;
const GET_TYPE: i64 = 4;
const GET_RESULT: i64 = 5;

/// A piece whose values have been computed.
enum Output<'a> {
    Text(&'a [u8]),
    Value(Stored, Operand),
    SystemCall(SystemCall, Vec<Operand>),
}

/// What the next call of `puts_` will write.
#[derive(Default)]
struct Pending {
    format: Vec<u8>,
    values: Vec<(Stored, Operand)>,
    value_bytes: u32,
}

impl Pending {
    fn add_value(&mut self, ty: Stored, value: Operand) {
        self.format.push(b'%');
        self.format.extend(ty.symbol().bytes());
        self.values.push((ty, value));
        self.value_bytes += ty.size();
    }

    fn add_byte(&mut self, byte: u8) {
        match byte {
            b'%' | 0 => self.add_value(Stored::Byte, Operand::Int(byte.into())),
            _ => self.format.push(byte),
        }
    }

    fn is_full(&self) -> bool {
        self.format.len() as u32 + self.value_bytes >= LONGEST_FRAME
    }
}

impl Lowering<'_, '_> {
    pub(super) fn print(&mut self, pieces: &[Piece]) {
        let outputs: Vec<Output> = pieces.iter().map(|piece| self.evaluate(piece)).collect();
        let mut pending = Pending::default();
        for output in outputs {
            match output {
                Output::Text(text) => {
                    for &byte in text {
                        pending.add_byte(byte);
                        self.flush_if(pending.is_full(), &mut pending);
                    }
                }
                Output::Value(Stored::Float, value) if self.program.options.classic => {
                    self.flush_if(true, &mut pending);
                    self.print_classic_real(value);
                }
                Output::Value(ty, value) => {
                    pending.add_value(ty, value);
                    self.flush_if(pending.is_full(), &mut pending);
                }
                Output::SystemCall(call, values) => {
                    self.flush_if(true, &mut pending);
                    self.emit_system_call(call, &values, self.origin);
                }
            }
        }
        self.flush_if(true, &mut pending);
    }

    pub(super) fn print_value(&mut self, ty: Stored, value: Operand) {
        let mut pending = Pending::default();
        pending.add_value(ty, value);
        self.puts(pending);
    }

    /// The original `puts_` shows the sign of a NaN, where every language writes plain `nan`.
    fn print_classic_real(&mut self, value: Operand) {
        let [number, not_a_number, next] = [(); 3].map(|()| self.new_block());
        self.end(End::Branch(Formula::Binary(value, Q::Equal, value), number, not_a_number));
        self.start(not_a_number);
        self.puts(Pending { format: b"nan".into(), ..Pending::default() });
        self.end(End::Jump(next));
        self.start(number);
        self.print_value(Stored::Float, value);
        self.fall_into(next);
    }

    fn evaluate<'p>(&mut self, piece: &'p Piece) -> Output<'p> {
        let (format, value) = match piece {
            Piece::Text(text) => return Output::Text(text),
            Piece::Bytes(start, size) => {
                let values = vec![self.value(start), self.value(size)];
                return Output::SystemCall(SystemCall::PutBytes, values);
            }
            Piece::Value(format, value) => (format, unwidened(value)),
        };
        match (format, value.ty) {
            (Format::Decimal, Scalar::Int) => Output::Value(Stored::Int, self.value(value)),
            (Format::Byte, _) => Output::Value(Stored::Byte, self.wide_value(value)),
            (Format::Fixed, Scalar::Float) => Output::Value(Stored::Float, self.wide_value(value)),
            _ => Output::SystemCall(piece.system_call(), vec![self.system_call_argument(value)]),
        }
    }

    fn flush_if(&mut self, is_due: bool, pending: &mut Pending) {
        if is_due && !pending.format.is_empty() {
            self.puts(std::mem::take(pending));
        }
    }

    fn puts(&mut self, Pending { mut format, values, value_bytes }: Pending) {
        let quoted = format!("{:?}", String::from_utf8_lossy(&format));
        format.resize((format.len() + 1).next_multiple_of(4), 0);
        let size = (FORMAT_OFFSET + format.len() as u32 + value_bytes).next_multiple_of(4);
        self.push(Op::Push(size as i32));
        self.store(Stored::Int, pushed(4), Operand::Int(size.into()));
        self.push(Op::Comment(quoted.into()));
        for (offset, ty) in pieces(format.len() as u32, &[self.widest_integer(), Stored::Int]) {
            let bytes = &format[offset as usize..][..ty.size() as usize];
            let word = bytes.iter().fold(0, |word, &byte| word << 8 | i64::from(byte));
            self.store(ty, pushed(i64::from(FORMAT_OFFSET) + offset), Operand::Int(word));
        }
        let mut cursor = size;
        for (ty, value) in values {
            cursor -= ty.size();
            self.store(ty, pushed(cursor.into()), value);
        }
        self.push(Op::Library(PUTS));
        self.push(Op::Push(-(size as i32)));
    }

    /// Reads with `get_`, if it can do what the system call does.
    pub(super) fn read_by_library(&mut self, call: SystemCall, origin: Origin) -> Option<Temp> {
        let ty = match call {
            SystemCall::LineInt => Stored::Int,
            SystemCall::LineReal => Stored::Float,
            SystemCall::LineByte => Stored::Byte,
            _ => return None,
        };
        self.push(Op::Push(GET_FRAME));
        self.store(Stored::Byte, pushed(GET_TYPE), Operand::Int(ty.symbol().as_bytes()[0].into()));
        self.push_at(Op::Library(GET), origin);
        let value = self.load(ty, pushed(GET_RESULT));
        self.push(Op::Push(-GET_FRAME));
        Some(value)
    }
}

fn pushed(offset: i64) -> Location {
    Location::at(Temp::STACK.into()).plus(offset).within(Region::Private)
}

/// A `Float` prints the same as the `Double` that it converts to.
fn unwidened(value: &Expr) -> &Expr {
    match &value.kind {
        ExprKind::Convert(narrow) if narrow.ty == Scalar::Float => narrow,
        _ => value,
    }
}
