//! The two things that stop a program from outside: the clock and Ctrl-C.
//!
//! Neither interrupts anything. They are asked about between slices of a run, and while waiting.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::console::Console;
use crate::problem::Problem;
use crate::status::Status;

/// Why a program must stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// It has used all of this time.
    Timeout(Duration),
    /// A signal has come, which calls for this status.
    Interrupt(Status),
}

/// Knows whether an [`Alarm`] has gone off.
#[derive(Clone, Debug)]
pub struct Watch {
    start: Instant,
    timeout: Option<Duration>,
    /// The signal that has come, or 0.
    signal: Arc<AtomicUsize>,
}

impl Watch {
    /// Starts the clock.
    pub fn start(timeout: Option<Duration>) -> Watch {
        Watch { start: Instant::now(), timeout, signal: Arc::default() }
    }

    /// Makes Ctrl-C, or a request to terminate, an alarm.
    pub fn catch_interrupts(&self) {
        for signal in [SIGINT, SIGTERM] {
            // Should a handler be refused, the signal ends pq as it would have anyway.
            let _ = flag::register_usize(signal, self.signal.clone(), signal as usize);
        }
    }

    /// Ends pq shortly after the time limit even if it is stuck where no alarm is asked about:
    /// reading the program from a pipe, compiling it, or writing to a stderr that nobody reads.
    pub fn enforce(&self, console: Console) {
        const GRACE: Duration = Duration::from_secs(1);
        let Some(timeout) = self.timeout else { return };
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(timeout.saturating_add(GRACE));
            let problem = Problem::TimeLimit { seconds: timeout.as_secs_f64() };
            let _ = thread::Builder::new().spawn(move || console.fail(Status::LIMIT, problem));
            thread::sleep(GRACE / 10);
            signal_hook::low_level::exit(Status::LIMIT.0.into());
        });
    }

    pub fn alarm(&self) -> Option<Alarm> {
        let timeout = self.timeout.filter(|&timeout| self.start.elapsed() >= timeout);
        match self.signal.load(Ordering::Relaxed) {
            0 => timeout.map(Alarm::Timeout),
            signal => Some(Alarm::Interrupt(Status::signalled(signal as u8))),
        }
    }
}
