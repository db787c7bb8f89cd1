//! The runtime library: a heap allocator with free lists, reference counting, and strings.
//!
//! It is written once for all targets, in the IR's text form, in the files beside this one. Front
//! ends ask for a function by name, and only what is asked for is read and linked.

use crate::ir::{Expr, FunctionId, Module, Origin, Place, Scalar, StmtKind, Type};

const TEXTS: &[&str] = &[
    include_str!("heap.ir"),
    include_str!("counted.ir"),
    include_str!("strings.ir"),
    include_str!("singles.ir"),
    include_str!("pools.ir"),
];

/// The runtime's function of this name.
pub fn function(module: &mut Module, name: &str) -> FunctionId {
    module.link(TEXTS, name)
}

/// The runtime's record of this name.
pub fn record(module: &mut Module, name: &str) -> Type {
    Type::Record(module.link_record(TEXTS, name))
}

/// A call of a function that has a result.
pub fn call(module: &mut Module, name: &str, arguments: Vec<Expr>, origin: Origin) -> Expr {
    let function = function(module, name);
    module.call(function, arguments, origin)
}

/// A call as a statement.
pub fn run(module: &mut Module, name: &str, arguments: Vec<Expr>, origin: Origin) -> StmtKind {
    StmtKind::Call(function(module, name), arguments, origin)
}

/// The length of the vector that a pointer leads to.
pub fn length(module: &mut Module, vector: Expr) -> Expr {
    part(module, vector, 1).load()
}

/// The elements of the vector that a pointer leads to, as an array of any length.
pub fn elements(module: &mut Module, vector: Expr, element: Type) -> Place {
    let bytes = part(module, vector, 2);
    let array = Type::array(element, 0);
    if bytes.ty == array { bytes } else { bytes.address().target(array) }
}

fn part(module: &mut Module, vector: Expr, position: u32) -> Place {
    debug_assert_eq!(vector.ty, Scalar::Pointer);
    vector.target(record(module, "Vector")).field(position, module)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_is_well_formed() {
        let mut module = Module::parse(TEXTS).unwrap();
        module.entry = Some(module.add_function(crate::ir::Function::new("main", None, None)));
        assert_eq!(crate::ir::verify(&module), Ok(()));
    }
}
