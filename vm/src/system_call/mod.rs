//! The system calls that compiled code can make on either machine, listed once.
//!
//! On the P-machine `sys NAME` pops the arguments, of which the last is on top, and pushes the
//! result. On the Q-machine each is a routine at its own label, which returns to the label in R0.
//! Its real argument is in RR0 and the others are in R1, R2 and R3; a [`Word::Long`] is passed as
//! the address of a `J`. The result is in RR0 or R1, and a long one replaces the first argument.
//!
//! Text that a system call makes waits in the machine's *text buffer* until the program has found
//! room for it and calls [`SystemCall::TakeText`]. Both machines keep a byte per address.
//!
//! Names, labels and failure codes are written into built files, so they never change.

mod run;

pub(crate) use run::{AddressSpace, Arguments, Buffers, HostCall, put, put_bytes};

/// The type of an argument or of a result of a [`SystemCall`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Word {
    /// A 32-bit integer.
    Int,
    /// A 64-bit integer.
    Long,
    /// A double.
    Real,
    /// An address.
    Address,
}

macro_rules! system_calls {
    ($($(#[doc = $doc:literal])+
       $variant:ident = $label:literal, $name:ident($($parameter:ident),*) $(-> $result:ident)?;)*) => {
        /// Something that the machine does for compiled code.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum SystemCall {
            $($(#[doc = $doc])+ $variant,)*
        }

        impl SystemCall {
            /// Every system call.
            pub const ALL: &[SystemCall] = &[$(SystemCall::$variant),*];

            /// Its name after `sys` in P-code.
            pub fn name(self) -> &'static str {
                match self { $(SystemCall::$variant => stringify!($name),)* }
            }

            /// Its label in Q code.
            pub fn label(self) -> i32 {
                match self { $(SystemCall::$variant => $label,)* }
            }

            /// The system call at a Q label.
            pub fn at_label(label: i32) -> Option<SystemCall> {
                match label { $($label => Some(SystemCall::$variant),)* _ => None }
            }

            /// What it takes.
            pub fn parameters(self) -> &'static [Word] {
                match self { $(SystemCall::$variant => &[$(Word::$parameter),*],)* }
            }

            /// What it returns.
            pub fn result(self) -> Option<Word> {
                match self { $(SystemCall::$variant => None$(.or(Some(Word::$result)))?,)* }
            }
        }
    };
}

system_calls! {
    /// Raises the [`Failure`] with the first argument as its code, about the other two.
    Fail = -1000, fail(Int, Int, Int);
    /// The same, about two 64-bit values.
    FailLong = -1001, fail_long(Int, Long, Long);

    /// Writes one byte as it is.
    PutByte = -1010, put_byte(Int);
    /// Writes the bytes at an address, given their number.
    PutBytes = -1011, put_bytes(Address, Int);
    /// Writes a Unicode scalar value in UTF-8.
    PutChar = -1012, put_char(Int);
    /// Writes an integer in decimal.
    PutInt = -1013, put_int(Int);
    /// Writes a 64-bit integer in decimal.
    PutLong = -1014, put_long(Long);
    /// Writes a real with six decimals, or `inf`, `-inf` or `nan`.
    PutFixed = -1015, put_fixed(Real);
    /// Writes the shortest decimal that reads back as the same single, or `inf`, `-inf` or `NaN`.
    PutShortest = -1016, put_shortest(Real);

    /// Reads a line, less its end, into the text buffer and returns its length.
    ReadLine = -1020, read_line() -> Int;
    /// The same, with U+FFFD in place of what is not UTF-8.
    ReadText = -1021, read_text() -> Int;
    /// Reads a line and returns the integer that it starts with, wrapped, or 0 with a warning.
    LineInt = -1022, line_int() -> Int;
    /// Reads a line and returns the decimal that it starts with, as a single, or 0 with a warning.
    LineReal = -1023, line_real() -> Real;
    /// Reads a line and returns its first byte, or a line feed if it is empty.
    LineByte = -1024, line_byte() -> Int;
    /// Reads a word that must be an integer within 32 bits.
    WordInt = -1025, word_int() -> Int;
    /// Reads a word that must be an integer, and wraps it. Returns 0 at the end of input.
    WordIntOrZero = -1026, word_int_or_zero() -> Int;
    /// Reads a word that must be a decimal without exponent.
    WordReal = -1027, word_real() -> Real;

    /// Copies the text buffer to an address.
    TakeText = -1030, take_text(Address);
    /// Puts in the text buffer what `put_fixed` would write, and returns its length.
    FormatFixed = -1031, format_fixed(Real) -> Int;
    /// The integer within 32 bits that a text must be, apart from blanks around it.
    ParseInt = -1032, parse_int(Address, Int) -> Int;
    /// The decimal without exponent that a text must be, apart from blanks around it.
    ParseReal = -1033, parse_real(Address, Int) -> Real;

    /// C's `memmove(to, from, count)`, on bytes or cells. The two ranges may overlap.
    Copy = -1040, copy(Address, Address, Int);
    /// Sets a number of bytes or cells from an address on to the last argument: on P, any cell.
    Fill = -1041, fill(Address, Int, Int);

    /// Adds, wrapping.
    AddLong = -1050, add_long(Long, Long) -> Long;
    /// Subtracts, wrapping.
    SubtractLong = -1051, subtract_long(Long, Long) -> Long;
    /// Multiplies, wrapping.
    MultiplyLong = -1052, multiply_long(Long, Long) -> Long;
    /// Divides, rounding down.
    DivideLong = -1053, divide_long(Long, Long) -> Long;
    /// The remainder with the sign of the divisor.
    ModuloLong = -1054, modulo_long(Long, Long) -> Long;
    /// Raises to a power, wrapping.
    PowerLong = -1055, power_long(Long, Long) -> Long;
    /// Returns -1, 0 or 1 as the first is less than, equal to or greater than the second.
    CompareLong = -1056, compare_long(Long, Long) -> Int;
}

impl SystemCall {
    /// Whether it only writes output.
    pub(crate) fn is_output(self) -> bool {
        use SystemCall::*;
        matches!(self, PutByte | PutBytes | PutChar | PutInt | PutLong | PutFixed | PutShortest)
    }
}

macro_rules! failures {
    ($($(#[doc = $doc:literal])+ $variant:ident = $code:literal, $name:ident;)*) => {
        /// A run-time error of a source language, which compiled code raises with
        /// [`SystemCall::Fail`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Failure {
            $($(#[doc = $doc])+ $variant = $code,)*
        }

        impl Failure {
            /// Every failure.
            pub const ALL: &[Failure] = &[$(Failure::$variant),*];

            /// The number that stands for it in assembly.
            pub fn code(self) -> i32 {
                self as i32
            }

            /// Its name in the printed form of the compiler's IR.
            pub fn name(self) -> &'static str {
                match self { $(Failure::$variant => stringify!($name),)* }
            }
        }
    };
}

failures! {
    /// An index, the first value, is outside an array whose length is the second.
    IndexOutOfRange = 1, index_out_of_range;
    /// A divisor is zero.
    DivisionByZero = 2, division_by_zero;
    /// A null pointer or reference was followed.
    NullPointer = 3, null_pointer;
    /// An exponent, the first value, is negative.
    NegativeExponent = 4, negative_exponent;
    /// The size of a new array, the first value, is negative.
    NegativeSize = 5, negative_size;
    /// The heap has no room left.
    HeapExhausted = 6, heap_exhausted;
    /// The stack has no room left.
    StackExhausted = 7, stack_exhausted;
    /// An integer, the first value, is no Unicode scalar value.
    NotACharacter = 8, not_a_character;
    /// A function whose value is wanted ended without one.
    MissingResult = 9, missing_result;
    /// A pointer into a freed block was followed.
    UseAfterFree = 10, use_after_free;
    /// What was to be freed is not a live block.
    BadFree = 11, bad_free;
    /// A number was added to or taken from a pointer.
    PointerArithmetic = 12, pointer_arithmetic;
}
