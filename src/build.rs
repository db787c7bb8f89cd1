//! `pq build`: compiles a program and writes the result.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use pq_compiler::{Emit, Options, Target};

use crate::arguments::{Optimisation, Reading};
use crate::console::Console;
use crate::disk::save;
use crate::load::{Loader, Refusal};
use crate::status::{Outcome, Status};
use crate::wasm;

const EXAMPLES: &str = "\
Examples:
  pq build sort.em                          Show the Q code
  pq build sort.em --target p -O0           Show the textbook's P-code
  pq build sort.em --classic -o sort.q.c    Write code that IQ runs
  pq build sort.em --emit ast               Show the syntax tree
  pq build sort.em --target wasm -o s.wasm  Write a module, and s.mjs to run it with node";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("dialect", |flag| flag.hide(true)))]
pub struct Arguments {
    /// The program, or `-` for stdin
    file: PathBuf,

    /// Write to OUT, which is left as it was if anything fails [default: stdout]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// What to compile for [default: what OUT's extension says; or p for Space, else q]
    #[arg(long, ignore_case = true)]
    target: Option<BuildTarget>,

    /// How far to take the program
    #[arg(long, value_enum, default_value_t)]
    emit: Stage,

    /// Write code for the course's original machine or host
    #[arg(long)]
    classic: bool,

    #[command(flatten)]
    optimisation: Optimisation,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum BuildTarget {
    P,
    Q,
    Wat,
    Wasm,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Stage {
    Ast,
    Ir,
    #[default]
    Asm,
}

impl BuildTarget {
    /// The target whose files have the extension of `path`, in any letter case.
    fn of_output(path: &Path) -> Option<BuildTarget> {
        use BuildTarget::{P, Q, Wasm, Wat};
        let name = path.to_string_lossy().to_ascii_lowercase();
        let extensions = [(".p", P), (".q.c", Q), (".wat", Wat), (".wasm", Wasm)];
        extensions.into_iter().find_map(|(end, target)| name.ends_with(end).then_some(target))
    }
}

pub fn execute(mut arguments: Arguments, console: Console) -> Outcome {
    arguments.target =
        arguments.target.or_else(|| BuildTarget::of_output(arguments.output.as_ref()?));
    let mut loader = Loader::default();
    let text =
        compile(&arguments, &mut loader).map_err(|it| it.report(loader.sources(), console))?;
    console.report(&loader.warnings(), loader.sources());
    loader.disk.visited.push(if arguments.file == *"-" {
        "/dev/stdin".into()
    } else {
        arguments.file
    });
    let is_binary = arguments.target == Some(BuildTarget::Wasm) && arguments.emit == Stage::Asm;
    match arguments.output.filter(|path| path != "-") {
        path if is_binary => wasm::write(&text, path.as_deref(), &loader.disk.visited, console)?,
        Some(path) => save(&path, text.as_bytes(), &loader.disk.visited, console)?,
        None => console.print(text)?,
    }
    Ok(Status::SUCCESS)
}

fn compile(arguments: &Arguments, loader: &mut Loader) -> Result<String, Refusal> {
    let file = loader.open(&arguments.file, &arguments.reading)?;
    let mut options = Options::new(match arguments.target {
        None => file.format.default_machine().target(),
        Some(BuildTarget::P) => Target::P,
        Some(BuildTarget::Q) => Target::Q,
        Some(BuildTarget::Wat | BuildTarget::Wasm) => Target::Wasm,
    });
    options.optimise = arguments.optimisation.is_on();
    options.classic = arguments.classic;
    options.emit = match arguments.emit {
        Stage::Ast => Emit::Ast,
        Stage::Ir => Emit::Ir,
        Stage::Asm => Emit::Assembly,
    };
    let (language, sources) = (loader.language(file)?, &mut loader.driver.sources);
    let compiled = pq_compiler::compile(language, file.id, sources, &mut loader.disk, &options)?;
    loader.driver.warnings = compiled.warnings;
    Ok(compiled.text)
}
