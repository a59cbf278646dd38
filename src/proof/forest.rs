//! Packs all proofs of some tuples into a forest.
//!
//! Each derived tuple is a node, and each step that concludes it is an edge. An edge has only two
//! children, so a step with more parts is a chain of further nodes: `a b c` is `(a b) c`. Where a
//! clause or a relation is marked, its steps are put between a leaf that opens the tree node, or
//! carries the weight, and one that closes it.

use std::collections::VecDeque;

use super::lattice::with_paths;
use super::leaves::{LeafMaker, Leaves};
use super::walk::{Reached, Step, Steps, Trail, Walk};
use crate::engine::{Chart, Fact, Runtime};
use crate::error::Result;
use crate::forest::{Child, Edge, Forest, Graph, Weight};
use crate::lang::program::{IndexVec, Origin, Program, Relation, RelationId, Rule, TreeShape};
use crate::lattice::Tokens;

/// A forest, and what its leaves and nodes stand for in a chart.
pub struct ProofForest {
    pub forest: Forest,
    pub leaves: Leaves,
    pub(super) trail: Trail,
}

impl ProofForest {
    /// Its roots are `roots`, which must be distinct tuples of one relation. `weight_of` gives the
    /// weight of a production, a token or another tuple that is a leaf. `lattice` has the paths
    /// that the tokens stand for, if they are not single edges.
    pub fn new(
        program: &Program,
        chart: &Chart,
        runtime: &Runtime,
        roots: &[Fact],
        weight_of: &dyn Fn(Fact) -> Weight,
        lattice: Option<&Tokens>,
    ) -> Result<ProofForest> {
        let mut builder = Builder {
            program,
            parts: program.relations.iter().map(Part::of).collect(),
            walk: Walk::new(program, chart, runtime, |rule, it| program.contributes(rule, it)),
            leaves: LeafMaker::new(program, chart, weight_of),
            reserved_edges: VecDeque::new(),
            reserved_sizes: VecDeque::new(),
            last_parent: Vec::new(),
        };
        for rule in program.rules.iter().filter(|rule| is_marked(program, rule)) {
            builder.parts[rule.head.relation].has_marked_clause = true;
        }
        for &root in roots {
            let child = builder.child(root);
            if child.node().is_none() {
                builder.reserve(&[[child, Child::NOTHING]]);
            }
        }
        let (mut graph, mut steps, mut edges) = (Graph::new(roots.len()), Steps::default(), vec![]);
        while let Some(reached) = builder.walk.advance(&mut steps)? {
            match reached {
                Reached::Tuple(fact) => builder.add_tuple(fact, &steps, &mut edges)?,
                Reached::Reserved => {
                    let size = builder.reserved_sizes.pop_front().unwrap_or(0);
                    edges.extend(builder.reserved_edges.drain(..size as usize));
                }
            }
            graph.add_node(&edges);
            edges.clear();
            steps.clear();
        }
        let LeafMaker { made, mut leaves, .. } = builder.leaves;
        graph.leaves = made;
        let trail = builder.walk.into_trail();
        let is_goal = roots.iter().any(|root| program.relations[root.relation].is_goal());
        let forest = match lattice {
            Some(it) => with_paths(&graph, &mut leaves, (chart, it), is_goal, &runtime.budget)?,
            None => Forest::new(graph),
        };
        Ok(ProofForest { forest, leaves, trail })
    }
}

impl Relation {
    pub(super) fn is_derived(&self) -> bool {
        self.origin == Origin::Derived
    }

    /// Whether its tuples are nodes of the forest, and not leaves.
    pub(super) fn is_proved(&self) -> bool {
        self.is_derived() && !self.is_leaf
    }
}

/// Whether a step by this clause is told apart from one by another with the same premises.
fn is_marked(program: &Program, rule: &Rule) -> bool {
    rule.is_leaf() || is_proof_step(program, rule)
}

/// Where trees are proofs, every step is a node, but for the last, which only says `goal()`.
fn is_proof_step(program: &Program, rule: &Rule) -> bool {
    program.tree_shape() == TreeShape::Proof && !program.relations[rule.head.relation].is_goal()
}

/// What a relation's tuples are in the forest.
#[derive(Clone, Copy)]
struct Part {
    is_node: bool,
    has_marked_clause: bool,
}

impl Part {
    fn of(relation: &Relation) -> Part {
        Part { is_node: relation.is_proved(), has_marked_clause: false }
    }
}

struct Builder<'a> {
    program: &'a Program,
    parts: IndexVec<RelationId, Part>,
    walk: Walk<'a>,
    leaves: LeafMaker<'a>,
    /// The edges of the nodes that are no tuples, until the walk gets to their numbers.
    reserved_edges: VecDeque<Edge>,
    reserved_sizes: VecDeque<u32>,
    /// For each node, the last tuple that had it as a step's first.
    last_parent: Vec<Option<Fact>>,
}

impl Builder<'_> {
    #[inline(always)]
    fn child(&mut self, fact: Fact) -> Child {
        match self.parts[fact.relation].is_node {
            true => Child::of_node(self.walk.reach(fact)),
            false => self.leaves.of_fact(fact),
        }
    }

    fn reserve(&mut self, edges: &[Edge]) -> Child {
        self.reserved_edges.extend(edges);
        self.reserved_sizes.push_back(edges.len() as u32);
        Child::of_node(self.walk.reserve())
    }

    /// Makes the edges of a tuple. Steps with the same premises and the same mark are one.
    fn add_tuple(&mut self, fact: Fact, steps: &Steps, edges: &mut Vec<Edge>) -> Result<()> {
        if !self.parts[fact.relation].has_marked_clause && self.are_distinct(fact, steps) {
            edges.extend(steps.iter().map(|step| self.edge(step.premises)));
        } else {
            self.add_grouped(fact, steps, edges)?;
        }
        let relation = &self.program.relations[fact.relation];
        if relation.marks_node() && self.program.tree_shape() == TreeShape::Nodes {
            let opening = relation.node.as_ref().map(|_| self.leaves.opening(fact));
            self.enclose(edges, 0, opening, relation.closes_node);
        }
        Ok(())
    }

    /// Steps whose first nodes differ are distinct, and that is the rule: it saves sorting.
    #[inline(always)]
    fn are_distinct(&mut self, fact: Fact, steps: &Steps) -> bool {
        steps.len() == 1
            || steps.iter().all(|step| {
                let first = step.premises.iter().find_map(|&it| self.child(it).node());
                let Some(node) = first else { return false };
                if node >= self.last_parent.len() {
                    self.last_parent.resize(node + 1, None);
                }
                self.last_parent[node].replace(fact) != Some(fact)
            })
    }

    /// Steps with one mark share their leaves, so that marks cost little however many steps there are.
    fn add_grouped(&mut self, fact: Fact, steps: &Steps, edges: &mut Vec<Edge>) -> Result<()> {
        let program = self.program;
        let mut distinct: Vec<_> = steps
            .iter()
            .map(|Step { rule, premises, observed }| {
                (is_marked(program, &program.rules[rule]).then_some((rule, observed)), premises)
            })
            .collect();
        distinct.sort_unstable();
        distinct.dedup();
        for group in distinct.chunk_by(|a, b| a.0 == b.0) {
            let start = edges.len();
            edges.extend(group.iter().map(|(_, premises)| self.edge(premises)));
            if let (Some((rule, observed)), premises) = group[0] {
                let leaf = self.leaves.of_clause(Step { rule, premises, observed }, fact)?;
                let rule = &program.rules[rule];
                let is_bare_step = rule.node.is_none() && program.tree_shape() == TreeShape::Proof;
                self.enclose(edges, start, Some(leaf), rule.closes_node || is_bare_step);
            }
        }
        Ok(())
    }

    /// Replaces the edges from `start` on by one, which has them between an opening and a closing.
    fn enclose(
        &mut self,
        edges: &mut Vec<Edge>,
        start: usize,
        opening: Option<Child>,
        closes: bool,
    ) {
        let inner = match edges[start..] {
            [only] => only,
            _ => [self.reserve(&edges[start..]), Child::NOTHING],
        };
        let closing = closes.then(|| self.leaves.closing());
        let parts = opening.into_iter().chain(inner).chain(closing);
        let edge = parts.fold([Child::NOTHING; 2], |edge, child| self.append(edge, child));
        edges.truncate(start);
        edges.push(edge);
    }

    #[inline(always)]
    fn edge(&mut self, premises: &[Fact]) -> Edge {
        premises.iter().fold([Child::NOTHING; 2], |edge, &premise| {
            let child = self.child(premise);
            self.append(edge, child)
        })
    }

    #[inline(always)]
    fn append(&mut self, edge: Edge, child: Child) -> Edge {
        match (edge, child) {
            (_, Child::NOTHING) => edge,
            ([Child::NOTHING, _], _) => [child, Child::NOTHING],
            ([left, Child::NOTHING], _) => [left, child],
            _ => [self.reserve(&[edge]), child],
        }
    }
}
