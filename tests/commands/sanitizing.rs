//! `--sanitize` in `pq run` and `pq test`. The rules themselves are held by the `.finds` cases.

use crate::folder::Folder;

/// Writes 1, multiplies an address on line 2, and writes the product.
const FLAWED: &str = "ssp 6; ldc 1; out i;\nlda 0 5; ldc 2; mul;\nout i; hlt;\n";
const SOUND: &str = "ssp 5; ldc 1; out i; hlt;\n";
const WARNING: &str = "warning[address-as-number]";

#[test]
fn a_finding_changes_the_status_and_not_the_output() {
    let folder = Folder::with(&[("a.p", FLAWED), ("b.p", SOUND)]);
    folder.pq("a.p").exits(0).prints("110").says_nothing();
    folder.pq("a.p --sanitize").exits(70).prints("110").says(WARNING).says("a.p:2:17");
    folder.pq("b.p --sanitize").exits(0).prints("1").says_nothing();
}

#[test]
fn a_finding_comes_after_the_output_before_it() {
    let folder = Folder::with(&[("a.p", FLAWED)]);
    let both = std::fs::File::create(folder.path("both")).unwrap();
    let mut command = folder.command("a.p --sanitize");
    command.stdout(both.try_clone().unwrap()).stderr(both).status().unwrap();
    let text = folder.read("both");
    assert!(text.starts_with(&format!("1{WARNING}")) && text.ends_with("\n10"), "{text}");
}

#[test]
fn limits_hold_and_keep_their_status() {
    let endless = "ssp 6;\nagain: lda 0 5; neg; out i; ujp again;\n";
    let folder = Folder::with(&[("a.p", endless)]);
    let run = folder.pq("a.p --sanitize --max-steps 9 --stats").exits(124).prints("-5-5");
    assert_eq!(run.stderr.matches(WARNING).count(), 1);
    run.says("instructions:       9\n");
    folder.pq("a.p --sanitize --max-output 3").exits(124).prints("-5-");
}

#[test]
fn the_other_reports_are_the_same() {
    let folder = Folder::with(&[("a.p", FLAWED)]);
    for flag in ["--trace", "--profile", "--dump"] {
        let plain = folder.pq(&format!("a.p {flag}")).exits(0).stderr;
        let both = folder.pq(&format!("a.p {flag} --sanitize")).exits(70).stderr;
        let (before, rest) = both.split_once(WARNING).unwrap();
        let (_, after) = rest.split_once("\n\n").unwrap();
        assert_eq!(format!("{before}{after}"), plain);
    }
}

#[test]
fn at_most_a_hundred_findings_are_shown() {
    let code = format!("ssp 6;\n{}hlt;\n", "lda 0 5; out i;\n".repeat(150));
    let run = Folder::with(&[("a.p", &code)]).pq("a.p --sanitize").exits(70);
    assert_eq!(run.stderr.matches(WARNING).count(), 100);
    run.prints(&"5".repeat(150)).says("at most 100 findings are shown");
}

#[test]
fn a_finding_in_compiled_code_points_into_the_source() {
    let folder = Folder::with(&[("a.em", "def twice(n)\n  n * 2\nend\nputs twice(4)\n")]);
    let built = folder.pq("build a.em --target p -O0").exits(0).stdout;
    assert!(built.contains("lod i 0 5"), "{built}");
    folder.write("a.p", built.replace("lod i 0 5", "lda 0 5"));
    folder.pq("a.p --sanitize").exits(70).says(WARNING).says("--> a.em:2:").says("at a.em:4:");
}

#[test]
fn a_finds_file_lists_all_the_findings() {
    let folder = Folder::with(&[("a.p", FLAWED)]);
    let test = |finds: &str, flags: &str| {
        folder.write("a.finds", finds);
        folder.pq(&format!("test . {flags}"))
    };
    test("address-as-number 2\n", "").exits(0).shows("1 passed");
    test("address-as-number 2\n", "--locale es --sanitize").exits(0);
    test("", "").exits(1).shows("unexpected finding `address-as-number` at line 2");
    test("address-as-number 2\nstale-value 3", "")
        .exits(1)
        .shows("no finding `stale-value` at line 3");
    test("address-as-number\n", "").exits(1).shows("`.finds` file is malformed");
    folder.write("a.out", "111");
    test("address-as-number 2\n", "").exits(1).shows("the output differs");
}

#[test]
fn under_the_flag_a_finding_fails_any_case() {
    let folder = Folder::with(&[("a.p", FLAWED), ("a.out", "110"), ("b.p", SOUND), ("b.out", "1")]);
    folder.pq("test .").exits(0);
    let run = folder.pq("test . --sanitize").exits(1).shows("1 passed, 1 failed");
    run.shows("a.p: unexpected finding `address-as-number` at line 2");
}
