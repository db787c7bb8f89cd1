//! The P-machine's fetch-decode-execute cycle: what each instruction does.
//!
//! This file defines the machine. The faster engines run only the common cases themselves, and come
//! here for the rest. An instruction makes all its checks before it changes anything.
//!
//! Each call has a *frame* (activation record) on the stack, which grows towards the heap:
//!
//! ```text
//! NP ->  heap              taken by `new`, from the end of the store downwards
//! EP ->  free cells        as many as the routine may need; `sep` checks once that they fit
//! SP ->  operands          of the expression being evaluated
//!        local variables   reserved by `ssp`
//! MP+5   arguments         pushed by the caller
//! MP+4   RETURN_ADDRESS    written by `cup`
//! MP+3   SAVED_EP          the caller's EP                        \
//! MP+2   DYNAMIC_LINK      the caller's MP                         > written by `mst`
//! MP+1   STATIC_LINK       the frame of the enclosing routine     /
//! MP ->  RESULT            left on top of the stack by `retf`
//! ```
//!
//! So `f(7)` is `mst 0; ldc 7; cup 1 f`, and `f` runs from `ssp` and `sep` to `retf`.

use super::frame::{DYNAMIC_LINK, HEADER, RESULT, RETURN_ADDRESS, SAVED_EP, STATIC_LINK};
use super::machine::check_top;
use super::{Cell, Fault, Instruction, Machine, Op, Registers};
use crate::flow::{Flow, Phase};
use crate::{Host, Stop};

impl Machine {
    /// Runs one instruction.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        self.advance(host).map(drop)
    }

    /// Runs one instruction and says where control went.
    #[inline]
    pub(crate) fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        if let Phase::Finished(status) = self.phase {
            return Err(Stop::Finished(status));
        }
        let instruction = *self.program.instructions.get(self.pc).ok_or(Fault::NoStop)?;
        let flow = self.perform(instruction, self.pc + 1, host)?;
        self.steps += 1;
        flow.follow(&mut self.pc, &mut self.phase)
    }

    /// Runs an instruction that is not in the program. It is not counted, and the program counter
    /// moves only if it jumps. A call returns to where the program counter was.
    pub fn execute(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<(), Stop> {
        match self.perform(instruction, self.pc, host)? {
            Flow::Next => Ok(()),
            flow => flow.follow(&mut self.pc, &mut self.phase).map(drop),
        }
    }

    /// Runs an instruction. `next` is the address that a call returns to.
    fn perform(
        &mut self,
        instruction: Instruction,
        next: usize,
        host: &mut dyn Host,
    ) -> Result<Flow, Stop> {
        use Op::*;
        let Instruction { op, suffix } = instruction;
        let Registers { sp, mp, .. } = self.registers;
        match op {
            // Loads and stores. The first argument of each helper is how many cells it pops.
            Ldc(k) => self.replace(0, self.program.rules.constant(k, suffix))?,
            Lda(p, q) => self.replace(0, Cell::Integer(self.variable(p, q)?))?,
            Ldo(q) => self.load(0, q)?,
            Lod(p, q) => self.load(0, self.variable(p, q)?)?,
            Ind => self.load(1, self.integer(0)?)?,
            Sro(q) => self.save(1, q)?,
            Str(p, q) => self.save(1, self.variable(p, q)?)?,
            Sto => self.save(2, self.integer(1)?)?,
            Dpl => self.replace(0, self.any(0)?)?,
            Sli => self.replace(2, self.operand(1).and(self.any(0))?)?,
            Pop => self.registers.sp = self.room(-1)?,
            Pass => {}

            // Operators, which replace their operands with the result. See `operator.rs`.
            Add | Sub | Mul | Div | Mod | Pow | Neg | Inc(_) | Dec(_) | And | Or | Xor | Not
            | Equ | Neq | Les | Leq | Grt | Geq | Ixa(_) | Conv(_) | Sng => {
                self.replace(op.stack_effect().pops(), self.calculate(op, suffix)?)?;
            }

            // Arrays, records and the heap. See `aggregate.rs`.
            Chk(low, high) => self.check_bounds(low, high)?,
            Ldd(q) => self.push_descriptor_field(q)?,
            Movs(q) => self.push_block(q)?,
            Movd(q) => self.push_array(q)?,
            New => self.allocate()?,

            // Jumps.
            Ujp(target) => return self.jump(0, target),
            Fjp(_) if self.boolean(0)? => self.registers.sp -= 1,
            Fjp(target) => return self.jump(1, target),
            Ixj(table) => return self.jump(1, self.program.rules.case(table, self.integer(0)?)),

            // The caller's half of a call. A procedure passed as an argument is a closure of two
            // cells: its address, for `cupi`, and then its static link, for `mstf`.
            Mst(p) => self.mark_stack(self.base(mp, p)?)?,
            Mstf(p, q) => self.mark_stack(self.field(self.variable(p, q)?, 1)?)?,
            Smp(p) => self.registers.mp = self.frame_under(p),
            Cup(p, target) => return self.call(self.frame_under(p), target, next),
            Cupi(p, q) => {
                let caller = self.field(mp, DYNAMIC_LINK)?;
                return self.call(mp, self.field(self.base(caller, p)?, q)?, next);
            }

            // The callee's prologue.
            Ssp(p) => self.move_top(self.frame_top(p)?),
            Sep(p) => self.registers.ep = self.checked_ep(sp.saturating_add(p))?,
            Ent(p, q) => {
                let sp = self.frame_top(q)?;
                self.registers.ep = self.checked_ep(sp.saturating_add(p))?;
                self.move_top(sp);
            }

            // Returns. A function keeps its result on the stack, and a procedure keeps nothing.
            Retf => return self.return_to_caller(mp + RESULT),
            Retp => return self.return_to_caller(mp.wrapping_sub(1)),

            // Input, output, system calls and stopping. See `io.rs`.
            In | Read | Out | OutFixed | Prin | Print | Sys(_) | Stp | Hlt => {
                return self.call_host(instruction, host);
            }
        }
        Ok(Flow::Next)
    }

    /// Pops `popped` cells, and pushes the cell at an address.
    fn load(&mut self, popped: i64, address: i64) -> Result<(), Fault> {
        self.replace(popped, self.store.get(self.live(address)?))
    }

    /// Stores the top of the stack at an address, and pops `popped` cells.
    fn save(&mut self, popped: i64, address: i64) -> Result<(), Fault> {
        let cell = self.any(0)?;
        self.store.set(self.live(address)?, cell);
        self.registers.sp -= popped;
        Ok(())
    }

    fn jump(&mut self, popped: i64, target: i64) -> Result<Flow, Stop> {
        let target = self.code_address(target)?;
        self.registers.sp -= popped;
        Ok(Flow::Jump(target))
    }

    /// Pushes the header of a new frame. `MP` stays, as the caller has yet to evaluate arguments.
    fn mark_stack(&mut self, static_link: i64) -> Result<(), Fault> {
        let Registers { sp, mp, ep, .. } = self.registers;
        self.move_top(self.room(HEADER)?);
        for (offset, value) in [(STATIC_LINK, static_link), (DYNAMIC_LINK, mp), (SAVED_EP, ep)] {
            self.store.set((sp + 1 + offset) as usize, Cell::Integer(value));
        }
        Ok(())
    }

    /// The frame whose header lies under `arguments` cells.
    fn frame_under(&self, arguments: i64) -> i64 {
        self.registers.sp.saturating_sub(arguments).saturating_sub(HEADER - 1)
    }

    /// Saves the return address in `frame`, makes that the current frame, and jumps.
    fn call(&mut self, frame: i64, target: i64, next: usize) -> Result<Flow, Stop> {
        let place = self.reachable(frame.wrapping_add(RETURN_ADDRESS))?;
        let target = self.code_address(target)?;
        self.store.set(place, Cell::Integer(next as i64));
        self.registers.mp = frame;
        Ok(Flow::Jump(target))
    }

    /// Pops the current frame down to `sp`, restores the caller's registers, and jumps back.
    fn return_to_caller(&mut self, sp: i64) -> Result<Flow, Stop> {
        let saved = |offset| self.field(self.registers.mp, offset);
        let (target, ep, mp) = (saved(RETURN_ADDRESS)?, saved(SAVED_EP)?, saved(DYNAMIC_LINK)?);
        let (target, ep) = (self.code_address(target)?, self.checked_ep(ep)?);
        check_top(sp, self.registers.np)?;
        self.move_top(sp);
        (self.registers.ep, self.registers.mp) = (ep, mp);
        Ok(Flow::Jump(target))
    }

    /// The value of `SP` that gives the current frame a size of `cells`.
    fn frame_top(&self, cells: i64) -> Result<i64, Fault> {
        let sp = self.registers.mp.saturating_add(cells).saturating_sub(1);
        check_top(sp, self.registers.np).and(Ok(sp))
    }
}
