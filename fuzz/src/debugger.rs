//! Types an input at the debugger, a line at a time.

use pq_debug::{Program, Session, Transcript};
use pq_driver::MachineKind;
use pq_source::{Locale, NoFiles};

use crate::assembly::small_machine;

/// A program with a value of each kind, a recursion, input and a run-time error.
const PROGRAM: &str = "\
registro Nodo { valor: ent, otro: Nodo@ }
diver suma(n: ent) -> ent {
    si n == 0 { devuelve 0; }
    devuelve n + suma(n - 1);
}
ent a[3];
bin b = facto;
Nodo@ p = nuevo Nodo;
para i = 0 -> 4 { a[i] = suma(i) + leerEnt(); escribirEnt(a[i]); }
";

const MOST_COMMANDS: usize = 12;

const PROGRAMS: [(&str, &str, MachineKind); 4] = [
    ("a.jaja", PROGRAM, MachineKind::P),
    ("a.jaja", PROGRAM, MachineKind::Q),
    (
        "a.p",
        "ssp 6; again: mst 0; cup 0 f; ujp again;\nf: ssp 5; in i; out i; retp;",
        MachineKind::P,
    ),
    (
        "a.q.c",
        "#define N 1\nBEGIN L 0: R7=R7-4;\nL N: I(R7)=R1; IF (R1) GT(-2); R1=9; GT(N); END",
        MachineKind::Q,
    ),
];

/// Completes each line and carries it out, on a program that the input's length picks.
pub fn debug(bytes: &[u8]) {
    let ((name, text, machine), mut options) =
        (PROGRAMS[bytes.len() % PROGRAMS.len()], small_machine());
    (options.target, options.unoptimised) = (Some(machine), true);
    let loaded = pq_driver::load(name, text, &mut NoFiles, &options).expect("the program is valid");
    let program = Program::new(loaded.assembly, loaded.sources);

    let locale = [Locale::English, Locale::Spanish][bytes.len() / 4 % 2];
    let (mut session, mut screen) = (Session::new(locale, false), Transcript::default());
    screen.input.extend(b"1 2 3 4\n");
    session.load(program, &mut screen);
    for line in String::from_utf8_lossy(bytes).lines().take(MOST_COMMANDS) {
        screen.patience = Some(2);
        session.complete(line);
        session.execute(line, &mut screen);
        let said = screen.take();
        assert!(pq_debug::check_syntax(line).is_ok() || !said.is_empty(), "no reason is given");
        if session.is_over() {
            break;
        }
    }
}
