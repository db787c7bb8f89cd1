//! The P-machine and the Q-machine, with an interpreter and a native-code engine for each.
//!
//! The crate reads no text and knows no operating system. A [`Program`] is built from instructions,
//! usually by `pq-asm`, and all input and output goes through a [`Host`]. No program, however
//! wrong, can do more than end in a [`Fault`].
//!
//! ```
//! use pq_vm::p::{self, Cell, Instruction, Op, Suffix};
//! use pq_vm::{Engine, Machine, MemoryHost, Program, Runner, Stop};
//!
//! // in i; ldc 2; mul i; out i; hlt
//! let typed = |op| Instruction { op, suffix: Some(Suffix::Integer) };
//! let plain = |op| Instruction { op, suffix: None };
//! let two = Op::Ldc(Cell::Integer(2));
//! let code = vec![typed(Op::In), plain(two), typed(Op::Mul), typed(Op::Out), plain(Op::Hlt)];
//! let program = Program::from(p::Program::new(code, p::Layout::default()));
//!
//! let machine = Machine::new(&program).expect("the store is small");
//! let mut runner = Runner::new(machine, Engine::Auto);
//! let mut host = MemoryHost::new("21");
//! assert_eq!(runner.run(&mut host, 3), Stop::Paused);
//! assert_eq!(runner.run(&mut host, u64::MAX), Stop::Finished(0));
//! assert_eq!(host.output, b"42");
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Run a program | [`Runner`] |
//! | Run one instruction | [`Machine::step`], or [`Machine::step_writing`] for a trace |
//! | Stop at breakpoints and watchpoints | [`Probe`] |
//! | Go back in time | [`Machine::checkpoint`] and [`Undo`] |
//! | Count how often each instruction runs | [`Profile`] |
//! | Read and change registers and memory | [`p::Machine`], [`q::Machine`] |
//!
//! To read the code, start with `step.rs` in `p/` or `q/`, which says what each instruction means.
//! `interpreter/` (threaded code) and `native/` (the JIT compiler) only speed up common cases.

mod arithmetic;
mod block;
mod flow;
mod history;
mod host;
mod inspect;
mod interpreter;
mod journal;
mod machine;
#[cfg(feature = "jit")]
mod native;
pub mod p;
mod program;
pub mod q;
mod runner;
mod snapshot;
mod statistics;
mod stop;
mod system_call;
mod text;

pub use history::Undo;
pub use host::{Halt, Host, InputWarning, MemoryHost};
pub use inspect::{Event, Probe, Profile};
pub use machine::Machine;
pub use program::Program;
pub use runner::{Engine, Runner};
pub use statistics::Statistics;
pub use stop::{Expected, Fault, OutOfMemory, Stop};
pub use system_call::{Failure, SystemCall, Word};

/// Another name for [`SystemCall`].
pub use SystemCall as Service;
