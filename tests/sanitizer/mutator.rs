//! Mutation testing: plants one code generator's bug at a time in `--classic -O0` builds, and counts
//! how many the sanitizer flags.
//!
//! Only *silent* mutants count: those that end without an error, but with another result. A seed
//! picks a kind of bug, then a program, and then one of the lines where that bug can be planted.

use std::collections::BTreeMap;

use pq_compiler::Target;
use pq_vm::Stop;

use crate::corpus;
use crate::dice::{self, Dice};
use crate::run::Run;

/// A program that takes more steps than this is left out.
const MOST_STEPS: u64 = 50_000;

/// The share of silent mutants that must be flagged, in per cent.
const GOAL: usize = 65;

/// One machine's half of the mutator.
pub struct Mutator {
    pub target: Target,
    pub kinds: &'static [Kind],
    /// What a finished run has computed.
    pub result: fn(&Run) -> Vec<u8>,
}

/// A kind of bug.
pub struct Kind {
    pub name: &'static str,
    /// The line with this bug in it, if it can have it. An empty line is a dropped instruction.
    pub plant: fn(&str, &mut Dice) -> Option<String>,
}

/// A correct program, built and run.
struct Original {
    code: String,
    input: Vec<u8>,
    steps: u64,
    result: Vec<u8>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    tried: usize,
    silent: usize,
    flagged: usize,
}

impl Mutator {
    /// Checks that the share of flagged mutants reaches the goal.
    pub fn check(&self, usual: u64) {
        let share = self.measure(usual);
        assert!(share >= GOAL, "{share}% of the silent mutants are flagged");
    }

    /// Tries `usual` mutants, or as many as `PQ_CASES` says, and prints the figures by kind. Gives
    /// the share of the silent ones that are flagged, in per cent.
    pub fn measure(&self, usual: u64) -> usize {
        let originals = self.originals();
        let mut tallies = BTreeMap::<&str, Tally>::new();
        for seed in dice::seeds(usual) {
            let mut dice = Dice::new(seed);
            let kind = &self.kinds[seed as usize % self.kinds.len()];
            let original = &originals[dice.range(0, originals.len() as i64 - 1) as usize];
            let Some(code) = mutate(&original.code, kind, &mut dice) else { continue };
            let run = Run::new(self.target, &code, &original.input, 4 * original.steps + 1000);
            let silent = run.filter(|run| {
                run.stop == Stop::Finished(0) && (self.result)(run) != original.result
            });
            for name in [kind.name, "~ all"] {
                let tally = tallies.entry(name).or_default();
                tally.tried += 1;
                tally.silent += usize::from(silent.is_some());
                tally.flagged += usize::from(silent.iter().any(|run| !run.findings.is_empty()));
            }
        }
        println!("{:?}, {} programs: tried, silent, flagged", self.target, originals.len());
        for (name, Tally { tried, silent, flagged }) in &tallies {
            let share = 100 * flagged / silent.max(&1);
            println!("{name:<24}{tried:>7}{silent:>7}{flagged:>7}{share:>5}%");
        }
        let Tally { silent, flagged, .. } = tallies["~ all"];
        100 * flagged / silent.max(1)
    }

    fn originals(&self) -> Vec<Original> {
        let original = |source: corpus::Source| {
            let code = source.build(self.target, false, true)?;
            let run = Run::new(self.target, &code, &source.input, MOST_STEPS)?;
            let (steps, input) = (run.machine.steps(), source.input);
            // With a finding of its own, a program would have all its mutants flagged.
            let is_usable = run.stop == Stop::Finished(0) && run.findings.is_empty();
            is_usable.then(|| Original { result: (self.result)(&run), code, input, steps })
        };
        corpus::cases().into_iter().filter_map(original).collect()
    }
}

/// The code with a bug in one line, which is picked evenly among those that can have it.
fn mutate(code: &str, kind: &Kind, dice: &mut Dice) -> Option<String> {
    let mut lines: Vec<&str> = code.lines().collect();
    let plant = |(index, line): (usize, &&str)| Some((index, (kind.plant)(line, dice)?));
    let choices: Vec<(usize, String)> = lines.iter().enumerate().filter_map(plant).collect();
    let (index, line) = &choices[dice.range(0, choices.len().checked_sub(1)? as i64) as usize];
    lines[*index] = line;
    Some(lines.join("\n"))
}
