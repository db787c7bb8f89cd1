//! What C's pointers point to. None is an address of the host.
//!
//! The high bits of a pointer choose a region: the library's static data, its stack, its heap, Q's
//! registers or Q's memory. The low bits are an offset, which is checked at every access.
//!
//! As in IQ, C sees Q's memory backwards: the pointer after `&U(a)` is `&U(a-1)`. That makes Q's
//! big-endian values little-endian, and is why a string needs `inv_str` before `printf`.

use std::ops::Range;

use super::Scalar;
use crate::q::bound::Routine;
use crate::q::trace::{Event, Place};
use crate::q::{Fault, IntRegister, Number, RealRegister, Register, Registers, Type};

/// The most bytes in each of a library's static data, stack and heap.
pub const MEMORY_LIMIT: usize = 16 << 20;

/// The value of `stdin`.
pub const STDIN: i64 = 1;
/// The value of `stdout`.
pub const STDOUT: i64 = 2;
/// The value of `stderr`.
pub const STDERR: i64 = 3;

const OFFSET_BITS: u32 = 40;
const STATICS: i64 = 1;
const STACK: i64 = 2;
const HEAP: i64 = 3;
const REGISTERS: i64 = 4;
const Q_MEMORY: i64 = 5;

/// The pointer to Q's address 0. Higher addresses have lower pointers.
const Q_ORIGIN: i64 = (Q_MEMORY << OFFSET_BITS) + u32::MAX as i64;

/// The bytes of R0 to R7, which those of RR0 to RR3 follow.
const INTEGER_BYTES: usize = 32;
const REGISTER_BYTES: usize = 64;

/// Each block of the heap follows its size, which is of this type.
const HEADER: Scalar = Scalar::UnsignedInt;

/// The pointer to an offset in [`Code::data`](super::Code::data).
pub fn static_address(offset: usize) -> i64 {
    (STATICS << OFFSET_BITS) + offset as i64
}

/// The pointer to a register, as in `scanf("%d", &R1)`.
pub fn register_address(register: Register) -> i64 {
    let offset = match register {
        Register::Int(number) => 4 * number as usize,
        Register::Real(number) => INTEGER_BYTES + 8 * number as usize,
    };
    (REGISTERS << OFFSET_BITS) + offset as i64
}

pub(super) fn stack_address(offset: usize) -> i64 {
    (STACK << OFFSET_BITS) + offset as i64
}

/// `&I(address)` and the like, which points to the value's last byte.
pub(super) fn q_pointer(ty: Type, address: u32) -> i64 {
    Q_ORIGIN - i64::from(address) - i64::from(ty.size() - 1)
}

/// The address that `&U(address)` was made from.
pub(super) fn q_address(pointer: i64) -> Option<u32> {
    u32::try_from(Q_ORIGIN.checked_sub(pointer)?).ok()
}

/// All that a machine holds for its `Qlib.c`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    statics: Vec<u8>,
    pub(super) stack: Vec<u8>,
    heap: Vec<u8>,
    /// The index of the next operation of a routine that is under way.
    pub(super) next: usize,
    /// The stack of numbers that operations work on.
    pub(super) operands: Vec<Operand>,
    /// The helper functions in progress, outermost first.
    pub(super) frames: Vec<Frame>,
}

/// A call of a helper function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(super) returns_to: usize,
    /// Where its variables start in the stack.
    pub(super) base: usize,
}

/// A number that is equal to itself even if it is a NaN, so that states can be compared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand(pub(super) Number);

impl PartialEq for Operand {
    fn eq(&self, other: &Operand) -> bool {
        self.0 == other.0 || self.0.to_real().is_nan() && other.0.to_real().is_nan()
    }
}

impl State {
    pub(crate) fn new(data: &[u8]) -> State {
        State { statics: data.into(), ..State::default() }
    }

    /// About how many bytes of the host's memory it takes.
    pub(crate) fn size(&self) -> usize {
        let calls = size_of_val(&*self.frames) + size_of_val(&*self.operands);
        self.statics.len() + self.stack.len() + self.heap.len() + calls
    }

    /// `size` bytes of one of the three regions that it holds.
    fn bytes(&mut self, pointer: i64, size: usize) -> Result<&mut [u8], Fault> {
        let region = match pointer >> OFFSET_BITS {
            STATICS => &mut self.statics,
            STACK => &mut self.stack,
            HEAP => &mut self.heap,
            _ => return Err(Fault::BadPointer),
        };
        region.get_mut(offsets(pointer, size)).ok_or(Fault::BadPointer)
    }

    /// Takes back the changes of a step that has failed.
    pub(crate) fn undo(&mut self, log: Vec<Undo>) {
        for change in log.into_iter().rev() {
            match change {
                Undo::Wrote(pointer, old) => {
                    let bytes = self.bytes(pointer, old.len()).expect("they were written to");
                    bytes.copy_from_slice(&old);
                }
                Undo::Allocated(size) => self.heap.truncate(size),
                Undo::Freed(block) => self.heap.extend(block),
                Undo::Entered(size) => self.stack.truncate(size),
                Undo::Popped(depth, operand) => {
                    self.operands.truncate(depth);
                    self.operands.push(operand);
                }
                Undo::Started(depth) => self.operands.truncate(depth),
                Undo::Abandoned(calls) => (self.operands, self.frames, self.stack) = *calls,
            }
        }
    }
}

/// The operands, frames and stack of a [`State`].
type Calls = (Vec<Operand>, Vec<Frame>, Vec<u8>);

/// A change to the [`State`], with what it takes to reverse it.
pub(crate) enum Undo {
    /// The step started with this many operands.
    Started(usize),
    /// An operand of an earlier step was taken from this depth.
    Popped(usize, Operand),
    /// These bytes at a pointer were overwritten.
    Wrote(i64, Vec<u8>),
    /// The heap grew from this size.
    Allocated(usize),
    /// The heap lost this block from its end.
    Freed(Vec<u8>),
    /// The stack grew from this size.
    Entered(usize),
    /// A new routine was called while these calls were in progress, as a debugger can do.
    Abandoned(Box<Calls>),
}

fn offsets(pointer: i64, size: usize) -> Range<usize> {
    let start = usize::try_from(pointer & ((1 << OFFSET_BITS) - 1)).unwrap_or(usize::MAX);
    start..start.saturating_add(size)
}

/// The registers that have a part among `size` checked bytes at a pointer.
fn registers_at(pointer: i64, size: usize) -> impl Iterator<Item = Place> {
    let register = |offset: usize| match offset.checked_sub(INTEGER_BYTES) {
        None => Register::Int(IntRegister::ALL[offset / 4]),
        Some(offset) => Register::Real(RealRegister::ALL[offset / 8]),
    };
    let all = offsets(pointer, size);
    let starts_one = move |&it: &usize| it == all.start || register(it) != register(it - 1);
    all.filter(starts_one).map(register).map(Place::Register)
}

/// The registers as C sees them.
fn register_bytes(registers: &Registers) -> [u8; REGISTER_BYTES] {
    let mut bytes = [0; REGISTER_BYTES];
    let (integers, reals) = bytes.split_at_mut(INTEGER_BYTES);
    integers.copy_from_slice(registers.integers.map(i32::to_le_bytes).as_flattened());
    for (bytes, real) in reals.chunks_mut(8).zip(registers.reals) {
        Scalar::Double.encode(real.into(), bytes);
    }
    bytes
}

fn set_registers(registers: &mut Registers, bytes: &[u8; REGISTER_BYTES]) {
    let (integers, reals) = bytes.split_at(INTEGER_BYTES);
    registers.integers = std::array::from_fn(|n| i32::from_le_bytes(integers.as_chunks().0[n]));
    registers.reals = std::array::from_fn(|n| f64::from_le_bytes(reals.as_chunks().0[n]));
}

impl Routine<'_> {
    pub(super) fn state(&mut self) -> &mut State {
        &mut self.machine.buffers.library
    }

    /// Checks an access to `size` bytes of Q's memory, and returns their lowest address.
    fn touch(&mut self, pointer: i64, size: usize) -> Result<u32, Fault> {
        let address = q_address(pointer + size as i64 - 1).ok_or(Fault::BadPointer)?;
        let r7 = self.machine.r7();
        self.machine.memory.segments.touch(address, size as u32, r7)?;
        Ok(address)
    }

    pub(super) fn read(&mut self, pointer: i64, bytes: &mut [u8]) -> Result<(), Fault> {
        let size = bytes.len();
        match pointer >> OFFSET_BITS {
            _ if size == 0 => {}
            REGISTERS => {
                let all = register_bytes(&self.machine.registers);
                bytes.copy_from_slice(all.get(offsets(pointer, size)).ok_or(Fault::BadPointer)?);
                registers_at(pointer, size).for_each(|it| self.trace(Event::Read(it)));
            }
            Q_MEMORY => {
                let address = self.touch(pointer, size)?;
                self.trace(Event::Read(Place::Memory(address, size as u32)));
                bytes.copy_from_slice(self.machine.memory.reversed(address, size));
            }
            _ => {
                bytes.copy_from_slice(self.state().bytes(pointer, size)?);
                self.trace(Event::Read(Place::Private(pointer, size as u32)));
            }
        }
        Ok(())
    }

    pub(super) fn write(&mut self, pointer: i64, bytes: &[u8]) -> Result<(), Fault> {
        let size = bytes.len();
        self.written += size;
        match pointer >> OFFSET_BITS {
            _ if size == 0 => {}
            REGISTERS => {
                let mut all = register_bytes(&self.machine.registers);
                let part = all.get_mut(offsets(pointer, size)).ok_or(Fault::BadPointer)?;
                part.copy_from_slice(bytes);
                set_registers(&mut self.machine.registers, &all);
                registers_at(pointer, size).for_each(|it| self.trace(Event::Wrote(it)));
            }
            Q_MEMORY => {
                let address = self.touch(pointer, size)?;
                self.overwrite(address, size).copy_from_slice(bytes);
            }
            _ => {
                let place = self.machine.buffers.library.bytes(pointer, size)?;
                self.log.push(Undo::Wrote(pointer, place.into()));
                place.copy_from_slice(bytes);
                self.trace(Event::Wrote(Place::Private(pointer, size as u32)));
            }
        }
        Ok(())
    }

    pub(super) fn load(&mut self, pointer: i64, scalar: Scalar) -> Result<Number, Fault> {
        let bytes = &mut [0; 16][..scalar.size()];
        self.read(pointer, bytes)?;
        Ok(scalar.decode(bytes))
    }

    pub(super) fn store(
        &mut self,
        pointer: i64,
        scalar: Scalar,
        value: Number,
    ) -> Result<(), Fault> {
        let bytes = &mut [0; 16][..scalar.size()];
        scalar.encode(value, bytes);
        self.write(pointer, bytes)
    }

    /// At most `longest` bytes of the C string at a pointer.
    pub(super) fn string(&mut self, pointer: i64, longest: usize) -> Result<Vec<u8>, Fault> {
        let (mut text, mut byte) = (Vec::new(), [0]);
        while text.len() < longest {
            self.read(pointer.wrapping_add(text.len() as i64), &mut byte)?;
            if byte == [0] {
                break;
            }
            text.extend(byte);
        }
        Ok(text)
    }

    /// Writes a text and its final zero.
    pub(super) fn write_string(&mut self, pointer: i64, text: &[u8]) -> Result<(), Fault> {
        self.write(pointer, &[text, &[0]].concat())
    }

    /// `malloc`. The block is filled with zeros, and is rounded up to a multiple of 8 bytes.
    pub(super) fn allocate(&mut self, size: usize) -> Result<i64, Fault> {
        let size = size.checked_next_multiple_of(8).unwrap_or(usize::MAX);
        let heap = &mut self.machine.buffers.library.heap;
        let (header, start) = (heap.len(), heap.len() + HEADER.size());
        if start.saturating_add(size) > MEMORY_LIMIT {
            return Err(Fault::LibraryOutOfMemory);
        }
        self.log.push(Undo::Allocated(header));
        self.written += size;
        heap.resize(start + size, 0);
        HEADER.encode(Number::Int(size as i64), &mut heap[header..start]);
        Ok((HEAP << OFFSET_BITS) + start as i64)
    }

    /// `free`. Only the newest block's room is used again.
    pub(super) fn free(&mut self, pointer: i64) -> Result<(), Fault> {
        if pointer >> OFFSET_BITS != HEAP {
            return Err(Fault::BadPointer);
        }
        let size = self.load(pointer - HEADER.size() as i64, HEADER)?.to_bits(64) as usize;
        let (heap, block) = (&mut self.machine.buffers.library.heap, offsets(pointer, size));
        if block.end == heap.len() {
            self.log.push(Undo::Freed(heap.split_off(block.start - HEADER.size())));
        }
        Ok(())
    }
}
