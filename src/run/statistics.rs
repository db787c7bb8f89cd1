//! `--stats`: the count of instructions, and the time that each stage took.

use std::time::Duration;

use pq_vm::Statistics;

use super::Executor;
use crate::console::{Console, grouped, milliseconds};
use crate::load::Loader;

pub(super) fn report(
    executor: &Executor,
    loader: &Loader,
    run_time: Duration,
    console: Console,
) -> String {
    let native = match executor {
        Executor::Plain(runner) => runner.statistics(),
        _ => Statistics::default(),
    };
    let steps = executor.machine().steps();
    let rate = grouped((steps as f64 / run_time.as_secs_f64()) as u64);
    let rows = [
        (["instructions", "instrucciones"], steps.to_string()),
        (["per second", "por segundo"], rate),
        (["compile", "compilación"], milliseconds(loader.compile_time)),
        (["assemble", "ensamblado"], milliseconds(loader.assemble_time)),
        (["run", "ejecución"], milliseconds(run_time)),
        (["in native code", "en código nativo"], native.native_steps.to_string()),
        (["native regions", "regiones nativas"], native.regions.to_string()),
        (["native compile", "compilación nativa"], milliseconds(native.compile_time)),
    ];
    let line = |([english, spanish], value): ([&str; 2], String)| {
        format!("{:<20}{value}\n", format!("{}:", console.locale.pick(english, spanish)))
    };
    rows.map(line).concat()
}
