//! Shortest proofs, by Knuth's generalisation of Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::forest::{check_search, too_many_steps};
use super::parse::Parse;
use super::proof::{Proof, ProofStep};
use super::run::Run;
use crate::engine::{Fact, FactMap, ProofSearch};
use crate::error::Result;
use crate::lang::program::{Literal, Origin, Relation, Role, Rule};

/// All steps that can take part in proving one tuple, which is node 0.
struct Steps {
    facts: Vec<Fact>,
    nodes: FactMap,
    steps: Vec<Step>,
    premises: Vec<Fact>,
}

struct Step {
    conclusion: usize,
    rule: usize,
    premises: Range<usize>,
}

impl Steps {
    fn premises(&self, step: usize) -> &[Fact] {
        &self.premises[self.steps[step].premises.clone()]
    }

    fn premise_nodes(&self, step: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.premises(step).iter().filter_map(|&fact| Some(self.nodes.get(fact)? as usize))
    }

    /// For each node, the last step of a proof whose tree has the fewest.
    fn shortest(&self) -> Vec<Option<usize>> {
        let mut users = vec![Vec::new(); self.facts.len()];
        let mut open: Vec<(usize, u64)> = Vec::new();
        let mut ready = BinaryHeap::new();
        for step in 0..self.steps.len() {
            open.push((
                self.premise_nodes(step).inspect(|&node| users[node].push(step as u32)).count(),
                1,
            ));
            ready.extend((open[step].0 == 0).then_some(Reverse((1, self.steps[step].rule, step))));
        }
        let mut chosen = vec![None; self.facts.len()];
        while let Some(Reverse((size, _, step))) = ready.pop() {
            let node = self.steps[step].conclusion;
            if *chosen[node].get_or_insert(step) == step {
                for user in users[node].iter().map(|&user| user as usize) {
                    let (missing, total) = &mut open[user];
                    (*missing, *total) = (*missing - 1, total.saturating_add(size));
                    ready.extend((*missing == 0).then_some(Reverse((
                        *total,
                        self.steps[user].rule,
                        user,
                    ))));
                }
            }
        }
        chosen
    }
}

impl Run {
    /// Follows the premises that are `wanted`, into the relations that are `followed`.
    fn steps_to(
        &self,
        conclusion: Fact,
        deadline: Option<Instant>,
        wanted: impl Fn(&Rule, &Literal) -> bool,
        followed: impl Fn(&Relation) -> bool,
    ) -> Result<Steps> {
        let (program, chart) = (self.program(), &*self.chart);
        let runtime = self.search_runtime(deadline);
        let mut search = ProofSearch::new(program, chart, &runtime, wanted);
        let mut all = Steps {
            facts: vec![conclusion],
            nodes: FactMap::new(program),
            steps: Vec::new(),
            premises: Vec::new(),
        };
        all.nodes.insert(chart, conclusion, 0);
        let has_room = |all: &Steps| all.steps.len() as u64 <= self.limits.max_items;
        let mut node = 0;
        while let Some(&fact) = all.facts.get(node) {
            search.steps(fact, |rule, premises| {
                for &premise in premises {
                    let relation = &program.relations[premise.relation];
                    if relation.origin == Origin::Derived
                        && followed(relation)
                        && all.nodes.get(premise).is_none()
                    {
                        all.nodes.insert(chart, premise, all.facts.len() as u32);
                        all.facts.push(premise);
                    }
                }
                let start = all.premises.len();
                all.premises.extend(premises);
                all.steps.push(Step {
                    conclusion: node,
                    rule,
                    premises: start..all.premises.len(),
                });
                has_room(&all)
            });
            has_room(&all).then_some(()).ok_or_else(too_many_steps)?;
            check_search(&runtime.meter)?;
            node += 1;
        }
        Ok(all)
    }

    /// The productions in a shortest proof of `fact`, outside its `#[side]` premises, in order.
    pub(crate) fn witness(&self, fact: Fact) -> Result<Vec<u32>> {
        const MOST_STEPS: usize = 1 << 16;
        let all = self.steps_to(
            fact,
            self.limits.deadline(Duration::ZERO),
            |_, premise| !premise.side,
            |_| true,
        )?;
        let (chosen, production) = (all.shortest(), self.schema.relation("production")?);
        let (mut productions, mut pending) = (Vec::new(), vec![fact]);
        for _ in 0..MOST_STEPS {
            let Some(fact) = pending.pop() else { break };
            productions.extend((fact.relation == production).then(|| self.chart.tuple(fact)[0]));
            let step = all.nodes.get(fact).and_then(|node| chosen[node as usize]);
            pending.extend(step.iter().flat_map(|&step| all.premises(step).iter().rev()));
        }
        Ok(productions)
    }

    fn proof(&self, goal: Fact, deadline: Option<Instant>) -> Result<Proof> {
        let gets_a_line =
            |it: &Relation| it.role == Role::Item || (it.per_input && it.role != Role::Side);
        let all = self.steps_to(goal, deadline, |_, _| true, gets_a_line)?;
        let chosen = all.shortest();
        let (mut steps, mut lines) = (Vec::new(), vec![None; all.facts.len()]);
        let mut pending = vec![0];
        while let Some((node, step)) = pending.last().and_then(|&node| Some((node, chosen[node]?)))
        {
            if let Some(unproved) =
                all.premise_nodes(step).find(|&premise| lines[premise].is_none())
            {
                pending.push(unproved);
                continue;
            }
            pending.pop();
            lines[node] = Some(steps.len());
            let conditions =
                all.premises(step).iter().filter(|&&premise| all.nodes.get(premise).is_none());
            steps.push(ProofStep {
                item: self.show(all.facts[node]),
                rule: self.program().rules[all.steps[step].rule].label.clone(),
                premises: all.premise_nodes(step).filter_map(|premise| lines[premise]).collect(),
                conditions: conditions.map(|&condition| self.show(condition)).collect(),
            });
        }
        Ok(Proof { steps })
    }
}

impl Parse {
    /// A proof of the goal with the fewest inferences in its tree, if the input was accepted.
    pub fn proof(&self) -> Result<Option<Proof>> {
        self.goal().map(|goal| self.timed(|deadline| self.run.proof(goal, deadline))).transpose()
    }
}
