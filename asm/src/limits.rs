//! How much assembly there may be. Within these bounds, time and memory are linear in its size.

use pq_source::messages;

/// The most bytes of assembly, with everything that it includes.
pub const MAX_ASSEMBLY_SIZE: usize = 256 << 20;
/// The most instructions, labels, declarations and tokens of definitions. Each takes about 100 bytes
/// however briefly it is written, so this is what keeps a program within 2 GiB.
pub(crate) const ITEMS: usize = 15_000_000;
/// The most tokens in one directive, use of a macro, or action of `Qlib.bind`.
pub(crate) const TOKENS: usize = 1_000_000;
/// The most bytes that macros may add.
pub(crate) const MACRO_GROWTH: usize = 16 << 20;
/// How deep includes may go.
pub(crate) const INCLUDE_DEPTH: usize = 200;
/// How deep brackets, conditionals and the arguments of macros may nest.
pub(crate) const NESTING: usize = 1000;

/// Runs one level of a recursion that may go [`NESTING`] deep, on whatever stack the caller has.
pub(crate) fn with_more_stack<Result>(depth: usize, level: impl FnOnce() -> Result) -> Result {
    // Measuring the stack takes longer than reading a small program, and few nest at all.
    if depth < 16 { level() } else { stacker::maybe_grow(64 << 10, 1 << 20, level) }
}

messages! {
    pub(crate) enum Limit {
        Size = "assembly-too-large" {
            en: "the program, with all that it includes, is over the limit of 256 MiB",
            es: "el programa, con todo lo que incluye, supera el límite de 256 MiB",
        }
        Items = "assembly-too-long" {
            en: "the program passes the limit of 15000000 instructions, labels and definitions",
            es: "el programa supera el límite de 15000000 instrucciones, etiquetas y definiciones",
        }
        Tokens = "too-many-tokens" {
            en: "this goes on for more than the limit of 1000000 words and symbols",
            es: "esto se extiende más allá del límite de 1000000 palabras y símbolos",
        }
        MacroGrowth = "macros-too-large" {
            en: "macros add more than the limit of 16 MiB to the program",
            es: "las macros añaden al programa más del límite de 16 MiB",
            help: {
                en: "look for macros that each use the one before more than once",
                es: "busca macros que usen cada una varias veces la anterior",
            },
        }
        IncludeDepth = "includes-too-deep" {
            en: "includes go deeper than the limit of 200",
            es: "las inclusiones superan el límite de 200 niveles",
            help: {
                en: "if a file includes itself, even through others, guard it with `#ifndef NAME`, `#define NAME` and `#endif`",
                es: "si un archivo se incluye a sí mismo, aunque sea a través de otros, protégelo con `#ifndef NOMBRE`, `#define NOMBRE` y `#endif`",
            },
        }
        Nesting = "assembly-too-nested" {
            en: "this is nested deeper than the limit of 1000 levels",
            es: "el anidamiento supera aquí el límite de 1000 niveles",
        }
    }
}

#[cfg(test)]
mod tests {
    use pq_source::{Locale, Renderer};

    use super::*;

    /// The programs that pass these limits are too large to keep in `tests/diagnostics`.
    #[test]
    fn the_largest_limits_are_worded() {
        let words = [Locale::English, Locale::Spanish].map(|locale| {
            [Limit::Items, Limit::Tokens].map(|it| Renderer::new(locale, false).render_message(&it))
        });
        insta::assert_snapshot!(words.concat().concat());
    }
}
