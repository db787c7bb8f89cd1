//! Loop predication: replacing the tests in a loop with tests of the whole trip in its preheader.
//!
//! | A test of | Becomes |
//! |---|---|
//! | The loop's counter, or the fuel | A limit on the length of the trip |
//! | An index or an address that is linear | The same test of its first and last values |
//! | A loop-invariant value, even one that is loaded | The same test, once |
//! | The kinds of consecutive P cells | A scan of all those kinds |

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{Function, Inst, Opcode, Value, types};
use rustc_hash::FxHashSet;

use super::induction::{Growth, Induction};
use super::ir::{Access, AliasClass, comparison, constant, definition};
use super::natural_loop::{Exit, NaturalLoop};
use super::preheader::{Linear, Preheader, SHORTEST_TRIP};

/// What must hold for an exit not to be taken.
#[derive(Clone, Copy)]
pub(super) enum Test {
    /// A comparison of linear values that ends the loop.
    Counter(IntCC, Value, Value),
    /// That the header's parameter at this index plus `offset` is not negative, where an iteration
    /// takes at most `cost` from it.
    Fuel { index: usize, offset: i64, cost: i64 },
    /// A comparison of linear values that is a guard.
    Range(IntCC, Value, Value),
    /// That a loop-invariant condition is true, or false.
    Invariant(Value, bool),
    /// That a load of a tag gives this byte.
    Tag(Access, u8),
    /// Anything else, which has to stay in the loop.
    Residual,
}

impl Test {
    pub(super) fn of(
        exit: &Exit,
        function: &Function,
        body: &NaturalLoop,
        induction: &Induction,
    ) -> Test {
        let growth = |value| induction.growth(function, value);
        let compared = comparison(function, exit.condition);
        let stays =
            compared.map(|(it, x, y)| (if exit.leaves_if { it.complement() } else { it }, x, y));
        let special = stays.filter(|_| exit.is_guard).and_then(|(condition, x, y)| {
            match (condition, constant(function, y)?) {
                (IntCC::SignedGreaterThanOrEqual, 0) => Test::fuel(x, function, body, induction),
                (IntCC::Equal, byte) => {
                    let load =
                        body.accesses.iter().find(|it| Some(it.inst) == definition(function, x))?;
                    is_scannable(load, function, induction).then_some(Test::Tag(*load, byte as u8))
                }
                _ => None,
            }
        });
        match (special, stays) {
            (Some(test), _) => test,
            _ if growth(exit.condition) == Growth::Invariant => {
                Test::Invariant(exit.condition, !exit.leaves_if)
            }
            (_, Some((condition, x, y))) if growth(x).max(growth(y)) == Growth::Linear => {
                match condition {
                    IntCC::Equal => Test::Residual,
                    _ if !exit.is_guard => Test::Counter(condition, x, y),
                    IntCC::NotEqual => Test::Residual,
                    _ => Test::Range(condition, x, y),
                }
            }
            _ => Test::Residual,
        }
    }

    fn fuel(
        value: Value,
        function: &Function,
        body: &NaturalLoop,
        induction: &Induction,
    ) -> Option<Test> {
        let parameters = function.dfg.block_params(body.header()).iter().enumerate();
        parameters.filter(|(_, it)| function.dfg.value_type(**it) == types::I64).find_map(
            |(index, &parameter)| {
                let least = |value| induction.least_offset(function, value, parameter);
                let offset = least(value)?;
                let change =
                    body.back_edges.iter().map(|arguments| least(arguments[index])).min()??;
                (change < 0).then_some(Test::Fuel { index, offset, cost: -change })
            },
        )
    }
}

/// Whether an access is to one tag, at an address that is known for each iteration.
fn is_scannable(access: &Access, function: &Function, induction: &Induction) -> bool {
    let is_one_tag = access.class == AliasClass::Tags && access.size == 1;
    is_one_tag && induction.growth(function, access.address) != Growth::Unknown
}

/// Builds the preheader's tests. Gives the branches and the stores that they make needless.
pub(super) fn predicate(
    preheader: &mut Preheader,
    body: &NaturalLoop,
    tests: &[Test],
) -> FxHashSet<Inst> {
    // The length comes first, so that a short trip falls back at once.
    for &test in tests {
        match test {
            Test::Counter(condition, x, y) => limit_by_counter(preheader, condition, x, y),
            Test::Fuel { index, offset, cost } => {
                let fuel = preheader.initial[index];
                preheader.require_within(fuel, -offset.min(0), i64::MAX / 2);
                let (spare, cost) =
                    (preheader.with_constant(Opcode::Iadd, fuel, offset), preheader.integer(cost));
                preheader.limit_trips(spare, cost);
            }
            _ => {}
        }
    }
    let shortest = preheader.integer(SHORTEST_TRIP);
    preheader.require(IntCC::UnsignedGreaterThan, preheader.trips, shortest);

    // A scan would cost a loop that may leave early more than the loop itself.
    let mut exits = body.exits.iter().zip(tests);
    let may_break = exits.any(|(exit, test)| !exit.is_guard && matches!(test, Test::Residual));
    let mut scans = Scans { done: Vec::new(), may_break };
    let mut removed = FxHashSet::default();
    for (exit, &test) in body.exits.iter().zip(tests) {
        match test {
            Test::Range(condition, x, y) => {
                let [x, y] = operands(preheader, condition, x, y);
                preheader.require(condition, x.start, y.start);
                let (x, y) = (preheader.last(x), preheader.last(y));
                preheader.require(condition, x, y);
            }
            Test::Invariant(condition, wanted) => {
                let condition = preheader.linear(condition).start;
                preheader.require_that(condition, wanted);
            }
            Test::Tag(load, byte) if !scans.scan(preheader, body, &load, byte) => continue,
            Test::Residual => continue,
            _ => {}
        }
        removed.insert(exit.branch);
    }
    // An array is usually overwritten with values of the kind that it holds.
    for store in body.stores() {
        let (function, induction) = (&*preheader.cursor.func, preheader.induction);
        if let Some(byte) = stored_byte(function, store)
            && is_scannable(store, function, induction)
            && induction.growth(function, store.address) == Growth::Linear
            && scans.scan(preheader, body, store, byte)
        {
            removed.insert(store.inst);
        }
    }
    removed
}

/// Both sides of a comparison in 64 bits.
fn operands(preheader: &mut Preheader, condition: IntCC, x: Value, y: Value) -> [Linear; 2] {
    let is_signed = condition == IntCC::NotEqual || condition != condition.unsigned();
    [x, y].map(|value| {
        let linear = preheader.linear(value);
        preheader.without_wrapping(linear, is_signed)
    })
}

/// Limits the trip to the iterations in which a comparison still holds.
fn limit_by_counter(preheader: &mut Preheader, condition: IntCC, x: Value, y: Value) {
    use IntCC::*;
    let [mut x, mut y] = operands(preheader, condition, x, y);
    let closing = preheader.binary(Opcode::Isub, x.step, y.step);
    let mut condition = match condition {
        // `i != n` holds for at least as long as `i < n`, or `i > n` if it counts down.
        NotEqual if preheader.constant(closing).is_some_and(|it| it < 0) => SignedGreaterThan,
        NotEqual => SignedLessThan,
        ordering => ordering,
    };
    if matches!(condition.unsigned(), UnsignedGreaterThan | UnsignedGreaterThanOrEqual) {
        (condition, x, y) = (condition.swap_args(), y, x);
    }
    preheader.require(condition, x.start, y.start);
    let closing = preheader.binary(Opcode::Isub, x.step, y.step);
    if preheader.constant(closing).is_none_or(|it| it > 0) {
        let gap = preheader.binary(Opcode::Isub, y.start, x.start);
        let gap = preheader.with_constant(
            Opcode::Isub,
            gap,
            (condition.unsigned() == UnsignedLessThan).into(),
        );
        preheader.limit_trips(gap, closing);
    }
}

/// The tags that the preheader has scanned.
struct Scans {
    done: Vec<(Linear, i64, u8)>,
    may_break: bool,
}

impl Scans {
    /// Requires all the tags that an access touches to be `byte` and to stay so, if that can be done.
    fn scan(
        &mut self,
        preheader: &mut Preheader,
        body: &NaturalLoop,
        access: &Access,
        byte: u8,
    ) -> bool {
        let (function, address) = (&*preheader.cursor.func, access.address);
        let rivals = body
            .stores()
            .filter(|it| it.class == AliasClass::Tags && stored_byte(function, it) != Some(byte));
        let rivals: Vec<&Access> = rivals.collect();
        if rivals
            .iter()
            .any(|it| preheader.induction.growth(function, it.address) == Growth::Unknown)
        {
            return false;
        }
        let address = preheader.linear(address);
        match preheader.constant(address.step) {
            Some(0) => {}
            Some(-1 | 1) if !self.may_break => {}
            _ => return false,
        }
        if !self.done.contains(&(address, access.offset, byte)) {
            self.done.push((address, access.offset, byte));
            rivals.into_iter().for_each(|store| preheader.require_apart(access, store));
            preheader.require_bytes(access, byte);
        }
        true
    }
}

/// The byte that a store writes to all its places, if that is a constant.
fn stored_byte(function: &Function, store: &Access) -> Option<u8> {
    let bytes = constant(function, store.stored?)?.to_le_bytes();
    bytes[..store.size as usize].iter().all(|&it| it == bytes[0]).then_some(bytes[0])
}
