//! What a run reports of its JIT compiler.

use std::time::Duration;

/// What native code has cost and done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many regions were compiled.
    pub regions: usize,
    /// How many instructions they had in all. One that is in two regions counts twice.
    pub compiled_instructions: u64,
    /// How long that took.
    pub compile_time: Duration,
    /// How many of the steps were taken by native code.
    pub native_steps: u64,
    /// How many loops in those regions were given a version with their tests taken out.
    pub versioned_loops: usize,
}
