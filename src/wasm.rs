//! `pq build --target wasm`: assembles a module's text, and writes it with a host for node.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use pq_compiler::{is_node_host, node_host};

use crate::console::Console;
use crate::disk::save;
use crate::problem::Problem;
use crate::status::{Outcome, Status};

/// Enough of a file to tell whether it is a host of ours.
const FIRST_BYTES: u64 = 256;

/// Writes the module to `path` and its host beside it, or else the module alone to stdout. A
/// terminal is shown the text.
pub fn write(text: &str, path: Option<&Path>, inputs: &[PathBuf], console: Console) -> Outcome<()> {
    let module = wat::parse_str(text).expect("the compiler writes valid WebAssembly text");
    let Some(path) = path else {
        return match io::stdout().is_terminal() {
            true => console.print(text),
            false => console.print(module),
        };
    };
    // Nothing belongs beside a device or a pipe.
    let is_file = !path.exists() || path.is_file();
    let Some(name) = path.file_name().filter(|_| is_file) else {
        return save(path, &module, inputs, console);
    };
    let host = path.with_extension("mjs");
    if host == path {
        let problem = Problem::OutputIsHost { path: host.display().to_string() };
        return Err(console.fail(Status::USAGE, problem));
    }
    if host.symlink_metadata().is_ok() && !is_ours(&host) {
        let problem = Problem::ForeignHost { path: host.display().to_string() };
        return Err(console.fail(Status::FILE, problem));
    }
    save(path, &module, inputs, console)?;
    save(&host, node_host(&name.to_string_lossy()).as_bytes(), inputs, console)
}

fn is_ours(host: &Path) -> bool {
    let mut start = Vec::new();
    host.is_file()
        && File::open(host).and_then(|file| file.take(FIRST_BYTES).read_to_end(&mut start)).is_ok()
        && is_node_host(&start)
}
