//! Vectorisation: a version of a loop that does several iterations with each instruction.
//!
//! `c[i] = a[i] * k + b[i]` on 32-bit values becomes two 16-byte loads, a product, a sum and a store
//! for four values of `i`. Each *lane* has the operations of one iteration in their order, so reals
//! stay the same bit for bit. A sum of integers is split among the lanes, since it may be reordered.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Function, Inst, InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value, types,
};
use rustc_hash::FxHashMap;

use super::ir::{Access, constant, copy_to, definition, edges, new_block, operation, terminator};
use super::preheader::Preheader;
use super::trip::{Iteration, Parameter, Trip};

/// The size of the vectors that Cranelift has.
const VECTOR_BYTES: i64 = 16;

/// How many vectors each pass of the loop takes.
const UNROLL: i64 = 2;

/// Adds a vector version if the loop allows one. The preheader then goes on with the case in which
/// the loop's arrays turn out to overlap too closely for it.
pub(super) fn add_vector_version(preheader: &mut Preheader, trip: &Trip) -> bool {
    let Some(work) = Work::of(preheader.cursor.func, trip) else { return false };
    let scalar = preheader.divert();
    for store in &work.stores {
        for other in work.loads.iter().chain(&work.stores).filter(|it| it.inst != store.inst) {
            require_independent(preheader, trip, store, other);
        }
    }
    preheader.require_no_wrapping();
    let (start, function) = (preheader.block(), &mut *preheader.cursor.func);
    let lanes = VECTOR_BYTES / work.step.abs();
    let mut iteration = trip.open_loop(function, start, lanes * UNROLL);
    for _ in 0..UNROLL {
        let cursor = FuncCursor::new(function).at_bottom(iteration.block);
        let (work, vectors) = (&work, FxHashMap::default());
        Lanes { cursor, trip, work, iteration: &mut iteration, vectors }.pass(lanes);
    }
    trip.close_loop(function, iteration);
    preheader.cursor.goto_bottom(scalar);
    true
}

/// Requires that a store never reaches what another lane of the same vector loads or stores.
fn require_independent(preheader: &mut Preheader, trip: &Trip, store: &Access, other: &Access) {
    let Some(address) = trip.addresses.get(&other.inst) else {
        return preheader.require_apart(store, other);
    };
    let distance = preheader.binary(Opcode::Isub, trip.addresses[&store.inst].start, address.start);
    let distance = preheader.with_constant(Opcode::Iadd, distance, store.offset - other.offset);
    let shifted = preheader.with_constant(Opcode::Iadd, distance, VECTOR_BYTES - 1);
    let (zero, width) = (preheader.integer(0), preheader.integer(2 * VECTOR_BYTES - 1));
    let is_same = preheader.compare(IntCC::Equal, distance, zero);
    let is_far = preheader.compare(IntCC::UnsignedGreaterThanOrEqual, shifted, width);
    let is_safe = preheader.binary(Opcode::Bor, is_same, is_far);
    preheader.require_that(is_safe, true);
}

/// What an iteration does: it loads, computes, and then stores.
#[derive(Default)]
struct Work {
    /// The step of every address that moves, which is the size of an element or its negative.
    step: i64,
    loads: Vec<Access>,
    stores: Vec<Access>,
    /// The conditions of branches to cold code, such as that for a NaN. The original loop does that.
    rarities: Vec<Value>,
    /// By parameter of the header: the constant that an iteration adds to it, or the value.
    counters: Vec<(usize, i64)>,
    sums: Vec<(usize, Value)>,
}

impl Work {
    fn of(function: &Function, trip: &Trip) -> Option<Work> {
        let (body, mut work) = (trip.body, Work::default());
        let [back_edge] = &body.back_edges[..] else { return None };
        for &block in body.blocks.iter().filter(|&&it| !function.layout.is_cold(it)) {
            let branch = terminator(function, block);
            match &edges(function, branch)[..] {
                _ if trip.has_exits || !body.always_runs(function, branch) => return None,
                _ if trip.removed.contains(&branch) => {}
                [(rare, _), _] if function.layout.is_cold(*rare) => {
                    work.rarities.push(function.dfg.inst_args(branch)[0])
                }
                [_] => {}
                _ => return None,
            }
        }
        for &access in body
            .accesses
            .iter()
            .filter(|it| body.always_runs(function, it.inst) && !trip.removed.contains(&it.inst))
        {
            work.stores.extend(access.stored.and(Some(access)));
        }
        for (index, parameter) in function.dfg.block_params(body.header()).iter().enumerate() {
            match operation(function, back_edge[index]) {
                _ if trip.parameters[index] != Parameter::Carried => {}
                Some((Opcode::Iadd, &[x, y]))
                    if x == *parameter
                        && let Some(step) = constant(function, y) =>
                {
                    work.counters.push((index, step))
                }
                Some((Opcode::Iadd, &[x, y] | &[y, x])) if x == *parameter => {
                    work.sums.push((index, y))
                }
                _ => return None,
            }
        }
        let (sums, stored) =
            (work.sums.iter().map(|sum| sum.1), work.stores.iter().filter_map(|it| it.stored));
        let results: Vec<Value> = sums.chain(stored).collect();
        let size = i64::from(function.dfg.value_type(*results.first()?).bytes());
        let mut seen = Vec::new();
        for &value in results.iter().chain(&work.rarities.clone()) {
            work.gather(function, trip, value, &mut seen)?;
        }
        let moving = work
            .loads
            .iter()
            .chain(&work.stores)
            .filter(|it| it.stored.is_some() || trip.addresses.contains_key(&it.inst));
        let mut steps = moving.map(|it| {
            constant(function, trip.addresses.get(&it.inst)?.step)
                .filter(|step| step.abs() == size && it.size == size)
        });
        let step = steps.next()??;
        let is_uniform = size >= 4
            && steps.all(|it| it == Some(step))
            && results.iter().all(|&it| i64::from(function.dfg.value_type(it).bytes()) == size);
        let position = |access: &Access| body.accesses.iter().position(|it| it.inst == access.inst);
        let loads_come_first = work
            .loads
            .iter()
            .all(|load| work.stores.iter().all(|it| position(load) < position(it)));
        let fits = |value: &Value| match function.dfg.value_type(*value) {
            // Singles may stand in the low half of a vector for the doubles that they were.
            types::F32 | types::I8 => true,
            ty => i64::from(ty.bytes()) == size,
        };
        (is_uniform && loads_come_first && seen.iter().all(fits)).then_some(Work { step, ..work })
    }

    /// Notes the loads that a value comes from, unless some operation on the way has no vector form.
    fn gather(
        &mut self,
        function: &Function,
        trip: &Trip,
        value: Value,
        seen: &mut Vec<Value>,
    ) -> Option<()> {
        use Opcode::*;
        if seen.contains(&value) {
            return Some(());
        }
        seen.push(value);
        if trip.has_at_start(function, value) {
            return Some(());
        }
        let inst = definition(function, value)?;
        match function.dfg.insts[inst].opcode() {
            Load => {
                let load = *trip.body.loads().find(|it| it.inst == inst)?;
                (trip.has_at_start(function, load.address) || trip.addresses.contains_key(&inst))
                    .then(|| self.loads.push(load))
            }
            Iconst | F32const | F64const | Iadd | Isub | Imul | Fadd | Fsub | Fmul | Fdiv
            | Fneg | Fpromote | Fdemote | Fcmp => function
                .dfg
                .inst_args(inst)
                .iter()
                .try_for_each(|&it| self.gather(function, trip, it, seen)),
            _ => None,
        }
    }
}

/// Builds one vector's worth of iterations.
struct Lanes<'a> {
    cursor: FuncCursor<'a>,
    trip: &'a Trip<'a>,
    work: &'a Work,
    iteration: &'a mut Iteration,
    vectors: FxHashMap<Value, Value>,
}

const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();

impl Lanes<'_> {
    fn pass(mut self, lanes: i64) {
        let work = self.work;
        for &condition in &work.rarities {
            let mask = self.vector(condition);
            let is_rare = self.cursor.ins().vany_true(mask);
            let (retry, next) =
                (self.trip.retry(self.cursor.func, self.iteration), new_block(self.cursor.func));
            self.cursor.ins().brif(is_rare, retry, &[], next, &[]);
            self.cursor.goto_bottom(next);
            self.iteration.block = next;
        }
        let stored: Vec<Value> =
            work.stores.iter().filter_map(|it| it.stored).map(|it| self.vector(it)).collect();
        for &(index, term) in &work.sums {
            let terms = self.vector(term);
            for lane in 0..lanes as u8 {
                let term = self.cursor.ins().extractlane(terms, lane);
                self.iteration.values[index] =
                    self.cursor.ins().iadd(self.iteration.values[index], term);
            }
        }
        for (store, value) in work.stores.iter().zip(stored) {
            let (address, offset) = self.lowest(store).expect("every store moves");
            self.cursor.ins().store(MEMORY, value, address, offset);
        }
        for &(index, step) in &work.counters {
            self.iteration.values[index] = self
                .cursor
                .ins()
                .iadd_imm_s(self.iteration.values[index], step.wrapping_mul(lanes));
        }
        self.iteration.copy += lanes;
    }

    /// The place of the lowest lane of an access that moves. Going down, that is the last iteration's.
    fn lowest(&mut self, access: &Access) -> Option<(Value, i32)> {
        let address = self.trip.address(&mut self.cursor, self.iteration, access.inst)?;
        let back = if self.work.step < 0 { -VECTOR_BYTES - self.work.step } else { 0 };
        Some((self.cursor.ins().iadd_imm_s(address, back), access.offset as i32))
    }

    /// A value of each iteration, as a vector.
    fn vector(&mut self, value: Value) -> Value {
        if let Some(&known) = self.vectors.get(&value) {
            return known;
        }
        let is_known = self.trip.has_at_start(self.cursor.func, value);
        let vector = match definition(self.cursor.func, value).filter(|_| !is_known) {
            Some(inst) => self.operation(inst, value),
            None => self.splat(self.trip.invariants.get(&value).copied().unwrap_or(value)),
        };
        self.vectors.insert(value, vector);
        vector
    }

    fn operation(&mut self, inst: Inst, result: Value) -> Value {
        let ty = vector_type(self.cursor.func.dfg.value_type(result));
        let data = self.cursor.func.dfg.insts[inst];
        match data {
            InstructionData::Binary { opcode, args } => {
                let [x, y] = args.map(|it| self.vector(it));
                let (inst, dfg) = self.cursor.ins().Binary(opcode, ty, x, y);
                dfg.first_result(inst)
            }
            InstructionData::FloatCompare { cond, args, .. } => {
                let [x, y] = args.map(|it| self.vector(it));
                self.cursor.ins().fcmp(cond, x, y)
            }
            InstructionData::Unary { opcode, arg } => match (opcode, self.vector(arg)) {
                (Opcode::Fpromote, x) => self.cursor.ins().fvpromote_low(x),
                (Opcode::Fdemote, x) => self.cursor.ins().fvdemote(x),
                (_, x) => self.cursor.ins().fneg(x),
            },
            _ if let Some(load) = self.work.loads.iter().find(|it| it.inst == inst)
                && let Some((address, offset)) = self.lowest(load) =>
            {
                self.cursor.ins().load(ty, MEMORY, address, offset)
            }
            // A constant, or a load from one place.
            _ => {
                let rename = |value| self.trip.invariants.get(&value).copied().unwrap_or(value);
                let copy = copy_to(self.cursor.func, inst, self.iteration.block, rename);
                self.splat(self.cursor.func.dfg.first_result(copy))
            }
        }
    }

    fn splat(&mut self, scalar: Value) -> Value {
        let ty = vector_type(self.cursor.func.dfg.value_type(scalar));
        self.cursor.ins().splat(ty, scalar)
    }
}

fn vector_type(lane: Type) -> Type {
    lane.by(VECTOR_BYTES as u32 / lane.bytes()).expect("every scalar has a vector type")
}
