//! The P-machine's half: pq's own P-code is quiet, and the bugs to plant in it.

use pq_compiler::Target;

use crate::corpus;
use crate::run::assert_quiet;

#[test]
fn the_cases_are_quiet() {
    assert_quiet(Target::P, &corpus::cases(), 100_000);
}

#[test]
fn random_programs_are_quiet() {
    assert_quiet(Target::P, &corpus::random(6), 100_000);
}
