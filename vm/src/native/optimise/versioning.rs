//! Makes the fast version of a loop: an *unrolled* copy, without the tests that its preheader has
//! made. It always ends in the original's header, at the start of an iteration, or in a side exit.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder};
use rustc_hash::FxHashMap;

use super::copier::Copier;
use super::induction::{Growth, Induction};
use super::ir::{Memory, block_arguments, block_like, set_address, set_edges, terminator};
use super::natural_loop::NaturalLoop;
use super::predication::{Test, predicate};
use super::preheader::Preheader;
use super::trip::{Iteration, Trip};
use super::vectorise::add_vector_version;

/// How many loads, stores and branches a loop may have once it is unrolled.
const UNROLLED_SIZE: usize = 24;
const MOST_UNROLLED: usize = 4;

/// Adds a fast version if the loop is a counted one, and says whether it did.
pub(super) fn add_fast_version(
    function: &mut Function,
    body: &NaturalLoop,
    memory: &Memory,
) -> bool {
    let induction = Induction::of(function, body);
    let tests: Vec<Test> =
        body.exits.iter().map(|it| Test::of(it, function, body, &induction)).collect();
    let is_counted = tests.iter().any(|test| matches!(test, Test::Counter(..)));
    // Without an array there is only the fuel to save, which costs next to nothing.
    let walks_array =
        body.accesses.iter().any(|it| induction.growth(function, it.address) == Growth::Linear);
    // There is no way from the middle of a fast iteration to the code after the loop.
    let mut breaks = body
        .exits
        .iter()
        .zip(&tests)
        .filter(|(exit, test)| !exit.is_guard && matches!(test, Test::Residual));
    if !is_counted || !walks_array || breaks.any(|(exit, _)| exit.follows_store) {
        return false;
    }
    let mut preheader = Preheader::new(function, body, &induction, memory);
    let removed = predicate(&mut preheader, body, &tests);
    let trip = Trip::new(&mut preheader, body, removed);
    let has_vectors = add_vector_version(&mut preheader, &trip);
    let start = preheader.block();

    let branches = body.blocks.iter().map(|&block| terminator(function, block));
    let size = body
        .accesses
        .iter()
        .map(|it| it.inst)
        .chain(branches)
        .filter(|it| !trip.removed.contains(it))
        .count();
    let unroll =
        if has_vectors { 1 } else { 1 << (UNROLLED_SIZE / size).clamp(1, MOST_UNROLLED).ilog2() };
    let mut iteration = trip.open_loop(function, start, unroll);
    while iteration.copy < unroll {
        copy_iteration(function, &trip, &mut iteration);
    }
    trip.close_loop(function, iteration);
    true
}

/// Copies the loop's body once, and moves on to the next iteration.
fn copy_iteration(function: &mut Function, trip: &Trip, iteration: &mut Iteration) {
    let (header, (latch, next)) = (trip.body.header(), block_like(function, &iteration.values));
    let parameters =
        function.dfg.block_params(header).iter().copied().zip(iteration.values.iter().copied());
    let mut copier =
        Copier { values: parameters.collect(), blocks: FxHashMap::from_iter([(header, latch)]) };
    copier.values.extend(&trip.invariants);
    copier.add_blocks(function, &trip.body.blocks[1..]);
    let mut side_exits = Vec::new();
    for &old in &trip.body.blocks {
        let block = if old == header { iteration.block } else { copier.blocks[&old] };
        let branch = terminator(function, old);
        let insts: Vec<Inst> =
            function.layout.block_insts(old).filter(|&it| it != branch).collect();
        for inst in insts {
            let is_hoisted =
                function.dfg.inst_results(inst).iter().any(|it| trip.invariants.contains_key(it));
            if !is_hoisted && !trip.removed.contains(&inst) {
                let address =
                    trip.address(&mut FuncCursor::new(function).at_bottom(block), iteration, inst);
                let new = copier.instruction(function, inst, block);
                address.into_iter().for_each(|address| set_address(function, new, address));
            }
        }
        side_exits.extend(copy_branch(function, trip, iteration, &mut copier, branch, block));
    }
    side_exits.into_iter().for_each(|block| copier.whole_block(function, block));
    (iteration.block, iteration.values, iteration.copy) = (latch, next, iteration.copy + 1);
}

/// Ends the copy of a block. Gives the blocks of a side exit that must be copied too.
fn copy_branch(
    function: &mut Function,
    trip: &Trip,
    iteration: &Iteration,
    copier: &mut Copier,
    branch: Inst,
    block: Block,
) -> Vec<Block> {
    let (mut side_exit, mut retry) = (Vec::new(), None);
    if let Some(exit) = trip.body.exits.iter().find(|exit| exit.branch == branch) {
        let leaving = usize::from(!exit.leaves_if);
        if trip.removed.contains(&branch) {
            let (target, arguments) = copier.edges(function, branch).remove(1 - leaving);
            FuncCursor::new(function)
                .at_bottom(block)
                .ins()
                .jump(target, &block_arguments(&arguments));
            return side_exit;
        } else if exit.follows_store {
            side_exit.extend(exit.side_exit.iter().filter(|it| !copier.blocks.contains_key(it)));
            copier.add_blocks(function, &side_exit);
        } else {
            retry = Some((leaving, trip.retry(function, iteration)));
        }
    }
    let (new, mut edges) =
        (copier.instruction(function, branch, block), copier.edges(function, branch));
    retry.into_iter().for_each(|(leaving, target)| edges[leaving] = (target, Vec::new()));
    set_edges(function, new, &edges);
    side_exit
}
