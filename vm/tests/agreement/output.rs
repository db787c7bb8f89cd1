//! A host may refuse a write. Every engine must then stop before the same instruction, and go on
//! from it if it is asked to.

use pq_vm::{Engine, Halt, Host, Machine, MemoryHost, Program, Runner, Stop};

use crate::dice::Dice;

const STEPS: u64 = 10_000;

/// Refuses one write in every `period`.
#[derive(Clone, Debug, PartialEq)]
struct Reluctant {
    host: MemoryHost,
    writes: i64,
    period: i64,
}

impl Host for Reluctant {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.writes += 1;
        if self.writes % self.period == 0 { Err(Halt) } else { self.host.write(bytes) }
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        self.host.peek()
    }

    fn consume(&mut self, count: usize) {
        self.host.consume(count);
    }
}

pub fn check(generate: fn(&mut Dice) -> Program, seed: u64) {
    let mut dice = Dice::new(seed);
    let program = generate(&mut dice);
    let new_machine = || Machine::new(&program).expect("the memory is small");
    let (mut model, mut runner) = (new_machine(), Runner::new(new_machine(), Engine::Native));
    let mut host = Reluctant { host: MemoryHost::default(), writes: 0, period: dice.range(7, 40) };
    let mut model_host = host.clone();
    for _ in 0..20 {
        let expected = (0..STEPS).find_map(|_| model.step(&mut model_host).err());
        let (stop, machine) = (runner.run(&mut host, STEPS), runner.machine());
        assert_eq!(format!("{stop:?}"), format!("{:?}", expected.unwrap_or(Stop::Paused)));
        assert_eq!(host, model_host);
        assert_eq!((machine.steps(), machine.pc()), (model.steps(), model.pc()));
        assert!(machine.is_same(&model), "{}\n{}", machine.dump(), model.dump());
        if stop != Stop::Halted {
            return;
        }
    }
}
