//! What a debugger or a profiler learns from a fast run is what single steps would have told it.

use std::ops::Range;

use pq_vm::q::{self, Expr, Instruction, Number, RealRegister, Register, Value};
use pq_vm::{Event, Machine, MemoryHost, Probe, Profile, Program, Stop};

use crate::INPUT;
use crate::dice::Dice;

const MOST_STEPS: u64 = 10_000;

/// How many runs are made, with a checkpoint after each.
const RUNS: u64 = 6;

fn start(program: &Program) -> (Machine, MemoryHost) {
    (Machine::new(program).expect("the memory is small"), MemoryHost::new(INPUT))
}

pub fn check(generate: fn(&mut Dice) -> Program, seed: u64) {
    let mut dice = Dice::new(seed);
    let program = generate(&mut dice);
    profile_counts_every_step(&program);
    probe_stops_where_steps_would(&program, &mut dice);
    undoing_restores_each_checkpoint(&program, &mut dice);
}

fn profile_counts_every_step(program: &Program) {
    let (mut model, mut host) = start(program);
    let mut counts = vec![0; program.size() + 1];
    while model.steps() < MOST_STEPS {
        let (pc, steps) = (model.pc(), model.steps());
        let outcome = model.step(&mut host);
        counts[pc] += model.steps() - steps;
        if outcome.is_err() {
            break;
        }
    }
    let ((mut machine, mut host), mut profile) = (start(program), Profile::default());
    profile.run(&mut machine, &mut host, MOST_STEPS);
    assert_eq!(profile.counts().collect::<Vec<_>>(), counts[..program.size()]);
}

fn probe_stops_where_steps_would(program: &Program, dice: &mut Dice) {
    let breakpoints = [(); 2].map(|()| dice.range(0, program.size() as i64) as usize);
    let watched = some_written_addresses(program, dice);
    let mut probe = Probe::default();
    probe.set_breakpoints(breakpoints);
    probe.set_watchpoints([watched.clone()]);

    let ((mut model, mut model_host), (mut machine, mut host)) = (start(program), start(program));
    let mut event = Event::Break;
    while model.steps() < MOST_STEPS && !matches!(event, Event::Stopped(_)) {
        let slice = (0..MOST_STEPS).find_map(|_| {
            let (pc, breaks) = (model.pc(), is_break(&model));
            let (outcome, writes) = model.step_writing(&mut model_host);
            let overlaps = |it: &Range<u64>| it.start < watched.end && watched.start < it.end;
            match outcome {
                Err(stop) => Some(Event::Stopped(stop)),
                Ok(()) if writes.iter().any(overlaps) => Some(Event::Wrote),
                Ok(()) if breaks && model.pc() == pc + 1 => Some(Event::Break),
                Ok(()) if model.is_in_library() => None,
                Ok(()) => breakpoints.contains(&model.pc()).then_some(Event::Breakpoint),
            }
        });
        event = probe.run(&mut machine, &mut host, MOST_STEPS);
        // A fault may hold a NaN, which is not equal to itself.
        let expected = slice.unwrap_or(Event::Stopped(Stop::Paused));
        assert_eq!(format!("{event:?}"), format!("{expected:?}"), "at step {}", model.steps());
        assert_eq!(machine.steps(), model.steps());
    }
    assert!(machine.is_same(&model));
}

/// What one of the program's first steps writes to, if any does.
fn some_written_addresses(program: &Program, dice: &mut Dice) -> Range<u64> {
    let (mut machine, mut host) = start(program);
    let steps = (0..dice.range(0, 300)).map(|_| machine.step_writing(&mut host).1);
    steps.flatten().last().unwrap_or(0..0)
}

/// Whether the next instruction takes a jump to Q's label -1.
fn is_break(machine: &Machine) -> bool {
    let Machine::Q(q) = machine else { return false };
    let Some(&Instruction::Jump(condition, target)) = q.program().instructions().get(machine.pc())
    else {
        return false;
    };
    let label = match target {
        Value::Int(label) => label as i32,
        Value::Real(label) => Number::Real(label).to_int(),
        Value::Register(register) => q.registers().get(register).to_int(),
    };
    label == -1 && !machine.is_in_library() && condition.is_none_or(|condition| holds(condition, q))
}

/// Has another machine with the same registers work out a condition.
fn holds(condition: Expr, machine: &q::Machine) -> bool {
    let mut other = q::Machine::new(machine.program().clone()).expect("the memory is small");
    *other.registers_mut() = machine.registers();
    let result = Register::Real(RealRegister::ALL[0]);
    other.execute(Instruction::Assign(result, condition), &mut MemoryHost::default()).is_ok()
        && other.registers().get(result).to_real() != 0.0
}

fn undoing_restores_each_checkpoint(program: &Program, dice: &mut Dice) {
    let ((mut machine, mut host), mut probe) = (start(program), Probe::default());
    let mut history = vec![machine.checkpoint()];
    for _ in 0..RUNS {
        probe.run(&mut machine, &mut host, dice.pick(&[1, 30, 1500]));
        let interval = machine.checkpoint();
        match history.last_mut() {
            Some(last) if dice.range(0, 3) == 0 => last.join(interval),
            _ => history.push(interval),
        }
    }
    probe.run(&mut machine, &mut host, 500);
    for interval in history.iter().rev() {
        machine.undo(interval);
        let (mut model, mut host) = start(program);
        // A read that fails is not counted but takes its input, so the next run may get past it.
        for _ in 0..interval.steps() + RUNS {
            if model.steps() < interval.steps() {
                _ = model.step(&mut host);
            }
        }
        assert!(machine.is_same(&model), "{}\n{}", machine.dump(), model.dump());
    }
}
