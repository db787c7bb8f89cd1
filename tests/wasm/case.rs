//! The cases that run, and the way to build one and to judge how it went.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Failed;
use pq_compiler::Language;
use tempfile::TempDir;

#[derive(Clone)]
pub struct Case {
    pub program: PathBuf,
}

/// How a run ended.
#[derive(Debug, PartialEq)]
pub struct Ending {
    pub output: String,
    /// The line of its run-time error.
    pub error_line: Option<u64>,
}

pub fn pq() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pq"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// A folder with `program` built as `a.wasm` and `a.mjs`.
pub fn build(program: &Path, flags: &[&str]) -> Result<TempDir, Failed> {
    let folder = tempfile::tempdir()?;
    let mut command = pq();
    command.args(["build", "--target=wasm"]).args(flags).arg(program);
    let built = command.arg("-o").arg(folder.path().join("a.wasm")).output()?;
    if built.status.success() {
        Ok(folder)
    } else {
        Err(String::from_utf8_lossy(&built.stderr).into())
    }
}

/// A folder with a file in it, and that file's path.
pub fn scratch(name: &str, content: &str) -> Result<(TempDir, PathBuf), Failed> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(name);
    fs::write(&path, content)?;
    Ok((folder, path))
}

impl Case {
    pub fn all() -> Vec<Case> {
        let listing =
            pq().args(["test", "--list", "tests/conformance", "tests/cases", "programs"]).output();
        let listing =
            String::from_utf8(listing.expect("pq starts").stdout).expect("paths are text");
        let cases = listing.lines().map(|line| Case { program: line.into() });
        let cases: Vec<_> = cases
            .filter(|case| case.language().is_some() && case.companion("out").is_some())
            .collect();
        assert!(!cases.is_empty(), "no case was found");
        cases
    }

    pub fn language(&self) -> Option<Language> {
        let extension = self.program.extension()?;
        Language::ALL
            .iter()
            .copied()
            .find(|language| extension.eq_ignore_ascii_case(language.extension()))
    }

    fn companion(&self, extension: &str) -> Option<Vec<u8>> {
        fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(self.program.with_extension(extension)))
            .ok()
    }

    pub fn input(&self) -> Vec<u8> {
        self.companion("in").unwrap_or_default()
    }

    /// The bytes of memory that the case is limited to.
    pub fn memory(&self) -> Option<u64> {
        let flags = String::from_utf8(self.companion("args")?).ok()?;
        let size = flags.split([' ', '=', '\n']).skip_while(|&word| word != "--memory").nth(1)?;
        let digits = size.trim_end_matches(['K', 'M', 'G']);
        let power = ["", "K", "M", "G"].iter().position(|&unit| unit == &size[digits.len()..])?;
        Some(digits.parse::<u64>().ok()? << (10 * power))
    }

    pub fn expected(&self) -> Ending {
        let line = self.companion("trap").and_then(|text| String::from_utf8(text).ok());
        let error_line =
            line.map(|line| line.trim().parse().expect("a .trap file has a line number"));
        Ending::new(&self.companion("out").unwrap_or_default(), error_line)
    }
}

impl Ending {
    pub fn new(output: &[u8], error_line: Option<u64>) -> Ending {
        Ending { output: output.escape_ascii().to_string(), error_line }
    }
}

pub fn same<T: PartialEq + std::fmt::Debug>(found: T, expected: T) -> Result<(), Failed> {
    if found == expected {
        Ok(())
    } else {
        Err(format!("found    {found:?}\nexpected {expected:?}").into())
    }
}
