//! Deductive parsing: parsing algorithms as Datalog rules.

mod driver;
mod engine;
mod error;
mod forest;
mod grammar;
mod lang;
mod study;
mod text;

pub use driver::{
    ChartItem, Engine, Expected, Limits, Parse, Parser, ParserOptions, Proof, ProofStep, RuleStats,
    Schema, Value, Verdict,
};
pub use error::{Error, ErrorKind, Place, Result, Warning};
pub use forest::{Count, Node, ProductionRef, Semiring, Tree, Visit};
pub use grammar::*;
pub use study::*;
pub use text::*;
