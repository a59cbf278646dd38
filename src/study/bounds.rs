//! Which finite part of an infinite semantics is meant.

use crate::budget::Limits;

/// How much of a semantics is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// The most words in a sentence, a trace, a tree or a grammar item, and the most symbols in a
    /// form. A top-down trace or tree also counts its unexpanded nonterminals, unless nullable.
    pub max_length: u32,
    /// The most productions in a trace or a tree. Only a cyclic grammar needs this.
    pub max_steps: Option<u32>,
    /// `max_items` holds for each fixpoint, with a default of 5 million, and `timeout` for all of
    /// them together. The default for `max_stack` is `max_length` and 8.
    pub limits: Limits,
}

impl Bounds {
    /// Everything up to a length, with the default limits.
    pub fn up_to(max_length: u32) -> Bounds {
        let limits = Limits { max_items: 5_000_000, ..Limits::default() };
        Bounds { max_length, max_steps: None, limits }
    }
}
