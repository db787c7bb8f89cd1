//! The P-machine's rules. Each looks at an instruction that is about to run, and reports what it
//! finds. One that returns a `bool` says whether all was well.
//!
//! | Module | Codes |
//! |---|---|
//! | `marks` | `uninitialised-value`, `stale-value`, `missing-result` |
//! | `addresses` | `outside-frame`, `link-cell-access`, `dangling-address`, `number-as-address`, `heap-overrun` |
//! | `numbers` | `address-as-number` |
//! | `links` | `link-overwritten` |
//! | `types` | `type-mismatch` |

pub mod addresses;
pub mod links;
pub mod marks;
pub mod numbers;
pub mod types;
