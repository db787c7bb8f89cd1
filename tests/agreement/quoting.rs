//! Text from a program or from its file's name stays text in P-code, Q code and WebAssembly.

use libtest_mimic::Failed;
use pq_compiler::Language;
use pq_vm::Engine;

use crate::dice::{self, Dice};
use crate::ways::{Program, Verdict};

/// Each of these means something to an assembler, the preprocessor, `printf`, JSON or a terminal.
const PIECES: [&str; 36] = [
    "%",
    "%d",
    "%n",
    "%%",
    "{",
    "}",
    "*/",
    "/*",
    "//",
    "\\",
    "\\\\",
    "\\n",
    "\\0",
    "\\x4",
    "\"",
    "'",
    "\n",
    "\t",
    "??/",
    "(;",
    ";)",
    ";;",
    ")",
    "# define END",
    "END",
    "@file",
    "@@1:1+1",
    "1| ",
    "stp;",
    "1",
    " ",
    "ñ",
    "\u{1b}[2J",
    "\u{85}",
    "\u{2028}",
    "😀",
];

/// Outside a literal, each of these ends a line, and so a comment.
const LINE_ENDS: [char; 5] = ['\n', '\x0b', '\u{85}', '\u{2028}', '\u{2029}'];

pub fn check() -> Result<(), Failed> {
    for seed in dice::seeds(100) {
        let mut dice = Dice::new(seed);
        let mut random = || String::from_iter((0..dice.range(1, 6)).map(|_| dice.pick(&PIECES)));
        let (name, text, comment) = (random(), random(), random().replace(LINE_ENDS, ""));
        let literal = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        // The text is printed as a constant and from a variable. Then an error quotes its line.
        let (language, program) = if seed % 2 == 0 {
            let lines = format!("s = \"{literal}\"\nescribe \"{literal}\" + 7\nescribe s");
            (Language::Luma, format!("{lines}\nescribe 1 / lee entero // {comment}"))
        } else {
            let lines = format!("s = \"{literal}\"; puts \"{literal}#{{7}}\"; puts s");
            (Language::Emerald, format!("{lines}; puts 1 / geti # {comment}"))
        };
        let program = Program { language, name, text: program, input: "0\n".into() };
        let last_line =
            format!("{}:{}:", pq_source::escape(&program.name), program.text.lines().count());
        match program.compare(&[Engine::Interpreter]) {
            Ok(Verdict::Failed { output, report })
                if output == format!("{text}7{text}").as_bytes()
                    && report.contains(&format!("--> {last_line}"))
                    && !report.contains('\u{1b}') => {}
            other => return Err(format!("seed {seed}:\n{}\n{other:?}", program.text).into()),
        }
    }
    Ok(())
}
