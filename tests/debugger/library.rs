//! What a front end sees of a session: completion, interruption, and lines that make no sense.

use std::path::Path;

use pq_debug::{Program, Session, Transcript};
use pq_source::Locale;
use proptest::prelude::*;

use crate::ROOT;
use crate::reversal::assemble;

fn start(name: &str, on_q: bool) -> (Session, Transcript) {
    let path = Path::new(ROOT).join("tests/debugger/programs").join(name);
    let (assembly, sources) = assemble(&path, on_q);
    let (mut session, mut screen) = (Session::new(Locale::English, false), Transcript::default());
    session.load(Program::new(assembly, sources), &mut screen);
    screen.take();
    (session, screen)
}

#[test]
fn words_are_completed_by_what_comes_before_them() {
    let (mut session, mut screen) = start("chain.jaja", true);
    session.execute("break 22", &mut screen);
    session.execute("continue", &mut screen);
    let completed = |line: &str| {
        let found = session.complete(line);
        found.words.iter().map(|word| format!("{}{word}", &line[..found.start])).collect::<Vec<_>>()
    };
    assert_eq!(completed("reverse-s"), ["reverse-step", "reverse-stepi"]);
    assert_eq!(completed("break pu"), ["break push", "break puts_"]);
    assert_eq!(completed("bt f"), ["bt full"]);
    assert_eq!(completed("b push if he"), ["b push if head"]);
    assert_eq!(completed("print 1+to"), ["print 1+total"]);
    assert_eq!(completed("p head.next.v"), ["p head.next.value"]);
    assert_eq!(completed("info r"), ["info registers"]);
    assert_eq!(completed("help cup"), ["help cup", "help cupi"]);
    assert!(completed("step he").is_empty() && session.complete("file ch").is_path);
    assert_eq!(start("calls.q.c", true).0.complete("b FA").words, ["FACTORIAL"]);
}

#[test]
fn an_interrupted_program_can_go_back_and_on() {
    let (mut session, mut screen) = start("endless.p", false);
    screen.patience = Some(2);
    session.execute("continue", &mut screen);
    let stopped = session.machine().unwrap().steps();
    assert!(screen.take().contains("Interrupted.") && stopped > 0);
    session.execute("reverse-stepi", &mut screen);
    assert_eq!(session.machine().unwrap().steps(), stopped - 1);
    session.execute("continue", &mut screen);
    assert!(session.machine().unwrap().steps() > stopped);
}

#[test]
fn more_input_may_come_after_its_end() {
    let (mut session, mut screen) = start("average.p", false);
    screen.input.extend(b"2\n4\n");
    session.execute("continue", &mut screen);
    assert!(screen.take().contains("its input has ended"));
    screen.input.extend(b"8\n");
    for command in ["continue", "reverse-continue", "continue"] {
        session.execute(command, &mut screen);
    }
    assert_eq!(
        (&screen.output[..], session.machine().unwrap().exit_status()),
        (&b"6\n"[..], Some(0))
    );
}

/// These two take more than a typed line to bring about.
#[test]
fn a_front_end_may_lack_files_and_memory() {
    let said = [Locale::English, Locale::Spanish].map(|locale| {
        let (mut session, mut screen) = (Session::new(locale, false), Transcript::default());
        session.execute("file a.p", &mut screen);
        let mut options = pq_driver::Options::default();
        options.memory = Some(1 << 58);
        let loaded = pq_driver::load("a.p", "hlt", &mut pq_driver::NoFiles, &options).unwrap();
        session.load(Program::new(loaded.assembly, loaded.sources), &mut screen);
        screen.take()
    });
    insta::assert_snapshot!(said.join("\n"));
}

#[rustfmt::skip]
const VERBS: &[&str] = &[
    "", "print", "p/x", "set", "watch", "break", "x", "x/3s", "x/9i", "x/2gf", "display", "jump", "until", "list", "disas",
    "stack", "frame", "up", "delete", "step", "nexti", "rs", "rn", "rc", "finish", "bt", "info", "whatis", "help", "vr",
];

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "0", "1", "7", "-1", "22", "2147483647", "9223372036854775807", "18446744073709551615", "0x8000000000000000", "1e999", "'ñ'", "\"",
    "head", "total", ".next", "push", "R7", "R6", "RR0", "SP", "MP", "EP", "NP", "PC", "S[", "I(", "E(", "]", ")", "(",
    "=", "+", "-", "*", "/", "<<", "&", "@", "==", "if", ",", ":", "ldc", "retp", "GT(", "\u{1b}", "é",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_line_ends_the_session_or_reaches_the_terminal_raw(
        which in 0..4usize,
        lines in proptest::collection::vec(
            (proptest::sample::select(VERBS), proptest::collection::vec(proptest::sample::select(WORDS), 0..4)),
            150,
        ),
    ) {
        let (mut session, mut screen) = match which {
            0 => start("average.p", false),
            1 => start("calls.q.c", true),
            _ => start("chain.jaja", which == 2),
        };
        screen.patience = Some(4);
        for (verb, words) in lines {
            let line = format!("{verb} {}", words.join(" "));
            session.complete(&line);
            session.execute(&line, &mut screen);
            prop_assert!(!session.is_over() && !screen.take().contains('\u{1b}'), "{}", line);
        }
    }
}
