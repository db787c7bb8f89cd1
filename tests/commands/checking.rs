//! `pq check`, the language and colour of messages, and the help.

use serde_json::json;

use crate::folder::{Folder, Run};

const FILES: &[(&str, &str)] = &[
    ("wrong.p", "ldc 1;\n{é}\tlcd 2;\n"),
    ("right.p", "ldc 1; out i; hlt;"),
    ("unused.npp", "principal() {\n  entero x;\n}\n"),
];

#[test]
fn every_file_is_checked_and_none_is_run() {
    let folder = Folder::with(FILES);
    folder.pq("check right.p").exits(0).prints("").says_nothing();
    folder.pq("check wrong.p right.p").exits(65).prints("").says("wrong.p:2:5");
    folder.pq("check absent.p wrong.p").exits(66).says("absent.p").says("wrong.p:2:5");
}

#[test]
fn warnings_come_from_check_alone_and_leave_the_status() {
    let folder = Folder::with(FILES);
    folder.pq("check unused.npp").exits(0).says("warning[");
    folder.pq("run unused.npp").exits(0).says_nothing();
}

#[test]
fn check_verifies_p_code_and_run_does_not() {
    let folder = Folder::with(&[("a.p", "ssp 1; ldc 4; sro 0;\nldc 1; add; out i; hlt;")]);
    folder.pq("check a.p").exits(0).says("warning[stack-underflow]").says("a.p:2:8");
    let object = folder.pq("check --format json a.p").exits(0).says_nothing().json();
    assert_eq!(json!([object["severity"], object["code"]]), json!(["warning", "stack-underflow"]));
    folder.pq("run a.p").exits(0).prints("5").says_nothing();
}

#[test]
fn an_error_in_hand_written_code_suggests_the_sanitizer() {
    let folder =
        Folder::with(&[("a.p", "ldc 1; ldc 0; div; hlt;"), ("a.em", "n = 0\nputs 1 / n\n")]);
    let suggests = |line| folder.pq(line).exits(70).stderr.contains("`--sanitize`");
    assert_eq!(["a.p", "a.p --sanitize", "a.em"].map(suggests), [true, false, false]);
}

#[test]
fn json_has_one_object_a_line() {
    let folder = Folder::with(FILES);
    let object = folder.pq("check --format json wrong.p").exits(65).says_nothing().json();
    let place =
        ["file", "line", "column", "end_line", "end_column", "severity"].map(|it| &object[it]);
    assert_eq!(json!(place), json!(["wrong.p", 2, 5, 2, 8, "error"]));
    assert!(["code", "message", "help"].iter().all(|key| object[key].is_string()), "{object}");

    let run = folder.pq("check --format json wrong.p absent.p unused.npp").exits(66);
    assert_eq!(run.stdout.lines().count(), 3);
}

#[test]
fn the_locale_comes_from_the_flag_and_then_the_environment() {
    let folder = Folder::with(&[]);
    let is_spanish = |line, [all, messages, language]: [&str; 3]| {
        let mut command = folder.command(line);
        command.envs([("LC_ALL", all), ("LC_MESSAGES", messages), ("LANG", language)]);
        Run::of(command.spawn().unwrap()).exits(66).stderr.contains("no se puede leer")
    };
    assert!(is_spanish("a.p", ["", "", "es_ES.UTF-8"]));
    assert!(is_spanish("a.p", ["", "es_MX", "en_GB"]));
    assert!(!is_spanish("a.p", ["C", "es_MX", "es_MX"]));
    assert!(!is_spanish("a.p --locale en", ["es", "", ""]));
    assert!(is_spanish("--locale es run a.p", ["C", "", ""]));
}

#[test]
fn escapes_reach_the_terminal_only_as_colour_that_was_asked_for() {
    let folder = Folder::with(&[("a.p", "{ a comment that clears the screen: \x1b[2J } oops;")]);
    assert!(!folder.pq("check a.p").exits(65).stderr.contains('\x1b'));
    let coloured = folder.pq("check a.p --color always").says("\x1b[");
    assert!(!coloured.stderr.contains("\x1b[2J"));
}

#[test]
fn each_command_has_examples_and_completions() {
    let folder = Folder::with(&[]);
    for command in ["", "run", "build", "check", "debug", "test", "bench", "completions"] {
        folder.pq(&format!("{command} --help")).exits(0).shows("Examples:");
    }
    for shell in ["bash", "zsh", "fish"] {
        folder.pq(&format!("completions {shell}")).exits(0).shows("max-steps");
    }
}

#[test]
fn mistakes_on_the_command_line_are_usage_errors() {
    let folder = Folder::with(FILES);
    for line in ["", "run", "right.p --memory lots", "right.p --timeout 0", "right.p -O3"] {
        folder.pq(line).exits(2).prints("");
    }
    folder.pq("biuld right.p").exits(2).says("'build'");
}
