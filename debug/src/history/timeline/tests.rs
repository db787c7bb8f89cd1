//! Compares a timeline that has very little memory with a machine that only ever runs forwards.

use pq_asm::{Format, Options, assemble};
use pq_source::{NoFiles, Sources};
use pq_vm::MemoryHost;
use pq_vm::q::Type;
use proptest::prelude::*;

use super::*;
use crate::Transcript;

/// For ever: reads a number, puts it in a cell that moves about the store, and prints that cell.
const P_CODE: &str = "ssp 9000; ldc 1; sro 0;
again: ldo 0; ldc 75; mul; ldc 8999; mod; sro 0;
       ldo 0; dpl; dpl; in i; add; sto; ind; out i; ujp again;";

/// The same over the stack's segment.
const Q_CODE: &str = "BEGIN STAT(0) STR(0x11ffc,\"%d\"); CODE(0)
L 0: R7=R7-60000; R5=1;
L 1: R5=R5*75; R5=R5%14983; R4=R5*4; P(R7)=2; U(R7+4)='I'; GT(-14);
L 2: R2=I(R7+5); R3=I(R7+R4); R2=R2+R3; I(R7+R4)=R2; R1=0x11ffc; R0=1; GT(-12);
END";

const SMALL: Limits =
    Limits { shortest: 8, longest: 64, largest: 8 << 10, total: 24 << 10, intervals: 6 };

#[derive(Clone, Copy, Debug)]
enum Move {
    Run(u64),
    Back(u64),
    Store(i64),
}

fn moves() -> impl Strategy<Value = Vec<Move>> {
    let one = prop_oneof![
        4 => (1..1500u64).prop_map(Move::Run),
        2 => (1..10u64).prop_map(Move::Back),
        2 => (1..3000u64).prop_map(Move::Back),
        1 => (1..1000i64).prop_map(Move::Store),
    ];
    proptest::collection::vec(one, 1..20)
}

fn input() -> String {
    (0..4000).map(|number| format!("{number}\n")).collect()
}

/// A machine after `steps` instructions and the stores that come no later.
fn model(
    program: &pq_vm::Program,
    site: Site,
    stores: &[(u64, i64)],
    steps: u64,
) -> (Machine, Vec<u8>) {
    let (mut machine, mut host) = (Machine::new(program).unwrap(), MemoryHost::new(input()));
    loop {
        let now = machine.steps();
        for &(_, value) in stores.iter().filter(|(time, _)| *time == now) {
            site.write(&mut machine, Cell::Integer(value)).unwrap();
        }
        if now == steps {
            return (machine, host.output);
        }
        machine.step(&mut host).unwrap();
    }
}

fn check(format: Format, text: &str, site: Site, moves: &[Move]) {
    let mut sources = Sources::default();
    let file = sources.add_text("test", text.into());
    let mut options = Options::default();
    options.memory = (format == Format::P).then_some(10_000);
    let assembly = assemble(format, file, &mut sources, &mut NoFiles, &options).unwrap();
    let mut timeline =
        Timeline::new(assembly.program(), Some(input().into_bytes().into())).unwrap();
    timeline.limits = SMALL;
    let (mut client, mut probe) = (Transcript::default(), Probe::default());
    let (mut stores, mut furthest, mut expected_output, mut seen) = (Vec::new(), 0, Vec::new(), 0);
    for &step in moves {
        let now = timeline.now();
        let target = match step {
            Move::Run(steps) => {
                while timeline.now() < now + steps {
                    let until = (timeline.now() + 20).min(now + steps);
                    let event = timeline.run(&mut probe, until, Some(&mut client));
                    assert_eq!(event, Event::Stopped(Stop::Paused));
                    timeline.apply_edits();
                }
                now + steps
            }
            Move::Back(steps) => {
                timeline.seek(now.saturating_sub(steps));
                now.saturating_sub(steps)
            }
            Move::Store(value) => {
                timeline.store(site, Cell::Integer(value)).unwrap();
                stores.retain(|&(time, _)| time <= now);
                stores.push((now, value));
                now
            }
        };
        let (machine, output) = model(assembly.program(), site, &stores, target);
        assert!(timeline.machine().is_same(&machine), "after {step:?} from {now}");
        assert!(timeline.past_size() <= SMALL.total && timeline.past.len() <= SMALL.intervals);
        if target > furthest {
            expected_output.extend_from_slice(&output[seen..]);
        }
        if target > furthest || matches!(step, Move::Store(_)) {
            (furthest, seen) = (target, output.len());
        }
        assert_eq!(client.output, expected_output);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_step_of_p_code_is_restored(moves in moves()) {
        check(Format::P, P_CODE, Site::Memory(0, Type::Int), &moves);
    }

    #[test]
    fn any_step_of_q_code_is_restored(moves in moves()) {
        let r5 = pq_asm::q::register_named("R5").unwrap();
        check(Format::Q, Q_CODE, Site::Register(crate::state::Register::Q(r5)), &moves);
    }
}
