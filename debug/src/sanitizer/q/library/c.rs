//! Follows a routine of `Qlib.c`. It is compiled for a stack machine, so each operation of its trace
//! is repeated on a stack of tags.
//!
//! A value is consumed when it decides a branch, is an address, or goes to a function of C's library.
//! So `printf(format, R2)` uses R2 only if the format has a conversion for it.

use pq_vm::q::c::{Function, Op, Scalar};
use pq_vm::q::trace::{Event, Place};
use rustc_hash::FxHashMap;

use super::Operand;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Byte, Tag};
use crate::sanitizer::q::uses::Use;

pub(super) struct State {
    /// Whether a routine has started and not left, which may take many steps.
    pub is_running: bool,
    operands: Vec<Operand>,
    /// What the C code's own variables hold, by their pointers. Plain numbers are left out.
    variables: FxHashMap<i64, Operand>,
    heap_pointer: Option<Function>,
    memmove: Option<Function>,
    /// `inv_str` and `reinv_str`, which together leave a string as it was.
    reversals: [Option<Function>; 2],
}

impl State {
    pub fn new() -> State {
        State {
            is_running: false,
            operands: Vec::new(),
            variables: FxHashMap::default(),
            heap_pointer: Function::named("HP"),
            memmove: Function::named("memmove"),
            reversals: ["inv_str", "reinv_str"].map(Function::named),
        }
    }
}

impl Step<'_> {
    pub(super) fn start_c(&mut self, trace: &[Event]) {
        let c = &mut self.shadow.library.c;
        c.is_running = true;
        c.operands.clear();
        c.variables.values_mut().for_each(|variable| variable.register = None);
        self.follow_c(trace);
    }

    pub(super) fn follow_c(&mut self, trace: &[Event]) {
        for events in trace.chunk_by(|_, next| !matches!(next, Event::Started(_))) {
            if let [Event::Started(op), effects @ ..] = events {
                self.operate(*op, effects);
            }
        }
    }

    fn push(&mut self, operand: impl Into<Operand>) {
        self.shadow.library.c.operands.push(operand.into());
    }

    fn pop(&mut self) -> Operand {
        self.shadow.library.c.operands.pop().unwrap_or_default()
    }

    fn operate(&mut self, op: Op, effects: &[Event]) {
        match op {
            Op::Push(_) | Op::Local(_) => self.push(Tag::CLEAN),
            Op::Load(scalar) => {
                let pointer = self.pop().tag;
                let value = self.c_load(pointer, scalar, effects);
                self.push(value);
            }
            Op::Store(scalar) | Op::Replace(scalar) => {
                let (value, pointer) = (self.pop(), self.pop().tag);
                let old = self.c_load(pointer, scalar, effects);
                self.c_store(pointer, scalar, value, effects);
                self.push(if op == Op::Store(scalar) { value } else { old });
            }
            Op::Duplicate => {
                let top = self.pop();
                self.shadow.library.c.operands.extend([top, top]);
            }
            Op::Swap => {
                let operands = [self.pop(), self.pop()];
                self.shadow.library.c.operands.extend(operands);
            }
            Op::Drop => _ = self.pop(),
            Op::Binary(op, _) => {
                let (right, left) = (self.pop().tag, self.pop().tag);
                self.push(left.combine(op, right));
            }
            Op::JumpUnless(_) => {
                let condition = self.pop().tag;
                self.use_value(condition, Use::Argument);
            }
            Op::Standard(function, count) => {
                let arguments: Vec<Tag> = (0..count).map(|_| self.pop().tag).collect();
                let result = self.standard(function, &arguments, effects);
                self.push(result);
            }
            Op::Leave => {
                let label = self.pop();
                self.shadow.library.c.is_running = false;
                self.leave(label);
            }
            // The rest convert the top of the stack, or leave it alone.
            _ => {}
        }
    }

    fn c_load(&mut self, pointer: Tag, scalar: Scalar, effects: &[Event]) -> Operand {
        self.use_value(pointer, Use::Address);
        match effects.first() {
            Some(&Event::Read(Place::Register(register))) => self.register_operand(register.into()),
            Some(&Event::Read(Place::Private(pointer, _))) => {
                self.shadow.library.c.variables.get(&pointer).copied().unwrap_or_default()
            }
            // In C, a `char` may look at a byte of anything.
            Some(&Event::Read(Place::Memory(address, 1))) => {
                self.use_address(pointer, address, 1);
                self.load_character(address).into()
            }
            Some(&Event::Read(Place::Memory(address, _))) => {
                self.load_through(pointer, address, scalar.layout()).into()
            }
            _ => Operand::default(),
        }
    }

    fn c_store(&mut self, pointer: Tag, scalar: Scalar, value: Operand, effects: &[Event]) {
        for effect in effects {
            let variables = &mut self.shadow.library.c.variables;
            match *effect {
                Event::Wrote(Place::Register(register)) => {
                    self.set_result(register.into(), value.tag)
                }
                Event::Wrote(Place::Memory(address, _)) => {
                    self.store_through(pointer, address, scalar.layout(), value.tag);
                }
                Event::Wrote(Place::Private(at, _))
                    if value.tag == Tag::CLEAN && value.register.is_none() =>
                {
                    variables.remove(&at);
                }
                Event::Wrote(Place::Private(at, _)) => _ = variables.insert(at, value),
                _ => {}
            }
        }
    }

    /// A call of C's library. Returns the tag of its result.
    fn standard(&mut self, function: Function, arguments: &[Tag], effects: &[Event]) -> Tag {
        let named = function.signature().parameters.trim_end_matches('.').len();
        let (named, values) = arguments.split_at(named.min(arguments.len()));
        named.iter().for_each(|&tag| self.use_value(tag, Use::Argument));
        let c = &self.shadow.library.c;
        match effects {
            _ if Some(function) == c.heap_pointer => return self.heap_pointer(),
            _ if c.reversals.contains(&Some(function)) => {
                if let ([pointer], [Event::Read(Place::Memory(address, size)), ..]) =
                    (named, effects)
                {
                    self.use_address(*pointer, *address, *size);
                }
            }
            &[Event::Read(Place::Memory(from, size)), Event::Wrote(Place::Memory(to, _))]
                if Some(function) == c.memmove && !self.failed =>
            {
                self.copy(to, from, size);
            }
            _ => self.standard_effects(values, effects),
        }
        Tag::CLEAN
    }

    /// `values` are the arguments after a format.
    fn standard_effects(&mut self, values: &[Tag], effects: &[Event]) {
        let mut conversions = 0;
        for effect in effects {
            match *effect {
                Event::Printed { letter, index, value } => {
                    conversions += 1;
                    // With a value left but none of its type, a conversion gets the last one.
                    let tag = index
                        .map_or(values.last().filter(|_| conversions <= values.len()), |it| {
                            values.get(it)
                        });
                    self.convert(letter, tag.map(|&tag| (value, tag)));
                }
                Event::Read(Place::Memory(address, size)) => self.consume_bytes(address, size),
                Event::Read(Place::Register(register)) => self.consume(register.into()),
                Event::Allocated { address, size } => _ = self.move_heap(address, size),
                Event::Wrote(place) if !self.failed => {
                    // `scanf` writes to each of its values in turn.
                    let pointer = values.get(conversions).copied().unwrap_or_default();
                    conversions += 1;
                    self.standard_write(pointer, place);
                }
                _ => {}
            }
        }
    }

    fn standard_write(&mut self, pointer: Tag, place: Place) {
        match place {
            Place::Register(register) => self.set_result(register.into(), Tag::CLEAN),
            Place::Memory(address, size) => {
                self.use_address(pointer, address, size);
                self.fill(address, size, Byte::untyped(Some(self.pc), false));
            }
            Place::Private(start, size) => {
                let variables = &mut self.shadow.library.c.variables;
                (start..start + i64::from(size)).for_each(|pointer| _ = variables.remove(&pointer));
            }
            _ => {}
        }
    }
}
