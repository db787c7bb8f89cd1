//! What a loop's preheader has established, and the frame that its fast versions share.
//!
//! A fast version stops at least one iteration before the preheader's tests run out, and goes on in
//! the original's header. If no test is left in the loop, that next iteration is sure to be
//! complete. So the fast version can leave out whatever that will overwrite, such as `i` in memory.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Value, types};
use rustc_hash::{FxHashMap, FxHashSet};

use super::induction::Growth;
use super::ir::{Access, block_arguments, block_like, new_block};
use super::natural_loop::NaturalLoop;
use super::preheader::{Linear, Preheader};

/// A run of iterations that has been tested in advance.
pub(super) struct Trip<'a> {
    pub(super) body: &'a NaturalLoop,
    /// The most iterations that a fast version may run.
    length: Value,
    /// The branches and stores that it leaves out.
    pub(super) removed: FxHashSet<Inst>,
    pub(super) has_exits: bool,
    /// For each parameter of the header, its first value and what becomes of it.
    initial: Vec<Value>,
    pub(super) parameters: Vec<Parameter>,
    /// The loop-invariant values that the preheader has computed or loaded.
    pub(super) invariants: FxHashMap<Value, Value>,
    /// The addresses that are linear, by their loads and stores, and their distinct steps.
    pub(super) addresses: FxHashMap<Inst, Linear>,
    steps: Vec<Value>,
}

/// What a fast version does about a parameter of the original's header.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Parameter {
    /// It works the value out when it leaves, and need not count.
    Induction(Linear),
    /// Nothing, as the next iteration will overwrite it.
    Dead,
    /// It passes the value from one iteration to the next.
    Carried,
}

/// The state at the start of an iteration of a fast version.
#[derive(Clone)]
pub(super) struct Iteration {
    pub(super) block: Block,
    /// For the header's parameters.
    pub(super) values: Vec<Value>,
    /// How many iterations have passed since the fast version's own header.
    pub(super) copy: i64,
    header: Block,
    /// For each step, how far its addresses had moved at that header.
    offsets: Vec<Value>,
    /// How many iterations were left at that header, and how many there are in all.
    remaining: Value,
    total: Value,
}

impl<'a> Trip<'a> {
    /// Completes a preheader that has made these branches and stores needless.
    pub(super) fn new(
        preheader: &mut Preheader,
        body: &'a NaturalLoop,
        mut removed: FxHashSet<Inst>,
    ) -> Trip<'a> {
        let induction = preheader.induction;
        let has_exits = body.exits.iter().any(|exit| !removed.contains(&exit.branch));
        if !has_exits {
            removed.extend(dead_stores(preheader, body));
        }
        let (mut addresses, mut steps) = (FxHashMap::default(), Vec::new());
        for access in body.accesses.iter().filter(|it| !removed.contains(&it.inst)) {
            let growth = induction.growth(preheader.cursor.func, access.address);
            let known = (growth != Growth::Unknown).then(|| preheader.linear(access.address));
            if let Some(address) = known.filter(|_| growth == Growth::Linear) {
                addresses.insert(access.inst, address);
                steps.extend((!steps.contains(&address.step)).then_some(address.step));
            }
        }
        let variables = verify_guesses(preheader, body);
        let length = preheader.with_constant(Opcode::Isub, preheader.trips, 1);

        let function = &*preheader.cursor.func;
        let live = body.live_parameters(function);
        let parameter = |value| match variables.get(value) {
            Some(&linear) => Parameter::Induction(linear),
            None if has_exits || live.contains(value) => Parameter::Carried,
            None => Parameter::Dead,
        };
        let parameters = function.dfg.block_params(body.header()).iter().map(parameter).collect();
        let is_invariant = |value: Value| induction.growth(function, value) == Growth::Invariant;
        let invariants = preheader.linears.iter().filter(|it| is_invariant(*it.0));
        let invariants = invariants.map(|(&value, linear)| (value, linear.start)).collect();
        let initial = preheader.initial.clone();
        Trip { body, length, removed, has_exits, initial, parameters, invariants, addresses, steps }
    }

    /// Whether a value is known before the loop starts.
    pub(super) fn has_at_start(&self, function: &Function, value: Value) -> bool {
        !self.body.defines(function, value) || self.invariants.contains_key(&value)
    }

    /// Ends `block` by entering a new loop, each pass of which stands for so many iterations.
    pub(super) fn open_loop(
        &self,
        function: &mut Function,
        block: Block,
        per_pass: i64,
    ) -> Iteration {
        let mut cursor = FuncCursor::new(function).at_bottom(block);
        let (zero, total) =
            (cursor.ins().iconst(types::I64, 0), cursor.ins().band_imm_s(self.length, -per_pass));
        let initial = [&self.initial[..], &vec![zero; self.steps.len()], &[total]].concat();
        let (header, mut values) = block_like(cursor.func, &initial);
        cursor.ins().jump(header, &block_arguments(&initial));
        let remaining = values.pop().expect("the count is the last parameter");
        let offsets = values.split_off(self.initial.len());
        Iteration { block: header, values, copy: 0, header, offsets, remaining, total }
    }

    /// Ends a pass of that loop, which has got to `iteration`.
    pub(super) fn close_loop(&self, function: &mut Function, iteration: Iteration) {
        let done = self.leave(function, &iteration.values, |_| iteration.total);
        let mut cursor = FuncCursor::new(function).at_bottom(iteration.block);
        let offsets =
            (0..self.steps.len()).map(|index| self.offset(&mut cursor, &iteration, index));
        let mut next: Vec<Value> = iteration.values.iter().copied().chain(offsets).collect();
        let remaining = cursor.ins().iadd_imm_s(iteration.remaining, -iteration.copy);
        next.push(remaining);
        cursor.ins().brif(remaining, iteration.header, &block_arguments(&next), done, &[]);
    }

    fn offset(&self, cursor: &mut FuncCursor, iteration: &Iteration, index: usize) -> Value {
        let distance = cursor.ins().imul_imm_s(self.steps[index], iteration.copy);
        cursor.ins().iadd(iteration.offsets[index], distance)
    }

    /// Strength reduction: the address of a load or a store in an iteration, if it is linear. All
    /// those with one step share one offset, which the host adds as part of the access.
    pub(super) fn address(
        &self,
        cursor: &mut FuncCursor,
        iteration: &Iteration,
        inst: Inst,
    ) -> Option<Value> {
        let Linear { start, step } = *self.addresses.get(&inst)?;
        let offset = iteration.offsets[self.steps.iter().position(|&it| it == step)?];
        let (address, distance) =
            (cursor.ins().iadd(start, offset), cursor.ins().imul_imm_s(step, iteration.copy));
        Some(cursor.ins().iadd(address, distance))
    }

    /// A cold block that has the original loop do an iteration which has stored nothing yet.
    pub(super) fn retry(&self, function: &mut Function, iteration: &Iteration) -> Block {
        let block = self.leave(function, &iteration.values, |cursor| {
            let done = cursor.ins().isub(iteration.total, iteration.remaining);
            cursor.ins().iadd_imm_s(done, iteration.copy)
        });
        function.layout.set_cold(block);
        block
    }

    /// A block that enters the original loop after some number of iterations.
    fn leave(
        &self,
        function: &mut Function,
        carried: &[Value],
        number: impl Fn(&mut FuncCursor) -> Value,
    ) -> Block {
        let block = new_block(function);
        let mut cursor = FuncCursor::new(function).at_bottom(block);
        let number = number(&mut cursor);
        let value = |(index, parameter): (usize, &Parameter)| match *parameter {
            Parameter::Dead => self.initial[index],
            Parameter::Carried => carried[index],
            Parameter::Induction(Linear { start, step }) => {
                let (ty, distance) =
                    (cursor.func.dfg.value_type(start), cursor.ins().imul(step, number));
                let distance =
                    if ty == types::I64 { distance } else { cursor.ins().ireduce(ty, distance) };
                cursor.ins().iadd(start, distance)
            }
        };
        let values: Vec<Value> = self.parameters.iter().enumerate().map(value).collect();
        cursor.ins().jump(self.body.header(), &block_arguments(&values));
        block
    }
}

/// Dead store elimination: the stores to a place that every iteration writes and none reads.
fn dead_stores(preheader: &mut Preheader, body: &NaturalLoop) -> Vec<Inst> {
    let mut dead = Vec::new();
    for store in body.stores() {
        let (function, induction) = (&*preheader.cursor.func, preheader.induction);
        let growth = |access: &Access| induction.growth(function, access.address);
        let loads: Vec<&Access> = body.loads().filter(|it| it.class == store.class).collect();
        let is_candidate =
            growth(store) == Growth::Invariant && body.always_runs(function, store.inst);
        // A variable that is loaded as well is likely to be this one.
        if is_candidate
            && loads.iter().all(|it| {
                growth(it) != Growth::Unknown
                    && (it.offset, growth(it)) != (store.offset, Growth::Invariant)
            })
        {
            loads.into_iter().for_each(|load| preheader.require_apart(store, load));
            let place = |it: &Access| (it.address, it.offset, it.size);
            dead.extend(body.stores().filter(|it| place(it) == place(store)).map(|it| it.inst));
        }
    }
    dead
}

/// Has the preheader check what the analysis only guessed: that no store changes a hoisted load,
/// and that the induction variables in use are such. Gives those.
fn verify_guesses(preheader: &mut Preheader, body: &NaturalLoop) -> FxHashMap<Value, Linear> {
    let parameters = preheader.cursor.func.dfg.block_params(body.header()).to_vec();
    let (mut variables, mut known) = (FxHashMap::default(), None);
    // One check may rest on another guess, as a store's address may be loaded.
    while known.replace(preheader.linears.len()) != Some(preheader.linears.len()) {
        for load in std::mem::take(&mut preheader.hoisted) {
            for store in body.stores().filter(|it| it.class == load.class) {
                preheader.require_apart(&load, store);
            }
        }
        for (index, &parameter) in parameters.iter().enumerate() {
            if !variables.contains_key(&parameter) && preheader.linears.contains_key(&parameter) {
                variables.insert(parameter, require_induction(preheader, body, index, parameter));
            }
        }
    }
    preheader.require_no_wrapping();
    variables
}

/// Requires that each back edge really gives a parameter its next value. Gives its start and step.
fn require_induction(
    preheader: &mut Preheader,
    body: &NaturalLoop,
    index: usize,
    parameter: Value,
) -> Linear {
    let (variable, one) = (preheader.linear(parameter), preheader.integer(1));
    let second = preheader.at(variable, one);
    for arguments in body.back_edges.iter().filter(|arguments| arguments[index] != parameter) {
        let next = preheader.linear(arguments[index]);
        preheader.require(IntCC::Equal, next.start, second);
        preheader.require(IntCC::Equal, next.step, variable.step);
    }
    variable
}
