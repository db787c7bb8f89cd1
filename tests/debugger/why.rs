//! `why` and `origin`, and the debugger under `--sanitize`.

use std::path::Path;

use crate::{ROOT, feed, pq, transcript};

const SUM: &str = "../../../docs/examples/sum.p";
const PRICE: &str = "../../../docs/examples/price.q.c";

fn said(arguments: &str, typed: &str) -> String {
    transcript(&mut pq(&format!("debug {arguments}")), &(typed.replace("; ", "\n") + "\n"))
}

/// The values of the trees in a transcript, each with its indentation and its line or writer.
fn answers(said: &str) -> Vec<String> {
    let answer = |row: &str| {
        let (value, writer) = row.get(4..)?.split_once(", w")?;
        let line = writer.split_once("by line ").and_then(|(_, rest)| rest.split(':').next());
        Some(format!(
            "{value} @{}",
            line.unwrap_or(if writer.contains("you") { "you" } else { "none" })
        ))
    };
    said.lines().filter_map(answer).collect()
}

#[test]
fn a_write_of_the_same_value_counts() {
    let said = said("q_same_value.q.c", "continue; why R0; why R3; why R0; origin 2; print PC");
    assert_eq!(answers(&said)[..3], ["R0 = 1 @6", "  I(0x11ffc) = 1 @5", "R3 = 0 @none"]);
    assert!(said.ends_with("PC = 2\n"), "{said}");
}

#[test]
fn what_the_user_writes_is_put_down_to_the_user() {
    let typed =
        "step 2; set I(R7) = 5; R1=I(R7); why I(R7); why R1; step; why I(R7); rsi 2; why I(R7)";
    let said = said("q_same_value.q.c", typed);
    assert_eq!(
        answers(&said),
        ["I(R7) = 5 @you", "R1 = 5 @you", "I(R7) = 1 @5", "I(R7) = 0 @none"]
    );
}

#[test]
fn old_writes_are_found_in_source_terms_on_both_machines() {
    for target in ["p", "q"] {
        let said = said(&format!("cold.luma --target {target}"), "break 10; continue; why c; next");
        let expected = [
            "c = 200041 @9",
            "  total = 199999 @6",
            "    total = 199998 @6",
            "    i = 199999 @7",
            "  b = 42 @2",
            "    a = 6 @1",
        ];
        assert_eq!(answers(&said), expected, "{said}");
        assert_eq!(said.matches("\n200041\n").count(), 1, "{said}");
    }
}

/// The trace is an oracle: it lists every step with what it wrote.
#[test]
fn the_writer_is_the_last_in_the_trace() {
    let cells: Vec<String> = (5..16).map(|address| format!("S[{address}]")).collect();
    let words = ["R0", "R1", "R6", "R7", "I(0x11ff0)", "I(0x11fe0)"].map(String::from);
    for (program, places) in [(SUM, &cells[..]), ("calls.q.c", &words[..])] {
        let trace =
            String::from_utf8(feed(&mut pq(&format!("run {program} --trace")), "").stderr).unwrap();
        let steps: Vec<String> = trace.lines().map(|line| line.replace("P(0x", "I(0x")).collect();
        for now in (1..steps.len()).step_by(7) {
            let asked: Vec<String> = places.iter().map(|place| format!("why {place}")).collect();
            let said =
                said(&format!("{program} --echo"), &format!("stepi {now}; {}", asked.join("; ")));
            for (place, answer) in places.iter().zip(said.split("(pq) why ").skip(1)) {
                let writes = |step: &String| {
                    step.split("<-").next().unwrap().contains(&format!(" {place}="))
                };
                let expected = match steps[..now].iter().rposition(writes) {
                    Some(step) => format!("written at step {step} "),
                    None => "no instruction".into(),
                };
                assert!(
                    answer.lines().nth(1).unwrap().contains(&expected),
                    "{now}: {expected}: {answer}"
                );
            }
        }
    }
}

fn findings(said: &str) -> usize {
    said.matches("Stopped by the sanitizer").count()
}

#[test]
fn a_finding_stops_the_run_in_both_directions_and_after_a_restart() {
    for program in [SUM, PRICE] {
        let said =
            said(&format!("{program} --sanitize"), "c; p PC; c; rc; p PC; rc; c; p PC; run; p PC");
        let stops: Vec<&str> = said.lines().filter(|line| line.starts_with("PC = ")).collect();
        assert_eq!(
            (findings(&said), stops),
            (4, vec![said.lines().find(|it| it.starts_with("PC = ")).unwrap(); 4])
        );
        assert!(said.contains("has ended with status 0") && said.contains("start of the program"));
    }
}

#[test]
fn a_value_that_the_user_sets_is_a_good_one() {
    for (program, repair, output) in [
        (SUM, "break again; c; delete; set S[MP+6] = 0", "\n6\n"),
        (PRICE, "break 18; c; set R1 = 100", "\n114\n"),
    ] {
        let arguments = format!("{program} --sanitize");
        let repaired = said(&arguments, &format!("{repair}; c; rc"));
        assert!(findings(&repaired) == 0 && repaired.contains(output), "{repaired}");
        // A change to something else leaves the finding, and a new run forgets the repair.
        assert_eq!(findings(&said(&arguments, "stepi 2; set PC = PC; c; c")), 1);
        assert_eq!(findings(&said(&arguments, &format!("{repair}; delete; run"))), 1);
    }
}

#[test]
fn the_sanitizer_waits_for_input_and_shows_no_output_early() {
    let said = said("unset.p --sanitize", "c; 4; c; 5");
    let order = ["4\n", "warning[uninitialised-value]", "5\n", "has ended"]
        .map(|it| said.rfind(&format!("\n{it}")).or(said.find(it)));
    assert!(order[0].is_some() && order.is_sorted() && findings(&said) == 1, "{said}");
}

/// What pq writes to both streams, as a terminal shows it, in the folder of the manual's examples.
fn on_terminal(arguments: &str, typed: &str) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut command = pq(arguments);
    command.current_dir(Path::new(ROOT).join("docs/examples"));
    command.stdout(writer.try_clone().unwrap()).stderr(writer);
    feed(&mut command, typed);
    drop(command);
    std::io::read_to_string(&mut reader).unwrap()
}

#[test]
fn the_hunts_in_the_manual_are_real() {
    let blocks = include_str!("../../docs/finding-bugs.md").split("```console\n").skip(1);
    let runs: Vec<_> =
        blocks.flat_map(|it| it.split("```").next().unwrap().split("$ pq ").skip(1)).collect();
    assert!(runs.len() >= 4);
    for (arguments, shown) in runs.into_iter().map(|run| run.split_once('\n').unwrap()) {
        let typed =
            shown.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix("(pq) ")?)));
        let echo = if arguments.starts_with("debug") { "--echo" } else { "" };
        assert_eq!(on_terminal(&format!("{arguments} {echo}"), &typed.collect::<String>()), shown);
    }
}

#[test]
fn the_fixes_in_the_manual_work() {
    let sum = include_str!("../../docs/examples/sum.p").replace("str 1 6", "str 0 6");
    let price = include_str!("../../docs/examples/price.q.c")
        .replace("R7=R7-8;", "R7=R7-4; I(R7)=R1; R7=R7-8;")
        .replace("R7=R7+8;", "R7=R7+8; R1=I(R7); R7=R7+4;");
    assert_eq!(on_terminal("run - --sanitize --lang p", &sum), "9\n6\n");
    assert_eq!(on_terminal("run - --sanitize --lang q", &price), "114\n");
}
