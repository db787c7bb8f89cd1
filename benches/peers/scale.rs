//! The smallest programs and the largest, where the time goes to starting and not to running.

use std::path::Path;
use std::process::{Command, Output};

use crate::generate::TEMPLATES;
use crate::race::{Course, Track, command, is_installed};
use crate::report::{Targets, print_table, ratio, row};

const HELLO: [(&str, &str); 5] = [
    ("hello.luma", "escribe \"Hola, mundo \" + 1 + \"\\n\"\n"),
    ("hello.space", "DECLARE DEFINE START int hello; hello = 1; END\n"),
    ("hello.npp", "principal() { imprime(1); }\n"),
    ("hello.em", "puts \"Hello, world #{1}\\n\"\n"),
    ("hello.jaja", "escribirEnt(1);\n"),
];

fn ends_with_word(output: &Output, word: &str) -> bool {
    let stdout = String::from_utf8_lossy(&output.stdout);
    output.status.success() && stdout.split_whitespace().last() == Some(word)
}

pub fn hello_world(track: &Track, targets: &mut Targets) {
    let files = HELLO.map(|(name, text)| track.write(name, text));
    let script = track.write("hello.lua", "print('Hello, world ' .. 1)\n");
    let mut commands: Vec<_> = files.iter().map(|file| Some(track.pq("run", file))).collect();
    commands.push(is_installed("lua5.4").then(|| command("lua5.4", &script)));
    let is_right = |output: &Output| ends_with_word(output, "1");
    // These runs are so short that it takes many to get a steady figure.
    let course =
        Course { name: "hello", input: None, rounds: 40 * track.rounds, is_right: &is_right };
    let times = track.race(&course, commands);
    let lua = times[HELLO.len()];

    let (mut rows, mut ratios, mut peaks) = (Vec::new(), Vec::new(), Vec::new());
    let can_weigh = is_installed("time");
    for (((name, _), file), &time) in HELLO.iter().zip(&files).zip(&times) {
        let peak = can_weigh.then(|| peak_mebibytes(track, file)).flatten();
        rows.push(row(name, [time.map(|it| it * 1e3), ratio(time, lua), peak], 2));
        ratios.push((name.to_string(), ratio(time, lua)));
        peaks.push((name.to_string(), peak));
    }
    rows.push(row("hello.lua", [lua.map(|it| it * 1e3), ratio(lua, lua), None], 2));
    print_table("Hello world", &["Program", "ms", "÷ Lua 5.4", "Peak MiB"], &rows);
    targets.add_worst("Hello world ÷ Lua 5.4", ratios, 3.0);
    targets.add_worst("Hello world, peak MiB", peaks, 16.0);
}

/// The peak resident memory of a run, according to GNU time.
fn peak_mebibytes(track: &Track, file: &Path) -> Option<f64> {
    let output = Command::new("time").arg("-f%M").arg(&track.pq).arg(file).output().ok()?;
    let kibibytes: f64 = String::from_utf8_lossy(&output.stderr).trim().parse().ok()?;
    Some(kibibytes / 1024.0)
}

/// From source to first instruction, which is where a limit of one step ends the run.
pub fn large_programs(track: &Track, targets: &mut Targets) {
    let (mut rows, mut longest, mut growths) = (Vec::new(), Vec::new(), Vec::new());
    for template in &TEMPLATES {
        let name = format!("large.{}", template.extension);
        let commands = [10_000, 100_000].map(|lines| {
            let file = track.write(&format!("{lines}-{name}"), &template.generate(lines, 10).text);
            Some(track.pq("run --max-steps 1", &file))
        });
        let is_right = |output: &Output| output.status.code() == Some(124);
        let course = Course { name: &name, input: None, rounds: track.rounds, is_right: &is_right };
        let times = track.race(&course, commands.into());
        let growth = ratio(times[1], times[0]);
        rows.push(row(&name, [times[0], times[1], growth], 3));
        longest.push((name.clone(), times[1]));
        growths.push((name, growth));
    }
    let heading = ["Program", "10,000 lines", "100,000 lines", "Ratio"];
    print_table("Seconds from source to first instruction", &heading, &rows);
    targets.add_worst("100,000 lines, seconds", longest, 2.0);
    targets.add_worst("100,000 lines ÷ 10,000 lines", growths, 12.0);
}

/// Programs in which compiling to native code hardly pays: many loops, each of which runs once.
pub fn cold_programs(track: &Track, targets: &mut Targets) {
    let mut rows = Vec::new();
    for template in TEMPLATES.iter().filter(|it| matches!(it.extension, "npp" | "p" | "q.c")) {
        for (lines, iterations) in [(100_000, 10), (20_000, 1_000), (5_000, 20_000)] {
            let name = format!("cold.{}, {lines} lines, loops of {iterations}", template.extension);
            let program = template.generate(lines, iterations);
            let file = track.write(&format!("cold.{}", template.extension), &program.text);
            let commands = ["run", "run --engine interp"].map(|words| Some(track.pq(words, &file)));
            let is_right = |output: &Output| ends_with_word(output, &program.answer);
            let course =
                Course { name: &name, input: None, rounds: track.rounds, is_right: &is_right };
            let times = track.race(&course, commands.into());
            targets.compare_engines(&name, times[0], times[1]);
            rows.push(row(&name, [times[0], times[1], ratio(times[0], times[1])], 3));
        }
    }
    let heading = ["Program", "Default engine", "Interpreter", "Ratio"];
    print_table("Seconds for large programs with little hot code", &heading, &rows);
}
