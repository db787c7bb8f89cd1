//! Turns what the debugger answers into text.

pub(super) mod frames;
pub(super) mod info;
pub(super) mod listing;
pub(super) mod memory;
pub(super) mod provenance;
pub(super) mod stack;
pub(super) mod stop;
pub(super) mod values;
