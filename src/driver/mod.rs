//! The thin driver: loads facts, runs the rules to their least fixpoint and queries the goal.
//!
//! `given` and `user_facts` turn a grammar and an input into tuples. `run` hands them to the
//! engine, once for the grammar and then for each input, and `verdict` judges the result. `parser`
//! and `parse` are the public face of those two phases. `chart` and `expected` add questions
//! that a `Parse` answers. Those about trees and weights are in `src/answers`.
//!
//! Start with `run.rs`.

mod chart;
mod expected;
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
pub use expected::Expected;
pub use parse::Parse;
pub use parser::{Parser, ParserOptions};
pub(crate) use run::{Prepared, Run};
pub use verdict::Verdict;
