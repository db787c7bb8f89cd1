//! `pq bench`: its figures, and its baselines.

use crate::folder::{ENDLESS, Folder};

/// A baseline as version 1 wrote it, of `a.p` with ten instructions and no input.
const VERSION_1: &str = include_str!("../diagnostics/command-line/baselines/good.json");

fn words(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// P-code that runs so many instructions.
fn straight(instructions: usize) -> String {
    "ldc 1;\n".repeat(instructions - 1) + "hlt;\n"
}

#[test]
fn bench_counts_the_instructions_that_stats_does() {
    let folder = Folder::with(&[("a.em", "puts geti * 2\n"), ("a.in", "21\n")]);
    let report = folder.pq("bench a.em --rounds 2 --format json").exits(0).json();
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), 4);
    for result in results {
        let line = format!("a.em --stats --target {}", result["machine"]);
        let stats = folder.feed(&line, "21\n").prints("42").stderr;
        assert_eq!(
            words(stats.lines().next().unwrap()),
            format!("instructions: {}", result["instructions"])
        );
        assert!(result["median_seconds"].as_f64().unwrap() > 0.0);
    }
    folder.pq("bench a.em").exits(0).shows("Q interp").shows("█");
}

#[test]
fn bench_reports_a_program_that_does_not_finish() {
    let folder = Folder::with(&[("endless.p", ENDLESS), ("wrong.p", "add;")]);
    folder.pq("bench endless.p --timeout 0.1").exits(124).says("endless.p:2:");
    folder.pq("bench wrong.p").exits(70).says("wrong.p:1:1");
}

#[test]
fn the_built_in_benchmarks_need_no_files() {
    let run = Folder::with(&[]).pq("bench --rounds 1 --engine auto --target q --format json");
    assert!(run.exits(0).json()["results"].as_array().unwrap().len() >= 8);
}

#[test]
fn warm_up_and_steady_speed_are_shown_apart() {
    let long = "ldc 400000; again: dec 1; dpl; ldc 0; equ; fjp again; hlt;";
    let folder = Folder::with(&[("long.p", long), ("short.p", "hlt;")]);
    let report = folder.pq("bench long.p short.p --rounds 1 --format json").exits(0).json();
    for result in report["results"].as_array().unwrap() {
        let [all, warm_up] =
            ["median_seconds", "warm_up_seconds"].map(|key| result[key].as_f64().unwrap());
        let is_long = result["program"] == "long.p";
        assert!(warm_up > 0.0 && (warm_up < all) == is_long, "{result}");
        assert_eq!(result["steady_instructions_per_second"].is_number(), is_long, "{result}");
    }
    folder.pq("bench short.p").exits(0).shows("warm-up").shows("steady M/s");
    folder.pq("bench short.p --locale es").exits(0).shows("arranque").shows("M/s estable");
}

#[test]
fn a_baseline_shows_what_a_change_did() {
    let folder = Folder::with(&[("a.p", &straight(40)), ("b.p", "hlt;")]);
    folder.pq("bench a.p --save old.json").exits(0).says_nothing();
    folder.pq("bench ./a.p --baseline old.json").exits(0).shows("before").shows(" same");
    folder.write("a.p", straight(30));
    folder
        .pq("bench a.p b.p --baseline old.json")
        .exits(0)
        .shows("-25.0%")
        .shows("not in the baseline");
    folder.pq("bench a.p --baseline old.json --locale es").shows("antes").shows("cambio");

    let report =
        folder.pq("bench a.p b.p --engine auto --baseline old.json --format json").exits(0).json();
    let comparison = &report["results"][0]["baseline"];
    assert_eq!(comparison["instructions"], 40);
    assert_eq!(comparison["instructions_change"], -0.25);
    assert_eq!(comparison["same_input"], true);
    assert_eq!(report["results"][1].get("baseline"), Some(&serde_json::Value::Null));

    folder.write("a.in", "7\n");
    folder.pq("bench a.p --baseline old.json").exits(0).shows("the input differs");
}

#[test]
fn one_file_can_be_compared_with_and_then_renewed() {
    let folder = Folder::with(&[("a.p", &straight(15)), ("old.json", VERSION_1)]);
    let line = "bench a.p --engine auto --baseline old.json --save old.json";
    let run = folder.pq(line).exits(0).shows("+50.0%").shows("2000.00 ms");
    assert!(!run.stdout.contains("the input differs"), "{}", run.stdout);
    folder.pq(line).exits(0).shows(" same");
}

#[test]
fn printed_json_is_a_baseline_however_a_shell_saves_it() {
    let folder = Folder::with(&[("a.p", "hlt;")]);
    let json = format!("\u{feff}{}", folder.pq("bench a.p --format json").exits(0).stdout);
    let wide: Vec<u8> = json.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [json.into_bytes(), wide] {
        folder.write("old.json", bytes);
        folder.pq("bench a.p --baseline old.json").exits(0).shows(" same");
    }
}

#[test]
fn saving_loses_nothing() {
    let folder = Folder::with(&[("a.p", "hlt;"), ("wrong.p", "add;"), ("old.json", VERSION_1)]);
    folder.pq("bench --save a.p wrong.p").exits(2).says("save-over-other-file");
    folder.pq("bench a.p wrong.p --save old.json").exits(70);
    assert_eq!([folder.read("a.p"), folder.read("old.json")], ["hlt;", VERSION_1]);
    folder.pq("bench a.p --save absent/old.json").exits(66).says("unwritable-file");
}

#[test]
fn a_baseline_with_any_wrong_value_is_refused() {
    let folder = Folder::with(&[("a.p", "hlt;")]);
    let good: serde_json::Value = serde_json::from_str(VERSION_1).unwrap();
    let keys = good["results"][0].as_object().unwrap().keys();
    for key in keys.filter(|&key| key != "rounds" && key != "instructions_per_second") {
        let mut bad = good.clone();
        bad["results"][0][key] = (-1).into();
        folder.write("old.json", bad.to_string());
        let run = folder.pq("bench a.p --baseline old.json").exits(65).prints("");
        run.says(&format!("`results[0].{key}`"));
    }
    folder.pq("bench a.p --baseline absent.json").exits(66).says("unreadable-file");
}
