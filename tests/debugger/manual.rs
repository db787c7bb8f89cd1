//! Checks `docs/debugger.md` against what the debugger does.

use std::fs;
use std::path::Path;

use crate::{ROOT, pq, transcript};

fn manual() -> String {
    fs::read_to_string(Path::new(ROOT).join("docs/debugger.md")).unwrap()
}

/// Blocks that start with a prompt go on with the session of the block before.
#[test]
fn the_transcripts_are_real() {
    let (manual, mut sessions) = (manual(), Vec::<(String, String)>::new());
    for block in manual.split("```console\n").skip(1).map(|it| it.split("```").next().unwrap()) {
        match block.strip_prefix("$ pq ").and_then(|block| block.split_once('\n')) {
            Some((arguments, said)) => sessions.push((arguments.into(), said.into())),
            None => sessions.last_mut().unwrap().1 += block,
        }
    }
    assert!(sessions.len() >= 2);
    for (arguments, said) in sessions {
        let typed = said
            .lines()
            .filter_map(|line| Some(format!("{}\n", line.strip_prefix("(pq)")?.trim())));
        let echo = if arguments.starts_with("run") { "" } else { "--echo" };
        assert_eq!(
            transcript(&mut pq(&format!("{arguments} {echo}")), &typed.collect::<String>()),
            said
        );
    }
}

#[test]
fn the_program_of_the_walk_through_is_the_one_that_is_run() {
    let program =
        fs::read_to_string(Path::new(ROOT).join("tests/debugger/programs/marks.em")).unwrap();
    assert!(manual().contains(&program));
}

#[test]
fn the_table_has_every_command_as_help_describes_it() {
    let (manual, overview) = (manual(), transcript(&mut pq("debug"), "help\n"));
    let names =
        overview.lines().filter_map(|line| line.strip_prefix("  ")?.split([',', ' ']).next());
    let entries = transcript(
        &mut pq("debug --echo"),
        &names.map(|it| format!("help {it}\n")).collect::<String>(),
    );
    let row = |entry: &str| {
        let mut lines = entry.lines().skip(1).map(|line| line.trim().trim_end_matches('.'));
        let (usage, summary) = (lines.next().unwrap(), lines.next().unwrap());
        let others = lines.next().and_then(|line| line.strip_prefix("Also: "));
        let others =
            others.map(|all| format!("`{}` ", all.replace(", ", "` `"))).unwrap_or_default();
        format!("| `{usage}` | {others}| {summary} |\n")
    };
    let table: String = entries.split("(pq)").skip(1).map(row).collect();
    assert!(table.lines().count() > 40 && manual.contains(&table), "the table should be:\n{table}");
}
