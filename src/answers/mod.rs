//! What a parse says about its derivations: counts, trees, weights, marginals and samples.
//!
//! `proof` packs the proofs into a forest, and `forest` has the algorithms, which know leaves only
//! by number. This folder joins the two to the grammar and the input.
//!
//! Start with `goal`, which has the methods of `Parse`. `tuples` has the same questions for each
//! tuple of a relation, and `marginals` the expected uses. All work through a `reader`, which gets
//! the forest. `shape` turns one derivation into a tree, and `audit` finds the faults of a user's
//! rules that would otherwise give a wrong answer in silence, with `words` to compare a tree's
//! words with the input. `edges` shows the parts of a lattice, and `prefix` is the public face of
//! parsing word by word. `features` labels the nodes of a feature grammar's trees, and
//! `unknown_words` shows the words that a stand-in was parsed for. `expected` says where a
//! rejected input went wrong.

mod audit;
mod edges;
mod expected;
mod features;
mod goal;
mod marginals;
mod prefix;
mod production;
mod reader;
mod shape;
mod tuples;
mod unknown_words;
mod words;

pub use expected::Expected;
pub use marginals::Marginal;
pub use prefix::{NextWord, Prefix};
pub use production::ProductionRef;
pub use tuples::Derivations;
