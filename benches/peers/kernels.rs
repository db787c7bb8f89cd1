//! The kernels, each under pq and under its peers.
//!
//! A kernel is a program in `benches/kernels` with its `.in` and `.out`, and the same program in C
//! and in Lua. Hand-written assembly has no such twins, and is compared with pq's own interpreter.
//! Output that is too long to keep has a `.cksum` in place of its `.out`: what `cksum` prints for it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use clap::ValueEnum;

use crate::generate::TEMPLATES;
use crate::race::{Course, Track, checksum, command, is_installed};
use crate::report::{Targets, geometric_mean, print_table, ratio, row};
use Rival::*;

/// A way to run a kernel.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Rival {
    Q,
    P,
    QInterp,
    PInterp,
    QLimited,
    PLimited,
    Node,
    Gcc,
    Luajit,
    Lua,
}

/// The rivals' headings, in their order.
const HEADINGS: [&str; 10] = [
    "Q",
    "P",
    "Q interp",
    "P interp",
    "Q limited",
    "P limited",
    "node",
    "gcc -O2",
    "LuaJIT",
    "Lua 5.4",
];

/// The ratios that are shown, with the targets for their mean and for their worst kernel.
const RATIOS: [(Rival, Rival, f64, Option<f64>); 9] = [
    (Q, Luajit, 0.8, Some(1.5)),
    (P, Luajit, 1.25, Some(2.5)),
    (QInterp, Lua, 1.5, None),
    (PInterp, Lua, 2.5, None),
    (QLimited, Q, 1.3, None),
    (PLimited, P, 1.3, None),
    (Q, Gcc, 1.3, Some(2.0)),
    (P, Gcc, 1.7, Some(3.0)),
    (Node, Gcc, 2.0, None),
];

/// The targets for hand-written assembly, on the default engine against the interpreter.
const NAIVE_RATIOS: [(Rival, Rival, f64); 2] = [(Q, QInterp, 0.12), (P, PInterp, 0.15)];

/// The target for Space on Q, whose registers are too narrow for its integers, against P.
const SPACE_RATIO: f64 = 3.0;

struct Kernel {
    path: PathBuf,
    name: String,
    extension: &'static str,
    times: Vec<Option<f64>>,
}

pub fn compare(
    track: &Track,
    wanted: &dyn Fn(&str) -> bool,
    only: &[Rival],
    targets: &mut Targets,
) {
    let mut kernels = find();
    kernels.retain(|kernel| wanted(&kernel.name));
    let mut rivals = if only.is_empty() { Rival::value_variants() } else { only }.to_vec();
    rivals.retain(|rival| rival.tool().is_none_or(is_installed));
    for kernel in &mut kernels {
        kernel.measure(track, &rivals);
        for (auto, interpreter) in [(Q, QInterp), (P, PInterp)] {
            let name = format!("{} on {}", kernel.name, HEADINGS[auto as usize]);
            targets.compare_engines(&name, kernel.time(auto), kernel.time(interpreter));
        }
    }
    let rows: Vec<_> = kernels.iter().map(|it| row(&it.name, it.times.clone(), 3)).collect();
    let title = "Seconds (\"limited\" is under `--max-steps`)";
    print_table(title, &[&["Kernel"][..], &HEADINGS].concat(), &rows);

    let (written, compiled): (Vec<_>, Vec<_>) = kernels.iter().partition(|it| it.is_assembly());
    report_ratios(&compiled, targets);
    for kernel in written {
        let title = format!("{}: default engine ÷ interpreter", kernel.name);
        for (one, base, at_most) in NAIVE_RATIOS {
            targets.add(&title, kernel.ratio(one, base), at_most);
        }
    }
    let in_space = compiled.iter().filter(|it| it.extension == "space");
    let ratios = in_space.map(|it| (it.name.clone(), it.ratio(Q, P))).collect();
    targets.add_worst("Space, Q ÷ P", ratios, SPACE_RATIO);
}

fn report_ratios(kernels: &[&Kernel], targets: &mut Targets) {
    let titles = RATIOS
        .map(|(one, base, ..)| format!("{} ÷ {}", HEADINGS[one as usize], HEADINGS[base as usize]));
    let mut means = Vec::new();
    for (title, (one, base, mean_target, worst_target)) in titles.iter().zip(RATIOS) {
        let ratios: Vec<_> =
            kernels.iter().map(|it| (it.name.clone(), it.ratio(one, base))).collect();
        let mean = geometric_mean(ratios.iter().filter_map(|(_, ratio)| *ratio));
        means.push(mean);
        targets.add(title, mean, mean_target);
        if let Some(at_most) = worst_target {
            targets.add_worst(title, ratios, at_most);
        }
    }
    let kernel_row =
        |it: &&Kernel| row(&it.name, RATIOS.map(|(one, base, ..)| it.ratio(one, base)), 2);
    let mut rows: Vec<_> = kernels.iter().map(kernel_row).collect();
    rows.extend(kernels.first().map(|_| row("**Geometric mean**", means, 2)));
    let heading: Vec<_> = ["Kernel"].into_iter().chain(titles.iter().map(String::as_str)).collect();
    print_table("Ratios", &heading, &rows);
}

/// The names of the kernels' programs, such as `fib.luma`.
pub fn names() -> impl Iterator<Item = String> {
    find().into_iter().map(|kernel| kernel.name)
}

fn find() -> Vec<Kernel> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/kernels");
    let kernel = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let (_, extension) = name.split_once('.')?;
        let extension = TEMPLATES.iter().find(|it| it.extension == extension)?.extension;
        Some(Kernel { path: entry.path(), name, extension, times: Vec::new() })
    };
    let entries = fs::read_dir(folder).expect("the kernels are there").flatten();
    let mut kernels: Vec<_> = entries.filter_map(kernel).collect();
    kernels.sort_by(|one, other| one.name.cmp(&other.name));
    kernels
}

impl Rival {
    /// The program that it needs besides pq.
    fn tool(self) -> Option<&'static str> {
        match self {
            Node => Some("node"),
            Gcc => Some("gcc"),
            Luajit => Some("luajit"),
            Lua => Some("lua5.4"),
            _ => None,
        }
    }
}

impl Kernel {
    fn is_assembly(&self) -> bool {
        matches!(self.extension, "p" | "q.c")
    }

    fn sibling(&self, extension: &str) -> PathBuf {
        self.path.with_extension("").with_extension(extension)
    }

    fn time(&self, rival: Rival) -> Option<f64> {
        self.times[rival as usize]
    }

    fn ratio(&self, one: Rival, base: Rival) -> Option<f64> {
        ratio(self.time(one), self.time(base))
    }

    fn prints(&self, output: &[u8]) -> bool {
        if let Ok(expected) = fs::read(self.sibling("out")) {
            return output == expected;
        }
        let expected = fs::read(self.sibling("cksum")).expect("a kernel has its output");
        checksum(output).is_ok_and(|sum| sum == expected)
    }

    fn measure(&mut self, track: &Track, rivals: &[Rival]) {
        let is_right = |output: &Output| output.status.success() && self.prints(&output.stdout);
        let input = self.sibling("in");
        let course = Course {
            name: &self.name,
            input: Some(&input),
            rounds: track.rounds,
            is_right: &is_right,
        };
        let entry = |rival| rivals.contains(rival).then(|| self.command(*rival, track)).flatten();
        self.times = track.race(&course, Rival::value_variants().iter().map(entry).collect());
    }

    /// How `rival` runs this kernel, if it does.
    fn command(&self, rival: Rival, track: &Track) -> Option<Command> {
        let flags = match rival {
            QInterp | PInterp => "--engine interp",
            QLimited | PLimited => "--max-steps 1000000000000000",
            _ => "",
        };
        match rival {
            Q | QInterp | QLimited => (self.extension != "p")
                .then(|| track.pq(&format!("run --target q {flags}"), &self.path)),
            P | PInterp | PLimited => (self.extension != "q.c")
                .then(|| track.pq(&format!("run --target p {flags}"), &self.path)),
            _ if self.is_assembly() => None,
            Luajit | Lua => Some(command(rival.tool()?, &self.sibling("lua"))),
            Gcc => {
                let binary = track.scratch("kernel");
                let mut gcc = command("gcc", &self.sibling("c"));
                track.prepare(gcc.args(["-O2", "-lm", "-o"]).arg(&binary))?;
                Some(Command::new(binary))
            }
            Node => {
                let mut build = track.pq("build --target wasm", &self.path);
                track.prepare(build.arg("-o").arg(track.scratch("kernel.wasm")))?;
                let mut node = command("node", &track.scratch("kernel.mjs"));
                // Where this is set, node reads every certificate before it starts any script.
                node.env_remove("NODE_EXTRA_CA_CERTS");
                Some(node)
            }
        }
    }
}
