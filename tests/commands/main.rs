//! The commands as their users meet them: real processes, files, pipes and signals.

mod building;
mod checking;
mod excesses;
mod folder;
mod formats;
#[cfg(unix)]
mod grading;
mod limits;
mod reports;
