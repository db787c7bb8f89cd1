//! Parallel moves: `R1, R2 = R2, R1` as a sequence of instructions, for arguments and for edges.

use super::quad::{Access, Formula, Op, Operand, Temp};

/// Orders `moves`, each a target and its value, so that no register is written before it has been
/// read. A cycle is broken by way of the eight bytes at `scratch`.
pub fn in_sequence(mut moves: Vec<(Temp, Operand)>, scratch: u32) -> Vec<Op> {
    moves.retain(|&(target, source)| source != target.into());
    let mut ops = Vec::new();
    let mut parked = None;
    loop {
        let is_unread = |register: Temp| moves.iter().all(|&(_, source)| source != register.into());
        if let Some(ready) = moves.iter().position(|&(target, _)| is_unread(target)) {
            let (target, source) = moves.remove(ready);
            ops.push(Op::copy(target, source));
            continue;
        }
        ops.extend(parked.take());
        let Some((target, source)) = moves.pop() else { return ops };
        let address = Formula::Value(Operand::Int(scratch.into()));
        let cell = Access::private(target.bank().stored(), address);
        ops.push(Op::Store(cell, source));
        parked = Some(Op::Load(target, cell));
    }
}
