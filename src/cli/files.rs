//! The files that commands read inputs from and write results to.

pub mod output;
pub mod sources;
pub mod unused_facts;
