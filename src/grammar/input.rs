//! What is parsed: a sentence or a word lattice, with the facts that belong to it.

use std::collections::BTreeMap;

/// Tuples for the relations that a schema declares with `#[input]`, by relation.
pub type Facts = BTreeMap<String, Vec<Vec<FactValue>>>;

/// One value in a tuple of [`Facts`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FactValue {
    /// A position, an integer, or the number of a production.
    Number(i32),
    /// A nonterminal if the grammar has one of this name, else a word or an index.
    Name(String),
    /// A word, even if a nonterminal has the same name.
    Word(String),
    /// A list.
    List(Vec<FactValue>),
}

/// A sentence or a word lattice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    /// All words, one after another.
    pub(super) text: String,
    /// Where each word ends in `text`.
    pub(super) ends: Vec<u32>,
    /// For a lattice, the positions between which each word stands.
    pub(super) spans: Option<Vec<(u32, u32)>>,
    pub(super) facts: Facts,
}

impl Input {
    /// Every word, with the positions before and after it.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (u32, u32, &str)> {
        self.ends.iter().enumerate().map(|(at, &end)| {
            let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
            let (from, to) =
                self.spans.as_ref().map_or((at as u32, at as u32 + 1), |spans| spans[at]);
            (from, to, &self.text[start as usize..end as usize])
        })
    }

    /// Whether this was given as a lattice.
    pub fn is_lattice(&self) -> bool {
        self.spans.is_some()
    }

    /// The last position: for a sentence, the number of its tokens.
    pub fn length(&self) -> u32 {
        match &self.spans {
            Some(spans) => spans.iter().map(|&(_, to)| to).max().unwrap_or(0),
            None => self.ends.len() as u32,
        }
    }

    /// The facts that belong to this input.
    pub fn facts(&self) -> &Facts {
        &self.facts
    }
}
