//! What can be learnt from a grammar with no input: analyses, semantics, and checks of theorems.
//!
//! Every fixpoint is a rule file under `rules/analysis/` or `rules/semantics/`. The code here runs
//! those files, reads their tuples, and compares sets.
//!
//! Start at `runner.rs`, which runs such a file within `bounds.rs`. `analysis.rs` reads the analyses.
//! `semantics.rs` reads a semantics into the values of `shape.rs`, which `object.rs` prints. On that
//! stand `generate.rs` (list them all), `sample.rs` (draw sentences) and `verify/` (compare them).
//! `hiding.rs` takes the helpers of EBNF out of what is listed, and `weighted_sample.rs` draws by
//! weights. `clashes.rs` alone has an input: it finds why a feature grammar rejects one.

mod analysis;
mod bounds;
mod clashes;
mod generate;
mod hiding;
mod object;
mod runner;
mod sample;
mod semantics;
mod shape;
mod strings;
mod verify;
mod weighted_sample;

pub use analysis::{Analysis, Citation, Conflict, Nonterminal};
pub use bounds::Bounds;
pub use clashes::{Clash, ClashSide};
pub use object::SemanticObject;
pub use semantics::{Direction, Semantics};
pub use verify::{Check, CheckStatus};
