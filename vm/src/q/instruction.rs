//! The Q-machine's instructions: quadruples that are also statements of C.

/// One of R0 to R7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is its own name")]
pub enum IntRegister {
    R0,
    R1,
    R2,
    R3,
    R4,
    R5,
    R6,
    R7,
}

impl IntRegister {
    /// All eight, by number.
    pub const ALL: [IntRegister; 8] =
        [Self::R0, Self::R1, Self::R2, Self::R3, Self::R4, Self::R5, Self::R6, Self::R7];
}

/// One of RR0 to RR3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is its own name")]
pub enum RealRegister {
    RR0,
    RR1,
    RR2,
    RR3,
}

impl RealRegister {
    /// All four, by number.
    pub const ALL: [RealRegister; 4] = [Self::RR0, Self::RR1, Self::RR2, Self::RR3];
}

/// A register of either type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Register {
    /// A signed 32-bit register.
    Int(IntRegister),
    /// A double register.
    Real(RealRegister),
}

/// A register or a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// What a register holds.
    Register(Register),
    /// An integer or character constant.
    Int(i64),
    /// A real constant.
    Real(f64),
}

/// At most one operation on values, or in `Qlib.bind` on [operands](super::Operand).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expr<V = Value> {
    /// `x`
    Value(V),
    /// `op x`
    Unary(UnaryOp, V),
    /// `x op y`
    Binary(V, BinaryOp, V),
}

/// An instruction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    /// `R1=R2+3;`
    Assign(Register, Expr),
    /// `R1=I(R7+4);`
    Load(Register, Type, Expr),
    /// `I(R7+4)=R1;`
    Store(Type, Expr, Value),
    /// `GT(7);`, or with a condition `IF (R1<R2) GT(7);`
    Jump(Option<Expr>, Value),
}

/// Static data, which is put in place before the first instruction runs.
#[derive(Clone, Debug, PartialEq)]
pub enum Declaration {
    /// `MEM(address,size);`
    Reserve(i64, i64),
    /// `FIL(address,size,byte);`
    Fill(i64, i64, u8),
    /// `DAT(address,type,constant);`
    Data(i64, Type, Value),
    /// `STR(address,"text");`, without the final zero.
    Text(i64, Vec<u8>),
}

/// Declares an enum whose variants each have one spelling in Q code.
macro_rules! spelled {
    ($(#[doc = $doc:literal])+ $name:ident { $($variant:ident = $symbol:literal),* $(,)? }) => {
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name {
            $(#[doc = concat!("`", $symbol, "`")] $variant,)*
        }

        impl $name {
            /// All of them.
            pub const ALL: &[$name] = &[$($name::$variant),*];

            /// How it is written.
            pub fn symbol(self) -> &'static str {
                match self { $($name::$variant => $symbol,)* }
            }

            /// The one that is written so.
            pub fn from_symbol(symbol: &str) -> Option<$name> {
                match symbol { $($symbol => Some($name::$variant),)* _ => None }
            }
        }
    };
}

spelled! {
    /// A prefix operator.
    UnaryOp { Plus = "+", Negate = "-", Complement = "~", Not = "!" }
}

spelled! {
    /// An infix operator.
    BinaryOp {
        Multiply = "*", Divide = "/", Remainder = "%", Add = "+", Subtract = "-",
        ShiftLeft = "<<", ShiftRight = ">>",
        Less = "<", Greater = ">", LessOrEqual = "<=", GreaterOrEqual = ">=",
        Equal = "==", NotEqual = "!=",
        BitAnd = "&", BitXor = "^", BitOr = "|", And = "&&", Or = "||",
    }
}

spelled! {
    /// How a value lies in memory.
    Type {
        Byte = "U", Short = "S", Int = "I", Pointer = "P", Long = "J",
        Float = "F", Double = "D", Extended = "E",
    }
}

impl Type {
    /// Whether it is one of the three real types.
    pub fn is_real(self) -> bool {
        matches!(self, Type::Float | Type::Double | Type::Extended)
    }

    /// How many bytes it takes.
    pub fn size(self) -> u32 {
        match self {
            Type::Byte => 1,
            Type::Short => 2,
            Type::Int | Type::Pointer | Type::Float => 4,
            Type::Long | Type::Double => 8,
            Type::Extended => 16,
        }
    }
}
