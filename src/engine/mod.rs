//! Facts in, least fixpoint out, under limits.
//!
//! Every value is a `u32`, whatever its type. Two engines run the same plan on the same storage:
//! `compiled` calls the ascent programs that the build script wrote, and `agenda` interprets.

mod agenda;
mod aggregate;
mod bindings;
mod chart;
mod compiled;
mod frame;
mod growing;
mod lists;
mod provider;
mod repeats;
mod rows;
mod runtime;
mod stages;
mod table;
mod unification;

pub use bindings::{Bindings, Buffer};
pub use chart::{Chart, Fact, FactMap, Start, Work};
pub use compiled::{RULE_FILES, RuleFile};
pub use lists::Lists;
pub use rows::{RowSet, Rows};
pub use runtime::Runtime;
pub use table::{Matches, Reader};
