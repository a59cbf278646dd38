//! A look into the chart: its items, any relation's tuples, and what each rule did.

use serde::Serialize;

use super::forest::check_search;
use super::parse::Parse;
use super::values::Value;
use crate::engine::{Fact, FactMap, ProofSearch};
use crate::error::{Error, ErrorKind, Result};
use crate::lang::program::{Literal, Origin, Role, Rule};

/// One tuple of a schema's item relations.
#[derive(Clone, Copy)]
pub struct ChartItem<'a> {
    parse: &'a Parse,
    fact: Fact,
    is_used: bool,
}

impl<'a> ChartItem<'a> {
    /// The name of its relation.
    pub fn relation(self) -> &'a str {
        &self.parse.run.program().relations[self.fact.relation].name
    }

    /// Its values.
    pub fn values(self) -> Vec<Value> {
        self.parse.run.values(self.fact)
    }

    /// The least and the greatest of its positions. An item without positions that carries words
    /// of the input has none.
    pub fn span(self) -> Option<(u32, u32)> {
        self.parse.run.span(self.fact)
    }

    /// Whether some proof of the goal has it, other than as a side premise.
    pub fn is_used(self) -> bool {
        self.is_used
    }
}

/// Shows the item in its relation's notation.
impl std::fmt::Display for ChartItem<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&self.parse.run.show(self.fact))
    }
}

/// What one rule did for one input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RuleStats {
    /// The rule's label, or else the name of the relation that it derives.
    pub rule: String,
    /// Where it stands, as `file:line`.
    pub place: String,
    /// How often it drew a conclusion, or a step towards one.
    pub firings: u64,
    /// How many of its conclusions were new. Where two rules derive one tuple, the first gets it.
    pub new_items: u64,
}

impl Parse {
    fn item_relations(&self) -> impl Iterator<Item = usize> {
        self.run.program().with_role(Role::Item).filter(|_| self.has_run())
    }

    fn has_run(&self) -> bool {
        self.parser.shared.refusal.is_none()
    }

    /// The number of tuples in the schema's item relations.
    pub fn items(&self) -> u64 {
        self.item_relations().map(|relation| u64::from(self.run.chart.rows(relation).len())).sum()
    }

    /// How often a rule drew a conclusion, new or not, or a step towards one.
    pub fn inferences(&self) -> u64 {
        self.run.chart.work.iter().filter(|_| self.has_run()).map(|work| work.firings).sum()
    }

    /// The work of each rule that depends on the input, in the order written.
    pub fn rule_stats(&self) -> Vec<RuleStats> {
        let program = self.run.program();
        let rules = program.rules.iter().zip(&self.run.chart.work);
        let rules = rules.filter(|(rule, _)| program.relations[rule.head.relation].per_input);
        let stats = rules.map(|(rule, work)| RuleStats {
            rule: rule.label.clone(),
            place: program.place(rule.clause.head.name.span),
            firings: work.firings,
            new_items: work.new_tuples,
        });
        stats.collect()
    }

    /// The tuples of any relation, sorted. Unless the verdict is certain and not partial, some
    /// may be missing. This fails if their lists are longer in all than the limit on items allows.
    pub fn query(&self, relation: &str) -> Result<Vec<Vec<Value>>> {
        let (number, mut room) = (self.run.schema.relation(relation)?, self.room());
        let facts = || self.run.chart.facts(number);
        if !facts().all(|fact| self.run.take_room(fact, &mut room)) {
            let message = format!("written out, the lists in `{relation}` pass the limit on items");
            return Err(Error::new(ErrorKind::Limit, message).with_help("raise --max-items"));
        }
        let mut tuples: Vec<Vec<Value>> = facts().map(|fact| self.run.values(fact)).collect();
        tuples.sort_unstable();
        Ok(tuples)
    }

    /// All items, relation by relation, in the order in which they were derived.
    pub fn chart(&self) -> Result<impl Iterator<Item = ChartItem<'_>>> {
        let used = self.used_tuples()?;
        let facts = self.item_relations().flat_map(|relation| self.run.chart.facts(relation));
        Ok(facts.map(move |fact| ChartItem {
            parse: self,
            fact,
            is_used: used.get(fact).is_some(),
        }))
    }

    fn used_tuples(&self) -> Result<FactMap> {
        let (program, chart) = (self.run.program(), &*self.run.chart);
        let is_followed = |_: &Rule, premise: &Literal| {
            let relation = premise.relation().map(|it| &program.relations[it]);
            !premise.side
                && relation.is_some_and(|it| it.origin == Origin::Derived && it.role != Role::Side)
        };
        self.timed(|deadline| {
            let runtime = self.run.search_runtime(deadline);
            let mut search = ProofSearch::new(program, chart, &runtime, is_followed);
            let (mut used, mut pending) = (FactMap::new(program), Vec::from_iter(self.goal()));
            while let Some(fact) = pending.pop() {
                search.steps(fact, |_, premises| {
                    for &premise in premises {
                        if used.get(premise).is_none() {
                            used.insert(chart, premise, 0);
                            pending.push(premise);
                        }
                    }
                    true
                });
                check_search(&runtime.meter)?;
            }
            Ok(used)
        })
    }
}
