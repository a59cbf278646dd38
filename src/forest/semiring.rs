//! Evaluates a forest in any semiring (Goodman, Semiring Parsing).

use std::borrow::Cow;
use std::fmt;
use std::mem::replace;

use super::{Child, Clock, Edge, Forest, ROOT};
use crate::error::{Error, ErrorKind, Result};
use crate::grammar::{Grammar, SymbolKind};

/// An algebra to evaluate all trees of an input in, with [`Parse::evaluate`](crate::Parse::evaluate).
///
/// A tree's value is the product of its productions' values, in the order of its leftmost
/// derivation. An input's value is the sum over its trees. `times` must distribute over `plus`,
/// and need not commute.
pub trait Semiring: Clone + PartialEq {
    /// The sum of no values.
    fn zero() -> Self;
    /// The product of no values.
    fn one() -> Self;
    /// Combines alternatives.
    fn plus(&self, other: &Self) -> Self;
    /// Combines parts, with `self` on the left.
    fn times(&self, other: &Self) -> Self;
}

/// One production of a grammar. `Display` shows it as a text grammar would.
#[derive(Clone, Copy)]
pub struct ProductionRef<'a> {
    grammar: &'a Grammar,
    number: u32,
}

impl<'a> ProductionRef<'a> {
    pub(crate) fn new(grammar: &'a Grammar, number: u32) -> Self {
        ProductionRef { grammar, number }
    }

    /// Its place among the grammar's productions, counted from 0.
    pub fn number(self) -> usize {
        self.number as usize
    }

    /// The nonterminal on the left.
    pub fn lhs(self) -> &'a str {
        self.grammar.name(self.grammar.production(self.number).lhs)
    }

    /// The name of each symbol on the right, and whether it is a word.
    pub fn rhs(self) -> impl Iterator<Item = (&'a str, bool)> {
        let symbols = self.grammar.production(self.number).rhs.iter().map(|element| element.symbol);
        symbols.map(move |symbol| {
            (self.grammar.name(symbol), self.grammar.kind(symbol) == SymbolKind::Word)
        })
    }

    /// Its weight, which is 1 if none was given.
    pub fn weight(self) -> f64 {
        self.grammar.production(self.number).weight
    }
}

impl fmt::Display for ProductionRef<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.grammar.show_production(self.number))
    }
}

impl fmt::Debug for ProductionRef<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// How often a cycle is gone round, beyond its length, before its sum is given up.
const EXTRA_ROUNDS: usize = 10_000;

impl Forest {
    pub fn evaluate<S: Semiring>(
        &self,
        value_of: impl Fn(u32) -> S,
        clock: &mut Clock,
    ) -> Result<S> {
        self.evaluate_within(value_of, |_| 0, u64::MAX, clock)
    }

    /// Fails if the values that are held at one time have a `size` of more than `room` in all.
    pub(super) fn evaluate_within<S: Semiring>(
        &self,
        value_of: impl Fn(u32) -> S,
        size: impl Fn(&S) -> usize,
        room: u64,
        clock: &mut Clock,
    ) -> Result<S> {
        let mut values = vec![S::zero(); self.graph.node_count()];
        // Values can be large, as counts are, so each is dropped after its last use.
        let mut uses = vec![0u32; values.len()];
        uses[ROOT] = 1;
        nodes_of(&self.graph.edges).for_each(|node| uses[node] += 1);
        let mut held = 0;
        for component in self.components.iter() {
            for round in 0.. {
                let mut has_changed = false;
                for &node in component.nodes {
                    let edges = self.graph.edges(node as usize);
                    let value = sum(edges, &values, &value_of, &size, clock)?;
                    has_changed |= component.is_cyclic && value != values[node as usize];
                    held += size(&value) as u64;
                    held -= size(&replace(&mut values[node as usize], value)) as u64;
                    if held > room {
                        return Err(too_large());
                    }
                    for child in nodes_of(edges).filter(|_| !component.is_cyclic) {
                        uses[child] -= 1;
                        if uses[child] == 0 {
                            held -= size(&replace(&mut values[child], S::zero())) as u64;
                        }
                    }
                }
                if !has_changed {
                    break;
                }
                if round >= component.nodes.len() + EXTRA_ROUNDS {
                    let message = "the input has infinitely many trees, and their sum does not settle in this semiring";
                    return Err(Error::new(ErrorKind::NoTrees, message));
                }
            }
        }
        Ok(values.swap_remove(ROOT))
    }
}

fn nodes_of(edges: &[Edge]) -> impl Iterator<Item = usize> {
    edges.as_flattened().iter().filter_map(|child| child.node())
}

fn too_large() -> Error {
    Error::new(ErrorKind::Limit, "the numbers of trees take more room than the limit on items")
        .with_help("raise --max-items")
}

fn sum<S: Semiring>(
    edges: &[Edge],
    values: &[S],
    value_of: impl Fn(u32) -> S,
    size: impl Fn(&S) -> usize,
    clock: &mut Clock,
) -> Result<S> {
    let value = |child: Child| match child.node() {
        Some(node) => Cow::Borrowed(&values[node]),
        None => Cow::Owned(child.production().map_or_else(S::one, &value_of)),
    };
    let mut sum: Option<S> = None;
    for &[left, right] in edges {
        let product = value(left).times(&value(right));
        clock.spend(size(&product))?;
        sum = Some(match sum {
            Some(sum) => sum.plus(&product),
            None => product,
        });
    }
    Ok(sum.unwrap_or_else(S::zero))
}
