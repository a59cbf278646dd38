//! Prefix weights and next words, worked out one word at a time.
//!
//! The deduction is `rules/analysis/prefix.dl`, which derives one column of Earley's chart. This
//! folder only runs it and weighs what it derived. `weigh` sums the proofs of chosen tuples in a
//! forest. `model` does that once for the grammar's own tuples. `state` runs the rules for each
//! word, and hands the weighted tuples of earlier columns to the next run as facts.
//!
//! Start with the rule file, and then `state.rs`.

mod model;
mod state;
mod weigh;

pub use model::Model;
pub use state::State;
