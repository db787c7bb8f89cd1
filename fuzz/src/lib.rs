//! What the fuzz targets do with an input, and what they demand of the result.
//!
//! Nothing may panic, a refusal must give an error that can be shown, and whatever a compiler
//! writes must assemble and behave alike on both machines.

mod assembly;
mod compiler;
mod debugger;
mod folder;
mod mutate;

pub use assembly::{assemble, preprocess};
pub use compiler::compile;
pub use debugger::debug;
pub use mutate::mutate;

/// Makes a fuzz target of a function from bytes, with the [`mutate`] that suits program text.
#[macro_export]
macro_rules! target {
    ($check:expr) => {
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
            let check: fn(&[u8]) = $check;
            check(bytes)
        });
        libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutate(buffer, size, most, seed)
        });
    };
}
