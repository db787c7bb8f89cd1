//! The macros that no file defines. IQ gets them from gcc, so these are gcc 12's on 64-bit Linux.
//!
//! gcc has hundreds more. They are not listed, but a condition that asks about one is refused, since
//! taking it as undefined would choose the other branch in silence.

use super::Preprocessor;
use super::errors::Error;
use super::macros::{Macro, Macros, Part, Predefined};
use crate::q::lex::{Kind, Token};

/// Each meaning, with the names that have it.
const PREDEFINED: &[(Predefined, &str)] = {
    use Predefined::*;
    &[
        (Line, "__LINE__"),
        (Counter, "__COUNTER__"),
        (IncludeLevel, "__INCLUDE_LEVEL__"),
        (Pragma, "_Pragma"),
        (HasInclude, "__has_include"),
        (Unknowable, "__FILE__ __BASE_FILE__ __FILE_NAME__ __DATE__ __TIME__ __TIMESTAMP__"),
        (Unknowable, "__VERSION__"),
        (Unsupported, "__has_include_next __has_builtin"),
        (Unsupported, "__has_attribute __has_c_attribute __has_cpp_attribute"),
        (Constant("1"), "__STDC__ __STDC_HOSTED__ __STDC_UTF_16__ __STDC_UTF_32__"),
        (Constant("1"), "__STDC_IEC_559__ __STDC_IEC_559_COMPLEX__ _STDC_PREDEF_H"),
        (Constant("201710L"), "__STDC_VERSION__"),
        (Constant("12"), "__GNUC__"),
        (Constant("2"), "__GNUC_MINOR__"),
        (Constant("0"), "__GNUC_PATCHLEVEL__"),
        (Constant("1"), "linux __linux __linux__ __gnu_linux__ unix __unix __unix__ __ELF__"),
        (Constant("1"), "__x86_64 __x86_64__ __amd64 __amd64__ _LP64 __LP64__"),
        (Constant("1234"), "__BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__"),
        (Constant("4321"), "__ORDER_BIG_ENDIAN__"),
        (Constant("2"), "__SIZEOF_SHORT__"),
        (Constant("4"), "__SIZEOF_INT__ __SIZEOF_FLOAT__"),
        (Constant("8"), "__SIZEOF_LONG__ __SIZEOF_LONG_LONG__ __SIZEOF_DOUBLE__ __CHAR_BIT__"),
        (Constant("8"), "__SIZEOF_POINTER__ __SIZEOF_SIZE_T__"),
        (Constant("16"), "__SIZEOF_LONG_DOUBLE__"),
        (Constant("0x7f"), "__SCHAR_MAX__"),
        (Constant("0x7fff"), "__SHRT_MAX__"),
        (Constant("0x7fffffff"), "__INT_MAX__"),
        (Constant("0x7fffffffffffffffL"), "__LONG_MAX__ __LONG_LONG_MAX__"),
    ]
};

/// How the names of gcc's other macros go on after their two underscores.
const FAMILIES: &str = "ATOMIC_ BIGGEST_ALIGNMENT CHAR16_ CHAR32_ DBL_ DEC32_ DEC64_ DEC128_ DEC_EVAL \
    DECIMAL_BID DECIMAL_DIG FINITE_MATH FLOAT_WORD FLT FXSR GCC_ GNUC_ GXX_ABI HAVE_SPECULATION \
    INT8_ INT16_ INT32_ INT64_ INT_FAST INT_LEAST INT_WIDTH INTMAX_ INTPTR_ LDBL_ LONG_LONG_WIDTH \
    LONG_WIDTH MMX NO_INLINE ORDER_PDP PIC__ PIE__ PRAGMA_REDEFINE PTRDIFF_ REGISTER_PREFIX SCHAR_ \
    SEG_FS SEG_GS SHRT_ SIG_ATOMIC_ SIZEOF_ SIZE_MAX SIZE_TYPE SIZE_WIDTH SSE STDC_IEC STDC_ISO UINT \
    USER_LABEL WCHAR_ WINT_ code_model k8 pic__ pie__";

/// A table with just the predefined macros.
pub(super) fn table() -> Macros {
    let mut macros = Macros::new();
    for &(meaning, names) in PREDEFINED {
        let parameters = matches!(meaning, Predefined::Pragma).then_some(1);
        for name in names.split(' ') {
            let body = vec![Part::Predefined(meaning)];
            macros.define(name.into(), Macro { parameters, body, ..Macro::default() });
        }
    }
    macros
}

/// Whether gcc may predefine a name that pq does not. A header's guard, as `__FLT_H__`, is not one.
pub(super) fn may_be_gccs(name: &str) -> bool {
    let in_a_family = |rest: &str| FAMILIES.split(' ').any(|family| rest.starts_with(family));
    name.strip_prefix("__").is_some_and(in_a_family) && !name.trim_end_matches('_').ends_with("_H")
}

impl Preprocessor<'_> {
    /// What a use of a predefined macro is replaced with, if anything.
    pub(super) fn predefined(
        &mut self,
        which: Predefined,
        name: Token,
        argument: &[Token],
    ) -> Option<Token> {
        let number = match which {
            Predefined::Constant(spelling) => return Some(self.make(Kind::Number, spelling, name)),
            Predefined::HasInclude => return Some(name),
            // In `Qlib.c` it is left as an unknown name, which only its own routine fails on.
            Predefined::Unknowable if self.library.in_c => return Some(name),
            Predefined::Line => Ok(Some(self.line_of(name.span) as i64 + self.current.line_shift)),
            Predefined::IncludeLevel => Ok(Some(self.suspended.len() as i64)),
            Predefined::Counter => {
                self.macros.counter += 1;
                Ok(Some(self.macros.counter - 1))
            }
            Predefined::Pragma => self.pragma_operator(name, argument).map(|()| None),
            Predefined::Unknowable => {
                Err(self.error(&name, Error::Unknowable { name: self.spelling(&name).into() }))
            }
            Predefined::Unsupported => Err(self.unsupported(&name, self.spelling(&name))),
        };
        let number = number.map_err(|error| self.stop_with(error)).ok()??;
        Some(self.make(Kind::Number, &number.to_string(), name))
    }
}
