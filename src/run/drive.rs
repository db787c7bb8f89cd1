//! Runs a machine in slices, to look at the clock and for Ctrl-C between them.

use std::time::{Duration, Instant};

use pq_vm::Stop;

use crate::watch::{Alarm, Watch};

/// How long a slice should take: too short to notice, and long enough that pausing costs nothing.
const SLICE_TIME: Duration = Duration::from_millis(20);

const FIRST_SLICE: u64 = 1 << 12;

/// A program may turn from fast instructions to slow ones, so slices must not grow without end.
const LONGEST_SLICE: u64 = 1 << 26;

/// Why a run is over.
#[derive(Debug)]
pub enum Ending {
    Stop(Stop),
    /// It has run this many instructions, and may run no more.
    StepLimit(u64),
    Alarm(Alarm),
}

/// Calls `advance`, which runs at most so many instructions, until the run is over.
pub fn drive(
    max_steps: Option<u64>,
    watch: &Watch,
    mut advance: impl FnMut(u64) -> Stop,
) -> Ending {
    let limit = max_steps.unwrap_or(u64::MAX);
    let (mut done, mut slice) = (0, FIRST_SLICE);
    loop {
        let (steps, start) = (slice.min(limit - done), Instant::now());
        match advance(steps) {
            Stop::Paused => done += steps,
            stop => return Ending::Stop(stop),
        }
        if done == limit {
            return Ending::StepLimit(limit);
        }
        if let Some(alarm) = watch.alarm() {
            return Ending::Alarm(alarm);
        }
        slice = match start.elapsed() < SLICE_TIME {
            true => (slice * 4).min(LONGEST_SLICE),
            false => slice.div_ceil(2),
        };
    }
}
