//! A file's name and a program's output stay text in every report, whatever they would mean there.

use std::fs;

use serde_json::Value;

use crate::folder::{Folder, Run};

/// Each part would end a string, a comment, an element or a line somewhere, or steer a terminal.
const NAME: &str = "%s}\"'<a>&]]>\n\u{1b}[2J\\";
const SHOWN: &str = "%s}\"'<a>&]]>\\n\\u{1b}[2J\\";

const PROGRAM: &str =
    "f(n): devuelve 1 / n fin // \u{1b}[2J\nescribe \"</failure>\u{1b}[2J\\\\\"\nescribe f(0)\n";

/// Runs pq on the file with the awkward name, and checks that it steers no terminal but by `run`.
fn pq(folder: &Folder, line: &str) -> Run {
    let run = Run::of(folder.command(line).arg(format!("{NAME}.luma")).spawn().unwrap());
    let is_plain = |text: &str| !text.contains('\u{1b}') && !text.contains("]]>\n");
    assert!(is_plain(&run.stderr), "{line}: {:?}", run.stderr);
    assert!(line.starts_with("run") || is_plain(&run.stdout), "{line}: {:?}", run.stdout);
    run
}

fn folder_with(program: &str) -> Folder {
    Folder::with(&[(&format!("{NAME}.luma"), program), (&format!("{NAME}.out"), "1\n")])
}

#[test]
fn in_errors_traces_and_profiles() {
    let folder = folder_with(PROGRAM);
    for flags in ["", "--trace", "--profile", "--dump --target p"] {
        let run = pq(&folder, &format!("run -O0 {flags}")).exits(70);
        run.prints("</failure>\u{1b}[2J\\").says(&format!("f at {SHOWN}.luma:1:18"));
    }
    for flags in ["--emit ast", "--emit ir", "--target p", "--target q", "--target wat"] {
        pq(&folder, &format!("build {flags}")).exits(0);
    }
    pq(&folder, "bench").exits(70).says(SHOWN);
    fs::remove_file(folder.path(&format!("{NAME}.luma"))).unwrap();
    pq(&folder, "run").exits(66).says(SHOWN);
}

#[test]
fn in_checks_and_timings() {
    let name = Value::from(format!("{NAME}.luma"));
    let folder = folder_with("escribe \u{1b}[2J");
    pq(&folder, "check").exits(65).says(&format!("{SHOWN}.luma:1:9"));
    let found = pq(&folder, "check --format json").exits(65).stdout;
    let first: Value = serde_json::from_str(found.lines().next().unwrap()).unwrap();
    assert_eq!(first["file"], name);

    let folder = folder_with("escribe 1");
    pq(&folder, "bench --rounds 1").exits(0).shows(SHOWN);
    pq(&folder, "bench --rounds 1 --format json").exits(0).shows(&name.to_string());
}

#[test]
fn in_the_results_of_tests() {
    let folder = folder_with(PROGRAM);
    pq(&folder, "test").exits(1).shows(&format!("FAIL {SHOWN}.luma"));
    let results = pq(&folder, "test --format json").exits(1).json();
    assert_eq!(results["cases"][0]["name"], format!("{NAME}.luma"));

    let xml = pq(&folder, "test --format junit").exits(1);
    let xml = xml.shows(r#"name="%s}&quot;'&lt;a&gt;&amp;]]&gt;\n\u{1b}[2J\.luma""#).stdout;
    // The declaration, and the two tags of each of four elements.
    assert_eq!([xml.matches('<').count(), xml.matches('>').count()], [9, 9], "{xml}");
}
