//! Runs schemata side by side: do they agree on these inputs, and what does each cost?
//!
//! Start at `comparison.rs`. It takes the inputs (`corpus.rs`), runs each schema on them within a
//! budget (`race.rs`, giving a `contender.rs`), and looks for a `disagreement.rs`. `summary.rs` adds
//! up one schema's figures, and `columns.rs` arranges them in tables. `page.rs` writes the HTML
//! page, with the inputs that `sample.rs` picks.

mod columns;
mod comparison;
mod contender;
mod corpus;
mod disagreement;
mod page;
mod race;
mod sample;
mod summary;

pub use columns::{ComparisonTable, Figure};
pub use comparison::{Comparison, compare, schemata_for};
pub use corpus::Corpus;
pub use race::CompareOptions;
