//! Optimisations of a region's finished Cranelift IR, which are the same for both machines.
//!
//! The main one is *loop versioning*. A counted loop gets a second, fast version with no tests in
//! it. A preheader works out how many iterations are sure to pass them all, runs those in the fast
//! version, and leaves the rest to the original, which still ends the loop and raises any error:
//!
//! ```text
//! loop { guard(i < len); a[i] = 0; i += 1;      trips = n - i - 1
//!        if i >= n { break }                    if i + trips <= len {
//!        guard(fuel >= 0) }                         repeat trips { *p = 0; p += 4 };  i += trips
//!                                               }
//!                                               loop { ...as before... }
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | [`ir`] | Small questions about instructions |
//! | [`cleanup`] | Dead code elimination, and merging of blocks |
//! | [`natural_loop`] | Finds the innermost loops, with their exits and their loads and stores |
//! | [`induction`] | Finds the induction variables, and what is a linear function of them |
//! | [`preheader`] | Builds the tests that hold for a whole trip |
//! | [`predication`] | Decides which of a loop's tests those replace |
//! | [`trip`] | Strength reduction, dead stores, and the way back to the original loop |
//! | [`versioning`], [`copier`] | Copy the loop without those tests, unrolled |
//! | [`vectorise`] | Does several iterations at once, where they are independent |
//! | [`if_conversion`] | Turns short, unpredictable branches into `select` |

mod cleanup;
mod copier;
mod if_conversion;
mod induction;
mod ir;
mod natural_loop;
mod predication;
mod preheader;
mod trip;
mod vectorise;
mod versioning;

use cranelift_codegen::ir::{Function, Inst};

pub(super) use self::ir::Memory;
use self::natural_loop::NaturalLoop;
use super::branches::{Branches, History};

/// A loop that is seen to take fewer iterations than this on average is left as it is.
const SHORT_TRIP: u32 = 16;

/// What has been done to a function.
pub(super) struct Changes {
    pub(super) added_instructions: usize,
    pub(super) versioned_loops: usize,
}

/// Optimises a function.
pub(super) fn optimise(function: &mut Function, memory: &Memory, branches: &Branches) -> Changes {
    // A branch of the program has its instruction's number as its source location.
    let history = |function: &Function, branch: Inst| match function.srcloc(branch) {
        location if location.is_default() => History::default(),
        location => branches.history(location.bits() as usize),
    };
    let size = cleanup::clean(function);
    let mut loops = NaturalLoop::innermost(function, memory);
    loops.retain(|it| {
        // Each trip flips an exit's branch twice: to leave, and to stay the next time.
        let exits = || it.exits.iter().map(|exit| history(function, exit.branch));
        let iterations = exits().map(|it| it.runs).max().unwrap_or(0);
        exits().map(|it| it.flips).sum::<u32>() * SHORT_TRIP <= 2 * iterations
    });
    let versioned = loops.iter().filter(|it| versioning::add_fast_version(function, it, memory));
    let versioned_loops = versioned.count();
    let new_size = if versioned_loops > 0 { cleanup::clean(function) } else { size };
    if_conversion::convert(function, history);
    Changes { added_instructions: new_size.saturating_sub(size), versioned_loops }
}
