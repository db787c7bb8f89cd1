//! No program can tell the engines apart.
//!
//! Random programs, shaped like a compiler's output and then often damaged, are run one step at a
//! time, by the interpreter and by native code. At random pauses and at the end, all must have the
//! same output, the same reason for stopping, the same count of steps and the same state.
//!
//! `PROPTEST_CASES` asks for a longer run and `PROPTEST_RNG_SEED` for other programs.

mod dice;
mod inspection;
mod p_programs;
mod q_programs;

use dice::Dice;
use pq_vm::{Engine, Machine, MemoryHost, Program, Runner, Stop};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const INPUT: &str = "12 -7\n3.5\nx\n2147483647\n";

/// Runs a program on `engine` beside a machine that only steps. Gives the steps of native code.
fn agrees(program: &Program, engine: Engine, dice: &mut Dice, most_steps: u64) -> u64 {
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
            return runner.statistics().native_steps;
        }
    }
}

fn check(generate: fn(&mut Dice) -> Program, seed: u64) {
    let mut dice = Dice::new(seed);
    let program = generate(&mut dice);
    agrees(&program, Engine::Interpreter, &mut dice, 10_000);
    agrees(&program, Engine::Native, &mut dice, 20_000);
}

fn configuration() -> ProptestConfig {
    let asked = ProptestConfig::default();
    ProptestConfig {
        rng_seed: if asked.rng_seed == RngSeed::Random {
            RngSeed::Fixed(1)
        } else {
            asked.rng_seed
        },
        failure_persistence: None,
        max_shrink_iters: 0,
        ..asked
    }
}

proptest! {
    #![proptest_config(configuration())]

    #[test]
    fn p_engines_agree(seed: u64) {
        check(p_programs::generate, seed);
    }

    #[test]
    fn q_engines_agree(seed: u64) {
        check(q_programs::generate, seed);
    }

    #[test]
    fn inspection_agrees_with_single_steps(seed: u64) {
        inspection::check(p_programs::generate, seed);
        inspection::check(q_programs::generate, seed);
    }
}

/// The default engine compiles only in long runs, and from what it has seen them do.
#[test]
fn the_default_engine_agrees_and_reaches_native_code() {
    for generate in [p_programs::generate, q_programs::generate] {
        let programs = u64::from(configuration().cases / 16).max(16);
        let native_steps: u64 = (0..programs)
            .map(|seed| {
                let mut dice = Dice::new(seed);
                agrees(&generate(&mut dice), Engine::Auto, &mut dice, 2_000_000)
            })
            .sum();
        assert_eq!(native_steps > 0, cfg!(feature = "jit"));
    }
}
