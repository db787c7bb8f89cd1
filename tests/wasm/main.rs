//! Runs every case of the five languages as WebAssembly, optimised and not.
//!
//! `wasmi` always validates and runs the modules. With `PQ_TEST_NODE` set, node runs them too, with
//! the host that pq writes, and what that host says is compared with what `pq run` says.

mod building;
mod case;
mod course;
mod engine;
mod host;
mod node;

use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use case::Case;

fn main() -> ExitCode {
    let with_node = std::env::var_os("PQ_TEST_NODE").is_some();
    let mut trials = building::trials();
    trials.extend(course::trials());
    let mut node_trials = node::trials();
    for case in Case::all() {
        for level in ["-O0", "-O1"] {
            let (name, copy) = (case.program.display(), case.clone());
            trials.push(Trial::test(format!("wasmi {name} {level}"), move || {
                engine::check(&copy, level)
            }));
        }
        let (name, copy) = (case.program.display(), case.clone());
        node_trials.push(Trial::test(format!("node {name}"), move || node::check(&copy)));
    }
    trials.extend(node_trials.into_iter().map(|trial| trial.with_ignored_flag(!with_node)));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
