//! Shapes of program for which the work might grow faster than the text.

use crate::folder::Folder;
use crate::languages::JAJALANG;
use crate::numbered;

/// A function that declares so many arrays, and may return the latest after each.
fn many_returns(arrays: usize) -> String {
    let steps = numbered(arrays, |n| {
        format!("ent a{n}[1000]; a{n}[0] = {n}; si n == {n} {{ ent b[1000]; devuelve a{n}; }}\n")
    });
    format!("diver g(n: ent) -> ent[] {{\n{steps}}}\n")
}

#[test]
fn code_grows_with_arrays_plus_returns() {
    let size = |arrays| {
        let text = JAJALANG.program(&format!("{} t = g(t)[0];", many_returns(arrays)));
        Folder::with(&[("a.jaja", &text)]).pq("build a.jaja -O0").exits(0).stdout.lines().count()
    };
    assert!(size(400) < 3 * size(200));
}

#[test]
fn every_return_of_a_function_with_many_arrays_releases_them() {
    let calls = "para i = 0 -> 400 { ent[] a = g(i % 40); ent[] b = g(39); t += a[0] + b[0]; }";
    let text = JAJALANG.program(&(many_returns(40) + calls));
    let folder = Folder::with(&[("a.jaja", &text)]);
    for options in ["--target p -O0", "--target p", "--target q -O0", "--target q"] {
        folder.pq(&format!("a.jaja --memory 512K {options}")).answers(1 + 10 * 780 + 400 * 39);
    }
}
