//! The state of a P-machine, and the ways to look at it and change it from outside.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::store::Store;
use super::{Cell, Fault, Program, Registers};
use crate::flow::Phase;
use crate::interpreter::ThreadedCode;
use crate::snapshot::Snapshot;
use crate::system_call::Buffers;
use crate::{OutOfMemory, block};

/// A P-machine with its program.
pub struct Machine {
    pub(crate) program: Arc<Program>,
    /// Here `NP` is always a position in the store, even where the heap's addresses are negative.
    pub(crate) registers: Registers,
    pub(crate) store: Store,
    pub(crate) pc: usize,
    pub(crate) steps: u64,
    pub(crate) phase: Phase,
    pub(crate) buffers: Buffers,
    /// The state at the last checkpoint.
    pub(crate) checkpoint: Option<Snapshot>,
    /// The interpreter's translation of the program, made when it is first needed.
    pub(crate) code: Option<ThreadedCode<Machine>>,
}

impl Machine {
    /// A machine with every cell undefined, about to run the first instruction.
    pub fn new(program: Arc<Program>) -> Result<Machine, OutOfMemory> {
        let store = Store::new(program.cells())?;
        let reserved = program.initial_height().min(store.size());
        let registers = Registers { sp: reserved - 1, mp: 0, ep: -1, np: store.size() };
        let (phase, buffers, checkpoint, code) = Default::default();
        Ok(Machine { program, registers, store, pc: 0, steps: 0, phase, buffers, checkpoint, code })
    }

    /// The program that it runs.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The registers.
    #[inline]
    pub fn registers(&self) -> Registers {
        Registers { np: self.heap().start, ..self.registers }
    }

    /// The addresses of the heap's cells.
    #[inline]
    pub fn heap(&self) -> Range<i64> {
        self.registers.np - self.heap_bias()..self.store.size() - self.heap_bias()
    }

    /// The first address that the stack cannot reach. It is `NP`, unless that is negative.
    pub fn stack_limit(&self) -> i64 {
        self.registers.np
    }

    /// The heap always lies at the end of the store. This is how much lower its addresses are.
    #[inline]
    pub(crate) fn heap_bias(&self) -> i64 {
        if self.program.rules.negative_heap { self.store.size() } else { 0 }
    }

    /// Where in the store the cell at an address is kept: at that very position, unless it is a
    /// negative address of Antwerp's heap. Watchpoints and lists of writes go by positions.
    #[inline]
    pub fn position(&self, address: i64) -> i64 {
        if address < 0 { address + self.heap_bias() } else { address }
    }

    /// The address of the cell at a [position](Machine::position).
    #[inline]
    pub fn address(&self, position: i64) -> i64 {
        if position >= self.registers.np { position - self.heap_bias() } else { position }
    }

    /// Changes the registers, unless `SP` or `NP` would leave the store or meet the other.
    pub fn set_registers(&mut self, registers: Registers) -> Result<(), Fault> {
        let np = registers.np.saturating_add(self.heap_bias());
        if !(0..=self.store.size()).contains(&np) {
            return Err(Fault::OutsideStore(registers.np));
        }
        let registers = Registers { np, ..registers };
        check_top(registers.sp, registers.np)?;
        let Registers { sp, np, .. } = std::mem::replace(&mut self.registers, registers);
        self.uncover(sp + 1..np.min(registers.sp + 1));
        self.uncover(registers.np.max(sp + 1)..np);
        Ok(())
    }

    /// The cell at an address, if it is in the store. In compiled code, free cells are undefined.
    #[inline]
    pub fn cell(&self, address: i64) -> Option<Cell> {
        match self.reachable(address) {
            Ok(address) => Some(self.store.get(address)),
            Err(Fault::DeadAddress(_)) => Some(Cell::Undefined),
            Err(_) => None,
        }
    }

    /// Changes a cell that the program could reach.
    pub fn set_cell(&mut self, address: i64, cell: Cell) -> Result<(), Fault> {
        self.store.set(self.reachable(address)?, cell);
        Ok(())
    }

    /// The registers, and then each cell that is not undefined.
    pub(crate) fn dump(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Registers { sp, mp, ep, .. } = self.registers;
        writeln!(f, "PC={} MP={mp} SP={sp} EP={ep}", self.pc)?;
        self.defined().try_for_each(|position| {
            writeln!(f, "{}: {}", self.address(position as i64), self.store.get(position))
        })
    }

    /// Whether the registers and the cells are those of another machine.
    pub(crate) fn is_same(&self, other: &Machine) -> bool {
        self.registers == other.registers
            && self.buffers.precision == other.buffers.precision
            && self.defined().eq(other.defined())
            && self.defined().all(|at| self.store.get(at).is_same(other.store.get(at)))
    }

    /// The positions of the cells that the program could reach and that are not undefined.
    fn defined(&self) -> impl Iterator<Item = usize> {
        let (stack_end, heap) = ((self.registers.sp + 1) as usize, self.registers.np as usize);
        let stack_end = if self.program.is_compiled() { stack_end } else { heap };
        let kinds = &self.store.kinds;
        let heap_cells = block::occupied(&kinds[heap..]).map(move |offset| heap + offset);
        block::occupied(&kinds[..stack_end]).chain(heap_cells)
    }
}

/// Fails unless `SP` may take this value.
#[inline]
pub(super) fn check_top(sp: i64, np: i64) -> Result<(), Fault> {
    match sp {
        ..-1 => Err(Fault::StackUnderflow),
        _ if sp >= np => Err(Fault::StackOverflow(sp)),
        _ => Ok(()),
    }
}
