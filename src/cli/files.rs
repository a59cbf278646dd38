//! The files that commands read inputs from and write results to.
//!
//! `inputs.rs` opens each input file with its grammar, `unused_facts.rs` warns of facts that no rule
//! reads, and `output.rs` keeps an output from overwriting an input.

pub mod inputs;
pub mod output;
pub mod unused_facts;
