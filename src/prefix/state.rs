//! What must be kept of the words so far, and the step to the next word.

use std::sync::Arc;

use super::model::Model;
use super::weigh::Weigher;
use crate::budget::{Budget, Limits};
use crate::engine::{Fact, Rows, Start};
use crate::error::Result;
use crate::grammar::Symbol;

/// Tuples, each with the log of its weight.
struct Weighted<const N: usize> {
    tuples: Vec<[u32; N]>,
    logs: Vec<f64>,
}

/// What later words need of one finished position. It never changes, so states share it.
struct Column {
    position: u32,
    /// The facts of `waited`.
    waiting: Weighted<4>,
    /// The facts of `was_wanted`.
    wanted: Weighted<2>,
    /// The positions at which the waiting items start, each once.
    origins: Vec<u32>,
}

/// A prefix, as far as what follows depends on it. Cloning it copies no tuples.
#[derive(Clone)]
pub struct State {
    model: Arc<Model>,
    position: u32,
    /// The items that have just read the last word.
    arrived: Arc<Weighted<2>>,
    /// The columns that some item can still return to, in order.
    columns: Vec<Arc<Column>>,
    /// The log of the weight of all sentences that begin with the prefix.
    pub log_weight: f64,
    pub is_imprecise: bool,
}

/// The tuples of some relations of one run, with their weights.
struct Answers<const N: usize> {
    relations: [(Rows, Vec<f64>); N],
    is_imprecise: bool,
}

impl State {
    pub fn empty(model: Arc<Model>) -> State {
        let arrived = Arc::new(Weighted { tuples: Vec::new(), logs: Vec::new() });
        let (log_weight, is_imprecise) = (model.language, model.is_imprecise);
        State { model, position: 0, arrived, columns: Vec::new(), log_weight, is_imprecise }
    }

    /// The state after one more word, which may be any of these symbols.
    pub fn after(&self, spellings: &[Symbol], limits: Limits) -> Result<State> {
        let here = self.position;
        let Answers { relations: [goes_on, scanned, waiting, wanted], is_imprecise } =
            self.run(Some(spellings), ["goes_on", "scanned", "waiting", "wanted"], limits)?;
        let arrived = Weighted::of(&scanned, |it| Some([it[0], it[1]]));
        let waiting = Weighted::of(&waiting, |it| Some([it[0], it[1], it[2], here]));
        let wanted = Weighted::of(&wanted, |it| (it[1] == here).then_some([it[0], here]));
        let column = Column { position: here, origins: waiting.origins(), waiting, wanted };
        let columns = self.columns.iter().cloned().chain([Arc::new(column)]).collect();
        Ok(State {
            model: self.model.clone(),
            position: here + 1,
            columns: still_needed(columns, &arrived.origins()),
            arrived: Arc::new(arrived),
            log_weight: goes_on.1.first().copied().unwrap_or(f64::NEG_INFINITY),
            is_imprecise: self.is_imprecise || is_imprecise,
        })
    }

    /// Each word that can come next, or `None` for the end, with the log of the weight of the
    /// sentences in which it does.
    pub fn continuations(&self, limits: Limits) -> Result<Vec<(Option<Symbol>, f64)>> {
        let [words, end] = self.run(None, ["continues", "goal"], limits)?.relations;
        let words = words.0.iter().map(|tuple| Some(tuple[0])).zip(words.1);
        let all = words.chain(end.1.into_iter().map(|log| (None, log)));
        Ok(all.filter(|&(_, log)| log > f64::NEG_INFINITY).collect())
    }

    /// Derives the column at this position, given the next word or else for any, and weighs the
    /// tuples of the `asked` relations.
    fn run<const N: usize>(
        &self,
        word: Option<&[Symbol]>,
        asked: [&str; N],
        limits: Limits,
    ) -> Result<Answers<N>> {
        let Model { grammar, rules, chart, rests, .. } = &*self.model;
        let budget = limits.budget();
        let deadline = budget.deadline();
        let (waited, waited_logs) = joined(self.columns.iter().map(|it| &it.waiting), &budget)?;
        let (wanted, wanted_logs) = joined(self.columns.iter().map(|it| &it.wanted), &budget)?;
        let mut start = Start::above(Some(chart.clone()));
        for (relation, rows) in [
            ("here", Rows::of([[self.position]])),
            ("word", Rows::of(word.unwrap_or_default().iter().map(|&symbol| [symbol]))),
            ("any_word", Rows::of(word.is_none().then_some([]))),
            ("arrived", Rows::of(self.arrived.tuples.iter().copied())),
            ("waited", waited),
            ("was_wanted", wanted),
        ] {
            start.given.push((rules.relation(relation)?, rows));
        }
        let chart = start.run(rules.plan(), rules.compiled(), budget);
        chart.stop.map_or(Ok(()), |stop| Err(stop.after_verdict()))?;

        let known = [
            (rules.relation("waited")?, &waited_logs[..]),
            (rules.relation("arrived")?, &self.arrived.logs),
            (rules.relation("was_wanted")?, &wanted_logs),
            (rules.relation("rest")?, rests),
        ];
        let asked = asked.iter().map(|name| rules.relation(name)).collect::<Result<Vec<_>>>()?;
        let tuples: Vec<Fact> = asked.iter().flat_map(|&relation| chart.facts(relation)).collect();
        let weigher = Weigher { program: rules.program(), grammar, chart: &chart, known: &known };
        let weighed = weigher.weigh(&tuples, Budget::new(limits.max_items, deadline))?;
        let mut logs = weighed.logs.into_iter();
        let relations = std::array::from_fn(|place| {
            let rows = chart.rows(asked[place]);
            (rows.clone(), logs.by_ref().take(rows.len() as usize).collect())
        });
        Ok(Answers { relations, is_imprecise: weighed.is_imprecise })
    }
}

impl<const N: usize> Weighted<N> {
    /// What `keep` makes of each tuple that weighs more than 0.
    fn of((rows, logs): &(Rows, Vec<f64>), keep: impl Fn(&[u32]) -> Option<[u32; N]>) -> Self {
        let positive = rows.iter().zip(logs).filter(|&(_, &log)| log > f64::NEG_INFINITY);
        let (tuples, logs) = positive.filter_map(|(tuple, &log)| Some((keep(tuple)?, log))).unzip();
        Weighted { tuples, logs }
    }

    /// The positions at which these items start, each once.
    fn origins(&self) -> Vec<u32> {
        let distinct: hashbrown::HashSet<u32> = self.tuples.iter().map(|item| item[1]).collect();
        distinct.into_iter().collect()
    }
}

/// The tuples of several columns as one relation.
fn joined<'a, const N: usize>(
    parts: impl Iterator<Item = &'a Weighted<N>>,
    budget: &Budget,
) -> Result<(Rows, Vec<f64>)> {
    let (mut rows, mut logs) = (Rows::new(N), Vec::new());
    for part in parts {
        budget.store(part.logs.len() as u64)?;
        part.tuples.iter().for_each(|tuple| rows.push(tuple));
        logs.extend(&part.logs);
    }
    budget.check_time().map(|()| (rows, logs))
}

/// The columns at these `origins`, those at which their waiting items start, and so on back.
/// Dropping the others keeps a long, flat input linear.
fn still_needed(mut columns: Vec<Arc<Column>>, origins: &[u32]) -> Vec<Arc<Column>> {
    let mut needed: hashbrown::HashSet<u32> = origins.iter().copied().collect();
    for column in columns.iter().rev() {
        if needed.contains(&column.position) {
            needed.extend(&column.origins);
        }
    }
    columns.retain(|column| needed.contains(&column.position));
    columns
}
