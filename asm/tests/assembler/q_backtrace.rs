//! The backtrace of an error in hand-written Q code, under each calling convention.

use pq_asm::{Format, assemble};
use pq_source::{Locale, NoFiles, Sources};
use pq_vm::{Machine, MemoryHost, Stop};

/// The line of each call in progress at the error, counted from the one after `BEGIN`.
fn lines(code: &str) -> Vec<u32> {
    let mut sources = Sources::default();
    let file = sources.add_text("a.q.c", format!("#include \"Q.h\"\nBEGIN\n{code}\nEND\n"));
    let assembly =
        assemble(Format::Q, file, &mut sources, &mut NoFiles, &Default::default()).unwrap();
    let mut machine = Machine::new(assembly.program()).unwrap();
    let stop = (0..100_000).find_map(|_| machine.step(&mut MemoryHost::default()).err());
    let Some(Stop::Fault(fault)) = stop else { panic!("it ends with {stop:?}") };
    let report = assembly.report(&machine, &fault, &sources);
    let trace = report.notes(Locale::English).find(|note| note.starts_with("calls in progress"));
    let line = |call: &str| Some(call.split(':').nth(1)?.parse::<u32>().ok()? - 2);
    trace.unwrap_or_default().lines().filter_map(line).collect()
}

#[test]
fn a_label_in_a_register_is_followed() {
    let code = "L 1: R1=1/R1; GT(R0);
                L 2: R7=R7-4; P(R7)=R0; R0=3; GT(1);
                L 3: R0=P(R7); R7=R7+4; GT(R0);
                L 0: R1=1; R0=4; GT(2);
                L 4: R1=0; R0=5; GT(2);
                L 5: R0=6; GT(1);
                L 6: GT(-2);";
    assert_eq!(lines(code), [1, 2, 5]);
}

#[test]
fn labels_below_r7_are_found_from_a_sliding_base() {
    let code = "L 1: R0=I(R6-8); R1=1/R0; R0=R0-1;
                     R6=R6-9; I(R6-8)=R0; I(R6-4)=2; GT(1);
                L 2: R6=R6+9; R0=I(R6-4); GT(R0);
                L 0: R7=R7-200; R6=R7+200; I(R6-8)=2; I(R6-4)=3.0; GT(1);
                L 3: GT(-2);";
    assert_eq!(lines(code), [1, 2, 2, 4]);
}

#[test]
fn a_callee_may_pop_its_arguments() {
    let code = "L 1: R5=P(R7); R7=R7+8; GT(R5);
                L 2: R0=1/R0; R7=R7-8; P(R7)=3; GT(1);
                L 3: R5=P(R7); R7=R7+4; GT(R5);
                L 0: R0=1; R7=R7-4; P(R7)=4; GT(2);
                L 4: R0=0; R7=R7-4; P(R7)=5; GT(2);
                L 5: GT(-2);";
    assert_eq!(lines(code), [2, 5]);
}

#[test]
fn a_call_that_is_finished_or_not_yet_made_is_left_out() {
    let code = "L 1: R5=P(R7); GT(R5);
                L 0: R7=R7-8; P(R7)=2; GT(1);
                L 2: P(R7)=3; R0=1/R0; GT(1);
                L 3: GT(-2);";
    assert_eq!(lines(code), [0; 0]);
}

#[test]
fn an_abort_is_traced_from_the_test_before_it() {
    let code = "L 1: IF (R0) GT(9);
                     R5=P(R7); GT(R5);
                L 9: GT(-3);
                L 0: R7=R7-4; P(R7)=2; GT(1);
                L 2: R0=1; P(R7)=3; GT(1);
                L 3: GT(-2);";
    assert_eq!(lines(code), [3, 5]);
}

#[test]
fn a_lost_label_leaves_only_what_is_certain() {
    let once = "L 1: P(R7)=99; R5=P(R7); GT(R5);
                L 0: R7=R7-4; P(R7)=2; GT(1);
                L 2: GT(-2);";
    assert_eq!(lines(once), [1, 2]);
    assert_eq!(lines(&once.replace("GT(-2);", "P(R7)=3; GT(1); L 3: GT(-2);")), [0; 0]);
}

#[test]
fn a_call_through_a_register_is_shown() {
    let code = "L 1: R0=1/R0; R5=P(R7); GT(R5);
                L 0: R7=R7-4; P(R7)=2; R3=1; GT(R3);
                L 2: GT(-2);";
    assert_eq!(lines(code), [1, 2]);
}
