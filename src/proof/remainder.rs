//! How far the search has got through the body of a rule.

use crate::lang::program::{Rule, VarSet};

/// What is left of a rule's search.
#[derive(Clone, Copy)]
pub struct Remainder<'a> {
    pub rule: &'a Rule,
    /// Literals, a bit each.
    pub pending: u64,
    /// The premises that the caller wants to be told. Of the others it is enough that they hold.
    pub wanted: u64,
    pub bound: VarSet,
}

impl Remainder<'_> {
    /// Where a literal's tuple goes among the wanted premises, if it is one of them.
    pub fn place(&self, literal: usize) -> Option<usize> {
        let earlier = self.wanted & ((1 << literal) - 1);
        (self.wanted & 1 << literal != 0).then_some(earlier.count_ones() as usize)
    }

    /// What is left once a literal has run, and has given values to some variables.
    pub fn after(self, literal: usize, binds: VarSet) -> Self {
        Remainder { pending: self.pending & !(1 << literal), bound: self.bound | binds, ..self }
    }
}
