//! Virtual frames: recursion that does not touch the machine's stack.
//!
//! An ordinary call stores all that is cached, because the callee might read it. But when a routine
//! calls itself we know the callee, and can guard that it keeps to its own frame. Such a routine is
//! compiled as a *private* function, which takes arguments and returns its result in the host's
//! registers, as C does. A small *wrapper* with the usual signature makes the outermost call.
//!
//! The frames are then *virtual*: their cells stay dirty across calls, and are dropped on return.
//! Only a side exit makes them real. The innermost call stores its own cells and returns the exit's
//! outcome, on which its caller does the same, and so on out to the wrapper. Whatever else might
//! see the frames, such as a call of another region, is an *escape*: it takes a side exit first.

use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value, types};
use cranelift_codegen::isa::CallConv;

use super::{Emitter, Translate};
use crate::native::code::Compiled;
use crate::native::side_exit::Cause;
use crate::native::slot::{Area, Slot, Span};

/// The calling convention of a private function.
pub(in crate::native) struct Convention {
    /// The slots that pass to the callee. The other cells of its frame stay with the caller.
    pub(in crate::native) parameters: Vec<Slot>,
    pub(in crate::native) result: Option<Slot>,
    /// The host's address of the machine's memory.
    pub(in crate::native) base: i64,
}

impl Convention {
    /// Whether the callee gets the slot at this offset in its frame.
    pub(in crate::native) fn passes(&self, offset: i64) -> bool {
        self.parameters.iter().any(|slot| slot.overlaps(Area::Frame, Span::at(offset, 1)))
    }

    /// It takes the fuel, the anchor and the parameters. It returns an outcome, which is 0 unless
    /// it has taken a side exit, then the fuel and the result.
    fn signature(&self) -> Signature {
        let with_two_words = |slots: &[Slot]| {
            let values = slots.iter().filter(|slot| slot.ty.has_value());
            let values = values.map(|slot| slot.ty.value_type());
            [types::I64; 2].into_iter().chain(values).map(AbiParam::new).collect()
        };
        Signature {
            params: with_two_words(&self.parameters),
            returns: with_two_words(self.result.as_slice()),
            call_conv: CallConv::Tail,
        }
    }
}

/// Which function is made of a region.
#[derive(Clone, Copy)]
pub(in crate::native) enum Linkage<'a> {
    /// Its only one.
    Standard,
    Private(&'a Convention),
    /// The wrapper of this private function.
    Wrapper(&'a Convention, Compiled),
}

impl Linkage<'_> {
    /// The function's signature, unless it is the usual one.
    pub(in crate::native) fn signature(self) -> Option<Signature> {
        if let Linkage::Private(convention) = self { Some(convention.signature()) } else { None }
    }
}

impl<'a, T: Translate> Emitter<'a, T> {
    /// The convention, if this is a private function.
    pub(in crate::native) fn private(&self) -> Option<&'a Convention> {
        if let Linkage::Private(convention) = self.job.linkage { Some(convention) } else { None }
    }

    /// Starts a private function. Its caller has tested the part of the frame that exists so far.
    pub(super) fn enter_private(&mut self, convention: &Convention, words: &[Value]) {
        self.state.base = self.ins().iconst(types::I64, convention.base);
        self.state.anchor = words[1];
        self.state.checked = Span { start: 0, end: self.state.top + 1 };
        let mut values = words[2..].iter().copied();
        for &slot in &convention.parameters {
            let value = slot.ty.has_value().then(|| values.next()).flatten();
            let value = value.unwrap_or_else(|| self.ins().iconst(types::I64, 0));
            self.write(slot, value);
        }
        self.resume_at(self.pc);
        let spent = self.is_out_of_fuel();
        self.exit_if(spent, Cause::Interpret);
    }

    /// Calls the private function with its frame at `frame`, and counts `steps` for the call.
    pub(in crate::native) fn call_private(&mut self, frame: i64, steps: i64) {
        let (Linkage::Private(convention) | Linkage::Wrapper(convention, _)) = self.job.linkage
        else {
            unreachable!("a standard function has no private one")
        };
        let placed = |slot: &Slot| match slot.area {
            Area::Frame => Slot { offset: frame + slot.offset, ..*slot },
            _ => *slot,
        };
        let mut arguments = Vec::new();
        for slot in convention.parameters.iter().map(placed) {
            let value = self.or_escape(|emitter| emitter.read(slot));
            arguments.extend(slot.ty.has_value().then_some(value));
        }
        for slot in convention.parameters.iter().map(placed) {
            self.discard(slot.area, slot.span());
        }
        self.flush_where(|cached| cached.slot.area != Area::Frame);
        self.discard(Area::Static, Span::ALL);
        self.state.facts = self.state.facts.lasting();
        self.note_side_effect();

        self.state.pending_fuel += steps;
        self.charge_fuel(-self.call_reserve());
        let anchor = self.add_constant(self.state.anchor, frame);
        let results = self.emit_private_call(&[vec![self.state.fuel, anchor], arguments].concat());
        self.unwind_if(results[0]);
        self.state.fuel = results[1];
        // The caller of `translate` is about to count the instruction again.
        self.state.pending_fuel -= steps;
        if let Some(result) = &convention.result {
            self.write(placed(result), results[2]);
        }
    }

    fn emit_private_call(&mut self, arguments: &[Value]) -> Vec<Value> {
        let itself = self.itself;
        let call = match self.job.linkage {
            Linkage::Wrapper(convention, function) => {
                let signature = self.builder.import_signature(convention.signature());
                let callee = self.ins().iconst(types::I64, function.address() as i64);
                self.ins().call_indirect(signature, callee, arguments)
            }
            _ => self.ins().call(itself, arguments),
        };
        self.builder.inst_results(call).to_vec()
    }

    /// Ends a private function with the current instruction, a return.
    pub(in crate::native) fn return_from_private(&mut self, convention: &Convention) {
        let result = convention.result.map(|slot| self.or_escape(|emitter| emitter.read(slot)));
        self.state.pending_fuel += 1;
        self.charge_fuel(0);
        let mut results = vec![self.ins().iconst(types::I64, 0), self.state.fuel];
        results.extend(result);
        self.ins().return_(&results);
        self.open = false;
    }

    /// Ends a private function after a side exit. Only the outcome means anything.
    pub(super) fn abandon_private(&mut self, convention: &Convention, outcome: Value) {
        let mut results = vec![outcome, outcome];
        results.extend(convention.result.map(|slot| match slot.ty.value_type() {
            types::F64 => self.ins().f64const(0.0),
            _ => outcome,
        }));
        self.ins().return_(&results);
    }

    /// Leaves to the interpreter what would need the frames to be stored.
    pub(in crate::native) fn escape(&mut self) {
        self.log.escapes += self.job.profile.count(self.pc);
        self.side_exit_for(Cause::Escape);
    }

    /// Emits code whose guards are needed only because frames are virtual.
    pub(in crate::native) fn or_escape<R>(&mut self, emit: impl FnOnce(&mut Self) -> R) -> R {
        let exit_cause = std::mem::replace(&mut self.exit_cause, Cause::Escape);
        let result = emit(self);
        self.exit_cause = exit_cause;
        result
    }
}
