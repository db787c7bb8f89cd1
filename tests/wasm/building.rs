//! `pq build --target wasm`: which files it writes, and which it leaves alone.

use std::fs;

use libtest_mimic::{Failed, Trial};

use crate::case::{build, pq, same, scratch};
use crate::engine::load;

const PROGRAM: &str = "principal() { imprime(1); }";

pub fn trials() -> Vec<Trial> {
    vec![
        Trial::test("only a host of pq's is replaced", only_our_host_is_replaced),
        Trial::test("names and lines stay text", names_and_lines_stay_text),
        Trial::test("a dense switch is a table", dense_switch_is_a_table),
    ]
}

fn only_our_host_is_replaced() -> Result<(), Failed> {
    let (folder, _) = scratch("a.npp", PROGRAM)?;
    let mut said = String::new();
    let mut status = |output: &str, locale: &str| {
        let words = ["--locale", locale, "build", "--target=wasm", "a.npp", "-o", output];
        let built = pq().current_dir(folder.path()).args(words).output().expect("pq starts");
        said += &String::from_utf8_lossy(&built.stderr);
        built.status.code()
    };
    same([status("a.wasm", "en"), status("a.wasm", "en")], [Some(0); 2])?;
    fs::write(folder.path().join("b.mjs"), "// mine")?;
    for locale in ["en", "es"] {
        same([status("b.wasm", locale), status("c.mjs", locale)], [Some(66), Some(2)])?;
    }
    same(fs::read_to_string(folder.path().join("b.mjs"))?.as_str(), "// mine")?;
    same(["b.wasm", "c.mjs"].map(|name| folder.path().join(name).exists()), [false; 2])?;
    insta::assert_snapshot!("refused_outputs", said);
    Ok(())
}

fn names_and_lines_stay_text() -> Result<(), Failed> {
    let program = "entero año; entero ano; entero 年;\n\
        principal() { entero año = lee(); imprime(año + ano + 年); } // ;) (; \" \u{202e} \u{206c} \u{1b} \\";
    let name = if cfg!(unix) { "\"a\\\n;).npp" } else { "a;).npp" };
    load(&build(&scratch(name, program)?.1, &["-O0"])?).map(drop)
}

fn dense_switch_is_a_table() -> Result<(), Failed> {
    let built = pq()
        .args(["build", "--target=wat", "-O0", "tests/conformance/npp/switch_fall_through.npp"])
        .output()?;
    let text = String::from_utf8(built.stdout)?;
    same(
        ["br_table", "(func $principal", "selecciona ("].map(|part| text.contains(part)),
        [true; 3],
    )
}
