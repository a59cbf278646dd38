//! The questions that the forest of an input's proofs answers: counts, trees and weights.

use super::parse::Parse;
use crate::error::Result;
use crate::forest::{Clock, Count, Forest, ProductionRef, Semiring, Tree};
use crate::proof;

impl Parse {
    /// The exact number of derivation trees. For a partial result it is a lower bound.
    pub fn count(&self) -> Result<Count> {
        self.with_derivations(0.into(), |forest, clock| forest.count(self.room(), clock))
    }

    /// Up to `count` trees: the heaviest first, and among equals the smallest. The rest are not built.
    ///
    /// This also fails if a cycle raises the weight, so that no tree is the best.
    pub fn trees(&self, count: usize) -> Result<Vec<Tree>> {
        self.with_derivations(Vec::new(), |forest, clock| {
            self.parser.shared.ranker.trees(forest, count, self.room(), clock)
        })
    }

    /// The natural log of the sum of all trees' weights, cycles included. It is infinite if the
    /// sum diverges, and minus infinity if the sum is 0.
    pub fn log_inside(&self) -> Result<f64> {
        self.with_derivations(f64::NEG_INFINITY, |forest, clock| {
            forest.log_inside(self.parser.grammar(), clock)
        })
    }

    /// The sum over all trees of the product of their productions' values.
    ///
    /// With infinitely many trees, cycles are repeated until the sum stops changing. This fails if
    /// it does not.
    ///
    /// ```
    /// use chartlog::{Grammar, Parser, Schema, Semiring};
    ///
    /// /// The fewest nodes that a tree can have.
    /// #[derive(Clone, Debug, PartialEq)]
    /// struct Fewest(u32);
    ///
    /// impl Semiring for Fewest {
    ///     fn zero() -> Self { Fewest(u32::MAX) }
    ///     fn one() -> Self { Fewest(0) }
    ///     fn plus(&self, other: &Self) -> Self { Fewest(self.0.min(other.0)) }
    ///     fn times(&self, other: &Self) -> Self { Fewest(self.0.saturating_add(other.0)) }
    /// }
    ///
    /// let grammar = Grammar::from_text("S -> S | S S | 'a'")?;
    /// let parse = Parser::new(&grammar, &Schema::built_in("earley")?).parse("a a a")?;
    /// assert_eq!(parse.evaluate(|_production| Fewest(1))?, Fewest(5));
    /// # Ok::<(), chartlog::Error>(())
    /// ```
    pub fn evaluate<S: Semiring>(&self, value_of: impl Fn(ProductionRef<'_>) -> S) -> Result<S> {
        let value_of = |number| value_of(ProductionRef::new(self.parser.grammar(), number));
        self.with_derivations(S::zero(), |forest, clock| forest.evaluate(value_of, clock))
    }

    /// How large an answer may be. However low the limit on items, an ordinary one must fit.
    pub(super) fn room(&self) -> u64 {
        self.parser.limits().max_items.max(1 << 20)
    }

    fn with_derivations<T>(
        &self,
        without: T,
        work: impl FnOnce(&Forest, &mut Clock) -> Result<T>,
    ) -> Result<T> {
        let Some(goal) = self.goal() else { return Ok(without) };
        self.timed(|budget| {
            let forest = self
                .forest
                .get_or_init(|| {
                    let runtime = self.run.chart.runtime(self.budget());
                    proof::forest(self.run.program(), &self.run.chart, &runtime, goal)
                })
                .as_ref()
                .map_err(Clone::clone)?;
            let clock = &mut Clock::until(budget.deadline());
            self.are_derivations
                .get_or_init(|| forest.check_derivations(self.parser.grammar(), clock))
                .clone()?;
            work(forest, clock)
        })
    }
}
