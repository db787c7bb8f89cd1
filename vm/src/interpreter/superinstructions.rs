//! The table of superinstructions, and the choice of which to use where.

use rustc_hash::FxHashMap;

use super::threaded_code::{Handler, handler};
use super::{Core, Executor, Superinstruction};

/// Handlers by their opcodes, as a trie whose root is node 0.
pub(crate) struct Table<C: Core> {
    /// The node that an opcode leads to from a node.
    edges: FxHashMap<(u32, C::Opcode), u32>,
    /// For each node, the handler of the opcodes that lead to it.
    handlers: Vec<Option<Handler<C>>>,
}

impl<C: Core> Table<C> {
    pub(crate) fn new() -> Table<C> {
        Table { edges: FxHashMap::default(), handlers: vec![None] }
    }

    /// Adds a superinstruction. The [`superinstructions`] macro is the easy way to call this.
    pub(crate) fn add<E: Executor<C>, S: Superinstruction<C>>(&mut self) {
        self.insert(S::OPCODES, handler::<C, E, S>);
    }

    #[inline(never)]
    fn insert(&mut self, opcodes: &[C::Opcode], handler: Handler<C>) {
        let mut node = 0;
        for &opcode in opcodes {
            node = *self.edges.entry((node, opcode)).or_insert_with(|| {
                self.handlers.push(None);
                self.handlers.len() as u32 - 1
            });
        }
        self.handlers[node as usize] = Some(handler);
    }

    /// Covers the code with the fewest handlers, by dynamic programming from the end. A jump may
    /// land inside a superinstruction, so every instruction gets a handler of its own.
    pub(super) fn choose(
        &self,
        opcodes: &[Option<C::Opcode>],
        mut chosen: impl FnMut(usize, Handler<C>),
    ) {
        let mut handlers_needed = vec![0u32; opcodes.len() + 1];
        for start in (0..opcodes.len()).rev() {
            let matches = self.matches(&opcodes[start..]);
            let costs = matches.map(|(length, handler)| {
                let leaves = opcodes[start + length - 1].is_some_and(C::always_jumps);
                (if leaves { 1 } else { 1 + handlers_needed[start + length] }, handler)
            });
            if let Some((cost, handler)) =
                costs.reduce(|best, it| if it.0 <= best.0 { it } else { best })
            {
                handlers_needed[start] = cost;
                chosen(start, handler);
            }
        }
    }

    /// The length and handler of each superinstruction that `opcodes` starts with.
    fn matches(&self, opcodes: &[Option<C::Opcode>]) -> impl Iterator<Item = (usize, Handler<C>)> {
        let nodes = opcodes.iter().scan(0, |node, &opcode| {
            *node = *self.edges.get(&(*node, opcode?))?;
            Some(*node as usize)
        });
        (1..).zip(nodes).filter_map(|(length, node)| Some((length, self.handlers[node]?)))
    }
}

/// Adds handlers to a table. Each row lists columns of alternatives, and stands for every way of
/// taking one alternative from each: `[A, B C] [D, ]` is `A D`, `A`, `B C D` and `B C`. An opcode
/// is a constant's name, or a constant expression in braces.
macro_rules! superinstructions {
    ($table:ident: $core:ty, $executor:ty; $($([$($column:tt)*])+;)+) => {$(
        superinstructions!(@row ($table, $core, $executor) [] [$([$($column)*,])+]);
    )+};
    (@row ($table:ident, $core:ty, $executor:ty) [$($opcode:tt)+] []) => {{
        struct Opcodes;
        impl $crate::interpreter::Superinstruction<$core> for Opcodes {
            #[allow(unused_braces, reason = "they make an expression one token")]
            const OPCODES: &[<$core as $crate::interpreter::Core>::Opcode] = &[$($opcode),+];
        }
        $table.add::<$executor, Opcodes>();
    }};
    (@row $given:tt $taken:tt [$column:tt $($rest:tt)*]) => {
        superinstructions!(@column $given $taken $taken $column [$($rest)*])
    };
    (@column $given:tt $before:tt $taken:tt [] $rest:tt) => {};
    (@column $given:tt $before:tt $taken:tt [, $($others:tt)*] $rest:tt) => {{
        superinstructions!(@row $given $taken $rest);
        superinstructions!(@column $given $before $before [$($others)*] $rest);
    }};
    (@column $given:tt $before:tt [$($taken:tt)*] [$opcode:tt $($others:tt)*] $rest:tt) => {
        superinstructions!(@column $given $before [$($taken)* $opcode] [$($others)*] $rest)
    };
}
pub(crate) use superinstructions;
