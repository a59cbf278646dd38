//! The thin driver: load facts, run to the fixpoint, and query the goal and its proofs.

mod chart;
mod constants;
mod expected;
mod forest;
mod given;
mod limits;
mod parse;
mod parser;
mod proof;
mod run;
mod schema;
mod shortest_proof;
mod user_facts;
mod values;
mod vocabulary;

pub use chart::{ChartItem, RuleStats};
pub use expected::Expected;
pub use limits::Limits;
pub use parse::{Parse, Verdict};
pub use parser::{Parser, ParserOptions};
pub use proof::{Proof, ProofStep};
pub(crate) use run::{Prepared, Run};
pub use schema::{Engine, Schema};
pub use values::Value;
pub(crate) use vocabulary::{Mark, Vocabulary};
