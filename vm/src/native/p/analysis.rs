//! Code analysis and profiling for P: where control goes, and what an instruction touches.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::SystemCall;
use crate::native::profile::{Analyse, Site, Zone};
use crate::native::region::Route;
use crate::native::slot::Span;
use crate::p::frame::STATIC_LINK;
use crate::p::{Instruction, Machine, Op, Program};

/// The longest chain of static links that native code follows.
pub(super) const MAX_LINKS: i64 = 4;

/// The most cells that native code pushes for one `movs`.
pub(super) const LONGEST_BLOCK: i64 = 16;

/// The most entries of a jump table.
const LONGEST_TABLE: usize = 256;

pub(in crate::native) struct Analysis {
    program: Arc<Program>,
    /// How many bytes the store's kinds lie beyond its payloads.
    pub(super) kinds_distance: i64,
    /// The number of cells, at an address for native code to read.
    pub(super) store_size: Box<i64>,
    /// Where native code notes the MP of the outermost virtual frame.
    pub(super) virtual_floor: Box<Cell<i64>>,
}

impl Analyse for Analysis {
    type Machine = Machine;

    fn new(machine: &Machine) -> Analysis {
        let store = &machine.store;
        let kinds_distance = store.kinds.as_ptr() as i64 - store.bits.as_ptr() as i64;
        let store_size = Box::new(store.bits.len() as i64);
        let (program, virtual_floor) = (machine.program.clone(), Box::default());
        Analysis { program, kinds_distance, store_size, virtual_floor }
    }

    fn route(&self, pc: usize) -> Route {
        let Some(instruction) = self.instructions().get(pc) else { return Route::Stop };
        let route = match instruction.op {
            Op::Ujp(target) => self.address(target).map(Route::Jump),
            Op::Fjp(target) => self.address(target).map(Route::Branch),
            Op::Cup(_, target) => self.address(target).map(Route::Call),
            Op::Ixj(origin) => self.table(pc, origin).map(Route::Table),
            Op::Retf | Op::Retp => Some(Route::Return),
            Op::Stp | Op::Hlt | Op::Sys(SystemCall::Fail | SystemCall::FailLong) => None,
            _ => Some(Route::Next),
        };
        route.unwrap_or(Route::Stop)
    }

    /// Records the address that it uses, and the kind of cell that it moves.
    fn observe(machine: &Machine, site: &mut Site) {
        let (sp, mp, np) = (machine.registers.sp, machine.registers.mp, machine.registers.np);
        let integer = |address: i64| machine.field(address, 0).ok();
        if machine.program.rules.coercion {
            for (seen, address) in site.operands.iter_mut().zip([sp, sp - 1]) {
                machine.cell(address).into_iter().for_each(|cell| seen.add(cell.kind()));
            }
        }
        let op = machine.program.instructions[machine.pc].op;
        let mut follow = |links: i64| {
            let mut chain = 0..links.min(MAX_LINKS);
            let frame = chain.try_fold(mp, |frame, _| integer(frame.wrapping_add(STATIC_LINK)));
            frame.inspect(|&frame| site.link.add(frame))
        };
        let address = match op {
            Op::Ldo(address) | Op::Sro(address) => Some(address),
            Op::Lda(links, offset) | Op::Lod(links, offset) | Op::Str(links, offset) => {
                follow(links).map(|frame| frame.wrapping_add(offset))
            }
            Op::Mst(links) => follow(links).and(None),
            Op::Ind | Op::Movs(_) => integer(sp),
            Op::Sto | Op::New => integer(sp - 1),
            Op::Ldd(offset) => integer(sp - 2).map(|descriptor| descriptor.wrapping_add(offset)),
            _ => None,
        };
        let count = if let Op::Movs(cells) = op { cells.min(LONGEST_BLOCK) } else { 1 };
        let is_load = matches!(op, Op::Ldo(_) | Op::Lod(..) | Op::Ind | Op::Movs(_) | Op::Ldd(_));
        for address in address.into_iter().flat_map(|start| start..start.saturating_add(count)) {
            let Some(cell) = machine.cell(address) else { break };
            if machine.position(address) >= np {
                site.add_zone(Zone::Heap);
            } else if address < mp {
                site.add_zone(Zone::Static(Span::at(address, 1)));
            } else if mp >= 0 {
                site.add_zone(Zone::Frame(Span::at(address - mp, 1)));
            }
            if is_load {
                site.kind.add(cell.kind());
            }
        }
        let is_store = matches!(op, Op::Sro(_) | Op::Str(..) | Op::Sto);
        if (is_store || matches!(op, Op::Dpl | Op::Sli | Op::Equ | Op::Neq | Op::Print))
            && let Some(cell) = machine.cell(sp)
        {
            site.kind.add(cell.kind());
        }
        if let (Op::Retf, Some(result)) = (op, machine.cell(mp)) {
            site.kind.add(result.kind());
        }
    }
}

impl Analysis {
    pub(super) fn instructions(&self) -> &[Instruction] {
        self.program.instructions()
    }

    fn address(&self, target: i64) -> Option<usize> {
        usize::try_from(target).ok().filter(|&target| target < self.instructions().len())
    }

    /// The run of `ujp`s that an `ixj` probably indexes: at or next to its operand, or after it.
    fn table(&self, pc: usize, origin: i64) -> Option<Vec<usize>> {
        let is_jump = |&at: &usize| {
            matches!(self.instructions().get(at), Some(Instruction { op: Op::Ujp(_), .. }))
        };
        let near = [origin, origin.wrapping_add(1), pc as i64 + 1, origin.wrapping_sub(1)];
        let entry = near.into_iter().filter_map(|at| self.address(at)).find(is_jump)?;
        let first = (0..=entry).rev().take(LONGEST_TABLE).take_while(is_jump).last()?;
        Some((first..).take(LONGEST_TABLE).take_while(is_jump).collect())
    }

    /// Whether the routine at `start` seems to end with `retf`.
    pub(super) fn is_function(&self, start: usize) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![start];
        while let Some(pc) = pending.pop() {
            match self.route(pc) {
                Route::Return => return self.instructions()[pc].op == Op::Retf,
                route if seen.insert(pc) => pending.extend(route.successors(pc)),
                _ => {}
            }
        }
        false
    }
}
