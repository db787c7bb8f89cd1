//! The sanitizer is quiet on pq's own code, and flags most of the bugs that are planted in it.
//!
//! `PQ_CASES` sets how many random programs and mutants are tried, and `PQ_SEED` the first seed.
//! With `--nocapture` the mutator prints its figures.

mod corpus;
#[path = "../../vm/tests/agreement/dice.rs"]
#[expect(dead_code, reason = "the machines' own tests use the rest")]
mod dice;
#[path = "../agreement/grammar.rs"]
mod grammar;
mod mutator;
mod p;
mod q;
mod q_rules;
mod run;
