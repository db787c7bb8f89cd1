//! Compiles five teaching languages to P-code, Q code and WebAssembly text.

mod ir;
