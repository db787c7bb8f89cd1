//! What the unit tests of the optimiser and the back ends share: the way from IR to a machine.

use pq_asm::{Assembly, Format};
use pq_source::{NoFiles, Sources};
use pq_vm::Machine;

use crate::ir::{self, Module};
use crate::{Options, Target, backend};

pub fn parse(text: &str) -> Module {
    let module = Module::parse(&[text]).unwrap_or_else(|error| panic!("{error}\n{text}"));
    ir::verify(&module).unwrap_or_else(|error| panic!("{error}\n{text}"));
    module
}

/// Generates P or Q code for the module as it is, without the optimiser, and loads it.
pub fn load(module: &Module, sources: &mut Sources, options: &Options) -> (Assembly, Machine) {
    let code = backend::generate(module, sources, options, None).expect("it fits");
    let format = if options.target == Target::Q { Format::Q } else { Format::P };
    let file = sources.add_text("built", code);
    let assembly = pq_asm::assemble(format, file, sources, &mut NoFiles, &Default::default());
    let assembly = assembly.expect("generated code assembles");
    let machine = Machine::new(assembly.program()).expect("there is memory for it");
    (assembly, machine)
}
