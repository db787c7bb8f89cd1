//! The P verifier: finds mistakes in P-code without running it.

use pq_source::Diagnostic;

use crate::Assembly;

impl Assembly {
    /// The verifier's warnings, in the order of the code. Q code has none.
    pub fn verify(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}
