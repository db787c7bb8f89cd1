//! `--trace`: a line for each instruction, with the registers and memory that it changed, and
//! on Q the address that it read.

use std::io::{self, BufWriter, IsTerminal, Stderr, Write};
use std::ops::Range;

use pq_source::{FileId, Locale, escape};
use pq_vm::{Host, Machine, Stop, p, q};

use super::Loaded;
use crate::terminal::Terminal;

/// The most cells or bytes that are shown of one instruction's writes.
const MAX_WRITES: usize = 16;

/// Steps a machine and writes the trace to stderr.
pub struct Tracer<'a> {
    program: Loaded<'a>,
    stderr: BufWriter<Stderr>,
    interactive: bool,
    /// The source line that was quoted last.
    quoted: Option<(FileId, u32)>,
}

/// A copy of the registers, to compare with after a step.
enum Registers {
    P(p::Registers),
    Q(q::Registers, q::Segments),
}

impl<'a> Tracer<'a> {
    pub fn new(program: Loaded<'a>) -> Tracer<'a> {
        let (stderr, interactive) = (BufWriter::new(io::stderr()), io::stderr().is_terminal());
        Tracer { program, stderr, interactive, quoted: None }
    }

    /// Runs at most so many instructions.
    pub fn run(&mut self, machine: &mut Machine, terminal: &mut Terminal, steps: u64) -> Stop {
        let stop = (0..steps).try_for_each(|_| self.step(machine, terminal, Machine::step)).err();
        self.flush();
        stop.unwrap_or(Stop::Paused)
    }

    pub fn flush(&mut self) {
        let _ = self.stderr.flush();
    }

    /// Traces the one instruction that `advance` runs.
    pub fn step(
        &mut self,
        machine: &mut Machine,
        terminal: &mut Terminal,
        advance: impl FnOnce(&mut Machine, &mut dyn Host) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (pc, steps, before) = (machine.pc(), machine.steps(), Registers::of(machine));
        let read = about_to_read(machine);
        let (result, writes) = machine.writing(|machine| advance(machine, terminal));
        if machine.steps() > steps {
            let mut effects = before.changes(&Registers::of(machine));
            effects.extend(written(machine, pc, &writes, self.program.console.locale));
            effects.extend(read);
            if result.is_ok() && machine.pc() != pc + 1 {
                effects.push(format!("-> {}", self.address(machine, machine.pc())));
            }
            // Once nobody reads the trace, there is no point in going on.
            self.show(machine, pc, &effects).map_err(|_| Stop::Halted)?;
        }
        // Where both streams go to one place, output should follow the instruction that wrote it.
        if self.interactive || terminal.has_output() {
            self.stderr.flush().map_err(|_| Stop::Halted)?;
            terminal.flush()?;
        }
        result
    }

    fn show(&mut self, machine: &Machine, pc: usize, effects: &[String]) -> io::Result<()> {
        let assembly = self.program.assembly;
        if let Some(line) = self.program.source_line(pc).filter(|&it| self.quoted != Some(it)) {
            self.quoted = Some(line);
            writeln!(self.stderr, "{}", self.program.quote(line))?;
        }
        let (address, text) = (self.address(machine, pc), assembly.show(pc).unwrap_or_default());
        let line = format!("{address:>6}  {:<26} {}", escape(&text), effects.join(" "));
        writeln!(self.stderr, "{}", line.trim_end())
    }

    /// How people name an instruction: P-code by its number, and Q code by its line.
    fn address(&self, machine: &Machine, pc: usize) -> usize {
        match machine {
            Machine::P(_) => pc,
            Machine::Q(_) => self.program.line(self.program.assembly.span(pc)).1 as usize,
        }
    }
}

impl Registers {
    fn of(machine: &Machine) -> Registers {
        match machine {
            Machine::P(machine) => Registers::P(machine.registers()),
            Machine::Q(machine) => Registers::Q(machine.registers(), machine.segments()),
        }
    }

    /// `NAME=VALUE` for each register.
    fn shown(&self) -> Vec<String> {
        match self {
            Registers::P(p::Registers { sp, mp, ep, np, .. }) => {
                [("SP", sp), ("MP", mp), ("EP", ep), ("NP", np)]
                    .map(|(name, value)| format!("{name}={value}"))
                    .into()
            }
            Registers::Q(registers, segments) => {
                let integers = registers.integers.iter().enumerate().map(|(index, value)| {
                    // By habit R6 and R7 hold addresses.
                    if index < 6 {
                        format!("R{index}={value}")
                    } else {
                        format!("R{index}={value:#x}")
                    }
                });
                let reals = registers.reals.iter().enumerate();
                let reals = reals.map(|(index, value)| format!("RR{index}={value:?}"));
                integers.chain(reals).chain([format!("HP={:#x}", segments.hp)]).collect()
            }
        }
    }

    fn changes(&self, after: &Registers) -> Vec<String> {
        let pairs = self.shown().into_iter().zip(after.shown());
        pairs.filter(|(old, new)| old != new).map(|(_, new)| new).collect()
    }
}

/// The memory that the next instruction reads, with what is there, if it is a load of Q.
fn about_to_read(machine: &Machine) -> Option<String> {
    let Machine::Q(q) = machine else { return None };
    let q::Instruction::Load(_, ty, address) = q.program().instructions().get(machine.pc())? else {
        return None;
    };
    Some(format!("<- {}", show_memory(q, *ty, q.evaluate(address).ok()?.to_address())))
}

/// `I(0x11ffc)=5`
fn show_memory(machine: &q::Machine, ty: q::Type, address: u32) -> String {
    let place = format!("{}({address:#x})", ty.symbol());
    // A load may grow the stack, so memory that is not there yet is still named.
    match machine.load(ty, address) {
        Some(q::Number::Int(value)) => format!("{place}={value}"),
        Some(q::Number::Real(value)) => format!("{place}={value:?}"),
        None => place,
    }
}

/// The memory that the instruction at `pc` wrote, as its machine's code would name it.
fn written(machine: &Machine, pc: usize, writes: &[Range<u64>], locale: Locale) -> Vec<String> {
    let addresses = writes.iter().cloned().flatten().take(MAX_WRITES + 1);
    let mut shown: Vec<String> = match machine {
        Machine::P(machine) => addresses
            .filter_map(|position| {
                let address = machine.address(position as i64);
                let cell = pq_asm::p::word_cell(machine.cell(address)?, locale);
                Some(format!("S[{address}]={cell}"))
            })
            .collect(),
        Machine::Q(machine) => {
            // A store writes one value; a library routine is shown byte by byte.
            let (ty, count) = match machine.program().instructions().get(pc) {
                Some(&q::Instruction::Store(ty, ..)) => (ty, 1),
                _ => (q::Type::Byte, usize::MAX),
            };
            addresses.take(count).map(|address| show_memory(machine, ty, address as u32)).collect()
        }
    };
    if let Some(last) = shown.get_mut(MAX_WRITES) {
        *last = "...".into();
    }
    shown
}
