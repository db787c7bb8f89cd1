//! The `pq` command: the only part of pq that knows of files, terminals and exit statuses.
//!
//! Each command has a module of its name, which declares its arguments and has an `execute`
//! function. They share [`load`], which takes a file as far as a machine program, and
//! [`terminal`], which joins a running program to stdin and stdout.

mod allocator;
mod arguments;
mod bench;
mod build;
mod check;
mod command_line;
mod console;
mod debug;
mod disk;
mod load;
mod problem;
mod run;
mod status;
mod system;
mod terminal;
mod test;
mod wasm;
mod watch;

use std::process::ExitCode;

use command_line::{Command, CommandLine};
use console::Console;

fn main() -> ExitCode {
    let line = CommandLine::read();
    let console = Console::new(line.locale, line.color);
    let outcome = match line.command {
        Command::Run(arguments) => run::execute(arguments, console),
        Command::Build(arguments) => build::execute(arguments, console),
        Command::Check(arguments) => check::execute(arguments, console),
        Command::Debug(arguments) => debug::execute(arguments, console),
        Command::Test(arguments) => test::execute(arguments, console),
        Command::Bench(arguments) => bench::execute(arguments, console),
        Command::Completions { shell } => command_line::print_completions(shell, console),
    };
    let (Ok(status) | Err(status)) = outcome;
    ExitCode::from(status.0)
}
