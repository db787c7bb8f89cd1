//! A project's `Qlib.c` under the limits and commands of `pq`.

use crate::folder::Folder;

/// A folder whose program calls one routine, which has this body.
fn calling(body: &str) -> Folder {
    let library = format!("void spin(void) {{ for (;;); }}\nBEGINLIB L -20: {body} ENDLIB");
    Folder::with(&[("cases/a.q.c", "BEGIN L 0: R0=-2; GT(-20); END"), ("Qlib.c", &library)])
}

#[test]
fn limits_stop_an_endless_routine() {
    for engine in ["interp", "jit"] {
        for body in ["while (1) R1++;", "spin();", "again: goto again;", "GT(-20);"] {
            let run =
                |limit| calling(body).pq(&format!("run cases/a.q.c --engine {engine} {limit}"));
            run("--max-steps 1000").exits(124).says("1000 instructions");
            run("--timeout 0.05").exits(124).says("a.q.c:1:19");
        }
    }
    for body in ["for (;;) putchar('x');", "for (;;) fputs(\"x\", stderr);"] {
        calling(body).pq("run cases/a.q.c --max-output 100").exits(124).says("100 bytes");
    }
}

#[test]
fn a_routine_may_write_to_stderr_and_exit() {
    calling("fprintf(stderr, \"no %d\", 7); exit(3);").pq("run cases/a.q.c").exits(3).says("no 7");
}

#[test]
fn a_library_outside_the_confinement_is_not_read() {
    calling("exit(3);").pq("run cases/a.q.c --confine cases").exits(70).says("no routine");
}

#[test]
fn a_library_is_no_case_and_serves_a_students_compiler() {
    let folder = Folder::with(&[
        ("cases/a.mine", "BEGIN L 0: R1=5; GT(-20); END"),
        ("cases/a.out", "5"),
        ("Qlib.c", "BEGINLIB L -20: printf(\"%d\", R1); GT(-2); ENDLIB"),
    ]);
    folder.pq("test . --compiler 'cp {in} {out}'").exits(0).shows("1 passed, 0 failed");
}

#[test]
fn the_debugger_passes_a_routine_with_loops_in_both_directions() {
    let folder = Folder::with(&[
        ("a.q.c", "BEGIN L 0: GT(-20); L 1: GT(-2); END"),
        ("Qlib.c", "BEGINLIB L -20: for (int n = 1; n <= 100; n++) R1 += n; GT(1); ENDLIB"),
    ]);
    let r1_after =
        |typed: &str| folder.feed("debug a.q.c", format!("{typed}\nprint R1\n")).exits(0);
    r1_after("next").shows("R1 = 5050");
    r1_after("next\nreverse-next").shows("R1 = 0");
    r1_after("next\nreverse-step\nreverse-step").shows("R1 = 4950");
}
