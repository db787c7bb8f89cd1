//! Follows an entry of `Qlib.bind`. The entry says what is read and written, and its trace says at
//! which addresses, and which conditions held.
//!
//! The trace of a routine that has failed ends early, and so does the walk: that is each `?` here.

use std::slice::Iter;

use pq_vm::q::trace::{Event, Place};
use pq_vm::q::{self, Action, Binding, Expr, Format, Source, Value};

use super::Operand;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::Tag;
use crate::sanitizer::q::uses::Use;

type Trace<'a> = Iter<'a, Event>;

impl Step<'_> {
    pub(super) fn follow_binding(&mut self, binding: &Binding, trace: &[Event]) {
        self.shadow.library.c.is_running = false;
        if let Some(label) = self.actions(binding, &mut trace.iter()) {
            self.leave(label);
        }
    }

    /// Returns the label that the entry goes to.
    fn actions(&mut self, binding: &Binding, trace: &mut Trace) -> Option<Operand> {
        let label = self.bound_operand(&binding.returns_to, trace)?;
        for (condition, action) in &binding.actions {
            if let Some(condition) = condition {
                let tag = self.bound_expression(condition, trace)?;
                self.use_value(tag, Use::Argument);
                if *trace.next()? != Event::Tested(true) {
                    continue;
                }
            }
            match action {
                Action::Print(format, operand) => {
                    self.bound_print(format, operand.as_ref(), trace)?
                }
                Action::Scan(format) => _ = self.format(format, trace)?,
                Action::Jump(target) => return self.bound_operand(target, trace),
                Action::Assign(register, source) => {
                    let tag = self.source(source, trace)?;
                    self.set_result((*register).into(), tag);
                }
                Action::Store(ty, address, source) => {
                    let pointer = self.bound_expression(address, trace)?;
                    let tag = self.source(source, trace)?;
                    self.use_value(pointer, Use::Address);
                    let Event::Wrote(Place::Memory(address, _)) = *trace.next()? else {
                        return None;
                    };
                    self.store_through(pointer, address, *ty, tag);
                }
                Action::RunC(_) => {
                    self.start_c(trace.as_slice());
                    return None;
                }
                _ => {}
            }
        }
        Some(label)
    }

    fn bound_print(
        &mut self,
        format: &Format,
        operand: Option<&q::Operand>,
        trace: &mut Trace,
    ) -> Option<()> {
        let format = self.format(format, trace)?;
        let tag = match operand {
            Some(operand) => Some(self.bound_operand(operand, trace)?.tag),
            None => None,
        };
        let Event::Printed { value, .. } = *trace.next()? else { return None };
        self.print(&format, tag.map(|tag| (value, tag)));
        Some(())
    }

    fn format(&mut self, format: &Format, trace: &mut Trace) -> Option<Vec<u8>> {
        match format {
            Format::Literal(text) => Some(text.clone()),
            Format::At(operand) => {
                let pointer = self.bound_operand(operand, trace)?.tag;
                let address = self.address_read(pointer, trace)?;
                Some(self.consume_string(pointer, address, usize::MAX))
            }
        }
    }

    fn source(&mut self, source: &Source, trace: &mut Trace) -> Option<Tag> {
        match source {
            Source::Expr(expr) => self.bound_expression(expr, trace),
            Source::Scan(format) => self.format(format, trace).map(|_| Tag::CLEAN),
            Source::Heap(size) => {
                let tag = self.bound_operand(size, trace)?.tag;
                self.use_value(tag, Use::Argument);
                let Event::Allocated { address, size } = *trace.next()? else { return None };
                Some(self.move_heap(address, size))
            }
            Source::Power(base, exponent) => {
                let base = self.bound_operand(base, trace)?.tag;
                Some(Tag::number(base.mark.or(self.bound_operand(exponent, trace)?.tag.mark)))
            }
            _ => Some(Tag::CLEAN),
        }
    }

    fn bound_expression(&mut self, expr: &Expr<q::Operand>, trace: &mut Trace) -> Option<Tag> {
        let mut tag = |operand| Some(self.bound_operand(operand, trace)?.tag);
        Some(match expr {
            Expr::Value(x) => tag(x)?,
            Expr::Unary(_, x) => Tag::number(tag(x)?.mark),
            Expr::Binary(x, op, y) => tag(x)?.combine(*op, tag(y)?),
        })
    }

    fn bound_operand(&mut self, operand: &q::Operand, trace: &mut Trace) -> Option<Operand> {
        Some(match operand {
            q::Operand::Value(Value::Register(register)) => {
                self.register_operand((*register).into())
            }
            q::Operand::Value(_) => Operand::default(),
            q::Operand::Memory(ty, address) => {
                let pointer = self.bound_expression(address, trace)?;
                let address = self.address_read(pointer, trace)?;
                self.load_through(pointer, address, *ty).into()
            }
        })
    }

    /// The address of the next read. The pointer is used first, as it may be why there is none.
    fn address_read(&mut self, pointer: Tag, trace: &mut Trace) -> Option<u32> {
        self.use_value(pointer, Use::Address);
        let Event::Read(Place::Memory(address, _)) = *trace.next()? else { return None };
        Some(address)
    }
}
