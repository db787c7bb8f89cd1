//! The commands, the flags that all of them take, and the short forms `pq FILE` and `pq -g FILE`.

use std::ffi::OsString;
use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ColorChoice, CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use pq_source::Locale;

use crate::console::Console;
use crate::status::{Outcome, Status};
use crate::{bench, build, check, debug, run, test};

const EXAMPLES: &str = "\
Examples:
  pq game.luma                   Compile and run (short for `pq run game.luma`)
  pq code.txt                    Run the P-code or Q code that your compiler wrote
  pq -g code.q.c                 Debug it (short for `pq debug code.q.c`)
  pq build sort.em --target p    See the P-code of a program
  pq test cases/                 Grade a folder of programs

Exit status:
  0 success, 1 a test case failed, 2 usage, 65 program refused, 66 file unreadable,
  70 run-time error, 124 step, time or output limit";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(pq completions bash)
  pq completions zsh > ~/.zfunc/_pq
  pq completions fish > ~/.config/fish/completions/pq.fish";

/// Runs Luma, Space, Ñ++, Emerald and JajaLANG programs, P-code and Q code
#[derive(Debug, Parser)]
#[command(name = "pq", version, args_override_self = true, after_help = EXAMPLES)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,

    /// The language of messages [default: from LC_ALL, LC_MESSAGES or LANG]
    #[arg(long, global = true, help_heading = "Messages", value_parser = locale())]
    pub locale: Option<Locale>,

    /// When to use colour; `auto` heeds NO_COLOR
    #[arg(long, global = true, help_heading = "Messages", value_name = "WHEN", default_value_t)]
    pub color: ColorChoice,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Compile if need be, assemble and run
    Run(run::Arguments),
    /// Compile a program and write its assembly
    Build(build::Arguments),
    /// Report errors and warnings without running anything
    Check(check::Arguments),
    /// Step through a program, forwards and backwards
    Debug(debug::Arguments),
    /// Run programs and compare them with their expected results
    Test(test::Arguments),
    /// Time programs on each machine and engine
    Bench(bench::Arguments),
    /// Write a script that completes pq's commands and flags
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: Shell,
    },
}

fn locale() -> impl TypedValueParser<Value = Locale> {
    PossibleValuesParser::new(["en", "es"])
        .map(|name| if name == "es" { Locale::Spanish } else { Locale::English })
}

impl CommandLine {
    /// Reads the process's arguments. Exits after `--help` or a usage error.
    pub fn read() -> CommandLine {
        CommandLine::parse_from(spell_out(std::env::args_os().collect()))
    }
}

const COMMANDS: [&str; 8] =
    ["run", "build", "check", "debug", "test", "bench", "completions", "help"];

/// Puts in the command that a short form leaves out.
fn spell_out(mut words: Vec<OsString>) -> Vec<OsString> {
    let mut position = 1;
    while let Some(word) = words.get(position).and_then(|word| word.to_str()) {
        position += match word.split_once('=') {
            Some(("--locale" | "--color", _)) => 1,
            None if matches!(word, "--locale" | "--color") => 2,
            _ => break,
        };
    }
    if words.get(position).is_none_or(|word| word.to_str().is_some_and(is_for_clap)) {
        return words;
    }
    let debug_flag = words.iter().take_while(|word| *word != "--").position(|word| word == "-g");
    if let Some(flag) = debug_flag {
        words.remove(flag);
    }
    words.insert(1, if debug_flag.is_some() { "debug" } else { "run" }.into());
    words
}

/// Whether `word` is a command, a request for help, or a typo that clap will suggest a command for.
fn is_for_clap(word: &str) -> bool {
    COMMANDS.contains(&word)
        || matches!(word, "-h" | "--help" | "-V" | "--version")
        || word.chars().all(char::is_alphabetic) && !Path::new(word).exists()
}

pub fn print_completions(shell: Shell, console: Console) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "pq", &mut script);
    console.print(script).map(|()| Status::SUCCESS)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(line: &str) -> OsString {
        spell_out(line.split(' ').map(Into::into).collect()).join(" ".as_ref())
    }

    #[test]
    fn the_declarations_are_consistent() {
        let mut command = CommandLine::command();
        command.build();
        assert!(command.get_subcommands().map(clap::Command::get_name).eq(COMMANDS));
    }

    #[test]
    fn short_forms_are_spelled_out() {
        assert_eq!(spelled("pq a.q.c"), "pq run a.q.c");
        assert_eq!(spelled("pq --locale es --stats -"), "pq run --locale es --stats -");
        assert_eq!(spelled("pq --quiet -g a.q.c"), "pq debug --quiet a.q.c");
        assert_eq!(spelled("pq --color=never check a.p"), "pq --color=never check a.p");
        assert_eq!(spelled("pq biuld a.em"), "pq biuld a.em");
    }
}
