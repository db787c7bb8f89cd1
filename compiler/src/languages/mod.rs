//! The one table of languages. Each has a folder here, and nothing outside it knows its rules.

mod emerald;
mod jajalang;
mod luma;
mod npp;
mod space;

use crate::Target;
use crate::course_host::CourseHost;
use crate::front::syntax::Lexicon;
use crate::front::{Job, Tree};
use crate::ir::Module;

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Luma: Spanish keywords, inferred types and strings.
    Luma,
    /// Space: a small C-like language with arrays and no input or output.
    Space,
    /// Ñ++: structures, pointers and classes.
    Npp,
    /// Emerald: a statically typed subset of Ruby.
    Emerald,
    /// JajaLANG: records, pointers, arrays sized at run time and imports.
    JajaLang,
}

/// A row of the table.
pub(crate) struct FrontEnd {
    name: &'static str,
    title: &'static str,
    extension: &'static str,
    target: Target,
    /// The interface of the WebAssembly that its original compiler wrote.
    pub course_host: Option<CourseHost>,
    /// Its comments, literals and words.
    pub lexicon: &'static Lexicon,
    /// Parses the main file.
    pub tree: fn(&mut Job) -> Option<Tree>,
    /// Parses, checks and lowers the program.
    pub compile: fn(&mut Job) -> Option<Module>,
}

impl Language {
    /// Every language.
    pub const ALL: &[Language] =
        &[Language::Luma, Language::Space, Language::Npp, Language::Emerald, Language::JajaLang];

    pub(crate) fn front_end(self) -> FrontEnd {
        match self {
            Language::Luma => FrontEnd {
                name: "luma",
                title: "Luma",
                extension: "luma",
                target: Target::Q,
                course_host: None,
                lexicon: luma::LEXICON,
                tree: luma::tree,
                compile: luma::compile,
            },
            Language::Space => FrontEnd {
                name: "space",
                title: "Space",
                extension: "space",
                target: Target::P,
                course_host: None,
                lexicon: space::LEXICON,
                tree: space::tree,
                compile: space::compile,
            },
            Language::Npp => FrontEnd {
                name: "npp",
                title: "Ñ++",
                extension: "npp",
                target: Target::Q,
                course_host: Some(CourseHost {
                    read: "read",
                    exports: false,
                    negative_index: 1,
                    other_error: Some(2),
                }),
                lexicon: npp::LEXICON,
                tree: npp::tree,
                compile: npp::compile,
            },
            Language::Emerald => FrontEnd {
                name: "emerald",
                title: "Emerald",
                extension: "em",
                target: Target::Q,
                course_host: None,
                lexicon: emerald::LEXICON,
                tree: emerald::tree,
                compile: emerald::compile,
            },
            Language::JajaLang => FrontEnd {
                name: "jaja",
                title: "JajaLANG",
                extension: "jaja",
                target: Target::Q,
                course_host: Some(CourseHost {
                    read: "scan",
                    exports: true,
                    negative_index: 2,
                    other_error: None,
                }),
                lexicon: jajalang::LEXICON,
                tree: jajalang::tree,
                compile: jajalang::compile,
            },
        }
    }

    /// Its name on a command line, such as `npp`.
    pub fn name(self) -> &'static str {
        self.front_end().name
    }

    /// Its name in prose, such as `Ñ++`.
    pub fn title(self) -> &'static str {
        self.front_end().title
    }

    /// The extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        self.front_end().extension
    }

    /// The machine that it is compiled for unless another is asked for.
    pub fn default_target(self) -> Target {
        self.front_end().target
    }
}
