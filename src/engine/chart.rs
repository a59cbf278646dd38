//! Runs a plan, stratum by stratum, and holds all that it derived.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::agenda;
use super::compiled::RuleFile;
use super::frame::{Finished, Frame};
use super::lists::Lists;
use super::rows::{RowId, Rows};
use super::runtime::Runtime;
use super::table::{Content, Table};
use crate::budget::{Budget, Stop};
use crate::lang::ops::Op;
use crate::lang::plan::{Plan, Stratum};
use crate::lang::program::{IndexVec, Origin, Program, RelationId, RuleId};

/// What the goal may still use once a limit has stopped the rest.
const GRACE_TUPLES: u64 = 1000;
const GRACE_TIME: Duration = Duration::from_secs(1);

/// The relations of one phase: of a grammar, or of one input on top of that.
pub struct Chart {
    below: Option<Arc<Chart>>,
    tables: IndexVec<RelationId, Option<Table>>,
    pub lists: Arc<Lists>,
    pub stop: Option<Stop>,
    /// The stratum that was running at the stop, or else the last.
    pub last_stratum: usize,
    /// One for each rule of the program.
    pub work: IndexVec<RuleId, Work>,
}

#[derive(Clone, Copy, Default)]
pub struct Work {
    /// Conclusions drawn, by the rule and by the helpers that the planner made of it.
    pub firings: u64,
    pub new_tuples: u64,
    pub helper_tuples: u64,
}

/// One tuple of a chart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fact {
    pub relation: RelationId,
    pub row: RowId,
}

/// What a phase starts from.
pub struct Start {
    below: Option<Arc<Chart>>,
    pub lists: Lists,
    pub given: Vec<(RelationId, Rows)>,
}

impl Start {
    /// The phase of an input, above the chart of its grammar, or without one the grammar's phase.
    pub fn above(below: Option<Arc<Chart>>) -> Start {
        let lists = Lists::above(below.as_ref().map(|below| below.lists.clone()));
        Start { below, lists, given: Vec::new() }
    }

    /// Runs the strata of this phase: as they were `compiled`, or else on the agenda.
    pub fn run(self, plan: &Plan, compiled: Option<&RuleFile>, budget: Budget) -> Chart {
        let (program, per_input) = (&plan.program, self.below.is_some());
        let mut tables =
            Tables { below: self.below, own: program.relations.iter().map(|_| None).collect() };
        for (relation, rows) in self.given {
            tables.own[relation] = Some(Table::new(
                Content::Listed(rows),
                program.relations[relation].position_columns(),
            ));
        }
        let mut runtime = Runtime::new(budget, self.lists);
        let mut work = index_vec::index_vec![Work::default(); program.rules.len()];
        let (mut stop, mut unfinished, mut last_stratum) = (None, Vec::new(), 0);
        for (index, stratum) in
            plan.strata.iter().enumerate().filter(|(_, it)| it.per_input == per_input)
        {
            if stop.is_some() {
                if !can_conclude(plan, stratum, &unfinished) {
                    unfinished.extend(&stratum.derives);
                    continue;
                }
                runtime.budget = Budget::new(GRACE_TUPLES, Some(Instant::now() + GRACE_TIME));
            }
            let engine = compiled
                .map_or(agenda::run as for<'a> fn(&'a Frame<'a>), |file| file.strata[index]);
            tables.run(plan, stratum, engine, &runtime, &mut work);
            last_stratum = if stop.is_none() { index } else { last_stratum };
            stop = stop.or(runtime.budget.stop());
            if stop.is_some() {
                unfinished.extend(&stratum.derives);
            }
        }
        Chart {
            below: tables.below,
            tables: tables.own,
            lists: Arc::new(runtime.lists.into_inner()),
            stop,
            last_stratum,
            work,
        }
    }
}

/// A goal that follows from a part of the chart is still proved, unless it negates that part or
/// aggregates over it.
fn can_conclude(plan: &Plan, stratum: &Stratum, unfinished: &[RelationId]) -> bool {
    let mut derived = stratum.derives.iter().map(|&it| &plan.program.relations[it]);
    let mut ops = stratum.steps.iter().flat_map(|step| &step.ops);
    let needs_the_rest = |op: &Op| match op {
        Op::Probe { access, wanted: false } | Op::Aggregate { access, .. } => {
            unfinished.contains(&access.relation)
        }
        _ => false,
    };
    derived.all(|relation| relation.is_goal() || !relation.is_declared())
        && !ops.any(needs_the_rest)
}

struct Tables {
    below: Option<Arc<Chart>>,
    own: IndexVec<RelationId, Option<Table>>,
}

fn find<'a>(
    own: &'a IndexVec<RelationId, Option<Table>>,
    below: Option<&'a Chart>,
    relation: RelationId,
) -> &'a Table {
    static EMPTY: std::sync::LazyLock<Table> =
        std::sync::LazyLock::new(|| Table::new(Content::Listed(Rows::default()), 0));
    own[relation].as_ref().or_else(|| below?.tables[relation].as_ref()).unwrap_or_else(|| &EMPTY)
}

impl Finished for Tables {
    fn table(&self, relation: RelationId) -> &Table {
        find(&self.own, self.below.as_deref(), relation)
    }
}

impl Tables {
    fn run(
        &mut self,
        plan: &Plan,
        stratum: &Stratum,
        engine: for<'a> fn(&'a Frame<'a>),
        runtime: &Runtime,
        work: &mut IndexVec<RuleId, Work>,
    ) {
        let relations = &plan.program.relations;
        let frame = Frame::new(&plan.program, stratum, runtime, self);
        engine(&frame);
        for (step, tally) in stratum.steps.iter().zip(&frame.tallies) {
            let work = &mut work[step.rule];
            work.firings += tally.firings.get();
            match relations[step.head.relation].origin {
                Origin::Helper | Origin::View => work.helper_tuples += tally.new_tuples.get(),
                _ => work.new_tuples += tally.new_tuples.get(),
            }
        }
        for (&relation, growing) in stratum.derives.iter().zip(frame.growing) {
            let declared = &relations[relation];
            if declared.origin != Origin::Helper {
                self.own[relation] = Some(Table::new(
                    growing.store.into_inner().finish(),
                    declared.position_columns(),
                ));
            }
        }
    }
}

impl Chart {
    /// A runtime for searches. The lists that it makes leave the chart as it is.
    pub fn runtime(&self, budget: Budget) -> Runtime {
        Runtime::new(budget, Lists::above(Some(self.lists.clone())))
    }

    pub fn table(&self, relation: RelationId) -> &Table {
        find(&self.tables, self.below.as_deref(), relation)
    }

    pub fn rows(&self, relation: RelationId) -> &Rows {
        self.table(relation).rows()
    }

    pub fn tuple(&self, fact: Fact) -> &[u32] {
        self.rows(fact.relation).get(fact.row)
    }

    pub fn facts(&self, relation: RelationId) -> impl Iterator<Item = Fact> + use<> {
        (0..self.rows(relation).len()).map(move |row| Fact { relation, row })
    }
}

/// A number for some of a chart's tuples.
pub struct FactMap(IndexVec<RelationId, Vec<u32>>);

impl FactMap {
    pub fn new(program: &Program) -> FactMap {
        FactMap(index_vec::index_vec![Vec::new(); program.relations.len()])
    }

    #[inline(always)]
    pub fn get(&self, fact: Fact) -> Option<u32> {
        self.0[fact.relation].get(fact.row as usize)?.checked_sub(1)
    }

    pub fn insert(&mut self, chart: &Chart, fact: Fact, number: u32) {
        let numbers = &mut self.0[fact.relation];
        if numbers.is_empty() {
            *numbers = vec![0; chart.rows(fact.relation).len() as usize];
        }
        numbers[fact.row as usize] = number + 1;
    }
}
