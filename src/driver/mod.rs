//! The thin driver: loads facts, runs the rules to their least fixpoint and queries the goal.
//!
//! `given` and `user_facts` turn a grammar and an input into tuples, with `given_mcfg` and
//! `given_features` for those formalisms. `run` hands them to the engine, once for the grammar and
//! then for each input, and `verdict` judges the result. `parser` and `parse` are the public face of
//! those two phases, and `chart` adds queries and proofs. Questions about trees are in `answers`.
//!
//! Start with `run.rs`.

mod chart;
mod fact_check;
mod given;
mod given_features;
mod given_mcfg;
mod parse;
mod parser;
mod run;
mod user_facts;
mod verdict;

pub use chart::{ChartItem, RuleStats};
pub use parse::Parse;
pub use parser::{Parser, ParserOptions};
pub(crate) use run::{Prepared, Run};
pub use verdict::Verdict;
