//! Value numbering, and the facts that are known of the values at one point of a function.
//!
//! Each value has a number, and the same operation on the same numbers gives the same number: after
//! `b = a`, both `a + 1` and `b + 1` are one value. Facts are about numbers and not variables, so
//! no assignment makes one false. They hold only on the path that found them, so each goes in an
//! undo log, which is unwound when the walk leaves a branch.

use rustc_hash::FxHashMap;

use crate::ir::range::Range;
use crate::ir::{BinaryOp, Comparison, GlobalId, LocalId, RecordId, Scalar};

/// How far into a condition's `&&`, `||` and `!` its outcome is followed.
const DEEPEST_CONDITION: u32 = 8;

/// How many facts a short-circuit operator keeps.
const MOST_IMPLIED_FACTS: usize = 32;

/// Past this many entries the table starts afresh, which keeps it in the cache. A value that is
/// computed again then gets a new number, and all that is lost is a chance to reuse it.
const MOST_OPERATIONS: usize = 25_000;

/// Past so many locals times paths, a join keeps no ranges.
const LARGEST_JOIN: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u32);

/// How a value is computed: the key of the value-numbering table. An address is a value too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Unknown,
    Constant(Scalar, u64),
    Not(Value),
    Negate(Value),
    Convert(Scalar, Value),
    Binary(BinaryOp, Value, Value),
    /// A comparison of anything but reals.
    Compare(Comparison, Value, Value),
    /// A load from an address, with the time of the last store that might alias it.
    Load(Scalar, Value, u32),
    Local(LocalId),
    Global(GlobalId),
    Field(Value, RecordId, u32),
    /// An array, an index and the size of an element.
    Element(Value, Value, u64),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    Less(Value, Value),
    NotZero(Value),
    /// This load has been executed, so its address is valid.
    Loaded(Value),
}

#[derive(Clone, Copy)]
enum Change {
    Holds(LocalId, Value),
    Within(Value, Range),
    Learn(Fact),
    Unlearn(Fact),
}

/// What was learnt on one path, which can be replayed.
#[derive(Clone, Default)]
pub struct Path(Vec<Change>);

/// What the outcome of `&&` or `||` implies. If `a && b` is true, the path through `b` was taken
/// and `b` is true.
struct ShortCircuit {
    outcome: bool,
    path: Path,
    operand: Value,
}

#[derive(Default)]
pub struct Knowledge {
    operations: Vec<Operation>,
    numbers: FxHashMap<Operation, Value>,
    ranges: Vec<Range>,
    /// For each value, a local that has held it and may still.
    holders: Vec<Option<LocalId>>,
    /// The value of each tracked local.
    locals: Vec<Value>,
    types: Vec<Scalar>,
    /// Each fact, with the length of the log when it was learnt.
    facts: FxHashMap<Fact, usize>,
    short_circuits: FxHashMap<Value, ShortCircuit>,
    /// What undoes each change.
    log: Vec<Change>,
}

impl Knowledge {
    /// Adds the next local, about which nothing is known.
    pub fn add_local(&mut self, ty: Scalar) {
        let value = self.unknown(Range::of(ty));
        self.holders[value.0 as usize] = Some(LocalId(self.locals.len() as u32));
        self.locals.push(value);
        self.types.push(ty);
    }

    /// A fresh value, equal to no other.
    pub fn unknown(&mut self, range: Range) -> Value {
        self.operations.push(Operation::Unknown);
        self.ranges.push(range);
        self.holders.push(None);
        Value(self.operations.len() as u32 - 1)
    }

    /// The number of an operation's result. `range` must hold for it on every path.
    pub fn number(&mut self, operation: Operation, range: Range) -> Value {
        if self.numbers.len() >= MOST_OPERATIONS {
            self.numbers.clear();
        }
        let next = Value(self.operations.len() as u32);
        let value = *self.numbers.entry(operation).or_insert(next);
        if value == next {
            self.unknown(range);
            self.operations[next.0 as usize] = operation;
        }
        value
    }

    pub fn range(&self, value: Value) -> Range {
        self.ranges[value.0 as usize]
    }

    pub fn real_constant(&self, value: Value) -> Option<f64> {
        match self.operations[value.0 as usize] {
            Operation::Constant(Scalar::Float | Scalar::Double, bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn value_of(&self, local: LocalId) -> Value {
        self.locals[local.0 as usize]
    }

    pub fn holder(&self, value: Value) -> Option<LocalId> {
        self.holders[value.0 as usize].filter(|&local| self.value_of(local) == value)
    }

    pub fn assign(&mut self, local: LocalId, value: Value) {
        self.holders[value.0 as usize] = self.holder(value).or(Some(local));
        self.change(Change::Holds(local, value));
    }

    /// A range that contradicts what is known is on a path that is never taken, and is ignored.
    pub fn narrow(&mut self, value: Value, range: Range) {
        let known = self.range(value);
        if let Some(narrower) = known.intersection(range).filter(|&both| both != known) {
            self.change(Change::Within(value, narrower));
        }
    }

    pub fn learn(&mut self, fact: Fact) {
        if !self.facts.contains_key(&fact) {
            self.change(Change::Learn(fact));
        }
    }

    /// Whether a fact was known when [`Knowledge::mark`] gave `mark`.
    pub fn knew(&self, fact: Fact, mark: usize) -> bool {
        self.facts.get(&fact).is_some_and(|&since| since < mark)
    }

    pub fn is_less(&self, left: Value, right: Value) -> bool {
        self.range(left).high < self.range(right).low
            || self.facts.contains_key(&Fact::Less(left, right))
    }

    pub fn is_not_zero(&self, value: Value) -> bool {
        !self.range(value).contains(Range::exactly(0))
            || self.facts.contains_key(&Fact::NotZero(value))
    }

    /// The outcome of a comparison, if it is known.
    pub fn decide(&self, comparison: Comparison, left: Value, right: Value) -> Option<bool> {
        let is_at_most = |x: Value, y: Value| {
            x == y || self.range(x).high <= self.range(y).low || self.is_less(x, y)
        };
        match comparison {
            Comparison::Less if self.is_less(left, right) => Some(true),
            Comparison::Less => is_at_most(right, left).then_some(false),
            Comparison::Greater => self.decide(Comparison::Less, right, left),
            Comparison::Equal if left == right => Some(true),
            Comparison::Equal
                if self.range(right).single() == Some(0) && self.is_not_zero(left) =>
            {
                Some(false)
            }
            Comparison::Equal => {
                (self.is_less(left, right) || self.is_less(right, left)).then_some(false)
            }
            _ => self.decide(comparison.opposite(), left, right).map(|opposite| !opposite),
        }
    }

    /// Assumes that a condition is `outcome`, with all that this implies.
    pub fn assume(&mut self, condition: Value, outcome: bool) {
        self.assume_within(condition, outcome, DEEPEST_CONDITION);
    }

    fn assume_within(&mut self, condition: Value, outcome: bool, depth: u32) {
        let Some(depth) = depth.checked_sub(1) else { return };
        self.narrow(condition, Range::exactly(outcome.into()));
        match self.operations[condition.0 as usize] {
            Operation::Not(operand) => self.assume_within(operand, !outcome, depth),
            Operation::Compare(comparison, left, right) => {
                self.relate(if outcome { comparison } else { comparison.opposite() }, left, right);
            }
            _ => {
                if let Some(implied) =
                    self.short_circuits.get(&condition).filter(|it| it.outcome == outcome)
                {
                    let (path, operand) = (implied.path.clone(), implied.operand);
                    self.follow(&path);
                    self.assume_within(operand, outcome, depth);
                }
            }
        }
    }

    /// Assumes that a comparison holds: `i < n` with `n` in 0..=10 makes `i` at most 9.
    pub fn relate(&mut self, comparison: Comparison, left: Value, right: Value) {
        let (x, y) = (self.range(left), self.range(right));
        match comparison {
            Comparison::Less | Comparison::LessOrEqual => {
                let gap = i64::from(comparison == Comparison::Less);
                self.narrow(left, Range::at_most(y.high.saturating_sub(gap)));
                self.narrow(right, Range::at_least(x.low.saturating_add(gap)));
                if comparison == Comparison::Less {
                    self.learn(Fact::Less(left, right));
                }
            }
            Comparison::Greater => self.relate(Comparison::Less, right, left),
            Comparison::GreaterOrEqual => self.relate(Comparison::LessOrEqual, right, left),
            Comparison::Equal => {
                self.narrow(left, y);
                self.narrow(right, x);
            }
            Comparison::NotEqual => match y.single() {
                Some(other) if other == x.low => {
                    self.narrow(left, Range::at_least(other.saturating_add(1)))
                }
                Some(other) if other == x.high => {
                    self.narrow(left, Range::at_most(other.saturating_sub(1)))
                }
                Some(0) => self.learn(Fact::NotZero(left)),
                _ => {}
            },
        }
    }

    /// Records that `value` can be `outcome` only by way of `path`, with `operand` being so too.
    pub fn add_short_circuit(&mut self, value: Value, outcome: bool, path: &Path, operand: Value) {
        // Locals may be reassigned before this is used, so only facts are kept, and only the
        // latest, or a long chain of operators would take quadratic time.
        let facts = path.0.iter().rev().filter(|change| !matches!(change, Change::Holds(..)));
        let path = Path(facts.take(MOST_IMPLIED_FACTS).copied().collect());
        self.short_circuits.insert(value, ShortCircuit { outcome, path, operand });
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Goes back to a mark, and gives what had been learnt since.
    pub fn undo(&mut self, mark: usize) -> Path {
        let mut changes = self.log.split_off(mark);
        changes.iter_mut().rev().for_each(|change| *change = self.apply(*change));
        Path(changes)
    }

    pub fn follow(&mut self, path: &Path) {
        for &change in &path.0 {
            match change {
                Change::Holds(local, value) => self.assign(local, value),
                Change::Within(value, range) => self.narrow(value, range),
                Change::Learn(fact) => self.learn(fact),
                Change::Unlearn(_) => {}
            }
        }
    }

    /// The join of several paths from here: keeps what holds of the locals whichever was taken.
    pub fn join(&mut self, paths: &[Path]) {
        if let [only] = paths {
            return self.follow(only);
        }
        // Each local that some path assigns, with the value it has on all paths or else its range.
        let mut merged = FxHashMap::<LocalId, Option<(Option<Value>, Range)>>::default();
        for change in paths.iter().flat_map(|path| &path.0) {
            if let Change::Holds(local, _) = change {
                merged.insert(*local, None);
            }
        }
        if merged.len() * paths.len() > LARGEST_JOIN || merged.is_empty() {
            return merged.into_keys().for_each(|local| self.forget(local));
        }
        for path in paths {
            let mark = self.mark();
            self.follow(path);
            for (&local, known) in &mut merged {
                let (value, range) = (self.value_of(local), self.range(self.value_of(local)));
                let (same, hull) = known.unwrap_or((Some(value), range));
                *known = Some((same.filter(|&same| same == value), hull.hull(range)));
            }
            self.undo(mark);
        }
        for (local, (same, range)) in
            merged.into_iter().filter_map(|(local, known)| Some((local, known?)))
        {
            let value = same.unwrap_or_else(|| self.unknown(range));
            self.assign(local, value);
        }
    }

    /// Gives a local an unknown value.
    pub fn forget(&mut self, local: LocalId) {
        let value = self.unknown(Range::of(self.types[local.0 as usize]));
        self.assign(local, value);
    }

    fn change(&mut self, change: Change) {
        let undoing = self.apply(change);
        self.log.push(undoing);
    }

    /// Makes a change, and gives the one that undoes it.
    fn apply(&mut self, change: Change) -> Change {
        match change {
            Change::Holds(local, value) => {
                Change::Holds(local, std::mem::replace(&mut self.locals[local.0 as usize], value))
            }
            Change::Within(value, range) => {
                Change::Within(value, std::mem::replace(&mut self.ranges[value.0 as usize], range))
            }
            Change::Learn(fact) => {
                self.facts.insert(fact, self.log.len());
                Change::Unlearn(fact)
            }
            Change::Unlearn(fact) => {
                self.facts.remove(&fact);
                Change::Learn(fact)
            }
        }
    }
}
