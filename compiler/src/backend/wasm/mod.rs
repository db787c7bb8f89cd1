//! The WebAssembly back end, which writes the text format.
//!
//! A scalar whose address is never taken is a WebAssembly local or global. Everything else is in
//! memory: first the globals and texts, then a stack of frames that grows up, and a heap that grows
//! down from the end. Where the two meet, the program has run out of memory.
//!
//! Before a call, and before anything fails, the code puts a number in the global `$pq:site`. A
//! custom section tells the host which place in the source each number stands for ([`sites`]).

mod arithmetic;
mod course;
mod expressions;
mod function;
mod host;
mod memory;
mod sites;
mod statements;
mod storage;
mod text;

use std::collections::BTreeSet;
use std::fmt::Write;

use pq_source::{Diagnostic, Sources, messages};
use rustc_hash::FxHashMap;

pub use host::{is_node_host, node_host};

use crate::Options;
use crate::course_host::CourseHost;
use crate::ir::layout::{Layout, Unit};
use crate::ir::{self, Constant, Module, Scalar, SystemCall};
use function::FunctionWriter;
use sites::Sites;
use storage::Location;
use text::{Names, constant, quote, value_type};

/// The bytes at the start of memory that nothing uses, so that no variable is at the null address.
const FIRST_ADDRESS: u64 = 16;

const PAGE_BYTES: u64 = 1 << 16;

messages! {
    enum Refusal {
        NoCourseHost = "wasm-no-classic-host" {
            en: "there is no original WebAssembly host that could do this program's input and output",
            es: "no hay ningún anfitrión de WebAssembly original que pueda hacer la entrada y la salida de este programa",
            help: {
                en: "build without `--classic`, and pq writes a host for node",
                es: "compila sin `--classic` y pq escribirá un anfitrión para node",
            },
        }
        TooManyParameters { limit: usize } = "wasm-too-many-parameters" {
            en: "a WebAssembly function cannot have more than {limit} parameters",
            es: "una función de WebAssembly no puede tener más de {limit} parámetros",
        }
    }
}

impl Refusal {
    fn at(self, function: &ir::Function) -> Diagnostic {
        Diagnostic::error(super::blame(function.origin), self)
    }
}

/// The module's text. It is for pq's own host or, with [`Options::classic`], for `course`.
pub fn generate(
    module: &Module,
    sources: &Sources,
    options: &Options,
    course: Option<&CourseHost>,
) -> Result<String, Diagnostic> {
    let reachable = module.reachable();
    let course = course.filter(|_| options.classic);
    if options.classic && course.is_none() {
        return Err(Refusal::NoCourseHost.at(module.function(reachable[0])));
    }
    let mut names = Names::default();
    let mut shared = Shared {
        module,
        course,
        layout: Layout::new(module, Unit::Byte),
        sites: Sites::new(sources),
        functions: module.functions.iter().map(|function| names.unique(&function.name)).collect(),
        globals: Vec::new(),
        data: String::new(),
        texts: FxHashMap::default(),
        data_end: FIRST_ADDRESS,
        system_calls: Vec::new(),
        helpers: BTreeSet::new(),
    };
    shared.place_globals();
    let mut functions = String::new();
    for &id in &reachable {
        functions += &FunctionWriter::write(&mut shared, id)?;
    }
    Ok(shared.finish(&functions, &shared.functions[reachable[0].0 as usize]))
}

/// What the functions of one module have in common.
struct Shared<'a> {
    module: &'a Module,
    course: Option<&'a CourseHost>,
    layout: Layout,
    sites: Sites<'a>,
    /// The name of each function.
    functions: Vec<String>,
    globals: Vec<Location>,
    /// The declarations of the globals and texts.
    data: String,
    /// The address of each text.
    texts: FxHashMap<Vec<u8>, u64>,
    data_end: u64,
    /// What the code needs of the host.
    system_calls: Vec<SystemCall>,
    /// The functions of `helpers.wat` that the code calls.
    helpers: BTreeSet<String>,
}

impl Shared<'_> {
    fn place_globals(&mut self) {
        let mut is_addressed = vec![false; self.module.globals.len()];
        for function in &self.module.functions {
            storage::each_addressed(&function.body, |root| {
                if let ir::PlaceKind::Global(global) = root {
                    is_addressed[global.0 as usize] = true;
                }
            });
        }
        let mut names = Names::default();
        for (global, is_addressed) in self.module.globals.iter().zip(is_addressed) {
            let name = names.unique(&global.name);
            let location = match global.ty.scalar().filter(|_| !is_addressed) {
                Some(scalar) => {
                    let value = global.initial.first().copied().unwrap_or(Constant::Integer(0));
                    let (ty, value) = (value_type(scalar), constant(scalar, value));
                    _ = writeln!(self.data, "  (global {name} (mut {ty}) ({value}))");
                    Location::Global(name)
                }
                None => {
                    let scalars = self.module.initial_scalars(global);
                    let bytes: Vec<u8> = scalars.into_iter().flat_map(little_endian).collect();
                    Location::Address(self.add_data(&name, &bytes, self.layout.size(&global.ty)))
                }
            };
            self.globals.push(location);
        }
    }

    /// The address of `size` new bytes of memory, of which the first are these.
    fn add_data(&mut self, name: &str, bytes: &[u8], size: u64) -> u64 {
        let address = self.data_end;
        self.data_end += size.next_multiple_of(storage::ALIGNMENT);
        _ = writeln!(self.data, "  ;; {name}: {size} bytes at {address}");
        if !bytes.is_empty() {
            _ = writeln!(self.data, "  (data (i32.const {address}) {})", quote(bytes));
        }
        address
    }

    fn text_address(&mut self, text: &[u8]) -> u64 {
        if let Some(&address) = self.texts.get(text) {
            return address;
        }
        let address = self.add_data("text", text, text.len() as u64);
        self.texts.insert(text.to_vec(), address);
        address
    }

    /// The name of the function that carries out a system call.
    fn import(&mut self, call: SystemCall) -> String {
        if !self.system_calls.contains(&call) {
            self.system_calls.push(call);
        }
        format!("$pq:{}", call.name())
    }

    /// The name of one of the functions in `helpers.wat`.
    fn helper(&mut self, name: &str) -> String {
        let name = format!("$pq:{name}");
        self.helpers.insert(name.clone());
        name
    }

    fn finish(&self, functions: &str, entry: &str) -> String {
        let pages = self.data_end.div_ceil(PAGE_BYTES);
        let (imports, last) = match self.course {
            Some(course) => course.interface(&self.system_calls, pages),
            None => (
                host::imports(&self.system_calls, pages),
                host::EXPORTS.to_owned() + &self.sites.section(pages),
            ),
        };
        let helpers: String = include_str!("helpers.wat")
            .split("\n\n")
            .filter(|text| self.helpers.iter().any(|name| text.contains(&format!("(func {name} "))))
            .map(|text| format!("\n{}\n", text.trim_end()))
            .collect();
        let (data, stack) = (&self.data, self.data_end);
        format!(
            "\
(module
{imports}
  (global $pq:stack (mut i32) (i32.const {stack}))
  (global $pq:heap (mut i32) (i32.const 0))
  (global $pq:site (mut i32) (i32.const 0))
{data}{functions}{helpers}
  (func $pq:start
    (global.set $pq:heap (i32.mul (memory.size) (i32.const {PAGE_BYTES})))
    call {entry})
{last})
"
        )
    }
}

fn little_endian((scalar, value): (Scalar, Constant)) -> impl Iterator<Item = u8> {
    let bits = match value {
        Constant::Real(value) if scalar == Scalar::Float => (value as f32).to_bits().into(),
        _ => value.bits(),
    };
    bits.to_le_bytes().into_iter().take(scalar.bytes() as usize)
}
