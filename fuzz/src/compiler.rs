//! Takes a source program through every stage and back end.

use pq_compiler::{Emit, Language, Options, Target};
use pq_source::{FileId, NoFiles, Sources};
use pq_vm::Stop;

use crate::assembly::{run, small_machine};
use crate::folder::{Folder, refuse, show};

struct Program<'a> {
    language: Language,
    file: FileId,
    sources: Sources,
    folder: Folder<'a>,
}

/// Compiles a folder of files. A valid program is optimised for each target, and must write what
/// it does without the optimiser.
pub fn compile(language: Language, bytes: &[u8]) {
    let mut sources = Sources::default();
    let (folder, main) = Folder::open(bytes);
    let file = match sources.add("main", main.to_vec()) {
        Ok(file) => file,
        Err(error) => return refuse(&[error], &sources),
    };
    let mut program = Program { language, file, sources, folder };

    // The input's length picks among the rarer options, so that each input costs few compilations.
    let mut plain = Options::new([Target::P, Target::Q][bytes.len() % 2]);
    plain.optimise = false;
    let Some(expected) = program.output(&plain) else { return };
    for target in [Target::P, Target::Q] {
        let output = program.output(&Options::new(target)).flatten();
        if let (Some(expected), Some(output)) = (&expected, &output) {
            assert!(
                expected == output || may_show_addresses(language, bytes),
                "{target:?} differs"
            );
        }
    }
    let mut other = Options::new([Target::P, Target::Q, Target::Wasm][bytes.len() % 3]);
    match bytes.len() / 3 % 8 {
        0 => other.emit = Emit::Ast,
        1 => other.emit = Emit::Ir,
        2 | 3 => other.classic = true,
        _ => other.target = Target::Wasm,
    }
    other.optimise = bytes.len() % 5 != 0;
    program.output(&other);
}

/// Targets may differ in what a pointer prints, and in what it reads once it dangles.
fn may_show_addresses(language: Language, text: &[u8]) -> bool {
    match language {
        Language::Npp => text.contains(&b'*') || text.windows(5).any(|word| word == b"nuevo"),
        Language::JajaLang => text.contains(&b'@') || text.contains(&b'&'),
        _ => false,
    }
}

impl Program<'_> {
    /// `None` if the program is refused. Otherwise, what it writes if it is run and finishes.
    fn output(&mut self, options: &Options) -> Option<Option<Vec<u8>>> {
        let Program { language, file, sources, folder } = self;
        let compiled = pq_compiler::compile(*language, *file, sources, folder, options);
        let compiled = compiled.map_err(|errors| refuse(&errors, sources)).ok()?;
        show(&compiled.warnings, sources);
        Some(match (options.emit, options.target) {
            (Emit::Assembly, Target::P) => finish("built.p", &compiled.text),
            (Emit::Assembly, Target::Q) => finish("built.q.c", &compiled.text),
            (Emit::Assembly, Target::Wasm) => {
                let module = wat::parse_str(&compiled.text).expect("the text is well formed");
                wasmparser::validate(&module).expect("the module is valid");
                None
            }
            _ => None,
        })
    }
}

/// What generated assembly writes, if it runs to its end.
fn finish(name: &str, text: &str) -> Option<Vec<u8>> {
    let load = |options| pq_driver::load(name, text, &mut NoFiles, &options);
    let Ok(program) = load(small_machine()) else {
        // Large variables may not fit in little memory, but must fit in what the code asks for.
        load(pq_driver::Options::default()).expect("generated code assembles");
        return None;
    };
    let (stop, output) = run(&program);
    matches!(stop, Stop::Finished(_)).then_some(output)
}
