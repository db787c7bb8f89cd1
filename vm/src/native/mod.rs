//! The just-in-time (JIT) compiler: speculative native code for hot regions, by way of Cranelift.
//!
//! Native code *speculates* that a program will go on doing what it was seen to do, and a *guard*
//! tests each assumption. A failed guard takes a *side exit* to the interpreter with the machine's
//! state exact, so no program can tell the two apart. Read the parts in this order:
//!
//! | Module | Job |
//! |---|---|
//! | [`tiering`] | Alternates between the interpreter and native code |
//! | [`hotness`], [`profile`], [`budget`], [`repeats`] | Find hot code, profile it, and cap compilation |
//! | [`region`], [`inlining`], [`plan`] | Control-flow graphs, liveness and loop analysis |
//! | [`emit`], [`slot`] | SSA form, guards, cached variables, and virtual frames |
//! | [`guest`], [`p`], [`q`] | The meaning of each machine's instructions |
//! | [`optimise`], [`branches`] | Versions of counted loops with no tests, vectors, and `select` |
//! | [`compiler`], [`side_exit`] | Compilation and deoptimisation |
//! | [`code`], [`runtime`] | Executable memory, trampolines, and calls back into Rust |

mod branches;
mod budget;
mod code;
mod compiler;
mod emit;
mod guest;
mod hotness;
mod inlining;
mod optimise;
mod p;
mod plan;
mod profile;
mod q;
mod region;
mod repeats;
mod runtime;
mod side_exit;
mod slot;
mod tiering;

use self::tiering::Tiering;
use crate::{Host, Machine, Statistics, Stop};

/// The native engine for one machine, which must stay at one address while this lives.
pub(crate) struct Native(Tiers);

enum Tiers {
    P(Tiering<crate::p::Machine>),
    Q(Tiering<crate::q::Machine>),
}

impl Native {
    /// With `eager`, code is compiled the first time that it is reached, not when it is hot.
    pub(crate) fn new(machine: &Machine, eager: bool) -> Native {
        Native(match machine {
            Machine::P(machine) => Tiers::P(Tiering::new(machine, eager)),
            Machine::Q(machine) => Tiers::Q(Tiering::new(machine, eager)),
        })
    }

    pub(crate) fn statistics(&self) -> Statistics {
        match &self.0 {
            Tiers::P(tier) => tier.statistics(),
            Tiers::Q(tier) => tier.statistics(),
        }
    }

    /// Runs the machine until it stops or has taken `until` steps in all.
    pub(crate) fn run(&mut self, machine: &mut Machine, host: &mut dyn Host, until: u64) -> Stop {
        match (&mut self.0, machine) {
            (Tiers::P(tier), Machine::P(machine)) => tier.run(machine, host, until),
            (Tiers::Q(tier), Machine::Q(machine)) => tier.run(machine, host, until),
            _ => unreachable!("a runner keeps one machine"),
        }
    }
}
