//! One timed run of a program, told apart into warm-up and steady state.
//!
//! The run is cut into short slices. *Warm-up* is the first of them, in which the machine's code is
//! decoded, and every slice that compiles native code or interprets while more of that is to come.
//! The rest is the *steady state*: the speed that a longer run would have.

use std::time::{Duration, Instant};

use pq_vm::{Engine, Halt, Host, Machine, Runner, Stop};

use crate::run::drive::{Ending, drive};
use crate::watch::Watch;

/// A slice is a sixteenth of the run so far, within these bounds, so that pausing costs little.
const SHORTEST_SLICE: u64 = 1 << 16;
const LONGEST_SLICE: u64 = 1 << 22;

/// What one run took.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Round {
    pub(super) time: Duration,
    pub(super) instructions: u64,
    pub(super) warm_up: Duration,
    /// Instructions a second in the steady state, unless that was too short to measure.
    pub(super) steady_rate: Option<f64>,
}

#[derive(Clone, Copy)]
struct Slice {
    time: Duration,
    steps: u64,
    native_steps: u64,
    has_compiled: bool,
}

/// Runs a machine to its end. If it does not get there, gives the reason with the runner.
pub(super) fn run(
    machine: Machine,
    engine: Engine,
    input: &[u8],
    timeout: Duration,
) -> Result<Round, Box<(Runner, Ending)>> {
    let (watch, last_pause) = (Watch::start(Some(timeout)), Instant::now());
    let (runner, host) = (Runner::new(machine, engine), Silent { input });
    let mut timer = Timer { runner, host, last_pause, slices: Vec::new() };
    match drive(None, &watch, |steps| timer.advance(steps)) {
        Ending::Stop(Stop::Finished(_)) => Ok(Round::of(&timer.slices)),
        ending => Err(Box::new((timer.runner, ending))),
    }
}

struct Timer<'a> {
    runner: Runner,
    host: Silent<'a>,
    last_pause: Instant,
    slices: Vec<Slice>,
}

impl Timer<'_> {
    fn advance(&mut self, mut steps: u64) -> Stop {
        while steps > 0 {
            let (done, before) = (self.runner.machine().steps(), self.runner.statistics());
            let length = (done / 16).clamp(SHORTEST_SLICE, LONGEST_SLICE).min(steps);
            let stop = self.runner.run(&mut self.host, length);
            let (now, after) = (Instant::now(), self.runner.statistics());
            self.slices.push(Slice {
                time: now - self.last_pause,
                steps: self.runner.machine().steps() - done,
                native_steps: after.native_steps - before.native_steps,
                has_compiled: after.regions > before.regions,
            });
            if stop != Stop::Paused {
                return stop;
            }
            (self.last_pause, steps) = (now, steps - length);
        }
        Stop::Paused
    }
}

impl Round {
    fn of(slices: &[Slice]) -> Round {
        let last_compilation = slices.iter().rposition(|slice| slice.has_compiled).unwrap_or(0);
        let is_steady = |&(index, slice): &(usize, &Slice)| {
            // A few steps on each side of a pause are always interpreted.
            let is_native = slice.native_steps >= slice.steps / 10 * 9 && !slice.has_compiled;
            index > last_compilation || index > 0 && is_native
        };
        let steady = slices.iter().enumerate().filter(is_steady).map(|(_, slice)| slice);
        let (steady_time, steady_steps) = total(steady);
        let (time, instructions) = total(slices.iter());
        let is_measurable = steady_steps >= SHORTEST_SLICE && !steady_time.is_zero();
        let steady_rate = is_measurable.then(|| steady_steps as f64 / steady_time.as_secs_f64());
        Round { time, instructions, warm_up: time - steady_time, steady_rate }
    }
}

/// The time and the steps of some slices.
fn total<'a>(slices: impl Iterator<Item = &'a Slice>) -> (Duration, u64) {
    slices.fold((Duration::ZERO, 0), |(time, steps), it| (time + it.time, steps + it.steps))
}

/// A host with fixed input that drops all output.
struct Silent<'a> {
    input: &'a [u8],
}

impl Host for Silent<'_> {
    fn write(&mut self, _: &[u8]) -> Result<(), Halt> {
        Ok(())
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        Ok(self.input)
    }

    fn consume(&mut self, count: usize) {
        self.input = &self.input[count..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A slice of a million steps, of which so many in a hundred are native.
    fn slice(milliseconds: u64, native_share: u64, has_compiled: bool) -> Slice {
        let time = Duration::from_millis(milliseconds);
        Slice { time, steps: 1_000_000, native_steps: 10_000 * native_share, has_compiled }
    }

    #[test]
    fn a_late_compilation_leaves_earlier_native_code_steady() {
        let (interpreted, native) = (slice(1000, 0, false), slice(250, 99, false));
        let compiling = slice(2000, 95, true);
        let slices = [interpreted, interpreted, compiling, native, interpreted, compiling, native];
        let round = Round::of(&slices);
        assert_eq!((round.time.as_millis(), round.warm_up.as_millis()), (7500, 7000));
        assert_eq!(round.steady_rate, Some(4e6));
    }

    #[test]
    fn what_is_never_compiled_is_steady_after_its_first_slice() {
        let round = Round::of(&[slice(3000, 0, false), slice(1000, 0, false)]);
        assert_eq!((round.warm_up.as_millis(), round.steady_rate), (3000, Some(1e6)));
        assert_eq!(Round::of(&[slice(3000, 0, false)]).steady_rate, None);
    }
}
