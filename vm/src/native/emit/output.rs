//! Output from native code, by a plain call of a Rust function.
//!
//! Writing changes nothing in the machine. So unlike a call of the interpreter, this spills no
//! register and forgets no cached slot: the operands travel as the function's arguments.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::{Emitter, Translate};
use crate::native::code::PRINT_OPERANDS;
use crate::native::side_exit::Cause;

impl<T: Translate> Emitter<'_, T> {
    /// Calls the guest's `print` with the routine at a Q `label`. No guard of the instruction may
    /// follow, as it would have the interpreter write the same again.
    pub(in crate::native) fn print(&mut self, label: i32, operands: &[Value]) {
        let (signature, [function, mailbox]) = self.links.printer();
        let [function, mailbox, label, unused] =
            [function, mailbox, label.into(), 0].map(|word| self.ins().iconst(types::I64, word));
        let mut arguments = vec![mailbox, label];
        for &operand in operands {
            arguments.push(match self.type_of(operand) {
                types::F64 => self.ins().bitcast(types::I64, MemFlagsData::new(), operand),
                _ => self.widen(operand),
            });
        }
        arguments.resize(2 + PRINT_OPERANDS, unused);

        // If writing fails, the run stops before this instruction and no earlier one.
        self.note_side_effect();
        let signature = self.builder.import_signature(signature);
        let call = self.ins().call_indirect(signature, function, &arguments);
        let failed = self.builder.inst_results(call)[0];
        self.exit_if(failed, Cause::Interpret);
    }
}
