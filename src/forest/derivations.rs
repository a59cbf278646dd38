//! Checks that all proofs in a forest spell leftmost derivations, without listing them.
//!
//! A production pops its left side from a stack of nonterminals and pushes those of its right
//! side. With the stack as a hash, that is an invertible affine map. If the proofs are
//! derivations, all edges of a node make the same map, and the root's pops just the start symbol.

use super::{Child, Clock, Forest, ROOT};
use crate::error::{Error, ErrorKind, Result};
use crate::grammar::{Grammar, Symbol, SymbolKind};

/// `x ↦ factor · x + offset`, modulo 2⁶⁴. The factor is odd, so 0 can mean "not known yet".
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Effect {
    factor: u64,
    offset: u64,
}

impl Effect {
    const NONE: Effect = Effect { factor: 1, offset: 0 };

    fn push(symbol: Symbol) -> Effect {
        let mut random = fastrand::Rng::with_seed(symbol.into());
        Effect { factor: random.u64(..) | 1, offset: random.u64(..) }
    }

    fn pop(symbol: Symbol) -> Effect {
        let Effect { factor, offset } = Effect::push(symbol);
        // Each Newton step doubles the correct bits of the inverse, starting from three.
        let step =
            |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(factor.wrapping_mul(inverse)));
        let inverse = (0..5).fold(factor, step);
        Effect { factor: inverse, offset: offset.wrapping_neg().wrapping_mul(inverse) }
    }

    fn of(grammar: &Grammar, production: u32) -> Effect {
        let production = grammar.production(production);
        let symbols = production.rhs.iter().rev().map(|element| element.symbol);
        let pushed = symbols.filter(|&symbol| grammar.kind(symbol) == SymbolKind::Nonterminal);
        pushed.map(Effect::push).fold(Effect::pop(production.lhs), Effect::then)
    }

    fn then(self, next: Effect) -> Effect {
        let offset = next.factor.wrapping_mul(self.offset).wrapping_add(next.offset);
        Effect { factor: next.factor.wrapping_mul(self.factor), offset }
    }
}

pub fn not_derivations() -> Error {
    let message = "this schema gives no trees, because its proofs are not derivations: the `production` \
                   premises of a proof, read in order, do not spell a leftmost derivation";
    let help = "give each production's premise once, before its children, and mark premises that only license a step with #[side]";
    Error::new(ErrorKind::NoTrees, message).with_help(help)
}

impl Forest {
    pub fn check_derivations(&self, grammar: &Grammar, clock: &mut Clock) -> Result<()> {
        let mut effects = vec![Effect::default(); self.graph.node_count()];
        let mut all_agree = true;
        self.settle(clock, |node, edges| {
            let was_known = effects[node].factor != 0;
            for edge in edges {
                let [left, right] = edge.map(|child: Child| match child.node() {
                    Some(node) => effects[node],
                    None => child.production().map_or(Effect::NONE, |it| Effect::of(grammar, it)),
                });
                match left.then(right) {
                    Effect { factor: 0, .. } => {}
                    effect if effects[node].factor == 0 => effects[node] = effect,
                    effect => all_agree &= effect == effects[node],
                }
            }
            !was_known && effects[node].factor != 0
        })?;
        if all_agree && effects[ROOT] == Effect::pop(grammar.start_symbol()) {
            Ok(())
        } else {
            Err(not_derivations())
        }
    }
}
