//! Why a case failed.

use std::io;

use pq_source::{Phrase, phrase};

use super::because;
use super::difference::excerpt;
use super::process::Ending;
use crate::problem::reason;

#[derive(Debug)]
pub struct Failure {
    pub reason: Phrase,
    /// The lines of a unified diff from the expected output to the real one.
    pub difference: Vec<String>,
    /// The first lines of stderr.
    pub stderr: Vec<String>,
}

impl Failure {
    pub fn new(reason: Phrase) -> Failure {
        Failure { reason, difference: Vec::new(), stderr: Vec::new() }
    }

    pub fn saying(self, stderr: &str) -> Failure {
        Failure { stderr: excerpt(stderr), ..self }
    }

    /// The exit status of a process, or why it has none.
    pub fn status_of(ending: Ending) -> Result<i32, Phrase> {
        match ending {
            Ending::Exited(status) => {
                status.code().ok_or_else(|| phrase!("it crashed ({status})", "abortó ({status})"))
            }
            Ending::TooSlow => Err(phrase!("it ran out of time", "agotó el tiempo")),
            Ending::TooMuchOutput => Err(phrase!("it wrote too much", "escribió demasiado")),
            Ending::Interrupted => Err(phrase!("it was interrupted", "se interrumpió")),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::new(because(&phrase!("it cannot be run", "no se puede ejecutar"), &reason(&error)))
    }
}
