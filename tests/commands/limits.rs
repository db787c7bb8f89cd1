//! The limits for programs that are not trusted, and the other ways that a run is cut short.

use std::io::{Read, Write};

use crate::folder::{ADDER, ENDLESS, FLOOD, Folder, Run};

const ENGINES: [&str; 3] = ["interp", "jit", "auto"];

fn folder() -> Folder {
    Folder::with(&[("endless.p", ENDLESS), ("flood.p", FLOOD), ("adder.p", ADDER)])
}

#[test]
fn the_step_limit_is_exact_on_every_engine() {
    let folder = folder();
    folder.write("three.p", "ldc 1; out i; hlt;");
    for engine in ENGINES {
        let run = |words| folder.pq(&format!("--engine {engine} --stats {words}"));
        run("endless.p --max-steps 300001")
            .exits(124)
            .prints("7")
            .says("endless.p:2:")
            .says(" 300001\n");
        run("three.p --max-steps 3").exits(0);
        run("three.p --max-steps 2").exits(124).prints("1");
    }
}

#[test]
fn the_time_limit_stops_a_loop_and_names_its_source_line() {
    let folder = Folder::with(&[("a.em", "puts 7\nwhile true do end\n")]);
    for engine in ENGINES {
        folder
            .pq(&format!("a.em --engine {engine} --timeout 0.3"))
            .exits(124)
            .prints("7")
            .says("a.em:2:");
    }
}

#[cfg(unix)]
#[test]
fn the_time_limit_holds_while_a_stream_is_blocked() {
    let folder = folder();
    let blocked = |line| {
        let mut child = folder.start(line);
        let _open = child.stdin.take();
        child.wait().unwrap();
        Run::of(child).exits(124)
    };
    blocked("adder.p --timeout 0.2").prints("?").says("adder.p:2:").says("waiting for input");
    blocked("flood.p --timeout 1").says("flood.p:2:").says("waiting for its output");
    blocked("- --timeout 0.1").says("time-limit");
    blocked("endless.p --trace --timeout 0.2").prints("7");
}

#[test]
fn output_is_kept_up_to_its_limit() {
    let folder = folder();
    for engine in ENGINES {
        let run = folder.pq(&format!("flood.p --engine {engine} --max-output 100K"));
        run.exits(124).prints(&"y".repeat(102_400)).says("flood.p:2:");
    }
    folder.feed("adder.p --max-output 3", "40 2").exits(0).prints("?42");
}

#[test]
fn running_out_of_memory_is_a_run_time_error() {
    let folder = Folder::with(&[("a.em", "a = Array.new(100000, 1)\nputs a[5]\n")]);
    for target in ["p", "q"] {
        folder.pq(&format!("a.em --target {target} --memory 4M")).exits(0).prints("1");
        folder.pq(&format!("a.em --target {target} --memory 64K")).exits(70).says("a.em:1:");
    }
}

#[test]
fn a_prompt_is_shown_before_input_is_awaited() {
    let folder = folder();
    let mut child = folder.start("adder.p --timeout 20");
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child.stdin.take().unwrap().write_all(b"1 2").unwrap();
    Run::of(child).exits(0).prints("3");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = folder();
    let mut child = folder.start("flood.p --timeout 20");
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    Run::of(child).exits(0).says_nothing();
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_an_error() {
    let folder = Folder::with(&[("a.p", "ldc 1; out i; hlt;")]);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(folder.command("a.p").stdout(full).spawn().unwrap()).exits(66).says("disk is full");
}

#[cfg(unix)]
#[test]
fn control_c_keeps_the_output_and_says_where_the_program_was() {
    use rustix::process::{Pid, Signal, kill_process};

    let folder =
        Folder::with(&[("loop.p", &ADDER.replace("hlt", "\nagain: ujp again")), ("wait.p", ADDER)]);
    for (name, input, output, place) in [("loop.p", "1 2\n", "3", ":4:"), ("wait.p", "", "", ":2:")]
    {
        let mut child = folder.start(&format!("{name} --timeout 20"));
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(input.as_bytes()).unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(500));
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        Run::of(child).exits(130).prints(output).says(&format!("{name}{place}"));
    }
}

#[cfg(unix)]
#[test]
fn confinement_holds_against_dots_links_and_absolute_paths() {
    let folder = Folder::with(&[("inside/ok.h", ""), ("inside-not/secret.h", "#define SECRET\n")]);
    std::os::unix::fs::symlink("../inside-not/secret.h", folder.path("inside/link.h")).unwrap();
    std::os::unix::fs::symlink("../inside-not", folder.path("inside/door")).unwrap();
    let including = |path: &str| {
        let text = format!("#include \"Q.h\"\n#include \"{path}\"\nBEGIN L 0: GT(-2); END\n");
        folder.write("inside/a.q.c", text);
        folder.pq("inside/a.q.c").exits(0);
        folder.pq("inside/a.q.c --confine inside")
    };
    including("../inside/ok.h").exits(0);
    let absolute = folder.path("inside-not/secret.h");
    for path in ["../inside-not/secret.h", "link.h", "door/secret.h", absolute.to_str().unwrap()] {
        including(path).exits(65).says("a.q.c:2:");
    }

    folder.write("outside.jaja", "ent x;\n");
    folder.write("inside/a.jaja", "#traficar ../outside.jaja\n");
    folder.pq("inside/a.jaja --confine .").exits(0);
    folder.pq("inside/a.jaja --confine inside --confine .").exits(65).says("a.jaja:1:");
    folder.pq("inside/a.jaja --confine absent").exits(66);
}
