//! The same productions with other weights, which sum to 1 for each left side.

use std::sync::Arc;

use super::model::Grammar;

impl Grammar {
    /// Scales the weights of each left side so that they sum to 1, unless they are all 0.
    pub(crate) fn normalized(&self) -> Grammar {
        self.with_shares_of(&self.productions().map(|it| it.weight).collect::<Vec<_>>())
    }

    /// Gives each production its share of the counts of its left side as its weight. A left side
    /// whose counts are all 0 keeps its weights.
    pub(crate) fn with_shares_of(&self, counts: &[f64]) -> Grammar {
        /// A power of two changes no digits, and this one keeps any sum of counts finite.
        const SHRINKING: f64 = 1.0 / (1u64 << 40) as f64;
        let sums = |scale: f64| {
            let mut sums = vec![0.0; self.symbol_count() as usize];
            self.productions()
                .zip(counts)
                .for_each(|(it, count)| sums[it.lhs as usize] += count * scale);
            sums
        };
        let (sums, small_sums) = (sums(1.0), sums(SHRINKING));
        let mut grammar = self.clone();
        let content = Arc::make_mut(&mut grammar.content);
        for (production, count) in content.productions.iter_mut().zip(counts) {
            match sums[production.lhs as usize] {
                0.0 => {}
                f64::INFINITY => {
                    production.weight = count * SHRINKING / small_sums[production.lhs as usize]
                }
                sum => production.weight = count / sum,
            }
        }
        (content.is_weighted, content.has_spelled_helpers) = (true, false);
        grammar
    }
}
