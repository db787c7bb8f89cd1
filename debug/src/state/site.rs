//! Storage locations: one way to read and write the registers and memory of either machine.
//!
//! A value is always a P-machine [`Cell`], which has room for whatever Q holds too.

use std::ops::Range;

use pq_asm::q::{register_name, register_named};
use pq_vm::Machine;
use pq_vm::p::Cell;
use pq_vm::q::{self, IntRegister, Number, RealRegister, Type};

/// A register of either machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Register {
    /// The program counter.
    Pc,
    /// P's stack pointer.
    Sp,
    /// P's mark pointer: the base of the frame.
    Mp,
    /// P's extreme pointer: how high the frame may grow.
    Ep,
    /// P's new pointer: the edge of the heap.
    Np,
    /// Q's heap pointer.
    Hp,
    /// One of Q's general registers.
    Q(q::Register),
}

impl Register {
    pub(crate) fn all(machine: &Machine) -> Vec<Register> {
        use Register::{Ep, Hp, Mp, Np, Pc, Q, Sp};
        let integers = IntRegister::ALL.map(|it| Q(q::Register::Int(it)));
        let reals = RealRegister::ALL.map(|it| Q(q::Register::Real(it)));
        match machine {
            Machine::P(_) => vec![Pc, Sp, Mp, Ep, Np],
            Machine::Q(_) => [&integers[..], &reals, &[Hp, Pc]].concat(),
        }
    }

    /// The register of `machine` that has this name, in any letter case.
    pub(crate) fn named(name: &str, machine: &Machine) -> Option<Register> {
        match (register_named(name), machine) {
            (Some(register), Machine::Q(_)) => Some(Register::Q(register)),
            _ => Register::all(machine).into_iter().find(|it| it.name().eq_ignore_ascii_case(name)),
        }
    }

    /// Its name in capitals.
    pub fn name(self) -> &'static str {
        match self {
            Register::Pc => "PC",
            Register::Sp => "SP",
            Register::Mp => "MP",
            Register::Ep => "EP",
            Register::Np => "NP",
            Register::Hp => "HP",
            Register::Q(register) => register_name(register),
        }
    }

    /// Its value as text: in hexadecimal if it usually holds an address on Q.
    pub(crate) fn show(self, machine: &Machine) -> String {
        use IntRegister::{R6, R7};
        match (self, Site::Register(self).read(machine).unwrap_or(Cell::Undefined)) {
            (Register::Hp | Register::Q(q::Register::Int(R6 | R7)), Cell::Integer(value)) => {
                format!("{:#x}", value as u32)
            }
            (_, cell) => cell.to_string(),
        }
    }
}

/// Where a machine keeps one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Site {
    /// In a register.
    Register(Register),
    /// At an address. The type says how Q stores the value; on P it always takes one cell.
    Memory(i64, Type),
}

impl Site {
    pub(crate) fn address(self) -> Option<i64> {
        match self {
            Site::Register(_) => None,
            Site::Memory(address, _) => Some(address),
        }
    }

    /// The addresses that it takes, if it is in memory.
    pub(crate) fn extent(self, machine: &Machine) -> Option<Range<u64>> {
        let Site::Memory(address, ty) = self else { return None };
        let (start, size) = match machine {
            Machine::P(machine) => (machine.position(address), 1),
            Machine::Q(_) => (address, ty.size().into()),
        };
        u64::try_from(start).ok().map(|start| start..start + size)
    }

    /// How the machine's own code would write it.
    pub(crate) fn name(self, machine: &Machine) -> String {
        match (self, machine) {
            (Site::Register(register), _) => register.name().into(),
            (Site::Memory(address, _), Machine::P(_)) => format!("S[{address}]"),
            (Site::Memory(address, ty), Machine::Q(_)) => format!("{}({address:#x})", ty.symbol()),
        }
    }

    /// What it holds, unless the machine has no such place.
    pub(crate) fn read(self, machine: &Machine) -> Option<Cell> {
        let cell = |number| match number {
            Number::Int(integer) => Cell::Integer(integer),
            Number::Real(real) => Cell::Real(real),
        };
        let integer = match (self, machine) {
            (Site::Memory(address, _), Machine::P(machine)) => return machine.cell(address),
            (Site::Memory(address, ty), Machine::Q(machine)) => {
                return machine.load(ty, address.try_into().ok()?).map(cell);
            }
            (Site::Register(Register::Q(register)), Machine::Q(machine)) => {
                return Some(cell(machine.registers().get(register)));
            }
            (Site::Register(Register::Pc), _) => machine.pc() as i64,
            (Site::Register(Register::Hp), Machine::Q(machine)) => machine.segments().hp.into(),
            (Site::Register(register), Machine::P(machine)) => {
                *p_register(&mut machine.registers(), register)?
            }
            _ => return None,
        };
        Some(Cell::Integer(integer))
    }

    /// Changes it, or changes nothing and gives nothing if the machine refuses.
    pub(crate) fn write(self, machine: &mut Machine, cell: Cell) -> Option<()> {
        let number = match cell {
            Cell::Integer(integer) => Some(Number::Int(integer)),
            Cell::Boolean(truth) => Some(Number::Int(truth.into())),
            Cell::Real(real) => Some(Number::Real(real)),
            _ => None,
        };
        match (self, machine, cell) {
            (Site::Memory(address, _), Machine::P(machine), _) => {
                machine.set_cell(address, cell).ok()
            }
            (Site::Memory(address, ty), Machine::Q(machine), _) => {
                machine.store(ty, address.try_into().ok()?, number?).ok()
            }
            (Site::Register(Register::Q(register)), Machine::Q(machine), _) => {
                number.map(|number| machine.registers_mut().set(register, number))
            }
            (Site::Register(Register::Pc), machine, Cell::Integer(pc)) => {
                pc.try_into().ok().map(|pc| machine.set_pc(pc))
            }
            (Site::Register(register), Machine::P(machine), Cell::Integer(value)) => {
                let mut registers = machine.registers();
                *p_register(&mut registers, register)? = value;
                machine.set_registers(registers).ok()
            }
            _ => None,
        }
    }
}

fn p_register(registers: &mut pq_vm::p::Registers, register: Register) -> Option<&mut i64> {
    match register {
        Register::Sp => Some(&mut registers.sp),
        Register::Mp => Some(&mut registers.mp),
        Register::Ep => Some(&mut registers.ep),
        Register::Np => Some(&mut registers.np),
        _ => None,
    }
}

/// An address as its machine's users write it.
pub(crate) fn show_address(machine: &Machine, address: i64) -> String {
    match machine {
        Machine::Q(_) if address >= 0 => format!("{address:#x}"),
        _ => address.to_string(),
    }
}

/// The integer or truth value in a cell, as a number.
pub(crate) fn integer(cell: Cell) -> Option<i64> {
    match cell {
        Cell::Integer(integer) => Some(integer),
        Cell::Boolean(truth) => Some(truth.into()),
        _ => None,
    }
}

/// The cell at an address, or the four bytes. Those that the program cannot reach count as 0.
pub(crate) fn word_at(machine: &Machine, address: i64) -> Option<Cell> {
    let read = |address, ty| Site::Memory(address, ty).read(machine);
    read(address, Type::Int).or_else(|| {
        let bytes = [0, 1, 2, 3]
            .map(|offset| read(address.checked_add(offset)?, Type::Byte).and_then(integer));
        let word = i32::from_be_bytes(bytes.map(|byte| byte.unwrap_or(0) as u8));
        let is_partly_there = matches!(machine, Machine::Q(_)) && bytes.iter().any(Option::is_some);
        is_partly_there.then_some(Cell::Integer(word.into()))
    })
}
