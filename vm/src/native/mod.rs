//! Native code for hot regions, by way of Cranelift.
//!
//! The interpreter defines what programs do. Native code does the common case of the same, and
//! hands anything else back at an instruction boundary with the machine exact, so no program can
//! tell the two apart. Read the parts in this order:
//!
//! | Module | Job |
//! |---|---|
//! | [`tier`] | Alternates between the interpreter and native code |
//! | [`heat`], [`profile`] | Find what is hot, and watch what it does |
//! | [`budget`] | Decides when compiling can be afforded |
//! | [`region`], [`plan`] | Choose what to compile together, and look ahead in it |
//! | [`emit`], [`slot`] | Control flow, guards, and variables held in the host's registers |
//! | [`guest`], [`p`], [`q`] | The meaning of each machine's instructions |
//! | [`compiler`], [`exit`] | Compile regions, and compile them again when their guesses fail |
//! | [`code`] | Executable memory and the calls into it |

mod budget;
mod code;
mod compiler;
mod emit;
mod exit;
mod guest;
mod heat;
mod p;
mod plan;
mod profile;
mod q;
mod region;
mod slot;
mod tier;

use self::tier::Tier;
use crate::{Host, Machine, Statistics, Stop};

/// The native engine for one machine, which must stay at one address while this lives.
pub(crate) struct Native(Tiers);

enum Tiers {
    P(Tier<crate::p::Machine>),
    Q(Tier<crate::q::Machine>),
}

impl Native {
    /// With `eager`, code is compiled the first time that it is reached, not when it is hot.
    pub(crate) fn new(machine: &Machine, eager: bool) -> Native {
        Native(match machine {
            Machine::P(machine) => Tiers::P(Tier::new(machine, eager)),
            Machine::Q(machine) => Tiers::Q(Tier::new(machine, eager)),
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
