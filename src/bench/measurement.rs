//! What several rounds of one program come to, and how that differs from a baseline.

use std::time::Duration;

use pq_driver::MachineKind;
use serde_json::{Value, json};

use super::round::Round;
use crate::arguments::{EngineChoice, spelling};

/// What was run. Measurements are compared only if they agree in this.
#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub(super) program: String,
    pub(super) machine: String,
    pub(super) engine: String,
}

/// The figures that a baseline keeps.
#[derive(Clone, Debug)]
pub(super) struct Figures {
    pub(super) median: Duration,
    /// Half the distance from the fastest round to the slowest.
    pub(super) spread: Duration,
    pub(super) warm_up: Duration,
    pub(super) instructions: u64,
    pub(super) steady_rate: Option<f64>,
    /// From source text to machine program.
    pub(super) compile_time: Duration,
    /// Tells whether two runs had the same input.
    pub(super) input_hash: String,
}

/// One program on one machine and engine.
pub(super) struct Measurement {
    pub(super) subject: Subject,
    pub(super) rounds: usize,
    pub(super) figures: Figures,
    pub(super) baseline: Option<Figures>,
}

/// How figures differ from those of a baseline, as fractions of the latter: -0.25 is a quarter less.
pub(super) struct Change {
    pub(super) time: Option<f64>,
    pub(super) instructions: Option<f64>,
    /// Whether the medians are no further apart than the two spreads allow.
    pub(super) is_within_spread: bool,
    pub(super) has_same_input: bool,
}

impl Subject {
    pub(super) fn new(program: &str, machine: MachineKind, engine: EngineChoice) -> Subject {
        Subject {
            program: program.into(),
            machine: machine.name().into(),
            engine: spelling(&engine),
        }
    }
}

impl Figures {
    /// There must be at least one round.
    pub(super) fn of(rounds: &[Round], compile_time: Duration, input: &[u8]) -> Figures {
        let times = || rounds.iter().map(|round| round.time);
        let middle = |time: fn(&Round) -> Duration| {
            let seconds = median(rounds.iter().map(|round| time(round).as_secs_f64()));
            Duration::from_secs_f64(seconds.unwrap_or(0.0))
        };
        Figures {
            median: middle(|round| round.time),
            spread: (times().max().unwrap_or_default() - times().min().unwrap_or_default()) / 2,
            warm_up: middle(|round| round.warm_up),
            instructions: rounds[0].instructions,
            steady_rate: median(rounds.iter().filter_map(|round| round.steady_rate)),
            compile_time,
            input_hash: format!("{:016x}", fnv_1a(input)),
        }
    }

    /// Instructions a second, over the whole run.
    pub(super) fn rate(&self) -> f64 {
        self.instructions as f64 / self.median.as_secs_f64()
    }

    pub(super) fn change_from(&self, old: &Figures) -> Change {
        let change = |new: f64, old: f64| (old > 0.0).then(|| (new - old) / old);
        Change {
            time: change(self.median.as_secs_f64(), old.median.as_secs_f64()),
            instructions: change(self.instructions as f64, old.instructions as f64),
            is_within_spread: self.median.abs_diff(old.median)
                <= self.spread.saturating_add(old.spread),
            has_same_input: self.input_hash == old.input_hash,
        }
    }
}

impl Measurement {
    pub(super) fn json(&self) -> Value {
        let Measurement { subject, figures, .. } = self;
        json!({
            "program": subject.program,
            "machine": subject.machine,
            "engine": subject.engine,
            "rounds": self.rounds,
            "median_seconds": figures.median.as_secs_f64(),
            "spread_seconds": figures.spread.as_secs_f64(),
            "instructions": figures.instructions,
            "instructions_per_second": figures.rate().round(),
            "compile_seconds": figures.compile_time.as_secs_f64(),
            "warm_up_seconds": figures.warm_up.as_secs_f64(),
            "steady_instructions_per_second": figures.steady_rate.map(f64::round),
            "input_hash": figures.input_hash,
        })
    }

    /// The same with the comparison, which is null if the baseline has no such measurement.
    pub(super) fn json_with_baseline(&self) -> Value {
        let mut json = self.json();
        let comparison = self.baseline.as_ref().map(|old| {
            let change = self.figures.change_from(old);
            json!({
                "median_seconds": old.median.as_secs_f64(),
                "instructions": old.instructions,
                "time_change": change.time,
                "instructions_change": change.instructions,
                "within_spread": change.is_within_spread,
                "same_input": change.has_same_input,
            })
        });
        json["baseline"] = comparison.into();
        json
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

/// The FNV-1a hash. Baselines store it, and the standard library's may change with the compiler.
fn fnv_1a(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix)
}
