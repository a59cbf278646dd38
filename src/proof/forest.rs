//! Packs all proofs of the goal into a forest.

use std::collections::VecDeque;

use super::walk::{Reached, Steps, Walk};
use crate::engine::{Chart, Fact, Runtime};
use crate::error::Result;
use crate::forest::{Child, Edge, Forest, Graph};
use crate::lang::given::Given;
use crate::lang::program::{IndexVec, Origin, Program, RelationId};

/// What a premise adds to a derivation.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Node,
    Production,
    /// A token only tells the paths of a lattice apart.
    Nothing,
}

struct Builder<'a> {
    chart: &'a Chart,
    parts: IndexVec<RelationId, Part>,
    walk: Walk<'a>,
    /// The edges of reserved nodes: each joins the first two parts of a step that has more.
    pairs: VecDeque<Edge>,
    graph: Graph,
    /// For each node, the last node that had it as a step's first.
    last_parent: Vec<u32>,
}

pub fn forest(program: &Program, chart: &Chart, runtime: &Runtime, goal: Fact) -> Result<Forest> {
    let parts = program.relations.iter().map(|relation| match relation.origin {
        Origin::Derived => Part::Node,
        Origin::Given(Given::Production) => Part::Production,
        _ => Part::Nothing,
    });
    let mut builder = Builder {
        chart,
        parts: parts.collect(),
        walk: Walk::new(program, chart, runtime, |rule, it| program.contributes(rule, it)),
        pairs: VecDeque::new(),
        graph: Graph::new(),
        last_parent: Vec::new(),
    };
    builder.child(goal);
    let mut steps = Steps::default();
    while let Some(reached) = builder.walk.advance(&mut steps)? {
        match reached {
            Reached::Tuple(_) => builder.add_steps(&steps),
            Reached::Reserved => {
                builder.pairs.pop_front().into_iter().for_each(|it| builder.graph.add_edge(it));
            }
        }
        builder.graph.close_node();
        steps.clear();
    }
    Ok(Forest::new(builder.graph))
}

impl Builder<'_> {
    #[inline(always)]
    fn child(&mut self, fact: Fact) -> Child {
        match self.parts[fact.relation] {
            Part::Node => Child::of_node(self.walk.reach(fact)),
            Part::Production => Child::of_production(self.chart.tuple(fact)[0]),
            Part::Nothing => Child::NOTHING,
        }
    }

    /// Adds an edge for each step, where steps with the same premises are one.
    fn add_steps(&mut self, steps: &Steps) {
        let premises = || steps.iter().map(|step| step.premises);
        // Steps whose first nodes differ are distinct, and that is the rule: it saves sorting.
        if steps.len() == 1 || premises().all(|step| self.claim_first_node(step)) {
            return premises().for_each(|step| self.add_edge(step));
        }
        let mut distinct: Vec<&[Fact]> = premises().collect();
        distinct.sort_unstable();
        distinct.dedup();
        distinct.into_iter().for_each(|step| self.add_edge(step));
    }

    #[inline(always)]
    fn claim_first_node(&mut self, step: &[Fact]) -> bool {
        let parent = self.graph.node_count() as u32;
        let Some(node) = step.iter().find_map(|&it| self.child(it).node()) else { return false };
        if node >= self.last_parent.len() {
            self.last_parent.resize(node + 1, u32::MAX);
        }
        std::mem::replace(&mut self.last_parent[node], parent) != parent
    }

    #[inline(always)]
    fn add_edge(&mut self, step: &[Fact]) {
        let mut edge = [Child::NOTHING; 2];
        for &premise in step {
            edge = match (edge, self.child(premise)) {
                (_, Child::NOTHING) => edge,
                ([Child::NOTHING, _], child) => [child, Child::NOTHING],
                ([left, Child::NOTHING], child) => [left, child],
                (_, child) => {
                    self.pairs.push_back(edge);
                    [Child::of_node(self.walk.reserve()), child]
                }
            };
        }
        self.graph.add_edge(edge);
    }
}
