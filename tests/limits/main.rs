//! The limits on a program: just within each it works, and past it pq refuses it by name.

#[allow(dead_code)]
#[path = "../commands/folder.rs"]
mod folder;

mod counts;
mod files;
mod growth;
mod languages;
mod native_code;
mod nesting;
mod sizes;

use folder::{Folder, Run};

/// The extension of each of the seven formats.
const FORMATS: [&str; 7] = ["luma", "space", "npp", "em", "jaja", "p", "q.c"];

/// Runs `text` from a file with this extension.
fn run(extension: &str, text: &str) -> Run {
    let name = format!("a.{extension}");
    Folder::with(&[(&name, text)]).pq(&name)
}

/// `middle` inside so many pairs of `open` and `close`.
fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), middle, &close.repeat(depth)].concat()
}

/// The text that `line` gives for each number below `count`.
fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// A Q program that ends after running `code`.
fn q_program(directives: &str, code: &str) -> String {
    format!("{directives}\nBEGIN L 0:\n{code}\nGT(-2); END\n")
}

impl Run {
    /// The program was refused, at some place, with the error that has this code.
    #[track_caller]
    fn refused_as(self, code: &str) -> Run {
        self.exits(65).prints("").says(&format!("error[{code}]")).says("--> ")
    }

    /// The program ran to its end, and this is the value of `t` that it shows first.
    #[track_caller]
    fn answers(self, answer: impl ToString) {
        let run = self.exits(0);
        let shown = run.stdout.lines().next().map(|line| line.trim_start_matches("t = "));
        assert_eq!(shown, Some(&*answer.to_string()));
    }
}
