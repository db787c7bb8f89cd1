//! The P-machine's instruction set, listed once.
//!
//! Reading, printing, stack heights, the debugger's help and the manual's table all follow from the
//! table below. In its sentences `y` is the top of the stack and `x` the cell under it.

use super::Cell;
use super::frame::HEADER;
use crate::SystemCall;

/// An operation with its type suffix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instruction {
    /// The operation and its operands.
    pub op: Op,
    /// On arithmetic, `r` means reals and any other suffix means C's 32-bit integers.
    pub suffix: Option<Suffix>,
}

/// The type that may follow a mnemonic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Suffix {
    /// `i`
    Integer,
    /// `a`
    Address,
    /// `c`
    Character,
    /// `b`
    Boolean,
    /// `r`, in compiled code and at Antwerp.
    Real,
}

/// Whether a mnemonic takes a [`Suffix`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SuffixRule {
    /// It takes none.
    Never,
    /// It may have one.
    Optional,
    /// It must have one.
    Required,
}

/// What may be written as an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OperandKind {
    /// Any integer.
    Number,
    /// A nesting depth or block size, which is not negative.
    Count,
    /// An instruction's number, or a label.
    Target,
    /// The content of a cell, or a label.
    Constant,
    /// A second suffix.
    Type,
    /// The name of a [`SystemCall`].
    Extra,
}

/// The value of an operand of each [`OperandKind`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`OperandKind` describes each")]
pub enum Operand {
    Number(i64),
    Count(i64),
    Target(i64),
    Constant(Cell),
    Type(Suffix),
    Extra(SystemCall),
}

type Number = i64;
type Count = i64;
type Target = i64;
type Constant = Cell;
type Type = Suffix;
type Extra = SystemCall;

/// One row of the instruction table.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The mnemonic, in lower case.
    pub mnemonic: &'static str,
    /// Whether it takes a suffix.
    pub suffix: SuffixRule,
    /// The name and kind of each operand.
    pub operands: &'static [(&'static str, OperandKind)],
    /// What it does, in English.
    pub english: &'static str,
    /// What it does, in Spanish.
    pub spanish: &'static str,
    /// Makes the operation, if the operands are of the right number and kinds.
    pub build: fn(&[Operand]) -> Option<Op>,
}

/// What an instruction does to the *height* of the stack, which is `SP - MP + 1`: how many cells
/// the current frame has, operands included. It gives the height at the instruction that follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StackEffect {
    /// How many cells it pops, and how many it then pushes. Cells that it only reads count as both,
    /// as a return's header does. `cup` pops the callee's frame, and `retf` then adds the result.
    PopsPushes(i64, i64),
    /// It sets the height, whatever that was.
    SetsHeight(i64),
    /// It depends on what the store holds: `movd` and `cupi`.
    Dynamic,
}

impl StackEffect {
    /// How many cells must be on the stack before it.
    pub fn pops(self) -> i64 {
        if let StackEffect::PopsPushes(pops, _) = self { pops } else { 0 }
    }

    /// The height after it, unless that is known only at run time.
    pub fn height_after(self, height: i64) -> Option<i64> {
        match self {
            Self::PopsPushes(pop, push) => Some(height.saturating_sub(pop).saturating_add(push)),
            Self::SetsHeight(height) => Some(height),
            Self::Dynamic => None,
        }
    }
}

macro_rules! instructions {
    ($($variant:ident $(($($operand:ident: $kind:ident),+))?, $mnemonic:literal, $suffix:ident,
       $effect:expr, $english:literal, $spanish:literal;)*) => {
        /// An operation with its operands.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Op {
            $(#[doc = $english] $variant $(($($kind),+))?,)*
        }

        enum Row { $($variant),* }

        impl Op {
            /// Every instruction.
            pub const TABLE: &[Description] = &[$(Description {
                mnemonic: $mnemonic,
                suffix: SuffixRule::$suffix,
                operands: &[$($((stringify!($operand), OperandKind::$kind)),+)?],
                english: $english,
                spanish: $spanish,
                build: |operands| match *operands {
                    [$($(Operand::$kind($operand)),+)?] => Some(Op::$variant $(($($operand),+))?),
                    _ => None,
                },
            }),*];

            /// Its row of [`Op::TABLE`].
            pub fn description(self) -> &'static Description {
                &Op::TABLE[match self { $(Op::$variant { .. } => Row::$variant as usize,)* }]
            }

            /// What it does to the height of the stack.
            #[allow(unused_variables, reason = "few effects depend on an operand")]
            pub fn stack_effect(self) -> StackEffect {
                use StackEffect::*;
                match self { $(Op::$variant $(($($operand),+))? => $effect,)* }
            }

            /// Its operands, as they are written.
            pub fn operands(self) -> impl Iterator<Item = Operand> {
                fn pad(operands: &[Operand]) -> [Option<Operand>; 2] {
                    [operands.first().copied(), operands.get(1).copied()]
                }
                let operands = match self {
                    $(Op::$variant $(($($operand),+))? => pad(&[$($(Operand::$kind($operand)),+)?]),)*
                };
                operands.into_iter().flatten()
            }
        }
    };
}

instructions! {
    Ldc(k: Constant), "ldc", Optional, PopsPushes(0, 1), "Pushes the constant k.", "Apila la constante k.";
    Ldo(q: Number), "ldo", Optional, PopsPushes(0, 1), "Pushes the cell at address q.", "Apila la celda de dirección q.";
    Sro(q: Number), "sro", Optional, PopsPushes(1, 0), "Pops y into the cell at address q.", "Desapila y en la celda de dirección q.";
    Lda(p: Count, q: Number), "lda", Never, PopsPushes(0, 1), "Pushes the address of cell q of the frame p static links up.", "Apila la dirección de la celda q del marco que está p enlaces estáticos más arriba.";
    Lod(p: Count, q: Number), "lod", Optional, PopsPushes(0, 1), "Pushes cell q of the frame p static links up.", "Apila la celda q del marco que está p enlaces estáticos más arriba.";
    Str(p: Count, q: Number), "str", Optional, PopsPushes(1, 0), "Pops y into cell q of the frame p static links up.", "Desapila y en la celda q del marco que está p enlaces estáticos más arriba.";
    Ind, "ind", Optional, PopsPushes(1, 1), "Replaces the address y with the cell that it names.", "Sustituye la dirección y por la celda a la que apunta.";
    Sto, "sto", Optional, PopsPushes(2, 0), "Stores y at the address x and pops both.", "Guarda y en la dirección x y desapila ambos.";
    Add, "add", Optional, PopsPushes(2, 1), "Replaces x and y with x + y.", "Sustituye x e y por x + y.";
    Sub, "sub", Optional, PopsPushes(2, 1), "Replaces x and y with x - y.", "Sustituye x e y por x - y.";
    Mul, "mul", Optional, PopsPushes(2, 1), "Replaces x and y with x * y.", "Sustituye x e y por x * y.";
    Div, "div", Optional, PopsPushes(2, 1), "Replaces x and y with x / y, rounded down, or toward zero with a suffix.", "Sustituye x e y por x / y, redondeado hacia abajo, o hacia cero si lleva sufijo.";
    Mod, "mod", Optional, PopsPushes(2, 1), "Replaces x and y with the remainder of `div`.", "Sustituye x e y por el resto de `div`.";
    Pow, "pow", Optional, PopsPushes(2, 1), "Replaces x and y with x to the power y.", "Sustituye x e y por x elevado a y.";
    Neg, "neg", Optional, PopsPushes(1, 1), "Replaces y with -y.", "Sustituye y por -y.";
    Inc(q: Number), "inc", Optional, PopsPushes(1, 1), "Adds q to y.", "Suma q a y.";
    Dec(q: Number), "dec", Optional, PopsPushes(1, 1), "Takes q from y.", "Resta q a y.";
    And, "and", Never, PopsPushes(2, 1), "Replaces two booleans with whether both are true.", "Sustituye dos booleanos por su conjunción.";
    Or, "or", Never, PopsPushes(2, 1), "Replaces two booleans with whether either is true.", "Sustituye dos booleanos por su disyunción.";
    Xor, "xor", Never, PopsPushes(2, 1), "Replaces two booleans with whether they differ.", "Sustituye dos booleanos por su disyunción exclusiva.";
    Not, "not", Never, PopsPushes(1, 1), "Replaces the boolean y with its opposite.", "Sustituye el booleano y por su contrario.";
    Equ, "equ", Optional, PopsPushes(2, 1), "Replaces x and y with whether they are of one kind and equal.", "Sustituye x e y por si son de la misma clase e iguales.";
    Neq, "neq", Optional, PopsPushes(2, 1), "Replaces x and y with whether they differ.", "Sustituye x e y por si son distintos.";
    Les, "les", Optional, PopsPushes(2, 1), "Replaces x and y with x < y.", "Sustituye x e y por x < y.";
    Leq, "leq", Optional, PopsPushes(2, 1), "Replaces x and y with x <= y.", "Sustituye x e y por x <= y.";
    Grt, "grt", Optional, PopsPushes(2, 1), "Replaces x and y with x > y.", "Sustituye x e y por x > y.";
    Geq, "geq", Optional, PopsPushes(2, 1), "Replaces x and y with x >= y.", "Sustituye x e y por x >= y.";
    Ujp(t: Target), "ujp", Never, PopsPushes(0, 0), "Jumps to t.", "Salta a t.";
    Fjp(t: Target), "fjp", Never, PopsPushes(1, 0), "Pops the boolean y and jumps to t if it is false.", "Desapila el booleano y, y salta a t si es falso.";
    Ixj(t: Target), "ixj", Never, PopsPushes(1, 0), "Pops y and jumps to t + y.", "Desapila y, y salta a t + y.";
    Ixa(q: Number), "ixa", Never, PopsPushes(2, 1), "Replaces x and y with x + y * q, the address of an element of q cells.", "Sustituye x e y por x + y * q, la dirección de un elemento de q celdas.";
    Chk(p: Number, q: Number), "chk", Never, PopsPushes(1, 1), "Fails unless p <= y <= q. Pops nothing.", "Falla salvo que p <= y <= q. No desapila nada.";
    Dpl, "dpl", Optional, PopsPushes(1, 2), "Pushes a copy of y.", "Apila una copia de y.";
    Sli, "sli", Optional, PopsPushes(2, 1), "Removes x from under y.", "Quita x de debajo de y.";
    Pop, "pop", Never, PopsPushes(1, 0), "Pops y.", "Desapila y.";
    Ldd(q: Number), "ldd", Never, PopsPushes(3, 4), "Pushes cell q of the descriptor whose address is two cells under y.", "Apila la celda q del descriptor cuya dirección está dos celdas por debajo de y.";
    New, "new", Never, PopsPushes(2, 0), "Takes y cells from the heap, stores their address at x and pops both.", "Reserva y celdas del montón, guarda su dirección en x y desapila ambos.";
    Movs(q: Count), "movs", Never, PopsPushes(1, q), "Replaces the address y with the q cells that start there.", "Sustituye la dirección y por las q celdas que empiezan en ella.";
    Movd(q: Number), "movd", Never, Dynamic, "Pushes a copy of the array whose descriptor is at MP + q, and points the descriptor at it.", "Apila una copia del array cuyo descriptor está en MP + q y hace que el descriptor apunte a ella.";
    Mst(p: Count), "mst", Never, PopsPushes(0, HEADER), "Starts a frame whose static link is the frame p links up.", "Empieza un marco cuyo enlace estático es el marco que está p enlaces más arriba.";
    Mstf(p: Count, q: Number), "mstf", Never, PopsPushes(0, HEADER), "Starts a frame for the procedure held in cells q and q + 1 of the frame p links up.", "Empieza un marco para el procedimiento guardado en las celdas q y q + 1 del marco que está p enlaces más arriba.";
    Cup(p: Count, t: Target), "cup", Never, PopsPushes(p.saturating_add(HEADER), 0), "Calls t with p cells of arguments.", "Llama a t con p celdas de argumentos.";
    Smp(p: Count), "smp", Never, SetsHeight(p.saturating_add(HEADER)), "Points MP at the frame under p cells of arguments.", "Hace que MP apunte al marco que hay bajo p celdas de argumentos.";
    Cupi(p: Count, q: Number), "cupi", Never, Dynamic, "Calls the address in cell q of the frame p links up from the caller's.", "Llama a la dirección guardada en la celda q del marco que está p enlaces por encima del llamador.";
    Ssp(p: Number), "ssp", Never, SetsHeight(p), "Gives the frame p cells: SP = MP + p - 1.", "Da al marco p celdas: SP = MP + p - 1.";
    Sep(p: Number), "sep", Never, PopsPushes(0, 0), "Announces p cells of operands: EP = SP + p.", "Anuncia p celdas de operandos: EP = SP + p.";
    Ent(p: Number, q: Number), "ent", Never, SetsHeight(q), "Does `ssp q` and then `sep p`.", "Hace `ssp q` y después `sep p`.";
    Retf, "retf", Never, PopsPushes(HEADER, HEADER), "Returns from a function, leaving the frame's cell 0 on top.", "Vuelve de una función y deja en la cima la celda 0 del marco.";
    Retp, "retp", Never, PopsPushes(HEADER, HEADER), "Returns from a procedure.", "Vuelve de un procedimiento.";
    Conv(u: Type), "conv", Required, PopsPushes(1, 1), "Converts y from the suffix's type to the type u.", "Convierte y del tipo del sufijo al tipo u.";
    In, "in", Required, PopsPushes(0, 1), "Reads a value of the suffix's type and pushes it.", "Lee un valor del tipo del sufijo y lo apila.";
    Out, "out", Required, PopsPushes(1, 0), "Pops y and prints it as the suffix's type.", "Desapila y, y lo escribe con el tipo del sufijo.";
    Stp, "stp", Never, PopsPushes(0, 0), "Stops, and prints the store if the program has no `out`.", "Termina, y muestra la memoria si el programa no tiene ningún `out`.";
    Hlt, "hlt", Never, PopsPushes(0, 0), "Stops.", "Termina.";
    Sng, "sng", Never, PopsPushes(1, 1), "Rounds the real y to single precision. Compiled code only.", "Redondea el real y a precisión simple. Solo en código compilado.";
    Sys(name: Extra), "sys", Never, PopsPushes(name.parameters().len() as i64, name.result().is_some().into()), "Pops the arguments of the named system call and pushes its result. Compiled code only.", "Desapila los argumentos de la llamada al sistema indicada y apila su resultado. Solo en código compilado.";
    OutFixed, "out r i", Never, PopsPushes(2, 0), "Prints the real x with y decimals and pops both. From then on `out r` shows y digits. Antwerp only.", "Escribe el real x con y decimales y desapila ambos. Desde entonces `out r` muestra y cifras. Solo en Amberes.";
    Prin, "prin", Never, PopsPushes(1, 0), "Pops the integer y and prints it on a line. Namur only.", "Desapila el entero y, y lo escribe en una línea. Solo en Namur.";
    Read, "read", Never, PopsPushes(0, 1), "Reads a line that holds one integer, and pushes that. Namur only.", "Lee una línea con un solo entero y lo apila. Solo en Namur.";
    Print, "print", Never, PopsPushes(1, 0), "Pops the number or boolean y and prints it on a line. Haifa only.", "Desapila el número o booleano y, y lo escribe en una línea. Solo en Haifa.";
    Pass, "pass", Never, PopsPushes(0, 0), "Does nothing. Haifa only.", "No hace nada. Solo en Haifa.";
}
