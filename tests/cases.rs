//! Runs every conformance case, every case of our own and every example program, on each machine,
//! engine and level of optimisation.
//!
//! `pq test` knows the format of a case, so it both lists the cases and judges each run.

use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Failed, Trial};

const FOLDERS: [&str; 3] = ["tests/conformance", "tests/cases", "programs"];

const ENGINES: &[&str] = if cfg!(feature = "jit") { &["interp", "jit"] } else { &["interp"] };

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for folder in FOLDERS {
        let listing = pq_test(&["--list", folder]).expect("the folder can be listed");
        assert!(!listing.is_empty(), "{folder} has no cases");
        for program in listing.lines() {
            for flags in settings(program) {
                let name = format!("{program} {flags}");
                let program = program.to_owned();
                trials.push(Trial::test(name, move || {
                    // An unoptimised pq on a busy machine needs more than the default time.
                    let mut words = vec![&program, "--confine", folder, "--timeout", "120"];
                    words.extend(flags.split(' '));
                    pq_test(&words).map(drop)
                }));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// Each way to run `program`, as flags.
fn settings(program: &str) -> Vec<String> {
    let is_assembly = [".p", ".q.c"].iter().any(|it| program.to_lowercase().ends_with(it));
    let builds: &[&str] = match is_assembly {
        true => &[""],
        false => &["--target=p -O0 ", "--target=p -O1 ", "--target=q -O0 ", "--target=q -O1 "],
    };
    let with_engines = |build| ENGINES.iter().map(move |it| format!("{build}--engine={it}"));
    builds.iter().flat_map(with_engines).collect()
}

/// What `pq test` writes to stdout, or all that it writes if it fails.
fn pq_test(arguments: &[&str]) -> Result<String, Failed> {
    let output = Command::new(env!("CARGO_BIN_EXE_pq"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["test", "--locale=en"])
        .args(arguments)
        .output()?;
    let stdout = String::from_utf8_lossy(&output.stdout);
    match output.status.success() {
        true => Ok(stdout.into_owned()),
        false => Err((stdout + String::from_utf8_lossy(&output.stderr)).into()),
    }
}
