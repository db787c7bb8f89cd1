//! The syntax tree of a command. Parsing needs no program, as names are looked up later.

mod parse;
mod table;

pub(crate) use parse::{SUBJECTS, first_word, parse, unknown_command};
use pq_source::Message;
use pq_vm::q::Type;
pub(crate) use table::{COMMANDS, Entry, Group, Takes};

use crate::{Access, Direction, Expression, Location, Radix};

/// Reads a command without carrying it out. A line that may be an instruction is let through.
///
/// ```
/// assert!(pq_debug::check_syntax("break 12 if total > 100").is_ok());
/// assert!(pq_debug::check_syntax("print (1 +").is_err());
/// ```
///
/// # Errors
/// What is wrong with the line, whatever the program.
pub fn check_syntax(line: &str) -> Result<(), impl Message + use<>> {
    parse(line).map(drop)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    /// An empty line.
    Repeat,
    Comment,
    File(Option<String>),
    Help(String),
    Quit {
        ask: bool,
    },
    /// One of those that need a program.
    Act(Action),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Run,
    Restart,
    Move(Movement, Direction, u64),
    Until(Option<Location>),
    Break {
        location: Option<Location>,
        condition: Option<Expression>,
        temporary: bool,
    },
    Watch(Expression, Access, Option<Expression>),
    Condition(u64, Option<Expression>),
    /// A breakpoint's number, and how many hits it lets pass.
    Ignore(u64, u64),
    Delete(Vec<u64>),
    Enable(Vec<u64>, bool),
    Print(Expression, Option<Radix>),
    Whatis(Expression),
    Why(Expression),
    Origin(u64),
    Display(Expression, Option<Radix>),
    Undisplay(Vec<u64>),
    Info(Subject),
    Backtrace {
        limit: Option<u64>,
        full: bool,
    },
    Frame(u64),
    /// Selects the frame so many further out.
    Up(i64),
    List(Option<Location>, Option<u32>),
    ListFile,
    ListCode,
    Disassemble(Option<Location>),
    Examine(Expression, Layout),
    Stack(Option<u64>),
    View {
        registers: bool,
    },
    Set(Expression, Expression),
    Jump(Location),
    Execute(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Movement {
    Continue,
    Step,
    Next,
    Stepi,
    Nexti,
    Finish,
}

/// What `info` can list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Breakpoints,
    Registers,
    Locals,
    Arguments,
    Globals,
    Displays,
    Frame,
    History,
}

/// What follows the slash of `x`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub count: Option<u64>,
    pub radix: Option<Radix>,
    pub unit: Option<Type>,
    pub content: Content,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Content {
    #[default]
    Integers,
    Reals,
    Strings,
    Instructions,
}
