//! Builds the proof forest, backward from the goal.

use std::time::Instant;

use super::run::Run;
use crate::engine::{Budget, Chart, Fact, FactMap, Meter, ProofSearch, Runtime};
use crate::error::{Error, ErrorKind, Result};
use crate::forest::{Child, Clock, Edge, Forest, Graph};
use crate::lang::program::{Origin, Program};

/// An edge takes about a quarter of the memory that an item does.
const EDGES_PER_ITEM: u64 = 4;
/// Edges and nodes must be numbered within 31 bits.
const MOST_EDGES: u64 = 1 << 30;

/// What a premise adds to a derivation.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Node,
    Production,
    /// A token only tells the paths of a lattice apart.
    Nothing,
}

/// A node that has a number but no edges yet.
#[derive(Clone, Copy)]
enum Pending {
    Tuple {
        relation: u32,
        row: u32,
    },
    /// The first two parts of a step that has more.
    Pair(Edge),
}

struct Builder<'a> {
    chart: &'a Chart,
    parts: Vec<Part>,
    nodes: FactMap,
    queue: Vec<Pending>,
    graph: Graph,
    /// For each node, the last node that had it as a step's first.
    last_parent: Vec<u32>,
}

impl Run {
    /// What a backward search runs in.
    pub(super) fn search_runtime(&self, deadline: Option<Instant>) -> Runtime {
        self.chart.runtime(Meter::new(Budget { tuples: self.limits.max_items, deadline }))
    }

    pub(super) fn forest(&self, goal: Fact, deadline: Option<Instant>) -> Result<Forest> {
        let (program, chart) = (self.program(), &*self.chart);
        let runtime = self.search_runtime(deadline);
        let mut search =
            ProofSearch::new(program, chart, &runtime, |rule, it| program.contributes(rule, it));
        let most_edges =
            self.limits.max_items.saturating_mul(EDGES_PER_ITEM).min(MOST_EDGES) as usize;
        let mut builder = Builder::new(program, chart);
        builder.child(goal);
        let (mut premises, mut ends) = (Vec::new(), Vec::new());
        while let Some(&pending) = builder.queue.get(builder.graph.node_count()) {
            match pending {
                Pending::Pair(edge) => builder.graph.add_edge(edge),
                Pending::Tuple { relation, row } => {
                    premises.clear();
                    ends.clear();
                    search.steps(Fact { relation: relation as usize, row }, |_, step| {
                        premises.extend(step.iter().copied());
                        ends.push(premises.len());
                        ends.len() <= most_edges
                    });
                    builder.add_steps(&premises, &ends);
                }
            }
            builder.graph.close_node();
            if builder.graph.edge_count().max(ends.len()) > most_edges {
                return Err(too_many_steps());
            }
            check_search(&runtime.meter)?;
        }
        Ok(Forest::new(builder.graph))
    }
}

pub(super) fn too_many_steps() -> Error {
    Error::new(ErrorKind::Limit, "the proofs have more steps than the limit on items allows")
        .with_help("raise --max-items")
}

pub(super) fn check_search(meter: &Meter) -> Result<()> {
    match meter.stop() {
        None => Ok(()),
        Some(crate::engine::Stop::Time) => Err(Clock::ran_out()),
        Some(_) => Err(too_many_steps()),
    }
}

impl<'a> Builder<'a> {
    fn new(program: &Program, chart: &'a Chart) -> Self {
        let parts = program.relations.iter().map(|relation| match relation.origin {
            Origin::Derived => Part::Node,
            _ if relation.name == "production" => Part::Production,
            _ => Part::Nothing,
        });
        let (queue, last_parent) = (Vec::new(), Vec::new());
        Builder {
            chart,
            parts: parts.collect(),
            nodes: FactMap::new(program),
            queue,
            graph: Graph::new(),
            last_parent,
        }
    }

    fn enqueue(&mut self, pending: Pending) -> u32 {
        self.queue.push(pending);
        self.last_parent.push(u32::MAX);
        self.queue.len() as u32 - 1
    }

    #[inline(always)]
    fn child(&mut self, fact: Fact) -> Child {
        match self.parts[fact.relation] {
            Part::Node => Child::of_node(self.nodes.get(fact).unwrap_or_else(|| {
                let node =
                    self.enqueue(Pending::Tuple { relation: fact.relation as u32, row: fact.row });
                self.nodes.insert(self.chart, fact, node);
                node
            })),
            Part::Production => Child::of_production(self.chart.tuple(fact)[0]),
            Part::Nothing => Child::NOTHING,
        }
    }

    /// Adds an edge for each step, where steps with the same premises are one.
    fn add_steps(&mut self, premises: &[Fact], ends: &[usize]) {
        let steps = || {
            ends.iter().scan(0, |start, &end| Some(&premises[std::mem::replace(start, end)..end]))
        };
        // Steps whose first nodes differ are distinct, and that is the rule: it saves sorting.
        if ends.len() == 1 || steps().all(|step| self.claim_first_node(step)) {
            return steps().for_each(|step| self.add_edge(step));
        }
        let mut distinct: Vec<&[Fact]> = steps().collect();
        distinct.sort_unstable();
        distinct.dedup();
        distinct.into_iter().for_each(|step| self.add_edge(step));
    }

    #[inline(always)]
    fn claim_first_node(&mut self, step: &[Fact]) -> bool {
        let parent = self.graph.node_count() as u32;
        let first = step.iter().find_map(|&premise| self.child(premise).node());
        first.is_some_and(|node| std::mem::replace(&mut self.last_parent[node], parent) != parent)
    }

    #[inline(always)]
    fn add_edge(&mut self, step: &[Fact]) {
        let mut edge = [Child::NOTHING; 2];
        for &premise in step {
            edge = match (edge, self.child(premise)) {
                (_, Child::NOTHING) => edge,
                ([Child::NOTHING, _], child) => [child, Child::NOTHING],
                ([left, Child::NOTHING], child) => [left, child],
                (_, child) => [Child::of_node(self.enqueue(Pending::Pair(edge))), child],
            };
        }
        self.graph.add_edge(edge);
    }
}
