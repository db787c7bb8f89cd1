//! A reversible debugger for the P-machine and the Q-machine.
//!
//! A [`Debugger`] answers with values: why the program stopped, its frames, its variables, the
//! layout of its stack. It knows no terminal and no files: the program's input and output pass
//! through a [`Client`], such as a [`Transcript`], which keeps them in memory.
//!
//! ```
//! use pq_asm::{Format, Options, assemble};
//! use pq_debug::{Debugger, Direction, Hit, Motion, Program, Stop, Transcript};
//! use pq_source::{NoFiles, Sources};
//! use pq_vm::Fault;
//!
//! let text = "ssp 1;\nldc 7; sro 0;\nldc 0; sro 0;\nldc 42; ldo 0; div;\nhlt;";
//! let mut sources = Sources::default();
//! let file = sources.add_text("share.p", text.to_owned());
//! let assembly = assemble(Format::P, file, &mut sources, &mut NoFiles, &Options::default());
//! let program = Program::new(assembly.expect("the program is well formed"), sources);
//!
//! let (mut debugger, mut client) = (Debugger::new(program, None)?, Transcript::default());
//! let stop = debugger.resume(Motion::Continue, Direction::Forward, &mut client)?;
//! assert!(matches!(stop, Stop::Fault(Fault::DivisionByZero)));
//!
//! // Who put a zero there?
//! debugger.add_watchpoint(&"S[0]".parse()?, None, None)?;
//! let stop = debugger.resume(Motion::Continue, Direction::Backward, &mut client)?;
//! assert!(matches!(stop, Stop::Hit(hits) if matches!(hits[..], [Hit::Watchpoint(1, _)])));
//! assert_eq!(debugger.program().line(debugger.machine().pc()).number, 3);
//! let share = debugger.inspect(None).evaluate(&"42 / S[0]".parse()?)?;
//! assert_eq!(share.value.as_deref(), Some("6"));
//! # Ok::<(), pq_debug::Error>(())
//! ```
//!
//! A [`Session`] is the client that `pq debug` uses. It takes the commands that a user types, one
//! line at a time, and answers in text through a [`Frontend`].
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! |---|---|
//! | `error`, `modules`, `program` | Errors; names across files; the line table, calls and labels |
//! | `sanitizer` | A [`Sanitizer`] checks a run for the bugs of code generators |
//! | `state` | Read a stopped machine: registers, memory, frames, scopes |
//! | `expression` | Parse and evaluate expressions |
//! | `history` | Reach any step of the run, by checkpoints and replay |
//! | `inspect` | Variables, locations, changes and the stack's layout, as data |
//! | `provenance` | Who wrote a value, and what it was made from |
//! | `control` | Breakpoints, stepping and reverse execution |
//! | `debugger` | The core, which joins all of these. Start here |
//! | `session` | Commands, help, completion and all text |

mod control;
mod debugger;
mod error;
mod expression;
mod history;
mod inspect;
mod modules;
mod program;
mod provenance;
mod sanitizer;
mod session;
mod state;

pub use control::{Access, Breakpoint, Direction, Hit, Motion, Stop};
pub use debugger::{Assignment, Debugger};
pub use error::Error;
pub use expression::Expression;
pub use history::Client;
pub use inspect::{Inspector, Location, Observation, Role, Stack, StackCell, Variable};
pub use program::{Instruction, Line, Program};
pub use provenance::{Provenance, Writer};
pub use sanitizer::{Code, Finding, Sanitizer};
pub use session::{Completions, Frontend, Session, Transcript, check_syntax};
pub use state::{Change, Frame, Radix, Register, Site};
