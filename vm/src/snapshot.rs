//! What a checkpoint copies whole. Memory is saved page by page, in the journal.

use crate::flow::Phase;
use crate::system_call::Buffers;
use crate::{p, q};

/// All of a machine's state but its memory.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub(crate) registers: Registers,
    pub(crate) pc: usize,
    pub(crate) steps: u64,
    pub(crate) phase: Phase,
    pub(crate) buffers: Buffers,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Registers {
    P(p::Registers),
    Q(q::Registers, q::Segments),
}
