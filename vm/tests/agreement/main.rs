//! No program can tell the engines apart.
//!
//! Random programs, shaped like a compiler's output and then often damaged, are run one step at a
//! time, by the interpreter and by native code. At random pauses and at the end, all must have the
//! same output, the same reason for stopping, the same count of steps and the same state.
//!
//! `PQ_CASES` sets how many programs each test tries, and `PQ_SEED` the seed of the first.

mod dice;
mod inspection;
mod long_arithmetic;
mod loops;
mod operators;
mod output;
mod p_calls;
mod p_programs;
mod q_calls;
mod q_programs;

use std::panic;

use dice::{Dice, seeds};
use pq_vm::{Engine, Machine, MemoryHost, Program, Runner, Statistics, Stop};

const INPUT: &str = "12 -7\n3.5\nx\n2147483647\n";

/// Runs a program on `engine` beside a machine that only steps. Says what native code did.
fn agrees(program: &Program, engine: Engine, dice: &mut Dice, most_steps: u64) -> Statistics {
    let new_machine = || Machine::new(program).expect("the memory is small");
    let (mut model, mut runner) = (new_machine(), Runner::new(new_machine(), engine));
    let (mut model_host, mut host) = (MemoryHost::new(INPUT), MemoryHost::new(INPUT));
    loop {
        let longest = dice.pick(&[20, 2000, most_steps / 2, most_steps]);
        let slice = dice.range(1, longest as i64) as u64;
        let expected = (0..slice).find_map(|_| model.step(&mut model_host).err());
        let stop = runner.run(&mut host, slice);
        let machine = runner.machine();
        let context = || format!("{engine:?} after {} steps at {}", model.steps(), model.pc());
        // A fault may hold a NaN, which is not equal to itself.
        let expected = expected.unwrap_or(Stop::Paused);
        assert_eq!(format!("{stop:?}"), format!("{expected:?}"), "{}", context());
        assert_eq!(host, model_host, "{}", context());
        assert_eq!((machine.steps(), machine.pc()), (model.steps(), model.pc()), "{}", context());
        assert!(machine.is_same(&model), "{}:\n{}\n{}", context(), machine.dump(), model.dump());
        if stop != Stop::Paused || model.steps() >= most_steps {
            return runner.statistics();
        }
    }
}

fn check(generate: fn(&mut Dice) -> Program, seed: u64) {
    let mut dice = Dice::new(seed);
    let program = generate(&mut dice);
    agrees(&program, Engine::Interpreter, &mut dice, 10_000);
    agrees(&program, Engine::Native, &mut dice, 20_000);
}

/// Tries a check on each seed, and names the one at which it fails.
fn for_seeds(usual: u64, mut check: impl FnMut(u64)) {
    for seed in seeds(usual) {
        assert!(
            panic::catch_unwind(panic::AssertUnwindSafe(|| check(seed))).is_ok(),
            "repeat with PQ_SEED={seed} PQ_CASES=1"
        );
    }
}

#[test]
fn p_engines_agree() {
    for_seeds(384, |seed| check(p_programs::generate, seed));
}

#[test]
fn q_engines_agree() {
    for_seeds(256, |seed| check(q_programs::generate, seed));
}

#[test]
fn p_calls_agree() {
    for_seeds(128, |seed| check(p_calls::generate, seed));
}

/// At this seed a recursive routine pops one of its arguments, and then reads it.
#[test]
fn a_popped_argument_is_dead_in_a_virtual_frame() {
    check(p_calls::generate, 5_103_215);
}

#[test]
fn q_calls_agree() {
    for_seeds(64, |seed| check(q_calls::generate, seed));
}

#[test]
fn engines_agree_when_output_is_refused() {
    for_seeds(96, |seed| {
        output::check(p_programs::generate, seed);
        output::check(p_calls::generate, seed);
        output::check(q_programs::generate, seed);
    });
}

/// Most of these programs must get a fast version of their loop, or they would show nothing.
fn check_loops(generate: fn(&mut Dice) -> Program) {
    let (mut programs, mut versioned) = (0, 0);
    for_seeds(96, |seed| {
        let mut dice = Dice::new(seed);
        let statistics = agrees(&generate(&mut dice), Engine::Native, &mut dice, 40_000);
        (programs, versioned) =
            (programs + 1, versioned + usize::from(statistics.versioned_loops > 0));
    });
    println!("{versioned} of {programs} programs had a loop versioned");
    assert!(2 * versioned + 1 >= programs || !cfg!(feature = "jit"));
}

#[test]
fn p_loops_agree() {
    check_loops(loops::on_p);
}

#[test]
fn q_loops_agree() {
    check_loops(loops::on_q);
}

/// The program must get to its end, and in one slice, so that native code has room to run.
fn check_operators(generate: fn(&mut Dice) -> Program, seed: u64) {
    let program = generate(&mut Dice::new(seed));
    let (mut model, mut host) = (Machine::new(&program).unwrap(), MemoryHost::default());
    assert_eq!((0..1_000_000).find_map(|_| model.step(&mut host).err()), Some(Stop::Finished(0)));
    for engine in [Engine::Interpreter, Engine::Native] {
        let mut runner = Runner::new(Machine::new(&program).unwrap(), engine);
        assert_eq!(runner.run(&mut host, 1_000_000), Stop::Finished(0), "{engine:?}");
        assert_eq!(runner.machine().steps(), model.steps(), "{engine:?}");
        assert!(runner.machine().is_same(&model), "{engine:?}");
        let is_native = engine == Engine::Native && cfg!(feature = "jit");
        assert_eq!(runner.statistics().native_steps > model.steps() / 10, is_native);
    }
}

#[test]
fn p_operators_agree() {
    for_seeds(48, |seed| check_operators(operators::on_p, seed));
}

#[test]
fn q_operators_agree() {
    for_seeds(32, |seed| check_operators(operators::on_q, seed));
}

#[test]
fn q_long_arithmetic_agrees() {
    for_seeds(16, |seed| check_operators(long_arithmetic::generate, seed));
}

#[test]
fn inspection_agrees_with_single_steps() {
    for_seeds(256, |seed| {
        inspection::check(p_programs::generate, seed);
        inspection::check(q_programs::generate, seed);
    });
}

/// The default engine compiles only in long runs, and from what it has seen them do.
#[test]
fn the_default_engine_agrees_and_reaches_native_code() {
    for generate in [p_programs::generate, q_programs::generate] {
        let native_steps = |seed| {
            let mut dice = Dice::new(seed);
            agrees(&generate(&mut dice), Engine::Auto, &mut dice, 2_000_000).native_steps
        };
        let total: u64 = seeds(16).map(native_steps).sum();
        assert!(seeds(16).count() < 16 || (total > 0) == cfg!(feature = "jit"));
    }
}
