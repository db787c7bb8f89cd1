//! A reversible debugging session for the P-machine and the Q-machine.
//!
//! A [`Session`] takes the commands that a user types, one line at a time. It knows no terminal and
//! no files: words, the program's input and output, and Ctrl-C all pass through a [`Frontend`].
//! [`Transcript`] is one that keeps everything in memory.
//!
//! ```
//! use pq_asm::{Format, Options, assemble};
//! use pq_debug::{Program, Session, Transcript};
//! use pq_source::{Locale, NoFiles, Sources};
//!
//! let text = "ssp 1;\nldc 7; sro 0;\nldc 0; sro 0;\nldc 42; ldo 0; div;\nhlt;";
//! let mut sources = Sources::default();
//! let file = sources.add_text("share.p", text.to_owned());
//! let assembly = assemble(Format::P, file, &mut sources, &mut NoFiles, &Options::default());
//! let program = Program::new(assembly.expect("the program is well formed"), sources);
//!
//! let (mut session, mut screen) = (Session::new(Locale::English, false), Transcript::default());
//! session.load(program, &mut screen);
//! session.execute("continue", &mut screen);
//! assert!(screen.take().contains("division by zero"));
//!
//! // Who put a zero there?
//! session.execute("watch S[0]", &mut screen);
//! session.execute("reverse-continue", &mut screen);
//! assert!(screen.take().contains("3 | ldc 0; sro 0;"));
//! session.execute("print 42 / S[0]", &mut screen);
//! assert_eq!(screen.take(), "42 / S[0] = 6\n");
//! ```
//!
//! To read the code, follow a line through it:
//!
//! | Module | Job |
//! |---|---|
//! | `command`, `expression` | Read the line |
//! | `session`, `debuggee` | Hand it to whatever carries it out |
//! | `motion`, `travel`, `points` | Say where a run should stop, and take it there in either direction |
//! | `timeline`, `tape` | Reach any moment of the run, by checkpoints and replay |
//! | `program`, `calls`, `scope`, `datum`, `site` | Relate the machine to lines, calls, variables and values |
//! | `view` | Show it |

mod assign;
mod calls;
mod command;
mod complete;
mod datum;
mod debuggee;
mod expression;
mod frontend;
mod help;
mod locate;
mod mistake;
mod motion;
mod points;
mod program;
mod scope;
mod screen;
mod session;
mod site;
mod tape;
mod timeline;
mod travel;
mod view;

pub use command::check_syntax;
pub use complete::Completions;
pub use frontend::{Frontend, Transcript};
pub use program::Program;
pub use session::Session;
