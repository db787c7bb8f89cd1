//! A Q-machine program, checked and ready to run.

use rustc_hash::FxHashMap;

use super::label::{EXIT, GET, NEW, PUTF, PUTS};
use super::{Binding, Declaration, Instruction, Layout, Misplaced, Segments, c, statics};
use crate::SystemCall;

/// What a [`Program`] is made from. Start from the default and fill in the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Parts {
    /// The memory.
    pub layout: Layout,
    /// The instructions of all `CODE` blocks, in order.
    pub instructions: Vec<Instruction>,
    /// Each label with the index of the instruction after it. Negative ones have no effect.
    pub labels: Vec<(i32, usize)>,
    /// The declarations of all `STAT` blocks, in order.
    pub declarations: Vec<Declaration>,
    /// The project's own routines.
    pub bindings: Vec<Binding>,
    /// The compiled `Qlib.c`, which some of those run.
    pub c_code: c::Code,
    /// Whether the built-in `puts_` is missing, as a project's own `Qlib.h` does not define it.
    pub without_puts: bool,
    /// The same for `get_`.
    pub without_get: bool,
}

/// Why [`Parts`] make no program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The sizes of the [`Layout`] are not possible.
    #[error("the memory sizes are not valid")]
    BadLayout,
    /// There is no label 0.
    #[error("there is no label 0")]
    NoStart,
    /// The declaration with this index cannot be put in place.
    #[error("declaration {0}: {1}")]
    Declaration(usize, Misplaced),
}

/// Instructions, labels, static data and library.
#[derive(Debug)]
pub struct Program {
    pub(crate) instructions: Box<[Instruction]>,
    /// The instruction at each small label, or [`NO_TARGET`]. Every return looks a label up, and
    /// compilers number their labels from 0, so most are found here.
    pub(super) small_labels: Box<[u32]>,
    large_labels: FxHashMap<i32, u32>,
    pub(super) declarations: Box<[Declaration]>,
    pub(super) bindings: FxHashMap<i32, Binding>,
    pub(super) c_code: c::Code,
    pub(super) without_puts: bool,
    pub(super) without_get: bool,
    /// The segments once the static data is in place.
    pub(super) segments: Segments,
    /// Where R7 starts, which is under the static data.
    pub(crate) stack_start: i32,
}

/// Marks a label that does not exist.
pub(super) const NO_TARGET: u32 = u32::MAX;

impl Program {
    /// Checks the parts and joins them.
    pub fn new(parts: Parts) -> Result<Program, LoadError> {
        let mut segments = parts.layout.segments().ok_or(LoadError::BadLayout)?;
        let mut stack_start = segments.z as i32;
        for (index, declaration) in parts.declarations.iter().enumerate() {
            statics::make_room(declaration, &mut segments, &mut stack_start)
                .map_err(|problem| LoadError::Declaration(index, problem))?;
        }

        let labels = || parts.labels.iter().filter(|(label, _)| *label >= 0);
        let bound = 16 * parts.labels.len() + 4096;
        let small = labels().map(|&(label, _)| label as usize + 1).filter(|&end| end <= bound);
        let mut small_labels = vec![NO_TARGET; small.max().unwrap_or(0)];
        let mut large_labels = FxHashMap::default();
        for &(label, index) in labels() {
            let index = index.min(parts.instructions.len()) as u32;
            match small_labels.get_mut(label as usize) {
                Some(entry) => *entry = index,
                None => _ = large_labels.insert(label, index),
            }
        }

        let program = Program {
            instructions: parts.instructions.into(),
            small_labels: small_labels.into(),
            large_labels,
            declarations: parts.declarations.into(),
            bindings: parts.bindings.into_iter().map(|entry| (entry.label, entry)).collect(),
            c_code: parts.c_code,
            without_puts: parts.without_puts,
            without_get: parts.without_get,
            segments,
            stack_start,
        };
        program.target(0).ok_or(LoadError::NoStart)?;
        Ok(program)
    }

    /// The instructions, by index.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// Whether it has the header of compiled code.
    pub fn is_compiled(&self) -> bool {
        self.segments.flat
    }

    /// The index of the instruction at a label, or the size of the code for a label before `END`.
    #[inline]
    pub fn target(&self, label: i32) -> Option<usize> {
        let index = match self.small_labels.get(label as usize) {
            Some(index) => index,
            None => self.large_labels.get(&label)?,
        };
        (*index != NO_TARGET).then_some(*index as usize)
    }

    /// Whether the library has a routine at this label.
    #[inline]
    pub fn has_routine(&self, label: i32) -> bool {
        let is_built_in = match label {
            EXIT | NEW | PUTF => true,
            PUTS => !self.without_puts,
            GET => !self.without_get,
            _ => self.is_compiled() && SystemCall::at_label(label).is_some(),
        };
        is_built_in || label <= EXIT && self.bindings.contains_key(&label)
    }

    /// Whether the routine at this label is the project's own.
    #[inline]
    pub(crate) fn is_bound(&self, label: i32) -> bool {
        self.bindings.contains_key(&label)
    }

    /// Whether its machine's memory could come to have these bounds.
    pub(crate) fn admits(&self, segments: Segments) -> bool {
        let fixed = |it: Segments| (it.floor(), it.z, it.h, it.flat);
        fixed(segments) == fixed(self.segments)
    }

    /// Every label with its [target](Program::target), in no particular order.
    pub fn labels(&self) -> impl Iterator<Item = (i32, usize)> {
        let small = (0..).zip(&self.small_labels).filter(|(_, index)| **index != NO_TARGET);
        let large = self.large_labels.iter().map(|(label, index)| (*label, index));
        small.chain(large).map(|(label, index)| (label, *index as usize))
    }
}
