//! The commands as their users meet them: real processes, files, pipes and signals.

mod benchmarks;
mod building;
mod checking;
mod dialects;
mod excesses;
#[cfg(target_os = "linux")]
mod fallback;
mod folder;
mod formats;
#[cfg(unix)]
mod grading;
mod limits;
mod manual;
mod q_library;
#[cfg(unix)]
mod quoting;
mod reports;
mod sanitizing;
