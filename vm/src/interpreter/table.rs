//! The runs of shapes that have a handler, and the choice among them.

use rustc_hash::FxHashMap;

use super::dispatch::{Handler, handler};
use super::{Core, Executor, Sequence};

/// Handlers by their shapes, as a trie whose root is node 0.
pub(crate) struct Table<C: Core> {
    /// The node that a shape leads to from a node.
    edges: FxHashMap<(u32, C::Shape), u32>,
    /// For each node, the handler of the shapes that lead to it.
    handlers: Vec<Option<Handler<C>>>,
}

impl<C: Core> Table<C> {
    pub(crate) fn new() -> Table<C> {
        Table { edges: FxHashMap::default(), handlers: vec![None] }
    }

    /// Adds a handler for a sequence. The [`sequences`] macro is the easy way to call this.
    pub(crate) fn add<E: Executor<C>, S: Sequence<C>>(&mut self) {
        self.insert(S::SHAPES, handler::<C, E, S>);
    }

    #[inline(never)]
    fn insert(&mut self, shapes: &[C::Shape], handler: Handler<C>) {
        let mut node = 0;
        for &shape in shapes {
            node = *self.edges.entry((node, shape)).or_insert_with(|| {
                self.handlers.push(None);
                self.handlers.len() as u32 - 1
            });
        }
        self.handlers[node as usize] = Some(handler);
    }

    /// Picks for each instruction the handler with which going straight on takes fewest handlers.
    /// Control may arrive anywhere, so the instructions inside a sequence get their own too.
    pub(super) fn choose(
        &self,
        shapes: &[Option<C::Shape>],
        mut chosen: impl FnMut(usize, Handler<C>),
    ) {
        let mut handlers_needed = vec![0u32; shapes.len() + 1];
        for start in (0..shapes.len()).rev() {
            let matches = self.matches(&shapes[start..]);
            let costs = matches.map(|(length, handler)| {
                let leaves = shapes[start + length - 1].is_some_and(C::always_jumps);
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

    /// The handlers of the sequences that these shapes start with, and their lengths.
    fn matches(&self, shapes: &[Option<C::Shape>]) -> impl Iterator<Item = (usize, Handler<C>)> {
        let nodes = shapes.iter().scan(0, |node, &shape| {
            *node = *self.edges.get(&(*node, shape?))?;
            Some(*node as usize)
        });
        (1..).zip(nodes).filter_map(|(length, node)| Some((length, self.handlers[node]?)))
    }
}

/// Adds handlers to a table. Each row lists columns of alternatives, and stands for every way of
/// taking one alternative from each: `[A, B C] [D, ]` is `A D`, `A`, `B C D` and `B C`. A shape is
/// a constant's name, or a constant expression in braces.
macro_rules! sequences {
    ($table:ident: $core:ty, $executor:ty; $($([$($column:tt)*])+;)+) => {$(
        sequences!(@row ($table, $core, $executor) [] [$([$($column)*,])+]);
    )+};
    (@row ($table:ident, $core:ty, $executor:ty) [$($shape:tt)+] []) => {{
        struct Shapes;
        impl $crate::interpreter::Sequence<$core> for Shapes {
            #[allow(unused_braces, reason = "they make an expression one token")]
            const SHAPES: &[<$core as $crate::interpreter::Core>::Shape] = &[$($shape),+];
        }
        $table.add::<$executor, Shapes>();
    }};
    (@row $given:tt $taken:tt [$column:tt $($rest:tt)*]) => {
        sequences!(@column $given $taken $taken $column [$($rest)*])
    };
    (@column $given:tt $before:tt $taken:tt [] $rest:tt) => {};
    (@column $given:tt $before:tt $taken:tt [, $($others:tt)*] $rest:tt) => {{
        sequences!(@row $given $taken $rest);
        sequences!(@column $given $before $before [$($others)*] $rest);
    }};
    (@column $given:tt $before:tt [$($taken:tt)*] [$shape:tt $($others:tt)*] $rest:tt) => {
        sequences!(@column $given $before [$($taken)* $shape] [$($others)*] $rest)
    };
}
pub(crate) use sequences;
