//! The best derivation of every node, and the order in which derivations rank.

use super::{Child, Clock, Edge, Forest};
use crate::error::{Error, ErrorKind, Result};

/// Less is better: the greater weight, then the smaller tree, then an arbitrary but fixed order.
///
/// No part depends on how nodes are numbered, so both engines rank ties alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// The negated log of the weight, in fixed point, so that equal products tie exactly.
    cost: i64,
    /// Productions, and below them edges, so that going round any cycle adds to it.
    size: u64,
    checksum: u32,
}

const COST_UNIT: f64 = (1u64 << 36) as f64;
const PRODUCTION_SIZE: u64 = 1 << 24;

impl Score {
    const EMPTY: Score = Score { cost: 0, size: 0, checksum: 0 };
    const UNKNOWN: Score = Score { cost: i64::MAX, size: u64::MAX, checksum: u32::MAX };

    fn of_production(number: u32, weight: f64) -> Score {
        // Rounding against the production keeps a cycle of weight 1 from seeming to gain.
        let cost = if weight == 1.0 { 0.0 } else { (0.01 - weight.ln() * COST_UNIT).ceil() };
        Score { cost: cost as i64, size: PRODUCTION_SIZE, checksum: number + 1 }
    }

    #[inline(always)]
    pub fn join(self, right: Score) -> Score {
        let mixed = (u64::from(self.checksum) << 32 | u64::from(right.checksum))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Score {
            cost: self.cost.saturating_add(right.cost),
            size: self.size.saturating_add(right.size).saturating_add(1),
            checksum: (mixed >> 32) as u32 ^ mixed as u32,
        }
    }

    /// Costs saturate, and trees whose costs come near that cannot be ranked.
    pub fn check_range(self) -> Result<()> {
        if self.cost.unsigned_abs() < 1 << 62 {
            return Ok(());
        }
        let message = "the log of a tree's weight is beyond ±67 million, so trees cannot be ranked";
        Err(Error::new(ErrorKind::Limit, message).with_help("scale the weights towards 1"))
    }

    pub fn productions(self) -> u64 {
        self.size / PRODUCTION_SIZE
    }
}

/// The scores of a grammar's productions.
pub struct Scores(Vec<Score>);

impl Scores {
    /// No weight that is used may be 0.
    pub fn new(weights: impl Iterator<Item = f64>) -> Scores {
        Scores(
            weights.zip(0..).map(|(weight, number)| Score::of_production(number, weight)).collect(),
        )
    }
}

pub struct Best<'a> {
    productions: &'a Scores,
    nodes: Vec<Score>,
    /// Which of its edges gives each node its score.
    pub edges: Vec<u32>,
}

impl Best<'_> {
    #[inline(always)]
    pub fn score(&self, child: Child) -> Score {
        match child.node() {
            Some(node) => self.nodes[node],
            None => child.production().map_or(Score::EMPTY, |it| self.productions.0[it as usize]),
        }
    }

    /// Says whether the node's weight or size improved, and whether anything changed.
    #[inline]
    fn update(&mut self, node: usize, edges: &[Edge]) -> (bool, bool) {
        let mut best = (Score::UNKNOWN, 0);
        for (&[left, right], at) in edges.iter().zip(0..) {
            let (left, right) = (self.score(left), self.score(right));
            if left.cost.saturating_add(right.cost) <= best.0.cost
                && left != Score::UNKNOWN
                && right != Score::UNKNOWN
            {
                best = best.min((left.join(right), at));
            }
        }
        let before = std::mem::replace(&mut self.nodes[node], best.0);
        self.edges[node] = best.1;
        ((best.0.cost, best.0.size) < (before.cost, before.size), best.0 != before)
    }
}

impl Forest {
    /// Bellman and Ford's algorithm on each cycle, since weights may exceed 1.
    pub(super) fn best<'a>(&self, productions: &'a Scores, clock: &mut Clock) -> Result<Best<'a>> {
        let count = self.graph.node_count();
        let mut best =
            Best { productions, nodes: vec![Score::UNKNOWN; count], edges: vec![0; count] };
        for component in self.components.iter() {
            for round in 0.. {
                let (mut has_improved, mut is_unbounded) = (false, false);
                let has_changed = self.sweep(component.nodes, clock, |node, edges| {
                    let (improved, changed) = best.update(node, edges);
                    has_improved |= improved;
                    is_unbounded |= best.nodes[node].cost == i64::MIN;
                    changed
                })?;
                if component.is_cyclic
                    && (is_unbounded || (has_improved && round >= component.nodes.len()))
                {
                    let message = "there is no best tree: a cycle of productions raises the weight each time round";
                    return Err(Error::new(ErrorKind::NoTrees, message)
                        .with_help("lower the weights on the cycle"));
                }
                // Sizes that have saturated order nothing, so checksums then need not settle.
                if !(has_changed && component.is_cyclic) || round > 2 * component.nodes.len() {
                    break;
                }
            }
        }
        Ok(best)
    }
}
