//! The debugger's core alone, with no session: its answers are checked as values.

use std::path::Path;

use pq_debug::Direction::{Backward, Forward};
use pq_debug::{Client, Debugger, Error, Hit, Location, Motion, Program, Role, Stop, Transcript};
use pq_source::{Locale, Wording};
use pq_vm::p::Cell;

use crate::ROOT;
use crate::reversal::assemble;

pub fn load(name: &str, on_q: bool) -> Debugger {
    let path = Path::new(ROOT).join("tests/debugger/programs").join(name);
    let (assembly, sources) = assemble(&path, on_q);
    Debugger::new(Program::new(assembly, sources), None).unwrap()
}

fn run_to(debugger: &mut Debugger, location: Location, condition: &str) -> Stop {
    debugger.add_breakpoint(location, condition.parse().ok(), None).unwrap();
    debugger.resume(Motion::Continue, Forward, &mut Transcript::default()).unwrap()
}

#[test]
fn stops_frames_and_changes_are_data() -> Result<(), Error> {
    for on_q in [false, true] {
        let (mut debugger, io) = (load("mcd.luma", on_q), &mut Transcript::default());
        let stop = run_to(&mut debugger, Location::Name("mcd".into()), "b == 0");
        assert!(matches!(stop, Stop::Hit(hits) if matches!(hits[..], [Hit::Breakpoint(1)])));
        assert_eq!(debugger.breakpoints()[0].hits, 1);
        let frames = debugger.frames(io).unwrap();
        let a = |frame| debugger.inspect(Some(frame)).arguments()[0].scalar;
        assert_eq!(
            Vec::from_iter(frames[..4].iter().copied().map(a)),
            [6, 12, 18, 12].map(|it| Some(Cell::Integer(it)))
        );
        let refusal = debugger.resume(Motion::Finish(frames[4]), Forward, io).unwrap_err();
        assert!(
            matches!(refusal, Error::Outermost)
                && refusal.to_string() == refusal.word(Locale::English)
        );

        debugger.assign(&"a".parse()?, &"a + 1".parse()?, None, io)?;
        debugger.add_watchpoint(&"total".parse()?, None, None)?;
        let Stop::Hit(hits) = debugger.resume(Motion::Continue, Forward, io)? else { panic!() };
        let [Hit::Watchpoint(2, changes)] = &hits[..] else { panic!("{hits:?}") };
        assert_eq!((changes[0].old.as_deref(), &*changes[0].new), (Some("0"), "7"));
        assert_eq!(debugger.last_line().number, 13);
    }
    Ok(())
}

#[test]
fn a_variable_unfolds_a_level_at_a_time() -> Result<(), Error> {
    let mut debugger = load("chain.jaja", true);
    run_to(&mut debugger, Location::Line(None, 22), "");
    let inspector = debugger.inspect(None);
    let head = inspector.evaluate(&"head".parse()?)?;
    let node = inspector.children(&head, 0..9).remove(0);
    let fields = inspector.children(&node, 0..9);
    assert_eq!((head.children, node.children), (1, 2));
    assert_eq!((&*fields[1].path, fields[1].scalar), ("(*head).value", Some(Cell::Integer(9))));
    assert_eq!(inspector.evaluate(&fields[0].path.parse()?)?.site, fields[0].site);
    Ok(())
}

#[test]
fn a_motion_in_slices_ends_where_the_whole_one_does() -> Result<(), Error> {
    let (motions, io) =
        ([Motion::StepOver, Motion::InstructionOver, Motion::Continue], &mut Transcript::default());
    for name in ["mcd.luma", "calls.q.c"] {
        let (mut whole, mut sliced) = (load(name, true), load(name, true));
        let mut slices = 0;
        for motion in &motions {
            for (start, direction) in (1..40).flat_map(|it| [(it, Forward), (it, Backward)]) {
                sliced.set_budget(u64::MAX);
                whole.seek(start, io);
                sliced.seek(start, io);
                sliced.set_budget(3);
                let expected = whole.resume(motion.clone(), direction, io)?;
                let mut stop = sliced.resume(motion.clone(), direction, io)?;
                while let Stop::BudgetSpent = stop {
                    (stop, slices) = (sliced.proceed(io), slices + 1);
                }
                assert_eq!(format!("{stop:?}"), format!("{expected:?}"));
                assert!(sliced.machine().is_same(whole.machine()), "{motion:?} from {start}");
            }
        }
        assert!(slices > 100);
    }
    Ok(())
}

#[test]
fn a_program_waits_for_input_and_goes_on() -> Result<(), Error> {
    struct Silent;
    impl Client for Silent {
        fn output(&mut self, _: &[u8]) {}
        fn input(&mut self) -> Option<Vec<u8>> {
            None
        }
    }
    let (mut debugger, mut io) = (load("average.p", false), Transcript::default());
    assert!(matches!(
        debugger.resume(Motion::Continue, Forward, &mut Silent)?,
        Stop::WaitingForInput
    ));
    io.input.extend(b"2 4 8\n");
    assert!(matches!(debugger.proceed(&mut io), Stop::Ended(0)));
    assert_eq!(io.output, b"6\n");
    assert!(matches!(debugger.resume(Motion::Continue, Backward, &mut io)?, Stop::StartOfHistory));
    Ok(())
}

#[test]
fn a_window_on_the_stack_is_that_part_of_the_whole() {
    for (name, on_q, routine, deepest) in [
        ("mcd.luma", false, "mcd", "b == 0"),
        ("mcd.luma", true, "mcd", "b == 0"),
        ("calls.q.c", true, "FACTORIAL", "N == 1"),
    ] {
        let mut debugger = load(name, on_q);
        run_to(&mut debugger, Location::Name(routine.into()), deepest);
        let mut rows = |window| {
            let frames = debugger.stack(window, &mut Transcript::default()).unwrap().frames;
            Vec::from_iter(
                frames
                    .into_iter()
                    .flat_map(|(frame, cells)| cells.into_iter().map(move |it| (frame, it))),
            )
        };
        let whole = rows(0..usize::MAX);
        let roles = whole.iter().flat_map(|(_, cell)| &cell.roles);
        assert_eq!(roles.filter(|it| matches!(it, Role::ReturnAddress(_))).count(), 4, "{name}");
        for start in 0..whole.len() - 1 {
            assert_eq!(
                format!("{:?}", rows(start..start + 2)),
                format!("{:?}", &whole[start..start + 2])
            );
        }
    }
}
