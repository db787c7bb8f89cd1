//! How the WebAssembly host of a language's original compiler differs from the others.
//!
//! The table of languages fills this in, and the WebAssembly back end reads it for `--classic`.

#[derive(Debug)]
pub struct CourseHost {
    /// The name of the import that reads an integer.
    pub read: &'static str,
    /// Whether the module exports `memory`, and its start function as `init`.
    pub exports: bool,
    /// The error code for a negative index.
    pub negative_index: i32,
    /// The code for any other error. Without one, the module traps.
    pub other_error: Option<i32>,
}
