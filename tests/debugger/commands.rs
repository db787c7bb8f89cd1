//! What particular commands answer, on both machines and in both directions.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};

use crate::{pq, transcript};

/// What a session says, where `typed` has its commands between semicolons.
fn session(arguments: &str, typed: &str) -> String {
    transcript(&mut pq(&format!("debug {arguments}")), &(typed.replace("; ", "\n") + "\n"))
}

/// Checks on each machine that the lines with `marker` in them are `expected`.
#[track_caller]
fn on_both(program: &str, typed: &str, marker: &str, expected: &[&str]) {
    for target in ["p", "q"] {
        check(&format!("{program} --target {target}"), typed, marker, expected);
    }
}

#[track_caller]
fn check(arguments: &str, typed: &str, marker: &str, expected: &[&str]) {
    let said = session(arguments, typed);
    // The listing of a line is left out, unless that is what is looked for.
    let wanted = |line: &&str| line.contains(marker) && line.contains(" | ") == (marker == " | ");
    let found: Vec<_> = said.lines().filter(wanted).map(str::trim).collect();
    assert_eq!(found, expected, "{arguments}:\n{said}");
}

#[test]
fn a_global_is_that_of_the_file_which_names_it() {
    let typed = "b get; r; p state; set state = 9; up; p state; p m::state; c; p state";
    on_both(
        "modules.jaja",
        typed,
        "state = ",
        &["state = 7", "state = 1", "m::state = 9", "state = 1"],
    );
    on_both(
        "modules.jaja",
        "b m::get; r; c",
        "get",
        &["Breakpoint 1 at lib/m.jaja:3 (get)", "get() at lib/m.jaja:3"],
    );
    let typed = "b 13; r; p state; p again::state; p m::state";
    on_both("spaces.jaja", typed, "state = ", &["state = 100", "again::state = 7", "m::state = 7"]);
}

#[test]
fn globals_are_told_apart_in_assembly_that_does_not_say_whose_they_are() {
    let folder = tempfile::tempdir().unwrap();
    for (target, name) in [("p", "built.p"), ("q", "built.q.c")] {
        let built = transcript(&mut pq(&format!("build -O0 modules.jaja --target {target}")), "");
        let is_optional =
            |line: &str| ["@variables", "@import", "@result"].iter().any(|it| line.contains(it));
        let older: String = built.split_inclusive('\n').filter(|line| !is_optional(line)).collect();
        assert!(older.len() < built.len());
        let path = folder.path().join(name);
        fs::write(&path, older).unwrap();
        let expected = ["state = 7", "state = 1", "m::state = 7"];
        check(
            &format!("'{}'", path.display()),
            "b get; r; p state; up; p state; p m::state",
            "state = ",
            &expected,
        );
    }
}

#[test]
fn the_condition_of_a_watchpoint_keeps_its_globals() {
    let typed = "b first::get; r; watch counter::state if state == 7; c";
    on_both("spaces.jaja", typed, " -> 101", &["counter::state: 100 -> 101"]);
}

#[test]
fn a_new_call_at_the_same_depth_is_shown_as_one() {
    on_both(
        "recursion.npp",
        "s; s; s; s; s; s; s; s",
        "fib(n=",
        &[
            "fib(n=2) at recursion.npp:2",
            "fib(n=1) at recursion.npp:2",
            "fib(n=0) at recursion.npp:2",
        ],
    );
    on_both("recursion.npp", "b 6; r; c; rc", "n: ", &[]);
    // Here one instruction makes every call.
    on_both("returns.luma", "b 3; r; c; c; rc", "n: ", &[]);
}

#[test]
fn a_watched_string_stops_only_when_its_text_changes() {
    on_both("watch_string.luma", "b 4; r; watch t; d 1; c; c; c", " -> ", &[r#"t: "" -> "2""#]);
}

#[test]
fn truth_values_have_their_names_even_if_no_variable_holds_one() {
    on_both("watch_string.luma", "p !verdadero", "verdadero", &["!verdadero = falso"]);
    on_both("recursion.npp", "p !verdad", "verdad", &["!verdad = mentira"]);
    on_both("modules.jaja", "p !facto", "facto", &["!facto = fake"]);
}

#[test]
fn steps_stop_once_on_each_line_that_the_user_wrote() {
    let lines = ["4 | int[9] a;", "5 | int[9] b;", "6 | int c;", "7 | c = 1;", "8 | END"];
    on_both("first_line.space", "n; n; n; n; n", " | ", &lines);
}

#[test]
fn finish_shows_the_result() {
    let marker = "Value returned";
    on_both("recursion.npp", "b 6; r; d; up; fin", marker, &["Value returned: 1"]);
    on_both("watch_string.luma", "b f; r; fin; rf", marker, &[r#"Value returned: "1""#]);
    on_both(
        "spaces.jaja",
        "b bump; b pair; r; fin; d 1; c; fin",
        marker,
        &["Value returned: [7, 102]"],
    );
    on_both("returns.luma", "b mitad; r; fin", marker, &["Value returned: 0.5"]);
}

#[test]
fn a_temporary_breakpoint_stops_once() {
    let stops = ["Temporary breakpoint 1 at returns.luma:3 (mitad)", "Temporary breakpoint 1."];
    on_both("returns.luma", "tbreak 3; r; c; rc", "reakpoint 1", &stops);
    on_both("returns.luma", "r; tbreak 3; rc; rc", "reakpoint 1", &stops);
}

#[test]
fn conditions_and_ignore_counts_hold_in_both_directions() {
    let frames = |all: [u8; 3]| all.map(|n| format!("mitad(n={n}) at returns.luma:3"));
    let expect = |typed, all| {
        on_both("returns.luma", typed, "mitad(n=", &frames(all).each_ref().map(String::as_str))
    };
    expect("b 3; ignore 1 4; r; ignore 1 2; rc; c", [5, 2, 3]);
    expect("b 3; condition 1 n % 3 == 0; r; ignore 1 1; c; condition 1; rc", [3, 9, 8]);
    // An ignored hit does not make a step go past the line.
    on_both(
        "returns.luma",
        "b 2; r; b 3; ignore 2 9; n; p PC > 0; d; rn",
        " | ",
        &["5 | i = 1", "2 |     r = n / 2.0", "3 |     devuelve r", "2 |     r = n / 2.0"],
    );
}

#[test]
fn a_read_watchpoint_stops_at_reads_and_not_at_writes() {
    on_both(
        "spaces.jaja",
        "b 12; r; d; rwatch wide[20]; c; rc; rc",
        "Watchpoint 2:",
        &["Watchpoint 2: line 15 has read this.", "Watchpoint 2: the next instruction reads this."],
    );
    on_both(
        "spaces.jaja",
        "b 13; r; d; awatch state; c; c",
        "Watchpoint 2:",
        &["Watchpoint 2: line 3 has read this.", "Watchpoint 2: line 3 has made this change."],
    );
    check(
        "library.q.c",
        "rwatch U(0x11ffd); c; c; c",
        "has read",
        &["Watchpoint 1: line 8 has read this.", "Watchpoint 1: line 10 has read this."],
    );
}

#[test]
fn a_breakpoint_on_the_library_stops_at_each_call_that_is_made() {
    let typed = "b putf_; r; p R2; c; p R2; c; rc; p R2";
    check("library.q.c", typed, "R2 = ", &["R2 = 1", "R2 = 2", "R2 = 2"]);
    check("library.q.c", "b L -12; r; c; c", "Breakpoint 1.", &["Breakpoint 1."; 2]);
    on_both("watch_string.luma", "b put_bytes; r; c; c", "Breakpoint 1.", &["Breakpoint 1."; 2]);
}

#[test]
fn arrays_are_sliced_and_folded() {
    on_both(
        "spaces.jaja",
        "b 13; r; p wide; p wide[19]@3; p (wide[19]@1+2)[1]; p wide[10]@11",
        "] = ",
        &["(wide[19]@1+2)[1] = 7"],
    );
    on_both(
        "spaces.jaja",
        "b 13; r; p wide; p wide[19]@3; p wide[0]@10",
        " = [",
        &[
            "wide = [0 <repeats 20 times>, 7, 0 <repeats 19 times>]",
            "wide[19]@3 = [0, 7, 0]",
            "wide[0]@10 = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0]",
        ],
    );
}

#[test]
fn the_stack_and_the_registers_fit_a_narrow_terminal() {
    for (program, stop) in [
        ("calls.q.c", "b FACTORIAL; r; c; c"),
        ("flat.p", "s 2"),
        ("mcd.luma", "b mcd; r; c"),
        ("mcd.luma --target p", "b mcd; r; c"),
    ] {
        for locale in ["en", "es"] {
            let typed = format!("{stop}; p 4242; stack; stack 3; vr\n").replace("; ", "\n");
            let said = transcript(
                pq(&format!("debug {program} --locale {locale}")).env("COLUMNS", "40"),
                &typed,
            );
            let drawn = said.split_once("4242 = 4242\n").unwrap().1;
            assert!(
                drawn.contains('┌') && drawn.lines().all(|line| line.chars().count() <= 40),
                "{said}"
            );
        }
    }
}

#[test]
fn an_undefined_cell_is_named_in_spanish() {
    let said = session("p_undefined.p --locale es", "r");
    let traced = pq("run p_undefined.p --locale es --trace").output().unwrap().stderr;
    for text in [said, String::from_utf8(traced).unwrap()] {
        assert!(text.contains("S[7]=indefinida") && !text.contains("=undefined"), "{text}");
    }
}

#[test]
fn run_loads_a_program_again_if_any_of_its_files_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("main.jaja", "#traficar part.jaja\nescribirEnt(n);\n");
    write("part.jaja", "ent n = 111;\n");
    let mut child = pq("debug main.jaja").current_dir(folder.path()).spawn().unwrap();
    let (mut stdin, mut stdout) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut ask = |typed: &str| {
        writeln!(stdin, "{typed}\np 4242").unwrap();
        let lines = stdout.by_ref().lines().map(Result::unwrap);
        lines.take_while(|line| line != "4242 = 4242").collect::<Vec<_>>().join("\n")
    };
    let said = ask("b 2\nrun\nc");
    assert!(said.contains("\n111\n") && !said.contains("has changed"), "{said}");
    write("part.jaja", "ent n = ;\n");
    let said = ask("run");
    assert!(said.contains("error[") && !said.contains("Breakpoint"), "{said}");
    write("part.jaja", "ent n = 222;\n");
    let said = ask("run\nc");
    assert!(
        ["has changed", "Breakpoint 1.", "\n222\n"].iter().all(|it| said.contains(it)),
        "{said}"
    );
    assert!(!ask("run").contains("has changed"));
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_result_is_data_in_the_core() -> Result<(), pq_debug::Error> {
    use pq_debug::{Direction::Forward, Location, Motion, Transcript};
    for on_q in [false, true] {
        let (mut debugger, io) =
            (crate::values::load("mcd.luma", on_q), &mut Transcript::default());
        let id = debugger.add_breakpoint(Location::Name("mcd".into()), None, None)?.id;
        debugger.make_temporary(id)?;
        debugger.resume(Motion::Continue, Forward, io)?;
        assert!(debugger.breakpoints().is_empty() && debugger.returned_value().is_none());
        debugger.resume(Motion::Finish(debugger.innermost_frame()), Forward, io)?;
        let result = debugger.returned_value().unwrap();
        assert_eq!(result.scalar, Some(pq_vm::p::Cell::Integer(6)));
        assert_eq!(result.type_name.as_deref(), Some("entero"));
    }
    Ok(())
}

#[test]
fn a_read_watchpoint_sees_into_a_library_in_c() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("Qlib.h", "#define peek_ -15\n");
    write("Qlib.c", "#include \"Q.h\"\nBEGINLIB\nL peek_: R1=I(R7); GT(R0);\nENDLIB\n");
    write(
        "main.q.c",
        "#include \"Q.h\"\nBEGIN\nL 0: R7=R7-4; I(R7)=9;\nR0=1; GT(peek_);\nL 1: GT(-2);\nEND\n",
    );
    let program = format!("'{}'", folder.path().join("main.q.c").display());
    let stops =
        ["Watchpoint 1: line 4 has read this.", "Watchpoint 1: the next instruction reads this."];
    check(&program, "s; rwatch I(R7); c; c; rc", "Watchpoint 1: ", &stops);
}
