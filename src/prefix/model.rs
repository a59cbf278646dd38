//! What all prefixes under one grammar share: its tables, and the weights of its totals.

use std::sync::Arc;

use super::weigh::Weigher;
use crate::budget::Budget;
use crate::engine::{Chart, Fact};
use crate::error::Result;
use crate::grammar::Grammar;
use crate::schema::Schema;

pub struct Model {
    pub(super) grammar: Grammar,
    pub(super) rules: Schema,
    /// What the rules derive from the grammar alone.
    pub(super) chart: Arc<Chart>,
    /// The log of the weight of each tuple of `rest`.
    pub(super) rests: Vec<f64>,
    /// The log of the weight of all sentences.
    pub(super) language: f64,
    pub(super) is_imprecise: bool,
}

impl Model {
    /// The name of the built-in rule file.
    pub const RULES: &str = "analysis/prefix";

    /// `chart` is the finished run of `rules` on the grammar.
    pub fn new(
        grammar: Grammar,
        rules: Schema,
        chart: Arc<Chart>,
        budget: Budget,
    ) -> Result<Model> {
        let mut tuples: Vec<Fact> = chart.facts(rules.relation("rest")?).collect();
        let rest_count = tuples.len();
        tuples.extend(chart.facts(rules.relation("language")?));
        let weigher =
            Weigher { program: rules.program(), grammar: &grammar, chart: &chart, known: &[] };
        let weighed = weigher.weigh(&tuples, budget)?;
        let (mut rests, is_imprecise) = (weighed.logs, weighed.is_imprecise);
        let language = rests.drain(rest_count..).next().unwrap_or(f64::NEG_INFINITY);
        Ok(Model { grammar, rules, chart, rests, language, is_imprecise })
    }
}
