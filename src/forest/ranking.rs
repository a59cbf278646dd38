//! Derivations, best first, each found only when it is asked for.
//!
//! This is algorithm 3 of Huang and Chiang, Better k-best Parsing, with a stack of its own. It ends
//! on cycles too, since a node only ever waits for a proper part of its last derivation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use hashbrown::HashMap;

use super::best::{Best, Score, Scores};
use super::tree::take_room;
use super::{Child, Clock, Edge, Forest, ROOT, Tree};
use crate::error::Result;
use crate::grammar::{Formalism, Grammar};

/// An edge, with the rank of the derivation that is taken for each child.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Derivation {
    score: Score,
    ranks: [u32; 2],
    edge: Edge,
}

/// What is known of a node beyond its best derivation.
struct Queue {
    found: Vec<Derivation>,
    candidates: BinaryHeap<Reverse<Derivation>>,
    is_exhausted: bool,
}

struct Ranking<'a> {
    forest: &'a Forest,
    best: Best<'a>,
    queues: HashMap<usize, Queue>,
}

/// What is needed to rank a grammar's trees. It is worked out once, when first asked for.
pub struct Ranker {
    grammar: Grammar,
    formalism: Formalism,
    scores: OnceLock<(Scores, bool)>,
}

impl Ranker {
    /// `formalism` is how the schema reads the grammar's indices.
    pub fn new(grammar: Grammar, formalism: Formalism) -> Ranker {
        Ranker { grammar, formalism, scores: OnceLock::new() }
    }

    /// The first `count` trees. All together they may hold `room` productions and indices.
    pub fn trees(
        &self,
        forest: &Forest,
        count: usize,
        mut room: u64,
        clock: &mut Clock,
    ) -> Result<Vec<Tree>> {
        let weights = || self.grammar.productions().map(|production| production.weight);
        let (scores, has_zero) =
            self.scores.get_or_init(|| (Scores::new(weights()), weights().any(|it| it == 0.0)));
        let mut trees: Vec<Tree> = Vec::new();
        let mut take =
            |forest: &Forest, scores: &Scores, only_zero: bool, clock: &mut Clock| -> Result<()> {
                if trees.len() == count {
                    return Ok(());
                }
                let mut ranking =
                    Ranking { forest, best: forest.best(scores, clock)?, queues: HashMap::new() };
                let mut rank = 0;
                while trees.len() < count && ranking.reach(rank, clock)? {
                    let score = ranking.derivation(ROOT, rank).score;
                    take_room(&mut room, score.productions().max(1))?;
                    score.check_range()?;
                    let productions = ranking.productions(rank, clock)?;
                    let mut tree =
                        Tree::new(&self.grammar, self.formalism, &productions, &mut room)?;
                    if !only_zero || tree.log_weight == f64::NEG_INFINITY {
                        // Weights that tie but for rounding must not come out of order.
                        tree.log_weight = trees
                            .last()
                            .map_or(tree.log_weight, |last| last.log_weight.min(tree.log_weight));
                        trees.push(tree);
                    }
                    rank += 1;
                }
                Ok(())
            };
        if !has_zero {
            take(forest, scores, false, clock)?;
            return Ok(trees);
        }
        // Zero absorbs every gain, so trees of weight 0 are ranked apart, by size.
        if let Some(positive) =
            forest.restricted(|it| self.grammar.production(it).weight > 0.0, clock)?
        {
            take(&positive, scores, false, clock)?;
        }
        take(forest, &Scores::new(weights().map(|_| 1.0)), true, clock)?;
        Ok(trees)
    }
}

impl Ranking<'_> {
    /// A derivation that has been reached.
    fn derivation(&self, node: usize, rank: u32) -> Derivation {
        if rank > 0 {
            return self.queues[&node].found[rank as usize];
        }
        let edge = self.forest.graph.edges(node)[self.best.edges[node] as usize];
        Derivation { score: self.best.score(Child::of_node(node as u32)), ranks: [0, 0], edge }
    }

    /// Whether `child` has a derivation of this rank, or `None` if that is not known yet.
    fn has(&self, child: Child, rank: u32) -> Option<bool> {
        let Some(node) = child.node().filter(|_| rank > 0) else { return Some(rank == 0) };
        let queue = self.queues.get(&node)?;
        let is_found = queue.found.len() > rank as usize;
        (is_found || queue.is_exhausted).then_some(is_found)
    }

    fn candidate(&self, edge: Edge, ranks: [u32; 2]) -> Reverse<Derivation> {
        let [left, right] = [0, 1].map(|side| match edge[side].node() {
            Some(node) if ranks[side] > 0 => self.derivation(node, ranks[side]).score,
            _ => self.best.score(edge[side]),
        });
        Reverse(Derivation { score: left.join(right), ranks, edge })
    }

    fn open(&self, node: usize) -> Queue {
        let edges = self.forest.graph.edges(node).iter().zip(0..);
        let others = edges.filter(|&(_, at)| at != self.best.edges[node]);
        let candidates = others.map(|(&edge, _)| self.candidate(edge, [0, 0])).collect();
        Queue { found: vec![self.derivation(node, 0)], candidates, is_exhausted: false }
    }

    /// Finds the root's derivation of this rank, given the one before, and says whether it exists.
    fn reach(&mut self, rank: u32, clock: &mut Clock) -> Result<bool> {
        let mut waiting = if rank == 0 { Vec::new() } else { vec![ROOT] };
        while let Some(&node) = waiting.last() {
            clock.spend(1)?;
            let last_rank = self.queues.get(&node).map_or(0, |queue| queue.found.len() as u32 - 1);
            let Derivation { edge, ranks: [left, right], .. } = self.derivation(node, last_rank);
            // The left rank moves only while the right one is 0, so no pair is reached twice.
            let successors = [(1, [left, right + 1]), (0, [left + 1, right])];
            let successors = &successors[..if right == 0 { 2 } else { 1 }];
            let has = |&(side, ranks): &(usize, [u32; 2])| self.has(edge[side], ranks[side]);
            if let Some(&(side, _)) = successors.iter().find(|it| has(it).is_none()) {
                waiting.extend(edge[side].node());
                continue;
            }
            let existing = successors.iter().filter(|it| has(it) == Some(true));
            let candidates: Vec<_> =
                existing.map(|&(_, ranks)| self.candidate(edge, ranks)).collect();
            let mut queue = self.queues.remove(&node).unwrap_or_else(|| self.open(node));
            queue.candidates.extend(candidates);
            match queue.candidates.pop() {
                Some(Reverse(next)) => queue.found.push(next),
                None => queue.is_exhausted = true,
            }
            self.queues.insert(node, queue);
            waiting.pop();
        }
        Ok(self.has(Child::of_node(ROOT as u32), rank) == Some(true))
    }

    /// The productions of a derivation of the root that has been reached.
    fn productions(&self, rank: u32, clock: &mut Clock) -> Result<Vec<u32>> {
        let (mut productions, mut pending) =
            (Vec::new(), vec![(Child::of_node(ROOT as u32), rank)]);
        while let Some((child, rank)) = pending.pop() {
            clock.spend(0)?;
            productions.extend(child.production());
            if let Some(node) = child.node() {
                let Derivation { edge, ranks, .. } = self.derivation(node, rank);
                pending.extend([(edge[1], ranks[1]), (edge[0], ranks[0])]);
            }
        }
        Ok(productions)
    }
}
