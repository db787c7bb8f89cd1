//! Running a routine of `Qlib.bind` or `Qlib.c`. A step that fails is rolled back.

use super::trace::{Event, Place};
use super::{Action, Binding, Expr, Format, Machine, Number, Operand, Source, c};
use crate::flow::Flow;
use crate::{Fault, Host, Stop};

impl Machine {
    /// Runs a step of a routine. If it fails, what it has assigned and stored is taken back.
    pub(super) fn undoably(
        &mut self,
        host: &mut dyn Host,
        step: impl FnOnce(&mut Routine) -> Result<Flow, Stop>,
    ) -> Result<Flow, Stop> {
        let registers = self.registers;
        let (overwritten, log, written, untouched) = Default::default();
        let mut routine = Routine { machine: self, host, overwritten, log, written, untouched };
        let outcome = step(&mut routine);
        if outcome.is_err() {
            let Routine { overwritten, log, .. } = routine;
            self.buffers.library.undo(log);
            for (address, bytes) in overwritten.into_iter().rev() {
                self.memory.reversed_mut(address, bytes.len()).copy_from_slice(&bytes);
            }
            self.registers = registers;
        }
        outcome
    }
}

/// One step of a routine.
pub(super) struct Routine<'a> {
    pub(super) machine: &'a mut Machine,
    pub(super) host: &'a mut dyn Host,
    /// The address of each store so far, with the bytes that were there.
    overwritten: Vec<(u32, Vec<u8>)>,
    /// The changes so far to the state of the C code.
    pub(super) log: Vec<c::Undo>,
    /// How many bytes the C code has written.
    pub(super) written: usize,
    /// How many of the C code's operands are still as the step found them.
    pub(super) untouched: usize,
}

impl Routine<'_> {
    pub(super) fn run(&mut self, binding: &Binding) -> Result<Flow, Stop> {
        let label = self.operand(&binding.returns_to)?.to_int();
        for (condition, action) in &binding.actions {
            if let Some(condition) = condition {
                let holds = self.evaluate(condition)?.is_true();
                self.trace(Event::Tested(holds));
                if !holds {
                    continue;
                }
            }
            if let Some(flow) = self.act(binding.label, action)? {
                return Ok(flow);
            }
        }
        self.machine.return_to(label)
    }

    /// Carries out an action, and says where control goes if it leaves the routine.
    fn act(&mut self, label: i32, action: &Action) -> Result<Option<Flow>, Stop> {
        match action {
            Action::Print(format, operand) => {
                let format = self.format(format)?;
                let value = operand.as_ref().map_or(Ok(0.into()), |it| self.operand(it))?;
                self.trace(Event::Printed { letter: 0, index: operand.as_ref().map(|_| 0), value });
                self.machine.print(&format, value, self.host)?;
            }
            Action::Scan(format) => match self.scan(format) {
                Err(Stop::Fault(Fault::EndOfInput | Fault::BadInput(..))) => {}
                outcome => _ = outcome?,
            },
            Action::Jump(target) => {
                let label = self.operand(target)?.to_int();
                return self.machine.return_to(label).map(Some);
            }
            Action::Assign(register, source) => {
                let number = self.source(source)?;
                self.machine.registers.set(*register, number);
            }
            Action::Store(ty, address, source) => {
                let address = self.evaluate(address)?.to_address();
                let number = self.source(source)?;
                self.machine.touch(*ty, address)?;
                number.encode(*ty, self.overwrite(address, ty.size() as usize));
            }
            Action::RunC(entry) => return self.start_c(label, *entry).map(Some),
        }
        Ok(None)
    }

    /// `size` checked bytes of Q's memory, last first, to be written.
    pub(super) fn overwrite(&mut self, address: u32, size: usize) -> &mut [u8] {
        self.trace(Event::Wrote(Place::Memory(address, size as u32)));
        let bytes = self.machine.memory.reversed_mut(address, size);
        self.overwritten.push((address, bytes.into()));
        bytes
    }

    fn source(&mut self, source: &Source) -> Result<Number, Stop> {
        match source {
            Source::Expr(expr) => self.evaluate(expr),
            Source::Scan(format) => self.scan(format),
            Source::Heap(size) => {
                let size = self.operand(size)?.to_bits(64);
                Ok(Number::Int(self.move_heap(size)?))
            }
            Source::Power(base, exponent) => {
                Ok(self.operand(base)?.to_real().powf(self.operand(exponent)?.to_real()).into())
            }
        }
    }

    fn scan(&mut self, format: &Format) -> Result<Number, Stop> {
        let format = self.format(format)?;
        self.machine.buffers.input.reader(self.host).scanf(&format)
    }

    fn format(&mut self, format: &Format) -> Result<Vec<u8>, Stop> {
        match format {
            Format::Literal(text) => Ok(text.clone()),
            Format::At(address) => {
                let address = self.operand(address)?.to_address();
                Ok(self.q_string(address, usize::MAX)?)
            }
        }
    }

    fn evaluate(&mut self, expr: &Expr<Operand>) -> Result<Number, Stop> {
        expr.evaluate(|operand| self.operand(operand))
    }

    fn operand(&mut self, operand: &Operand) -> Result<Number, Stop> {
        match operand {
            Operand::Value(value) => Ok(self.machine.registers.value(*value)),
            Operand::Memory(ty, address) => {
                let address = self.evaluate(address)?.to_address();
                let number = self.machine.fetch(*ty, address)?;
                self.trace(Event::Read(Place::Memory(address, ty.size())));
                Ok(number)
            }
        }
    }

    /// Adds an event to the trace, if one is being made.
    #[inline]
    pub(super) fn trace(&mut self, event: Event) {
        if let Some(trace) = &mut self.machine.buffers.trace {
            trace.push(event);
        }
    }

    /// `HEAP(size)` or `NH(size)`. Returns the new `HP`.
    pub(super) fn move_heap(&mut self, size: i64) -> Result<i64, Stop> {
        let address = self.machine.memory.segments.allocate(size)?;
        self.trace(Event::Allocated { address, size });
        Ok(address.into())
    }

    /// At most `longest` bytes of the Q string at an address.
    pub(super) fn q_string(
        &mut self,
        address: u32,
        longest: usize,
    ) -> Result<Vec<u8>, super::Fault> {
        let text = self.machine.string_at(address, longest)?;
        self.trace(Event::Read(Place::Memory(address, longest.min(text.len() + 1) as u32)));
        Ok(text)
    }
}
