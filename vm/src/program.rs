//! A program for either machine.

use std::sync::Arc;

use crate::{p, q};

/// A program for either machine. It is cheap to clone, and many machines can run it at once.
#[derive(Clone, Debug)]
pub enum Program {
    /// P-code.
    P(Arc<p::Program>),
    /// Q code.
    Q(Arc<q::Program>),
}

impl Program {
    /// How many instructions it has.
    pub fn size(&self) -> usize {
        match self {
            Program::P(program) => program.instructions().len(),
            Program::Q(program) => program.instructions().len(),
        }
    }

    /// Whether it has the header of compiled code.
    pub fn is_compiled(&self) -> bool {
        match self {
            Program::P(program) => program.is_compiled(),
            Program::Q(program) => program.is_compiled(),
        }
    }
}

impl From<p::Program> for Program {
    fn from(program: p::Program) -> Program {
        Program::P(Arc::new(program))
    }
}

impl From<q::Program> for Program {
    fn from(program: q::Program) -> Program {
        Program::Q(Arc::new(program))
    }
}
