//! From derivations to grammar items: Cousot and Cousot, Parsing as abstract interpretation of
//! grammar semantics.

use hashbrown::HashMap;

use super::Claim;
use super::check::{Evidence, shortest};
use super::sets::{Set, Sets};
use crate::error::Result;
use crate::grammar::{Symbol, SymbolKind};
use crate::study::semantics::{Direction::BottomUp, Semantics};
use crate::study::shape::{Shape, are_words};

pub const CLAIMS: &[Claim] = &[
    ("derivations", "derivations give the language", |sets| {
        sets.gives_the_language(Semantics::Derivations, BottomUp)
    }),
    ("leftmost", "leftmost derivations are derivations, and reach the same words", leftmost),
    ("Lemma 1", "leftmost derivations from the axiom give the language", |sets| {
        sets.gives_the_language(Semantics::LeftmostFromAxiom, BottomUp)
    }),
    ("Lemma 3", "the items of a fresh axiom have no left context", lemma_3),
    ("Lemma 4", "grammar items abstract to leftmost derivations from the axiom", lemma_4),
    ("Corollary 5", "the complete items of the axiom give the language", |sets| {
        sets.gives_the_language(Semantics::GrammarItems, BottomUp)
    }),
];

/// The derivations that end in words.
fn terminal(sets: &Sets, derivations: &Set) -> Set {
    let is_terminal =
        |it: &&Shape| matches!(it, Shape::Derivation(_, form) if are_words(sets.grammar(), form));
    derivations.iter().filter(is_terminal).cloned().collect()
}

fn leftmost(sets: &mut Sets) -> Result<Evidence> {
    let (leftmost, all) = (sets.of(Semantics::Leftmost)?, sets.of(Semantics::Derivations)?);
    let leftmost = ("leftmost derivations", &*leftmost);
    let mut evidence = sets.inclusion(leftmost, ("derivations", &all));
    evidence.add(sets.inclusion(("derivations", &terminal(sets, &all)), leftmost));
    Ok(evidence)
}

fn lemma_3(sets: &mut Sets) -> Result<Evidence> {
    // If the grammar's own items are too many, there is no need to wait for these.
    sets.of(Semantics::GrammarItems)?;
    let mut fresh = Sets::new(&sets.grammar().with_fresh_start(), sets.runner.bounds_left()?);
    axiom_has_no_context(&mut fresh)
}

fn axiom_has_no_context(sets: &mut Sets) -> Result<Evidence> {
    let mut evidence = Evidence::holds(0);
    for item in sets.of(Semantics::GrammarItems)?.iter() {
        if let Shape::Item { context, dotted, .. } = item
            && left_side(sets, *dotted) == sets.grammar().start_symbol()
        {
            evidence.compared += 1;
            if !context.is_empty() {
                evidence.refute(sets.show(item), "has a left context".to_owned());
            }
        }
    }
    Ok(evidence)
}

fn left_side(sets: &Sets, dotted: u32) -> Symbol {
    sets.grammar().production(sets.vocabulary.undot(dotted).0).lhs
}

/// The paper has an equality. That is true only of derivations that end in words.
fn lemma_4(sets: &mut Sets) -> Result<Evidence> {
    let items = sets.of(Semantics::GrammarItems)?;
    let derivations = sets.of(Semantics::LeftmostFromAxiom)?;
    let mut abstracted: Set =
        items.iter().filter_map(|it| it.derivation(&sets.vocabulary)).collect();
    abstracted
        .retain(|it| matches!(it, Shape::Derivation(_, form) if form.len() <= sets.max_length()));
    let in_reach = within_reach(sets, &items, &derivations);

    let (from_items, name) = (("grammar items", &abstracted), "leftmost derivations");
    let mut evidence = sets.inclusion(from_items, (name, &derivations));
    evidence.add(sets.inclusion((name, &terminal(sets, &in_reach)), from_items));
    let unmatched = shortest(in_reach.difference(&abstracted).map(|it| sets.show(it)));
    if unmatched.is_some() && !evidence.has_failed() {
        evidence.witness = unmatched;
        evidence.note = Some("comes from no grammar item, so the inclusion is strict".to_owned());
    }
    Ok(evidence)
}

/// The derivations whose item, if they have one, is within the bound: an item spends words on its
/// left context too. So a derivation that is missing from these is not just beyond the edge.
fn within_reach(sets: &Sets, items: &Set, derivations: &Set) -> Set {
    // For each nonterminal, the most words that an item of it can have after its left context.
    let mut most_words: HashMap<Symbol, usize> = HashMap::new();
    for item in items {
        if let Shape::Item { context, dotted, .. } = item {
            let most = most_words.entry(left_side(sets, *dotted)).or_default();
            *most = (sets.max_length() - context.len()).max(*most);
        }
    }
    let is_word = |symbol: &&Symbol| sets.grammar().kind(**symbol) == SymbolKind::Word;
    let is_within_bound = |shape: &&Shape| match shape {
        Shape::Derivation(root, form) => most_words
            .get(root)
            .is_some_and(|&most| form.iter().take_while(is_word).count() <= most),
        _ => false,
    };
    derivations.iter().filter(is_within_bound).cloned().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bounds, Grammar};

    #[test]
    fn lemma_3_needs_the_fresh_axiom() {
        let mut sets = Sets::new(&Grammar::from_text("S -> 'a' S |").unwrap(), Bounds::up_to(2));
        assert_eq!(
            axiom_has_no_context(&mut sets).unwrap().witness.unwrap(),
            "[a, S → · 'a' S, ε]"
        );
        assert!(!lemma_3(&mut sets).unwrap().has_failed());
    }
}
