//! The sum of the weights of all trees, in log space.

use hashbrown::HashMap;

use super::equations::{System, Term};
use super::{Child, Clock, Edge, Forest, NodeId, ROOT};
use crate::error::Result;
use crate::grammar::Grammar;

/// Sums in another order differ in their last bits, which must not show in results.
pub fn rounded(log_weight: f64) -> f64 {
    (log_weight * 1e12).round() / 1e12 + 0.0
}

struct Inside<'a> {
    grammar: &'a Grammar,
    logs: Vec<f64>,
}

impl Inside<'_> {
    fn log(&self, child: Child) -> f64 {
        match child.node() {
            Some(node) => self.logs[node],
            None => child.production().map_or(0.0, |it| self.grammar.production(it).weight.ln()),
        }
    }

    /// Says whether the node got its first value.
    fn update(&mut self, node: usize, edges: &[Edge]) -> bool {
        let terms = edges.iter().map(|&[left, right]| self.log(left) + self.log(right));
        let largest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
        let is_first = self.logs[node] == f64::NEG_INFINITY && largest.is_finite();
        if largest.is_finite() {
            self.logs[node] = largest + terms.map(|term| (term - largest).exp()).sum::<f64>().ln();
        }
        is_first
    }

    /// The equations of a cycle, with each unknown in units of its present estimate.
    fn equations(&self, forest: &Forest, nodes: &[NodeId]) -> System {
        let places: HashMap<usize, usize> =
            nodes.iter().enumerate().map(|(at, &node)| (node as usize, at)).collect();
        let equation = |&node: &NodeId| {
            let term = |edge: &Edge| Term {
                coefficient: (self.log(edge[0]) + self.log(edge[1]) - self.logs[node as usize])
                    .exp(),
                unknowns: edge.map(|child| places.get(&child.node()?).copied()),
            };
            let terms = forest.graph.edges(node as usize).iter().map(term);
            let (constants, mut terms): (Vec<Term>, Vec<Term>) =
                terms.partition(|it| it.unknowns == [None; 2]);
            terms.push(Term {
                coefficient: constants.iter().map(|it| it.coefficient).sum(),
                unknowns: [None; 2],
            });
            terms
        };
        System(nodes.iter().map(equation).collect())
    }
}

impl Forest {
    /// The log of the sum. It is infinite if the sum diverges, and minus infinity if it is 0.
    pub fn log_inside(&self, grammar: &Grammar, clock: &mut Clock) -> Result<f64> {
        let is_positive = |production| grammar.production(production).weight > 0.0;
        let mut leaves =
            self.graph.edges.as_flattened().iter().filter_map(|child| child.production());
        if !leaves.all(is_positive) {
            // A sum that diverges counts for nothing if it is only ever multiplied by 0.
            let positive = self.restricted(is_positive, clock)?;
            return positive
                .map_or(Ok(f64::NEG_INFINITY), |forest| forest.log_inside(grammar, clock));
        }
        let mut inside = Inside { grammar, logs: vec![f64::NEG_INFINITY; self.graph.node_count()] };
        for component in self.components.iter() {
            while self.sweep(component.nodes, clock, |node, edges| inside.update(node, edges))?
                && component.is_cyclic
            {}
            if component.is_cyclic {
                let Some(solution) = inside.equations(self, component.nodes).solve(clock)? else {
                    return Ok(f64::INFINITY);
                };
                component
                    .nodes
                    .iter()
                    .zip(solution)
                    .for_each(|(&node, it)| inside.logs[node as usize] += it.ln());
            }
        }
        Ok(rounded(inside.logs[ROOT]))
    }
}
