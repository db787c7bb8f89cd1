//! Name resolution across files: which global variable a name means, seen from each source file.
//!
//! A file sees its own globals, then those of the files that it imports without a namespace, and
//! `m::name` in the file that it imports as `m`. As in gdb, a variable of any other file can be
//! named too if that is not ambiguous, and a file's name without its extension serves as a namespace.

use pq_asm::Assembly;
use pq_asm::debug::Home;
use pq_source::{FileId, Sources};
use pq_vm::{p, q};
use rustc_hash::{FxHashMap, FxHashSet};

/// Files are known by their numbers in the debug info, where 0 is the main one.
#[derive(Debug, Default)]
pub(crate) struct Modules {
    numbers: FxHashMap<FileId, u32>,
    /// The file that declares each global variable.
    pub files: Vec<u32>,
    /// The global variables with each name: their positions in the debug info, and their files.
    globals: FxHashMap<String, Vec<(usize, u32)>>,
    /// The files that each imports without a namespace.
    joined: FxHashMap<u32, Vec<u32>>,
    /// For each namespace, the file that gives it, if any does, and the file that it stands for.
    namespaces: FxHashMap<String, Vec<(Option<u32>, u32)>>,
    /// The namespaces that stand for each file.
    prefixes: FxHashMap<u32, Vec<String>>,
}

impl Modules {
    pub fn new(assembly: &Assembly, sources: &Sources) -> Modules {
        let (debug, files) = (assembly.debug(), declaring_files(assembly));
        let numbers = debug.files().iter().copied().zip(0..).collect();
        let mut modules = Modules { numbers, files: files.clone(), ..Modules::default() };
        for (index, (global, file)) in debug.globals().iter().zip(files).enumerate() {
            let named = modules.globals.entry(global.name.clone()).or_default();
            named.push((index, file));
        }
        for import in debug.imports() {
            match &import.namespace {
                Some(name) => modules.add_namespace(name, Some(import.importer), import.file),
                None => modules.joined.entry(import.importer).or_default().push(import.file),
            }
        }
        for (&file, number) in debug.files().iter().zip(0..) {
            let stem = sources.file(file).path().file_stem().unwrap_or_default();
            let stem = stem.to_string_lossy().replace(|it: char| !it.is_alphanumeric(), "_");
            modules.add_namespace(&stem, None, number);
        }
        modules
    }

    fn add_namespace(&mut self, name: &str, importer: Option<u32>, file: u32) {
        self.namespaces.entry(name.into()).or_default().push((importer, file));
        self.prefixes.entry(file).or_default().push(name.into());
    }

    /// The number of a file. The assembly itself counts as the main one.
    pub fn number(&self, file: FileId) -> u32 {
        self.numbers.get(&file).copied().unwrap_or(0)
    }

    /// The positions of the globals that `name` or `m::name` may mean in the file `from`. They are
    /// all of one file, which may have several in different blocks.
    pub fn globals(&self, name: &str, from: u32) -> Vec<usize> {
        let qualified = name.split_once("::");
        let Some(named) = self.globals.get(qualified.map_or(name, |it| it.1)) else {
            return Vec::new();
        };
        let files = match qualified {
            Some((namespace, _)) => self.files_of(namespace, from),
            None if !self.is_shared(name) => vec![named[0].1],
            None => [self.seen_from(from), self.seen_from(0)].concat(),
        };
        let declaring: FxHashSet<_> = named.iter().map(|it| it.1).collect();
        let file = files.into_iter().find(|file| declaring.contains(file));
        named.iter().filter(|it| Some(it.1) == file).map(|it| it.0).collect()
    }

    /// The files in which `namespace::name` is looked for in the file `from`, in order.
    pub fn files_of(&self, namespace: &str, from: u32) -> Vec<u32> {
        let meanings = self.namespaces.get(namespace).into_iter().flatten();
        let nearest =
            meanings.min_by_key(|it| (it.0 != Some(from), it.0 != Some(0), it.0.is_none()));
        nearest.map(|it| self.seen_from(it.1)).unwrap_or_default()
    }

    /// A file, and those whose names it has without a prefix, nearest first.
    fn seen_from(&self, file: u32) -> Vec<u32> {
        let (mut files, mut met, mut next) = (vec![file], FxHashSet::from_iter([file]), 0);
        while let Some(importer) = files.get(next) {
            files.extend(
                self.joined.get(importer).into_iter().flatten().filter(|it| met.insert(**it)),
            );
            next += 1;
        }
        files
    }

    /// Whether globals of several files have this name.
    pub fn is_shared(&self, name: &str) -> bool {
        self.globals.get(name).is_some_and(|named| named.iter().any(|it| it.1 != named[0].1))
    }

    /// `m::name`, for a name that is declared in `file`, as the file `from` can write it.
    pub fn qualify(&self, name: &str, file: u32, from: u32) -> String {
        let mut prefixes = self.prefixes.get(&file).into_iter().flatten();
        match prefixes.find(|prefix| self.files_of(prefix, from).first() == Some(&file)) {
            Some(prefix) => format!("{prefix}::{name}"),
            None => name.into(),
        }
    }
}

/// The file that declares each global. Where the debug info does not say, it is that of the first
/// instruction to load or store it, which is usually its initialiser.
fn declaring_files(assembly: &Assembly) -> Vec<u32> {
    let (debug, mut first_use) = (assembly.debug(), FxHashMap::default());
    if debug.files().len() > 1 && debug.global_files().contains(&None) {
        // The prologue, which clears them all, is of no file in particular.
        let first = debug.statements().first().map_or(0, |statement| statement.0);
        let uses = (first..assembly.program().size()).filter_map(|pc| {
            Some((fixed_address(assembly.program(), pc)?, debug.position(pc)?.file))
        });
        first_use.extend(uses.rev());
    }
    let file = |(global, said): (&pq_asm::debug::Variable, &Option<u32>)| match global.home {
        Home::Address(address) => said.or(first_use.get(&address).copied()),
        _ => *said,
    };
    debug.globals().iter().zip(debug.global_files()).map(|it| file(it).unwrap_or(0)).collect()
}

/// The constant address that the instruction at `pc` loads from or stores to.
fn fixed_address(program: &pq_vm::Program, pc: usize) -> Option<i64> {
    use q::Instruction::{Load, Store};
    match program {
        pq_vm::Program::P(code) => match code.instructions()[pc].op {
            p::Op::Ldo(address) | p::Op::Sro(address) => Some(address),
            _ => None,
        },
        pq_vm::Program::Q(code) => match code.instructions()[pc] {
            Load(_, _, q::Expr::Value(q::Value::Int(address)))
            | Store(_, q::Expr::Value(q::Value::Int(address)), _) => Some(address),
            _ => None,
        },
    }
}
