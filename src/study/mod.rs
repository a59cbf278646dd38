//! What can be learnt from a grammar with no input: analyses, semantics, and checks of theorems.
//!
//! Every fixpoint is a rule file under `rules/analysis/` or `rules/semantics/`. The code here runs
//! those files, reads their tuples, and compares sets.

mod analysis;
mod bounds;
mod generate;
mod object;
mod runner;
mod sample;
mod semantics;
mod shape;
mod strings;
mod verify;

pub use analysis::{Analysis, Citation, Conflict, Nonterminal};
pub use bounds::Bounds;
pub use object::SemanticObject;
pub use semantics::{Direction, Semantics};
pub use verify::{Check, CheckStatus};
