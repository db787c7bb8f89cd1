//! Scripts, pipes, files and Ctrl-C.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};

use rustix::process::{Pid, Signal, kill_process};

use crate::{feed, pq, transcript};

#[test]
fn a_script_leaves_stdin_to_the_program_and_then_exits() {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("commands");
    fs::write(&script, "\u{feff}# As Windows saves it.\r\nstepi\r\n\r\nprint PC\r\ncontinue\r\n")
        .unwrap();
    let said = transcript(pq("debug average.p -x").arg(script), "2\n4 8\nprint 99\n");
    assert!(said.contains("PC = 1\n6\nThe program has ended") && !said.contains("99"), "{said}");
}

#[test]
fn a_file_of_input_serves_every_run_and_survives_a_change() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("input");
    fs::write(&input, "2\r\n4 8\r\n").unwrap();
    let typed = "run\nrun\nbreak more\nreverse-continue 3\ndelete\nset S[1] = 100\ncontinue\n";
    let said = transcript(pq("-g average.p --input").arg(input), typed);
    let printed: Vec<i32> = said.lines().filter_map(|line| line.parse().ok()).collect();
    assert_eq!(printed, [6, 6, 56], "{said}");
}

#[test]
fn a_program_that_cannot_be_loaded_gives_the_usual_status() {
    assert_eq!(feed(&mut pq("debug missing.p"), "").status.code(), Some(66));
    assert_eq!(feed(&mut pq("debug broken.p"), "").status.code(), Some(65));
    assert_eq!(feed(&mut pq("debug average.p -x missing"), "").status.code(), Some(66));
}

#[test]
fn a_built_file_is_debugged_by_its_source_lines() {
    let folder = tempfile::tempdir().unwrap();
    let built = folder.path().join("built.q.c");
    transcript(pq("build -O0 mcd.luma -o").arg(&built), "");
    let said =
        transcript(pq("debug").arg(built).current_dir(folder.path()), "b mcd\nc\nnext\np a\n");
    assert!(said.ends_with("devuelve mcd(b, a modulo b)\na = 12\n"), "{said}");
}

#[test]
fn a_bare_line_number_is_of_the_main_file_while_imports_are_set_up() {
    let typed = "break 48\nbreak random.jaja:6\n";
    let said = transcript(&mut pq("debug ../../../programs/jajalang/mastermind.jaja"), typed);
    assert!(
        said.contains("mastermind.jaja:48 (") && said.contains("random.jaja:6 (seed)"),
        "{said}"
    );
}

#[test]
fn ctrl_c_interrupts_the_program_and_not_the_debugger() {
    for program in ["endless.p", "average.p"] {
        let mut child = pq("debug --echo").arg(program).spawn().unwrap();
        let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let (pid, mut stdout, mut said) =
            (Pid::from_child(&child), BufReader::new(stdout), String::new());
        // Once it has said anything, its handler is in place.
        stdout.read_line(&mut said).unwrap();
        stdin.write_all(b"continue\n").unwrap();
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| {
                while !said.contains("Interrupted.") && stdout.read_line(&mut said).unwrap() > 0 {}
            });
            while !reader.is_finished() {
                kill_process(pid, Signal::INT).unwrap();
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
        });
        stdin.write_all(b"print 6 * 7\n").unwrap();
        drop(stdin);
        stdout.read_to_string(&mut said).unwrap();
        assert!(child.wait().unwrap().success() && said.ends_with("6 * 7 = 42\n"), "{said}");
    }
}
