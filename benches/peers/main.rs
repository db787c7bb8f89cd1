//! Compares pq with gcc, LuaJIT, Lua and node, and with its own targets, and prints Markdown.
//!
//! Whole processes are timed, compilation included. The rivals of a race take turns, so that a
//! change in the machine's load falls on all of them, and every run's output is checked.

#[path = "../generate.rs"]
mod generate;
mod kernels;
mod race;
mod report;
mod scale;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use race::Track;
use report::Targets;

/// The parts of the comparison that can be named, besides single kernels.
const PARTS: [&str; 4] = ["kernels", "hello", "large", "cold"];

/// Run as `cargo bench --bench peers -- [OPTIONS] [NAME]...`
#[derive(Parser)]
struct Arguments {
    /// Only what has one of these in its name: a kernel, or `kernels`, `hello`, `large` or `cold`
    #[arg(value_name = "NAME", value_parser = filter)]
    filters: Vec<String>,

    /// How many times to run everything; the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,

    /// Only these columns of the kernels' table, such as `q,p,gcc,q-interp,p-interp`
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    only: Vec<kernels::Rival>,

    /// The binary to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_pq"))]
    pq: PathBuf,

    /// `cargo bench` passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn filter(text: &str) -> Result<String, String> {
    let names: Vec<_> = PARTS.map(String::from).into_iter().chain(kernels::names()).collect();
    match names.iter().any(|name| name.contains(text)) {
        true => Ok(text.into()),
        false => Err(format!("it is part of none of {}", names.join(", "))),
    }
}

fn main() -> ExitCode {
    let Arguments { filters, rounds, only, pq, .. } = Arguments::parse();
    let wanted = |name: &str| filters.is_empty() || filters.iter().any(|it| name.contains(it));
    let (track, mut targets) = (Track::new(pq, rounds.into()), Targets::default());

    let all_kernels = filters.iter().any(|it| it == "kernels");
    kernels::compare(&track, &|name| all_kernels || wanted(name), &only, &mut targets);
    if wanted("hello") {
        scale::hello_world(&track, &mut targets);
    }
    if wanted("large") {
        scale::large_programs(&track, &mut targets);
    }
    if wanted("cold") {
        scale::cold_programs(&track, &mut targets);
    }
    targets.print();
    if track.had_failures() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
