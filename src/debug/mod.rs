//! `pq debug`: joins a debugging session to files and to the terminal.
//!
//! Commands come from a script and then from stdin: through a line editor on a terminal (`editor`),
//! and otherwise as they are (`pipe`). All that the debugger says goes to stdout.

mod editor;
mod frontend;
mod pipe;
mod stamp;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use pq_debug::{Frontend, Session};
use pq_source::{InputDecoder, Sources};

use self::frontend::Stdio;
use crate::arguments::{Preparation, Reading};
use crate::console::Console;
use crate::disk::read_file;
use crate::load::Refusal;
use crate::status::{Outcome, Status};

const PROMPT: &str = "(pq) ";

/// The most bytes in a script or in a file of input.
const LARGEST_FILE: usize = 256 << 20;

const EXAMPLES: &str = "\
Examples:
  pq debug sort.em                            Step through the source
  pq -g code.q.c                              Step through Q code, as with IQ
  pq debug code.txt --sanitize                Stop where your compiler's code goes wrong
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

    /// Stop at each finding of the sanitizer
    #[arg(long)]
    sanitize: bool,

    /// Write out each command that comes from a script or a pipe, as if it had been typed
    #[arg(long)]
    echo: bool,

    /// Leave out the greeting
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    preparation: Preparation,

    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, console: Console) -> Outcome {
    let Arguments { file, script, input, sanitize, echo, quiet, mut preparation, reading } =
        arguments;
    preparation.optimisation.level.get_or_insert(0);
    let script = script.map(|path| read_script(&path, console)).transpose()?;
    let mut session = Session::new(console.locale, console.colors(&io::stdout()));
    session.set_sanitize(sanitize);
    if let Some(path) = input {
        let (mut decoder, mut decoded) = (InputDecoder::default(), Vec::new());
        decoder.decode(&read(&path, console)?, &mut decoded);
        decoder.decode(&[], &mut decoded);
        session.set_input(decoded);
    }

    let mut stdio = Stdio::new(console, preparation, reading);
    let program = file.map(|path| stdio.open(&path)).transpose();
    let program = program.map_err(|(refusal, sources)| refusal.report(&sources, console))?;
    let interactive = io::stdin().is_terminal();
    if interactive && !quiet {
        let version = env!("CARGO_PKG_VERSION");
        let advice =
            console.locale.pick("`help` lists the commands.", "`help` enumera las órdenes.");
        stdio.show(&format!("pq {version}. {advice}\n"));
    }
    if let Some(program) = program {
        session.load(program, &mut stdio);
    }

    let carry_out = |line: &str, echo: bool, session: &mut Session, stdio: &mut Stdio| {
        if echo {
            stdio.show(&format!("{}\n", format!("{PROMPT}{}", pq_source::escape(line)).trim_end()));
        }
        stdio.forget_interruption();
        session.execute(line, stdio);
        session.is_over() || stdio.is_closed()
    };
    // A script's blank lines are only layout, and nobody is there to answer a question.
    let mut lines = script.iter().flat_map(|it| it.lines()).filter(|line| !line.trim().is_empty());
    let is_over = lines.any(|line| carry_out(line, echo, &mut session, &mut stdio));
    if !is_over && (interactive || script.is_none()) {
        stdio.asks = true;
        while let Some(line) = stdio.read_command(&mut session)
            && !carry_out(&line, echo && !interactive, &mut session, &mut stdio)
        {}
    }
    stdio.finish().map(|()| Status::SUCCESS)
}

fn read(path: &Path, console: Console) -> Outcome<Vec<u8>> {
    let content = read_file(path, LARGEST_FILE);
    let content = content.and_then(|it| it.ok_or(io::ErrorKind::FileTooLarge.into()));
    content.map_err(|error| Refusal::unreadable(path, &error).report(&Sources::default(), console))
}

/// The text of a script, however it was saved.
fn read_script(path: &Path, console: Console) -> Outcome<String> {
    let mut sources = Sources::default();
    match sources.add(path, read(path, console)?) {
        Ok(file) => Ok(sources.file(file).text().to_owned()),
        Err(error) => Err(Refusal::from(error).report(&sources, console)),
    }
}
