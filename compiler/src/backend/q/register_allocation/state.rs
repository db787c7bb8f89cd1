//! What the registers hold at one point of the code.

use crate::backend::q::quad::Temp;
use crate::backend::q::register::REGISTERS;

/// A temporary in a register. A live temporary that is in none is in its spill slot in memory.
#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub temp: Temp,
    /// Whether its spill slot is out of date.
    pub dirty: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct State([Option<Held>; REGISTERS]);

impl State {
    pub fn get(&self, register: Temp) -> Option<Held> {
        self.0[register.index()]
    }

    pub fn put(&mut self, register: Temp, held: Held) {
        self.0[register.index()] = Some(held);
    }

    pub fn take(&mut self, register: Temp) -> Option<Held> {
        self.0[register.index()].take()
    }

    /// Each register that is in use, with what it holds.
    pub fn contents(self) -> impl Iterator<Item = (Temp, Held)> {
        (0..).zip(self.0).filter_map(|(register, held)| Some((Temp(register), held?)))
    }

    pub fn register_of(&self, temp: Temp) -> Option<Temp> {
        let found = self.0.iter().position(|held| held.is_some_and(|held| held.temp == temp));
        found.map(|register| Temp(register as u32))
    }

    pub fn is_dirty(&self, temp: Temp) -> bool {
        self.0.iter().flatten().any(|held| held.temp == temp && held.dirty)
    }

    /// Frees the temporary's register, if it has one, without saving the value.
    pub fn forget(&mut self, temp: Temp) {
        if let Some(register) = self.register_of(temp) {
            self.take(register);
        }
    }

    pub fn only(mut self, keep: impl Fn(Temp) -> bool) -> State {
        self.0.iter_mut().for_each(|slot| *slot = slot.filter(|held| keep(held.temp)));
        self
    }
}
