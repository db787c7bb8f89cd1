//! The memory that the next instruction reads, which is what sets off `rwatch`.
//!
//! The machines note their writes but not their reads, so these are worked out from the instruction
//! and the state before it runs. Addresses are as in [`Site::extent`].

use std::ops::Range;

use pq_vm::q::{self, Instruction, Type};
use pq_vm::{Machine, SystemCall, Word, p};

use super::site::{Site, integer};

/// The labels of the stock Q routines that read memory.
const PUTF: i32 = -12;
const PUTS: i32 = -13;
const GET: i32 = -14;

/// The most static links that are followed. In a wrong program they may form a cycle.
const MOST_LINKS: i64 = 1 << 10;

/// There is no telling if the next step is in a routine of a project's `Qlib.c` or `Qlib.bind`.
pub(crate) fn next_reads(machine: &Machine) -> Option<Vec<Range<u64>>> {
    if let Machine::Q(it) = machine
        && let Some(label) = it.pending_routine().or_else(|| library_call(machine))
        && it.program().binding(label).is_some()
    {
        return None;
    }
    let mut reads = Reads { machine, found: Vec::new() };
    // An instruction that cannot be followed to its end is one that fails.
    let _ = match machine {
        Machine::P(it) => reads.p_instruction(it),
        Machine::Q(it) => reads.q_instruction(it),
    };
    Some(reads.found)
}

/// The label of the library routine that the next Q instruction calls, if it calls one.
pub(crate) fn library_call(machine: &Machine) -> Option<i32> {
    let Machine::Q(q) = machine else { return None };
    let Instruction::Jump(condition, target) = q.program().instructions().get(machine.pc())? else {
        return None;
    };
    let is_taken = condition.is_none_or(|it| q.evaluate(&it).is_ok_and(|it| it.is_true()));
    let label = q.evaluate(&q::Expr::Value(*target)).ok()?.to_int();
    (is_taken && label < 0).then_some(label)
}

struct Reads<'a> {
    machine: &'a Machine,
    found: Vec<Range<u64>>,
}

impl Reads<'_> {
    /// Notes a read of so many cells or bytes.
    fn block(&mut self, address: i64, count: i64) {
        let first = Site::Memory(address, Type::Byte).extent(self.machine).filter(|_| count > 0);
        self.found.extend(first.map(|it| it.start..it.start.saturating_add(count as u64)));
    }

    /// Notes a read of one integer, and gives it.
    fn integer(&mut self, address: i64, ty: Type) -> Option<i64> {
        let site = Site::Memory(address, ty);
        self.found.extend(site.extent(self.machine));
        integer(site.read(self.machine)?)
    }

    fn p_instruction(&mut self, machine: &p::Machine) -> Option<()> {
        use p::Op::*;
        let op = machine.program().instructions().get(self.machine.pc())?.op;
        let p::Registers { sp, mp, .. } = machine.registers();
        let operand = |depth: i64| integer(machine.cell(sp - depth)?);
        let pops = op.stack_effect().pops();
        // These take cells off the stack, or hand them on, without looking at them.
        if !matches!(op, Pop | Cup(..) | Retf | Retp) {
            self.block(sp.saturating_sub(pops) + 1, pops);
        }
        let (address, count) = match op {
            Ldo(q) => (q, 1),
            Lod(p, q) => (self.base(mp, p)?.checked_add(q)?, 1),
            Lda(p, _) | Str(p, _) | Mst(p) => return self.base(mp, p).map(drop),
            Mstf(p, q) => (self.base(mp, p)?.checked_add(q)?.checked_add(1)?, 1),
            Cupi(p, q) => {
                let caller = self.integer(mp.checked_add(2)?, Type::Int)?;
                (self.base(caller, p)?.checked_add(q)?, 1)
            }
            Ind => (operand(0)?, 1),
            Ldd(q) => (operand(2)?.checked_add(q)?, 1),
            Movs(count) => (operand(0)?, count),
            Movd(q) => {
                let mut field = |at| self.integer(mp.checked_add(q)?.checked_add(at)?, Type::Int);
                (field(0)?.checked_add(field(2)?)?, field(1)?)
            }
            // The dynamic link, the saved EP and the return address.
            Retf | Retp => (mp.checked_add(2)?, 3),
            Sys(call) => block_read_by(call, |index| operand(pops - 1 - index as i64))?,
            _ => return None,
        };
        self.block(address, count);
        Some(())
    }

    /// Follows so many static links from a frame.
    fn base(&mut self, frame: i64, depth: i64) -> Option<i64> {
        (0..depth.min(MOST_LINKS))
            .try_fold(frame, |it, _| self.integer(it.checked_add(1)?, Type::Int))
    }

    fn q_instruction(&mut self, machine: &q::Machine) -> Option<()> {
        if let Instruction::Load(_, ty, at) =
            machine.program().instructions().get(self.machine.pc())?
        {
            self.block(machine.evaluate(at).ok()?.to_address().into(), ty.size().into());
            return Some(());
        }
        let [_, r1, r2, r3, .., r7] = machine.registers().integers.map(|it| i64::from(it as u32));
        match library_call(self.machine)? {
            PUTF if prints_a_string(&self.string(r1)) => _ = self.string(r2),
            // The second word is the size of the whole frame, with the text and the values.
            PUTS => self.integer(r7 + 4, Type::Int).map(|size| self.block(r7, size))?,
            GET => self.block(r7, 5),
            label => {
                let (call, arguments) = (SystemCall::at_label(label)?, [r1, r2, r3]);
                // A 64-bit integer is passed by its address.
                let longs =
                    call.parameters().iter().zip(arguments).filter(|it| *it.0 == Word::Long);
                longs.for_each(|(_, address)| self.block(address, 8));
                let (address, count) = block_read_by(call, |index| Some(arguments[index]))?;
                self.block(address, count);
            }
        }
        Some(())
    }

    /// Notes a read of a string with its final zero, and gives it.
    fn string(&mut self, address: i64) -> Vec<u8> {
        let byte =
            |at| integer(Site::Memory(at, Type::Byte).read(self.machine)?).filter(|&it| it != 0);
        let text: Vec<u8> = (address..).map_while(byte).map(|it| it as u8).collect();
        self.block(address, text.len() as i64 + 1);
        text
    }
}

/// The address and size of the block that a system call reads, given its arguments by position.
fn block_read_by(call: SystemCall, argument: impl Fn(usize) -> Option<i64>) -> Option<(i64, i64)> {
    match call {
        SystemCall::PutBytes | SystemCall::ParseInt | SystemCall::ParseReal => {
            argument(0).zip(argument(1))
        }
        SystemCall::Copy => argument(1).zip(argument(2)),
        _ => None,
    }
}

/// Whether a format of `printf` has a `%s`, perhaps with flags and a width.
fn prints_a_string(format: &[u8]) -> bool {
    let format = String::from_utf8_lossy(format).replace("%%", "");
    format.split('%').skip(1).any(|rest| rest.chars().find(char::is_ascii_alphabetic) == Some('s'))
}
