//! Runs the cases under `wasmi`, an engine that shares no code with pq.

use libtest_mimic::Failed;
use pq_vm::{Failure, Fault};
use wasmi::Module;

use crate::case::{Case, Ending, build, same};
use crate::host::{self, Run};

/// `wasmi` clears all of a memory at once, so a case gets more only after running out.
const MEMORY_SIZES: [u64; 3] = [1 << 20, 16 << 20, 320 << 20];

pub fn check(case: &Case, level: &str) -> Result<(), Failed> {
    let module = load(&build(&case.program, &[level])?)?;
    let mut verdict = Ok(());
    for size in case.memory().map_or(MEMORY_SIZES.to_vec(), |size| vec![size]) {
        let Run { output, error } = host::run(&module, &case.input(), size, u64::MAX)?;
        let line = error.as_ref().map(|(_, [line, _])| *line);
        verdict = same(Ending::new(&output, line), case.expected());
        let ran_out = matches!(
            error,
            Some((Fault::Raised(Failure::HeapExhausted | Failure::StackExhausted, _), _))
        );
        if verdict.is_ok() || !ran_out {
            break;
        }
    }
    verdict
}

/// Validates the module that was built in `folder`.
pub fn load(folder: &tempfile::TempDir) -> Result<Module, Failed> {
    host::load(&std::fs::read(folder.path().join("a.wasm"))?)
}
