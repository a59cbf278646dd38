//! Takes the helpers of EBNF out of the objects that `generate` lists.

use hashbrown::HashSet;

use super::shape::{Shape, Transition};
use crate::grammar::Symbol;
use crate::notation::{Mark, Vocabulary};

/// The objects as the user's own categories give them, each once and in the same order.
pub fn hide_helpers(objects: Vec<(u32, Shape)>, vocabulary: &Vocabulary) -> Vec<(u32, Shape)> {
    if !vocabulary.grammar.has_helpers() {
        return objects;
    }
    let mut seen = HashSet::new();
    let hidden = objects.into_iter().filter_map(|(size, it)| Some((size, hide(it, vocabulary)?)));
    hidden.filter(|(_, shape)| seen.insert(shape.clone())).collect()
}

/// `None` for an object that is about a helper, or has one that is still to be expanded.
fn hide(shape: Shape, vocabulary: &Vocabulary) -> Option<Shape> {
    let grammar = &vocabulary.grammar;
    let is_own_state =
        |dotted: u32| !grammar.is_helper(grammar.production(vocabulary.undot(dotted).0).lhs);
    let are_own = |symbols: &[Symbol]| !symbols.iter().any(|&symbol| grammar.is_helper(symbol));
    let is_own = |mark: &Mark| match *mark {
        Mark::Symbol(symbol) | Mark::Opening(symbol) | Mark::Closing(symbol) => are_own(&[symbol]),
        Mark::State(dotted) => is_own_state(dotted),
    };
    if shape.leaves().is_some_and(|leaves| !are_own(&leaves)) {
        return None;
    }
    match shape {
        Shape::Derivation(root, ref form) => (are_own(&[root]) && are_own(form)).then_some(shape),
        Shape::Item { dotted, .. } | Shape::EarleyItem(dotted, ..) => {
            is_own_state(dotted).then_some(shape)
        }
        Shape::Tree(marks) => {
            let has_own_root = marks.first().is_none_or(is_own);
            has_own_root.then(|| Shape::Tree(marks.into_iter().filter(is_own).collect()))
        }
        Shape::Trace(mut transitions) => {
            let has_own_root = transitions.first().is_none_or(|first| is_own(&first.label));
            transitions.retain(|transition| is_own(&transition.label));
            transitions.iter_mut().for_each(|Transition { stack, .. }| stack.retain(is_own));
            has_own_root.then_some(Shape::Trace(transitions))
        }
        Shape::Sentence(_) | Shape::Form(_) => Some(shape),
    }
}
