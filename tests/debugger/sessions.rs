//! Compares whole sessions with snapshots, in English and in Spanish.
//!
//! `sessions/NAME.txt` has pq's arguments on its first line, and then what is typed: commands, and
//! the program's input where it reads some. `INSTA_UPDATE=always cargo test --test debugger` writes
//! `NAME.snap`.

use std::fs;
use std::path::Path;

use crate::{ROOT, pq, transcript};

fn compare(name: &str) {
    let folder = Path::new(ROOT).join("tests/debugger/sessions");
    let session = fs::read_to_string(folder.join(format!("{name}.txt"))).unwrap();
    let (arguments, typed) = session.split_once('\n').unwrap();
    let said = ["en", "es"]
        .map(|locale| transcript(&mut pq(&format!("{arguments} --echo --locale {locale}")), typed));
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(folder);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, said.join("\n========\n\n")));
}

macro_rules! sessions {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            compare(stringify!($name));
        }
    )*};
}

sessions! {
    p_code dialects q_code iq_commands input_replay
    luma_on_q luma_on_p emerald npp jajalang space optimised
    mistakes help color frame_at_zero gdb_commands saved_r6 why
}

/// A student should not be able to tell the machines apart by stepping through a source.
#[test]
fn both_machines_visit_the_same_lines() {
    for program in ["mcd.luma", "stock.em", "shapes.npp", "chain.jaja", "squares.space"] {
        for motion in ["step", "next"] {
            let lines = |target| {
                let typed = format!("{motion}\n").repeat(60);
                let said =
                    transcript(&mut pq(&format!("debug {program} --target {target}")), &typed);
                let numbers =
                    said.lines().filter_map(|line| line.split_once(" | ")?.0.trim().parse().ok());
                numbers.collect::<Vec<u32>>()
            };
            let on_p = lines("p");
            assert!(on_p.len() > 3, "{program}");
            assert_eq!(on_p, lines("q"), "{motion} in {program}");
        }
    }
}
