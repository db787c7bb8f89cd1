//! `pq debug`: the debugger's prompt.

use std::path::PathBuf;

use clap::Args;

use crate::arguments::{Preparation, Reading};
use crate::console::Console;
use crate::status::Outcome;

const EXAMPLES: &str = "\
Examples:
  pq debug sort.em                            Step through the source
  pq -g code.q.c                              Step through Q code, as with IQ
  pq debug game.luma --input moves.txt        Feed the program from a file
  pq debug sort.em -x commands.txt            Run a script of commands";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The program; without one, load it with `file`
    file: Option<PathBuf>,

    /// Run the commands in SCRIPT first, and exit after them unless stdin is a terminal
    #[arg(short = 'x', long)]
    script: Option<PathBuf>,

    /// The program's input [default: stdin, which it shares with the commands]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// Leave out the greeting
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    preparation: Preparation,

    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, console: Console) -> Outcome {
    todo!("the debugger: {arguments:?} {console:?}")
}
