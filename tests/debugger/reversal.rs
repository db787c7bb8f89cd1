//! Going back restores the state exactly, in the example programs on both machines.

use std::fs;
use std::path::Path;

use pq_asm::Assembly;
use pq_debug::{Program, Session, Transcript};
use pq_driver::{MachineKind, Options};
use pq_source::{Locale, NoFiles, Sources};
use pq_vm::{Machine, MemoryHost};
use proptest::prelude::*;

use crate::ROOT;

const EXAMPLES: [&str; 7] = [
    "p-machine/euclid.p",
    "q-machine/tree_sort.q.c",
    "luma/nim.luma",
    "emerald/quicksort.em",
    "npp/dijkstra.npp",
    "jajalang/merge_sort.jaja",
    "../tests/debugger/programs/squares.space",
];

pub fn assemble(path: &Path, on_q: bool) -> (Assembly, Sources) {
    let mut options = Options::default();
    options.target = Some(if on_q { MachineKind::Q } else { MachineKind::P });
    options.unoptimised = true;
    let program = pq_driver::load(path, fs::read(path).unwrap(), &mut NoFiles, &options).unwrap();
    (program.assembly, program.sources)
}

/// A session, and what it takes to run the same program without a debugger.
struct Trial {
    session: Session,
    screen: Transcript,
    program: pq_vm::Program,
    input: Vec<u8>,
}

impl Trial {
    fn new(example: usize, on_q: bool) -> Trial {
        let path = Path::new(ROOT).join("programs").join(EXAMPLES[example]);
        let input = fs::read(path.with_extension("").with_extension("in")).unwrap_or_default();
        let (assembly, sources) = assemble(&path, on_q);
        let (mut session, mut screen) =
            (Session::new(Locale::English, false), Transcript::default());
        let program = assembly.program().clone();
        screen.input = input.clone().into();
        session.load(Program::new(assembly, sources), &mut screen);
        Trial { session, screen, program, input }
    }

    /// Carries out a command, and gives the count of instructions after it.
    fn execute(&mut self, command: &str) -> u64 {
        self.session.execute(command, &mut self.screen);
        self.session.machine().unwrap().steps()
    }

    fn plain_run(&self, steps: u64) -> (Machine, Vec<u8>) {
        let mut machine = Machine::new(&self.program).unwrap();
        let mut host = MemoryHost::new(self.input.clone());
        (0..steps).for_each(|_| _ = machine.step(&mut host));
        (machine, host.output)
    }

    fn is_as_after(&self, steps: u64) -> bool {
        self.session.machine().unwrap().is_same(&self.plain_run(steps).0)
    }
}

const MOTIONS: [&str; 12] = [
    "step 7",
    "next 3",
    "stepi 150",
    "nexti 20",
    "finish",
    "until",
    "continue",
    "reverse-step 2",
    "reverse-next",
    "reverse-stepi 33",
    "reverse-nexti 5",
    "reverse-finish",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, failure_persistence: None, ..Default::default() })]

    #[test]
    fn n_steps_forward_and_n_back_restore_the_state(
        example in 0..EXAMPLES.len(), on_q: bool, start in 1..100u64, n in 1..4000u64,
    ) {
        let mut trial = Trial::new(example, on_q);
        prop_assert_eq!(trial.execute(&format!("stepi {start}")), start);
        let end = trial.execute(&format!("stepi {n}"));
        prop_assert!(trial.is_as_after(end));
        trial.execute(&format!("reverse-stepi {}", end - start));
        prop_assert!(trial.is_as_after(start));
        trial.execute(&format!("stepi {n}"));
        prop_assert!(trial.is_as_after(end));
        prop_assert_eq!(&trial.screen.output, &trial.plain_run(end).1);
    }

    #[test]
    fn a_reverse_motion_undoes_its_motion(
        example in 0..EXAMPLES.len(), on_q: bool, start in 1..60u64,
        motion in proptest::sample::select(&["step", "nexti"][..]),
    ) {
        let mut trial = Trial::new(example, on_q);
        let before = trial.execute(&format!("step {start}"));
        trial.execute(motion);
        let said = trial.screen.take();
        prop_assume!(!said.contains("has ended"));
        // From a routine's last instruction, one step forward is a whole call back.
        let back = trial.execute(&format!("reverse-{motion}"));
        prop_assert!(back == before || motion == "nexti" && trial.execute("nexti") == before + 1);
    }

    #[test]
    fn no_motion_disturbs_the_run(
        example in 0..EXAMPLES.len(), on_q: bool,
        motions in proptest::collection::vec(proptest::sample::select(&MOTIONS[..]), 1..12),
    ) {
        let (mut trial, mut furthest) = (Trial::new(example, on_q), 0);
        for motion in motions {
            let now = trial.execute(motion);
            furthest = now.max(furthest);
            prop_assert!(trial.is_as_after(now), "after {}", motion);
        }
        prop_assert_eq!(&trial.screen.output, &trial.plain_run(furthest).1);
    }
}
