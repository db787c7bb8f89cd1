//! What each operation of compiled C does, and where one step of a routine ends.

use std::mem::take;

use super::memory::{Frame, MEMORY_LIMIT, Operand, q_pointer, stack_address};
use super::{Next, Op, Undo};
use crate::Stop;
use crate::flow::Flow;
use crate::q::bound::Routine;
use crate::q::trace::Event;
use crate::q::{Fault, Number};

/// A step ends once it has written this many bytes, which bounds what it takes to undo it.
const MAX_WRITTEN: usize = 1 << 16;

/// How deep helper functions may call each other.
const DEEPEST_CALL: usize = 100_000;

impl Routine<'_> {
    /// Runs the first step of the routine at `label`, whose operations start at `entry`.
    pub(in crate::q) fn start_c(&mut self, label: i32, entry: usize) -> Result<Flow, Stop> {
        let state = self.state();
        if !state.frames.is_empty() || !state.operands.is_empty() {
            let calls =
                (take(&mut state.operands), take(&mut state.frames), take(&mut state.stack));
            self.log.push(Undo::Abandoned(Box::new(calls)));
        }
        self.run_c(label, entry)
    }

    /// Runs one more step of the routine that is under way.
    pub(in crate::q) fn resume_c(&mut self, label: i32) -> Result<Flow, Stop> {
        let next = self.state().next;
        self.run_c(label, next)
    }

    fn run_c(&mut self, label: i32, mut at: usize) -> Result<Flow, Stop> {
        self.untouched = self.state().operands.len();
        self.log.push(Undo::Started(self.untouched));
        loop {
            let op = self.machine.program.c_code.ops.get(at).copied();
            match self.operate(op.unwrap_or(Op::EndOfLibrary), at)? {
                Next::At(next) if self.written < MAX_WRITTEN => at = next,
                Next::At(next) | Next::Later(next) => {
                    self.state().next = next;
                    return Ok(Flow::Unfinished(label));
                }
                Next::Out(flow) => {
                    let state = self.state();
                    state.operands.clear();
                    state.frames.clear();
                    state.stack.clear();
                    return Ok(flow);
                }
            }
        }
    }

    fn operate(&mut self, op: Op, at: usize) -> Result<Next, Stop> {
        self.trace(Event::Started(op));
        // Only a jump back can make a loop.
        let jump = |target| if target > at { Next::At(target) } else { Next::Later(target) };
        let result = match op {
            Op::Push(number) => number,
            Op::Local(offset) => {
                let base = self.state().frames.last().map_or(0, |frame| frame.base);
                Number::Int(stack_address(base + offset as usize))
            }
            Op::Locate(ty) => Number::Int(q_pointer(ty, self.pop().to_address())),
            Op::Load(scalar) => {
                let pointer = self.pop().to_bits(64);
                self.load(pointer, scalar)?
            }
            Op::Store(scalar) | Op::Replace(scalar) => {
                let (value, pointer) = (self.pop(), self.pop().to_bits(64));
                let result =
                    if op == Op::Store(scalar) { value } else { self.load(pointer, scalar)? };
                self.store(pointer, scalar, value)?;
                result
            }
            Op::Duplicate => {
                let top = self.pop();
                self.push(top);
                top
            }
            Op::Swap => {
                let (top, under) = (self.pop(), self.pop());
                self.push(top);
                under
            }
            Op::Drop => {
                self.pop();
                return Ok(Next::At(at + 1));
            }
            Op::Convert(scalar) => scalar.convert(self.pop()),
            Op::Binary(op, scalar) => {
                let (right, left) = (self.pop(), self.pop());
                scalar.binary(left, op, right)?
            }
            Op::Jump(target) => return Ok(jump(target)),
            Op::JumpUnless(target) => {
                return Ok(jump(if self.pop().is_true() { at + 1 } else { target }));
            }
            Op::Call(entry) => return self.call_helper(entry, at + 1),
            Op::Enter(size) => return self.enter(size as usize).map(|()| Next::At(at + 1)),
            Op::Return => return self.return_from_helper(),
            Op::Standard(function, count) => {
                let count = count.min(self.state().operands.len());
                let arguments: Vec<Number> = (0..count).map(|_| self.pop()).collect();
                return self.call_standard(function, &arguments, at + 1);
            }
            Op::Leave => {
                let label = self.pop().to_int();
                return self.machine.return_to(label).map(Next::Out);
            }
            Op::EndOfLibrary => return Err(Fault::EndOfLibrary.into()),
            Op::Unsupported(reason) => return Err(Fault::UnsupportedC(reason).into()),
        };
        self.push(result);
        Ok(Next::At(at + 1))
    }

    /// A call ends its step, as does a return. So nothing can fail after the frames have changed.
    fn call_helper(&mut self, entry: usize, returns_to: usize) -> Result<Next, Stop> {
        let state = self.state();
        if state.frames.len() >= DEEPEST_CALL || size_of_val(&*state.operands) > MEMORY_LIMIT {
            return Err(Fault::LibraryOutOfMemory.into());
        }
        state.frames.push(Frame { returns_to, base: state.stack.len() });
        Ok(Next::Later(entry))
    }

    fn enter(&mut self, size: usize) -> Result<(), Stop> {
        let used = self.state().stack.len();
        if size > MEMORY_LIMIT - used {
            return Err(Fault::LibraryOutOfMemory.into());
        }
        self.log.push(Undo::Entered(used));
        self.state().stack.resize(used + size, 0);
        Ok(())
    }

    fn return_from_helper(&mut self) -> Result<Next, Stop> {
        let state = self.state();
        let frame = state.frames.pop().ok_or(Fault::EndOfLibrary)?;
        state.stack.truncate(frame.base);
        Ok(Next::Later(frame.returns_to))
    }

    pub(super) fn push(&mut self, number: Number) {
        self.state().operands.push(Operand(number));
    }

    /// The top operand. Compiled C always has one, and code made in another way gets 0.
    fn pop(&mut self) -> Number {
        let Some(top) = self.state().operands.pop() else { return 0.into() };
        let depth = self.state().operands.len();
        if depth < self.untouched {
            self.untouched = depth;
            self.log.push(Undo::Popped(depth, top));
        }
        top.0
    }
}
