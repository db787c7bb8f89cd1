//! The state of a Q-machine, and the ways to look at it and change it from outside.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::memory::Memory;
use super::{Fault, Number, Program, Registers, Segments, Type, c, statics};
use crate::arithmetic::same_real;
use crate::flow::Phase;
use crate::interpreter::ThreadedCode;
use crate::snapshot::Snapshot;
use crate::system_call::Buffers;
use crate::{OutOfMemory, block};

/// Memory that the registers do not point to is searched until this many bytes in a row are zero.
const LONGEST_GAP: u32 = 1 << 20;

/// A Q-machine with its program.
pub struct Machine {
    pub(crate) program: Arc<Program>,
    pub(crate) registers: Registers,
    pub(crate) memory: Memory,
    pub(crate) pc: usize,
    pub(crate) steps: u64,
    pub(crate) phase: Phase,
    pub(crate) buffers: Buffers,
    /// Room for the format of `putf_` or `puts_`, kept so that a call need not allocate.
    pub(super) format: Vec<u8>,
    /// The state at the last checkpoint.
    pub(crate) checkpoint: Option<Snapshot>,
    /// The interpreter's translation of the program, made when it is first needed.
    pub(crate) code: Option<ThreadedCode<Machine>>,
}

impl Machine {
    /// A machine with the static data in place, about to run the instruction at `L 0:`.
    pub fn new(program: Arc<Program>) -> Result<Machine, OutOfMemory> {
        let mut registers = Registers { integers: [0; 8], reals: [0.0; 4] };
        registers.integers[7] = program.stack_start;
        let mut memory = Memory::new(program.segments)?;
        statics::install(&program.declarations, &registers, &mut memory);
        let pc = program.target(0).expect("a program has a label 0");
        let buffers =
            Buffers { library: c::State::new(&program.c_code.data), ..Buffers::default() };
        let (phase, format, checkpoint, code) = Default::default();
        Ok(Machine {
            program,
            registers,
            memory,
            pc,
            steps: 0,
            phase,
            buffers,
            format,
            checkpoint,
            code,
        })
    }

    /// The program that it runs.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The registers.
    pub fn registers(&self) -> Registers {
        self.registers
    }

    /// The registers, to be changed.
    pub fn registers_mut(&mut self) -> &mut Registers {
        &mut self.registers
    }

    /// The bounds of the usable memory.
    pub fn segments(&self) -> Segments {
        self.memory.segments
    }

    /// The value at an address, if the program could read it. The stack does not grow.
    pub fn load(&self, ty: Type, address: u32) -> Option<Number> {
        self.segments().touch(address, ty.size(), self.r7()).ok()?;
        Some(self.memory.load(ty, address))
    }

    /// Stores a value as an instruction would.
    #[inline]
    pub fn store(&mut self, ty: Type, address: u32, number: Number) -> Result<(), Fault> {
        self.touch(ty, address)?;
        self.memory.store(ty, address, number);
        Ok(())
    }

    /// Loads a value as an instruction would.
    #[inline(always)]
    pub(super) fn fetch(&mut self, ty: Type, address: u32) -> Result<Number, Fault> {
        self.touch(ty, address)?;
        Ok(self.memory.load(ty, address))
    }

    #[inline]
    pub(super) fn touch(&mut self, ty: Type, address: u32) -> Result<(), Fault> {
        let r7 = self.r7();
        self.memory.segments.touch(address, ty.size(), r7)
    }

    pub(super) fn r7(&self) -> i32 {
        self.registers.integers[7]
    }

    /// The registers, and then each word of the stack, static data and heap that is not zero.
    pub(crate) fn dump(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Segments { low, z, hp, h, flat } = self.segments();
        write!(f, "PC={}", self.pc)?;
        for (number, value) in self.registers.integers.iter().enumerate() {
            match number {
                ..6 => write!(f, " R{number}={value}")?,
                _ => write!(f, " R{number}={value:#x}")?,
            }
        }
        for (number, value) in self.registers.reals.iter().enumerate() {
            write!(f, "{}RR{number}={value:?}", if number == 0 { '\n' } else { ' ' })?;
        }
        writeln!(f, " HP={hp:#x}")?;
        let stack = if flat { (self.r7() as u32).clamp(low, z) } else { low };
        for Range { start, end } in [stack..z, hp..h] {
            let start = (start / 4 * 4).max(low.next_multiple_of(4));
            for piece in (start..end).step_by(1024).map(|start| start..end.min(start + 1024)) {
                if block::is_zero(self.memory.reversed(piece.start, piece.len())) {
                    continue;
                }
                for address in piece.step_by(4) {
                    let word = self.memory.load(Type::Int, address).to_int();
                    if word != 0 {
                        writeln!(f, "{address:#010x}: {word:#010x} {word}")?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the registers and the memory in use are those of another machine.
    pub(crate) fn is_same(&self, other: &Machine) -> bool {
        let (ours, theirs) = (&self.registers, &other.registers);
        let same_bytes = |range: Range<u32>| {
            let [ours, theirs] =
                [self, other].map(|it| it.memory.reversed(range.start, range.len()));
            ours == theirs
        };
        ours.integers == theirs.integers
            && ours.reals.iter().zip(theirs.reals).all(|(&x, y)| same_real(x, y))
            && self.segments() == other.segments()
            && self.buffers.library == other.buffers.library
            && self.used().into_iter().chain(other.used()).all(same_bytes)
    }

    /// The stack and the heap, each with whatever has been written close under it.
    fn used(&self) -> [Range<u32>; 2] {
        let Segments { low, z, hp, h, .. } = self.segments();
        let extend = |mut start: u32, floor: u32| loop {
            let next = start.saturating_sub(LONGEST_GAP).max(floor);
            if block::is_zero(self.memory.reversed(next, (start - next) as usize)) {
                return start;
            }
            start = next;
        };
        [extend((self.r7() as u32).clamp(low, z), low)..z, extend(hp, z)..h]
    }
}
