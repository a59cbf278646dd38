//! Proof forests: counts, best trees and inside weights, whatever schema made the proofs.
//!
//! A node stands for some sequences of productions. An edge of a node joins the sequences of its
//! two children. The root's sequences are the leftmost derivations of the input.

mod best;
mod components;
mod count;
mod derivations;
mod equations;
mod inside;
mod ranking;
mod semiring;
mod stacks;
mod tree;

use std::time::Instant;

pub use count::Count;
pub use ranking::Ranker;
pub use semiring::{ProductionRef, Semiring};
pub use tree::{Node, Tree, Visit};

use crate::error::{Error, ErrorKind, Result};
use components::Components;

type NodeId = u32;
pub type Edge = [Child; 2];

/// A node, a production or nothing, packed so that an edge takes eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Child(u32);

impl Child {
    pub const NOTHING: Child = Child(u32::MAX);
    const PRODUCTION: u32 = 1 << 31;

    pub fn of_production(number: u32) -> Child {
        Child(Child::PRODUCTION | number)
    }

    pub fn of_node(node: NodeId) -> Child {
        Child(node)
    }

    #[inline(always)]
    pub fn node(self) -> Option<usize> {
        (self.0 < Child::PRODUCTION).then_some(self.0 as usize)
    }

    #[inline(always)]
    fn production(self) -> Option<u32> {
        (self.0 >= Child::PRODUCTION && self != Child::NOTHING).then(|| self.0 - Child::PRODUCTION)
    }
}

/// Nodes and their edges. The root is node 0, and reaches every other.
pub struct Graph {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn new() -> Graph {
        Graph { starts: vec![0], edges: Vec::new() }
    }

    /// Adds an edge to the next node.
    #[inline(always)]
    pub fn add_edge(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    pub fn close_node(&mut self) {
        self.starts.push(self.edges.len() as u32);
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    #[inline(always)]
    fn edges(&self, node: usize) -> &[Edge] {
        &self.edges[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

/// A graph in which every node has a finite derivation, with the order to evaluate it in.
pub struct Forest {
    graph: Graph,
    components: Components,
}

const ROOT: usize = 0;

impl Forest {
    pub fn new(graph: Graph) -> Forest {
        Forest { components: Components::of(&graph), graph }
    }

    /// The forest of the derivations that use only productions which are `kept`, if there are any.
    fn restricted(&self, kept: impl Fn(u32) -> bool, clock: &mut Clock) -> Result<Option<Forest>> {
        let mut lives = vec![false; self.graph.node_count()];
        let survives = |edge: &Edge, lives: &[bool]| {
            edge.iter().all(|child| {
                child.node().is_none_or(|it| lives[it]) && child.production().is_none_or(&kept)
            })
        };
        self.settle(clock, |node, edges| {
            let comes_alive = !lives[node] && edges.iter().any(|edge| survives(edge, &lives));
            lives[node] |= comes_alive;
            comes_alive
        })?;
        let (mut graph, mut queue) = (Graph::new(), vec![ROOT]);
        let mut renumbered = vec![None; lives.len()];
        renumbered[ROOT] = Some(Child::of_node(0));
        while let Some(&node) = queue.get(graph.node_count()) {
            for edge in self.graph.edges(node).iter().filter(|edge| survives(edge, &lives)) {
                graph.add_edge(edge.map(|child| match child.node() {
                    Some(node) => *renumbered[node].get_or_insert_with(|| {
                        queue.push(node);
                        Child::of_node(queue.len() as NodeId - 1)
                    }),
                    None => child,
                }));
            }
            graph.close_node();
        }
        Ok(lives[ROOT].then(|| Forest::new(graph)))
    }

    /// Visits the nodes, children first. Those on a cycle come again until `update` changes none.
    fn settle(
        &self,
        clock: &mut Clock,
        mut update: impl FnMut(usize, &[Edge]) -> bool,
    ) -> Result<()> {
        for component in self.components.iter() {
            while self.sweep(component.nodes, clock, &mut update)? && component.is_cyclic {}
        }
        Ok(())
    }

    /// Updates each of `nodes` once, and says whether any changed.
    #[inline]
    fn sweep(
        &self,
        nodes: &[NodeId],
        clock: &mut Clock,
        mut update: impl FnMut(usize, &[Edge]) -> bool,
    ) -> Result<bool> {
        nodes.iter().try_fold(false, |changed, &node| {
            let edges = self.graph.edges(node as usize);
            clock.spend(edges.len())?;
            Ok(update(node as usize, edges) | changed)
        })
    }
}

/// Ends a computation at its deadline.
pub struct Clock {
    deadline: Option<Instant>,
    work: usize,
}

impl Clock {
    pub fn until(deadline: Option<Instant>) -> Clock {
        Clock { deadline, work: 0 }
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Result<()> {
        const WORK_BETWEEN_LOOKS: usize = 1 << 10;
        self.work += work + 1;
        if self.work < WORK_BETWEEN_LOOKS {
            return Ok(());
        }
        self.work = 0;
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Clock::ran_out()),
            _ => Ok(()),
        }
    }

    pub fn ran_out() -> Error {
        Error::new(ErrorKind::Limit, "time ran out after the verdict was found")
            .with_help("raise --timeout")
    }
}
