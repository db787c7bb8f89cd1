//! The commands that change the machine: `set`, `jump` and a typed instruction.

use std::ops::RangeInclusive;

use pq_asm::Typed;
use pq_asm::debug::Scalar;
use pq_source::{Locale, Phrase, phrase};
use pq_vm::Stop;
use pq_vm::p::Cell;
use pq_vm::q::{self, Type};

use crate::calls::Ledger;
use crate::command::{Location, first_word, unknown_command};
use crate::datum::{Difference, Reader};
use crate::debuggee::Debuggee;
use crate::expression::{Expression, Value};
use crate::mistake::{Mistake, Result};
use crate::scope::{Place, Scope, scalar_of};
use crate::screen::Screen;
use crate::site::{Register, Site, integer};
use crate::view::{Detail, differences, registers, written_sites};

impl Debuggee {
    pub fn set(&mut self, target: &Expression, value: &Expression, screen: &mut Screen) -> Result {
        let (scope, text) = (self.scope(), &target.text);
        let (place, value) = (scope.referent(scope.place(target)?), scope.evaluate(&value.tree)?);
        if scope.form(place).is_some_and(|form| scalar_of(form).is_none()) {
            return Err(Mistake::NotOneValue { text: text.clone() });
        }
        let shown = Reader::new(scope, 16).value(&value).brief();
        let refusal = Mistake::DoesNotFit { text: text.clone(), value: shown };
        let cell = scope.convert(&value, place).ok_or_else(|| refusal.clone())?;
        scope.load(place.site)?;
        let refusal =
            if place.site.address().is_some() { scope.unreachable(place.site) } else { refusal };
        if let (Site::Register(Register::Pc), Cell::Integer(address)) = (place.site, cell) {
            return self.set_pc(self.program.instruction(address)?, Detail::Instruction, screen);
        }
        let old = Some(Reader::new(scope, 1).place(place).to_string());
        // The statement that failed has read its variables already, and would not see the change.
        if self.timeline.has_failed() && place.shape.is_some() && self.undo_statement(screen) {
            screen.say(phrase!(
                "The statement that failed has been undone, so that it runs again with the new value.",
                "Se ha deshecho la sentencia que falló, para que se repita con el nuevo valor."
            ));
        }
        self.timeline.store(place.site, cell).ok_or(refusal)?;
        let new = Reader::new(self.scope(), 1).place(place).to_string();
        // Only a register can have moved the calls, but what was counted of them may be no more.
        self.ledger = Ledger::default();
        self.chosen.take_if(|_| place.site.address().is_none());
        self.show_changes(&[Difference { name: text.clone(), old, new }], screen);
        Ok(())
    }

    pub fn jump(&mut self, location: &Location, screen: &mut Screen) -> Result {
        let spots = self.scope().locate(location)?;
        if !self.program.has_source() || matches!(location, Location::Address(_)) {
            return self.set_pc(spots[0].pc, Detail::Instruction, screen);
        }
        let routine = |pc| self.program.debug().routine(pc).map(|routine| routine.code.start);
        let near =
            spots.iter().find(|spot| routine(spot.pc) == routine(self.timeline.machine().pc()));
        self.set_pc(near.ok_or(Mistake::OtherRoutine)?.pc, Detail::Line, screen)
    }

    fn set_pc(&mut self, pc: usize, detail: Detail, screen: &mut Screen) -> Result {
        self.timeline.store(Site::Register(Register::Pc), Cell::Integer(pc as i64));
        (self.ledger, self.is_new) = (Ledger::default(), false);
        self.changed.clear();
        self.show_position(detail, false, screen);
        Ok(())
    }

    pub fn execute(&mut self, text: &str, screen: &mut Screen) -> Result {
        let typed = match self.program.assembly.read_instruction(text, &mut self.program.sources) {
            Ok(typed) => typed,
            Err(errors) => {
                self.check_was_meant_as_instruction(text)?;
                screen.report(&errors, &self.program.sources);
                return Ok(());
            }
        };
        let machine = self.timeline.machine();
        let (before, place) = (registers(machine), (machine.pc(), machine.exit_status()));
        let outcome = self.timeline.execute(typed, screen.frontend);
        (self.ledger, self.chosen) = (Ledger::default(), None);
        self.show_warnings(screen);
        let writes =
            outcome.map_err(|stop| Mistake::InstructionFailed { reason: self.explain(stop) })?;

        let machine = self.timeline.machine();
        let instruction = if let Typed::Q(instruction) = typed { Some(instruction) } else { None };
        let mut changes = differences(&before, &registers(machine));
        changes.extend(written_sites(machine, instruction, &writes).into_iter().map(|site| {
            let new = Reader::new(self.scope(), 1).place(Place::raw(site)).to_string();
            Difference { name: site.name(machine), old: None, new }
        }));
        let now = (machine.pc(), machine.exit_status());
        self.show_changes(&changes, screen);
        match now {
            _ if now == place => {}
            (_, Some(status)) => self.show_end(status, screen),
            _ => self.show_position(Detail::Instruction, false, screen),
        }
        Ok(())
    }

    /// Fails with advice if what is no instruction looks like a mistyped command, or like an
    /// assignment that `set` could make.
    fn check_was_meant_as_instruction(&self, text: &str) -> Result {
        let word = first_word(text).0;
        if self.program.is_q() && !text.contains(['=', '(']) && !matches!(word, "GT" | "IF") {
            return Err(unknown_command(word));
        }
        let can_set = match self.scope().look_up(word) {
            Ok(Value::Place(place)) => place.shape.is_some() || !self.program.is_q(),
            _ => word == "S" && !self.program.is_q(),
        };
        let advice = phrase!(
            "to change a value, write `set {text}`",
            "para cambiar un valor, escribe `set {text}`"
        );
        match can_set && text.contains('=') {
            true => Err(Mistake::UnknownCommand { word: word.into(), advice }),
            false => Ok(()),
        }
    }

    fn explain(&self, stop: Stop) -> Phrase {
        let Stop::Fault(fault) = stop else {
            return phrase!("it was interrupted", "se ha interrumpido");
        };
        let error =
            self.program.assembly.report(self.timeline.machine(), &fault, &self.program.sources);
        Phrase::new(error.message(Locale::English), error.message(Locale::Spanish))
    }
}

impl Scope<'_> {
    /// What to store so that `place` holds `value`, if it can hold that.
    fn convert(&self, value: &Value, place: Place) -> Option<Cell> {
        let cell = self.scalar(value).ok()?;
        let within = |range: RangeInclusive<i64>| integer(cell).filter(|it| range.contains(it));
        // Raw memory and registers take a number with or without a sign.
        let bits = |bits: u32| within(-(1 << (bits - 1))..=(1 << bits) - 1);
        let real = || self.real(value).ok();
        match (self.form(place).and_then(scalar_of), place.site) {
            (Some(Scalar::Bool), _) => within(0..=1).map(|it| Cell::Boolean(it == 1)),
            (Some(Scalar::Byte), _) => within(0..=255).map(Cell::Integer),
            (Some(Scalar::Int), _) => within(i32::MIN.into()..=i32::MAX.into()).map(Cell::Integer),
            (Some(Scalar::Pointer), _) => within(0..=u32::MAX.into()).map(Cell::Integer),
            (Some(Scalar::Long), _) => integer(cell).map(Cell::Integer),
            (Some(Scalar::Float), _) => real().map(|it| Cell::Real((it as f32).into())),
            (Some(Scalar::Double), _) => real().map(Cell::Real),
            (None, Site::Memory(..)) if !self.program.is_q() => {
                let has_reals = self.program.assembly.program().is_compiled();
                Some(cell).filter(|cell| has_reals || !matches!(cell, Cell::Real(_)))
            }
            (
                None,
                Site::Memory(_, Type::Float | Type::Double | Type::Extended)
                | Site::Register(Register::Q(q::Register::Real(_))),
            ) => real().map(Cell::Real),
            (None, Site::Memory(_, ty)) if ty != Type::Long => {
                bits(8 * ty.size()).map(Cell::Integer)
            }
            (None, Site::Register(Register::Q(_))) => bits(32).map(Cell::Integer),
            (None, _) => integer(cell).map(Cell::Integer),
        }
    }
}
