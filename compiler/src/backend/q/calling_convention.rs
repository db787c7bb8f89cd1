//! The calling convention: where a function's arguments and result are.
//!
//! R0 holds the return label. An argument goes in the next free register of its bank: R1 to R6, or
//! RR0 to RR3. If there is none, or if it has 64 bits, it goes in a static cell, which the callee
//! reads before it calls anything else. The result comes back in R1 or RR0, or in a static cell if
//! it has 64 bits. All registers are caller-saved.

use super::register::{Bank, Temp};
use crate::ir::{Function, Scalar};

#[derive(Clone, Copy)]
pub enum Passing {
    Register(Temp),
    Cell(u32),
}

/// How each of a function's arguments is passed.
pub fn convention(function: &Function) -> impl Iterator<Item = (Scalar, Passing)> {
    let (mut ints, mut reals) = (Bank::Int.arguments().iter(), Bank::Real.arguments().iter());
    let mut cells = 0..;
    let parameters = function.locals[..function.parameters].iter();
    parameters.filter_map(|parameter| parameter.ty.scalar()).filter_map(move |scalar| {
        let register = match Bank::of(scalar) {
            _ if scalar == Scalar::Long => None,
            Bank::Int => ints.next(),
            Bank::Real => reals.next(),
        };
        let passing = register.map(|&register| Passing::Register(register));
        Some((scalar, passing.or_else(|| cells.next().map(Passing::Cell))?))
    })
}

/// How many static cells a function's arguments need.
pub fn cells(function: &Function) -> u32 {
    convention(function).filter(|(_, passing)| matches!(passing, Passing::Cell(_))).count() as u32
}
