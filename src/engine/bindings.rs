//! The values of a rule's variables, for the two interpreters: the agenda and the proof search.

use crate::lang::ops::Pattern;
use crate::lang::program::{MOST_COLUMNS, MOST_VARIABLES, Term};

use super::lists::Lists;

pub struct Bindings([u32; MOST_VARIABLES]);

/// Room for a key or a tuple.
pub type Buffer = [u32; MOST_COLUMNS];

impl Bindings {
    pub fn new() -> Bindings {
        Bindings([0; MOST_VARIABLES])
    }

    #[inline(always)]
    pub fn value(&self, term: Term) -> u32 {
        match term {
            Term::Var(var) => self.0[var % MOST_VARIABLES],
            Term::Number(number) => number.cast_unsigned(),
            Term::EmptyList | Term::Any => Lists::EMPTY,
        }
    }

    #[inline(always)]
    pub fn values<'b>(&self, terms: &[Term], buffer: &'b mut Buffer) -> &'b [u32] {
        buffer.iter_mut().zip(terms).for_each(|(value, &term)| *value = self.value(term));
        &buffer[..terms.len()]
    }

    /// The one or two inputs of a function.
    #[inline(always)]
    pub fn inputs(&self, terms: &[Term]) -> [u32; 2] {
        let value = |at: usize| terms.get(at).map_or(0, |&term| self.value(term));
        [value(0), value(1)]
    }

    /// Binds what `patterns` bind, and says whether `values` pass their checks.
    #[inline(always)]
    pub fn accept(&mut self, patterns: &[Pattern], values: &[u32]) -> bool {
        patterns.iter().zip(values).all(|(&pattern, &value)| match pattern {
            Pattern::Bind(var) => {
                self.0[var % MOST_VARIABLES] = value;
                true
            }
            Pattern::Check(term) => self.value(term) == value,
            Pattern::Skip => true,
        })
    }
}
