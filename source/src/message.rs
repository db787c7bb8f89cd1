//! Messages in English and Spanish.
//!
//! A message stays a typed value until it is shown. [`messages!`](crate::messages) declares an enum
//! of them with both wordings beside each variant, so one that lacks a language does not compile.

use std::fmt::Debug;

/// A language that pq speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Locale {
    /// English.
    #[default]
    English,
    /// Spanish.
    Spanish,
}

impl Locale {
    /// Whichever of the two is in this language.
    pub fn pick<T>(self, english: T, spanish: T) -> T {
        match self {
            Locale::English => english,
            Locale::Spanish => spanish,
        }
    }
}

/// Something that can be said in each [`Locale`].
pub trait Wording {
    /// The words.
    fn word(&self, locale: Locale) -> String;
}

/// What a diagnostic says.
pub trait Message: Wording + Debug + Send + Sync {
    /// A name for this kind of message that never changes, such as `undeclared-variable`.
    fn code(&self) -> &'static str;

    /// The help: how to fix it, where that is known.
    fn help(&self, locale: Locale) -> Option<String>;
}

/// A few words in both languages: a label, a note, or a part of a message. See
/// [`phrase!`](crate::phrase).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phrase {
    english: String,
    spanish: String,
}

impl Phrase {
    /// The phrase with these two wordings.
    pub fn new(english: impl Into<String>, spanish: impl Into<String>) -> Phrase {
        Phrase { english: english.into(), spanish: spanish.into() }
    }
}

impl Wording for Phrase {
    fn word(&self, locale: Locale) -> String {
        locale.pick(&self.english, &self.spanish).clone()
    }
}

macro_rules! same_in_every_locale {
    ($($type:ty),*) => {$(
        impl Wording for $type {
            fn word(&self, _: Locale) -> String {
                self.to_string()
            }
        }
    )*};
}

same_in_every_locale!(String, &str, char, u8, i32, u32, i64, u64, usize, f64);

/// Makes a [`Phrase`] from two format strings, English first.
#[macro_export]
macro_rules! phrase {
    ($english:literal, $spanish:literal $(,)?) => {
        $crate::Phrase::new(format!($english), format!($spanish))
    };
}

/// Declares an enum that implements [`Message`]. Its fields implement [`Wording`].
///
/// ```
/// use pq_source::{Locale, Wording, messages};
///
/// messages! {
///     enum Error {
///         Unknown { name: String } = "unknown-name" {
///             en: "`{name}` is not declared",
///             es: "`{name}` no está declarado",
///             help: { en: "declare it above", es: "decláralo más arriba" },
///         }
///     }
/// }
///
/// let error = Error::Unknown { name: "x".into() };
/// assert_eq!(error.word(Locale::Spanish), "`x` no está declarado");
/// ```
#[macro_export]
macro_rules! messages {
    ($(#[$attribute:meta])* $visibility:vis enum $name:ident {$(
        $variant:ident $({ $($field:ident: $type:ty),* $(,)? })? = $code:literal {
            en: $english:literal,
            es: $spanish:literal
            $(, help: { en: $english_help:literal, es: $spanish_help:literal $(,)? })? $(,)?
        }
    )*}) => {
        $(#[$attribute])*
        #[derive(Clone, Debug)]
        $visibility enum $name {
            $($variant $({ $($field: $type),* })?,)*
        }

        // A field may be used by the message alone, or by its help alone.
        #[allow(unused_variables)]
        impl $crate::Wording for $name {
            fn word(&self, locale: $crate::Locale) -> String {
                match self {$(
                    Self::$variant $({ $($field),* })? => {
                        $($(let $field = $crate::Wording::word($field, locale);)*)?
                        locale.pick(format!($english), format!($spanish))
                    }
                )*}
            }
        }

        #[allow(unused_variables)]
        impl $crate::Message for $name {
            fn code(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $code,)*
                }
            }

            fn help(&self, locale: $crate::Locale) -> Option<String> {
                match self {$(
                    Self::$variant $({ $($field),* })? => {
                        $($(let $field = $crate::Wording::word($field, locale);)*)?
                        None$(.or(Some(locale.pick(format!($english_help), format!($spanish_help)))))?
                    }
                )*}
            }
        }
    };
}
