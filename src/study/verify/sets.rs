//! The semantics of one grammar as sets, each computed once for all the checks that read it.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;

use super::check::{Evidence, Side};
use crate::error::Result;
use crate::grammar::{Grammar, Symbol};
use crate::notation::Vocabulary;
use crate::study::bounds::Bounds;
use crate::study::runner::Runner;
use crate::study::semantics::{Direction, Semantics};
use crate::study::shape::{Shape, are_words};

pub type Set = BTreeSet<Shape>;

pub struct Sets {
    pub runner: Runner,
    pub vocabulary: Vocabulary,
    known: HashMap<(Semantics, Direction), Result<Arc<Set>>>,
    has_settled_steps: bool,
}

impl Sets {
    pub fn new(grammar: &Grammar, bounds: Bounds) -> Sets {
        Sets {
            runner: Runner::new(grammar, bounds),
            vocabulary: Vocabulary::new(grammar),
            known: HashMap::new(),
            has_settled_steps: bounds.max_steps.is_some(),
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.runner.grammar
    }

    pub fn max_length(&self) -> usize {
        self.runner.bounds.max_length as usize
    }

    /// A semantics bottom-up, or in its only form.
    pub fn of(&mut self, semantics: Semantics) -> Result<Arc<Set>> {
        self.directed(semantics, Direction::BottomUp)
    }

    pub fn directed(&mut self, semantics: Semantics, direction: Direction) -> Result<Arc<Set>> {
        if !self.known.contains_key(&(semantics, direction)) {
            let set = self.compute(semantics, direction).map(Arc::new);
            self.known.insert((semantics, direction), set);
        }
        self.known[&(semantics, direction)].clone()
    }

    fn compute(&mut self, semantics: Semantics, direction: Direction) -> Result<Set> {
        if semantics.records_steps() && !self.has_settled_steps {
            self.settle_steps()?;
        }
        let slice = self.runner.slice(semantics, direction, [0, self.runner.bounds.max_length])?;
        slice.cut.map_or_else(|| Ok(slice.objects.into_iter().map(|it| it.1).collect()), Err)
    }

    /// A cyclic grammar needs a bound on steps. It is raised until there are trees enough.
    fn settle_steps(&mut self) -> Result<()> {
        const ENOUGH_TREES: usize = 2_000;
        if self.runner.cyclic_symbol()?.is_some() {
            let lengths = [0, self.runner.bounds.max_length];
            for steps in 1..=2 * lengths[1] + 8 {
                self.runner.bounds.max_steps = Some(steps);
                let trees =
                    self.runner.slice(Semantics::SyntaxTrees, Direction::TopDown, lengths)?;
                if trees.objects.len() >= ENOUGH_TREES {
                    break;
                }
            }
        }
        self.has_settled_steps = true;
        Ok(())
    }

    /// The sentences that the objects of a set stand for.
    pub fn sentences(&self, set: &Set) -> Set {
        set.iter().filter_map(|it| it.sentence(&self.vocabulary)).collect()
    }

    /// Each nonterminal with each string of words that it derives.
    pub fn phrases(&mut self) -> Result<Vec<(Symbol, Vec<Symbol>)>> {
        let derivations = self.of(Semantics::Leftmost)?;
        let phrase = |shape: &Shape| match shape {
            Shape::Derivation(root, form) if are_words(self.grammar(), form) => {
                Some((*root, form.clone()))
            }
            _ => None,
        };
        Ok(derivations.iter().filter_map(phrase).collect())
    }

    pub fn show(&self, shape: &Shape) -> String {
        shape.show(&self.vocabulary)
    }

    pub fn show_words(&self, words: &[Symbol]) -> String {
        self.show(&Shape::Sentence(words.to_vec()))
    }

    pub fn equality(&self, left: Side<Shape>, right: Side<Shape>) -> Evidence {
        Evidence::of_equality(left, right, |shape| self.show(shape))
    }

    pub fn inclusion(&self, part: Side<Shape>, whole: Side<Shape>) -> Evidence {
        Evidence::of_inclusion(part, whole, |shape| self.show(shape))
    }

    /// Tests that a semantics stands for just the sentences of the language.
    pub fn gives_the_language(
        &mut self,
        semantics: Semantics,
        direction: Direction,
    ) -> Result<Evidence> {
        let language = self.directed(Semantics::Language, direction)?;
        let set = self.directed(semantics, direction)?;
        Ok(self.equality((semantics.name(), &self.sentences(&set)), ("the language", &language)))
    }

    #[cfg(test)]
    pub fn spoil(&mut self, semantics: Semantics, direction: Direction, spoil: fn(&mut Set)) {
        let mut set = self.compute(semantics, direction).unwrap();
        spoil(&mut set);
        self.known.insert((semantics, direction), Ok(Arc::new(set)));
    }
}
