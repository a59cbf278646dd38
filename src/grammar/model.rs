//! A grammar as numbered symbols and productions.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Facts;
use crate::error::Warning;

/// The number of a word, a nonterminal or an index. The three never share a number.
pub(crate) type Symbol = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SymbolKind {
    Word,
    Nonterminal,
    Index,
}

/// How a grammar's productions are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formalism {
    /// There are no indices.
    ContextFree,
    /// Aho's grammars: a stack of indices is copied to every nonterminal.
    Indexed,
    /// Van Eijck's grammars: a stack of indices is divided among the nonterminals, in order.
    Sequential,
}

impl Formalism {
    /// Its name in grammar files: `context-free`, `indexed` or `sequential`.
    pub fn name(self) -> &'static str {
        match self {
            Self::ContextFree => "context-free",
            Self::Indexed => "indexed",
            Self::Sequential => "sequential",
        }
    }
}

/// A grammar. Cloning one is cheap.
#[derive(Clone)]
pub struct Grammar {
    pub(super) content: Arc<Content>,
    pub(super) start: Symbol,
    pub(super) formalism: Formalism,
}

#[derive(Clone, Default)]
pub(super) struct Content {
    pub file: String,
    pub symbols: Symbols,
    pub productions: Vec<StoredProduction>,
    /// The right sides of all productions, one after another.
    pub right_sides: Vec<Element>,
    pub is_weighted: bool,
    pub warnings: Vec<Warning>,
    pub facts: Arc<Facts>,
}

#[derive(Clone)]
pub(super) struct StoredProduction {
    pub lhs: Symbol,
    pub pop: Option<Symbol>,
    pub rhs: std::ops::Range<u32>,
    pub weight: f64,
    pub line: usize,
}

/// One symbol of a right side, with the index that is pushed on its stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Element {
    pub symbol: Symbol,
    pub push: Option<Symbol>,
}

#[derive(Clone, Copy)]
pub(crate) struct Production<'a> {
    pub lhs: Symbol,
    pub pop: Option<Symbol>,
    pub rhs: &'a [Element],
    pub weight: f64,
    /// Where it stands in the grammar's file.
    pub line: usize,
}

#[derive(Clone, Default)]
pub(super) struct Symbols {
    names: String,
    entries: Vec<(std::ops::Range<u32>, SymbolKind)>,
    table: HashTable<Symbol>,
    hasher: DefaultHashBuilder,
}

impl Symbols {
    pub fn with_capacity(symbols: usize) -> Self {
        Self { table: HashTable::with_capacity(symbols), ..Self::default() }
    }

    fn entry(&self, symbol: Symbol) -> (SymbolKind, &str) {
        let (bytes, kind) = &self.entries[symbol as usize];
        (*kind, &self.names[bytes.start as usize..bytes.end as usize])
    }

    pub fn find(&self, kind: SymbolKind, name: &str) -> Option<Symbol> {
        let hash = self.hasher.hash_one((kind, name));
        self.table.find(hash, |&symbol| self.entry(symbol) == (kind, name)).copied()
    }

    pub fn intern(&mut self, kind: SymbolKind, name: &str) -> Symbol {
        self.find(kind, name).unwrap_or_else(|| {
            let (symbol, start) = (self.entries.len() as Symbol, self.names.len() as u32);
            self.names.push_str(name);
            self.entries.push((start..self.names.len() as u32, kind));
            let mut table = std::mem::take(&mut self.table);
            let hash = |&symbol: &Symbol| self.hasher.hash_one(self.entry(symbol));
            table.insert_unique(hash(&symbol), symbol, hash);
            self.table = table;
            symbol
        })
    }
}

impl Grammar {
    /// How the grammar's indices are read.
    pub fn formalism(&self) -> Formalism {
        self.formalism
    }

    /// The name of the start symbol.
    pub fn start(&self) -> &str {
        self.name(self.start)
    }

    /// Whether any production was given a weight.
    pub fn is_weighted(&self) -> bool {
        self.content.is_weighted
    }

    /// What was doubtful in the grammar's file.
    pub fn warnings(&self) -> &[Warning] {
        &self.content.warnings
    }

    /// The facts for all inputs, if the grammar is from a fact file.
    pub fn facts(&self) -> &Facts {
        &self.content.facts
    }

    /// The number of productions.
    pub fn production_count(&self) -> usize {
        self.content.productions.len()
    }

    /// The name of the file that the grammar was read from.
    pub fn file(&self) -> &str {
        &self.content.file
    }

    pub(crate) fn shared_facts(&self) -> Arc<Facts> {
        self.content.facts.clone()
    }

    pub(crate) fn has_indices(&self) -> bool {
        self.symbols(SymbolKind::Index).next().is_some()
    }

    /// The same productions, with their indices read in another way, if that way has indices.
    pub(crate) fn read_as(&self, formalism: Formalism) -> Grammar {
        let applies = formalism != Formalism::ContextFree && self.has_indices();
        Grammar { formalism: if applies { formalism } else { self.formalism }, ..self.clone() }
    }

    pub(crate) fn start_symbol(&self) -> Symbol {
        self.start
    }

    pub(crate) fn symbol_count(&self) -> u32 {
        self.content.symbols.entries.len() as u32
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        self.content.symbols.entry(symbol).1
    }

    pub(crate) fn kind(&self, symbol: Symbol) -> SymbolKind {
        self.content.symbols.entries[symbol as usize].1
    }

    pub(crate) fn find(&self, kind: SymbolKind, name: &str) -> Option<Symbol> {
        self.content.symbols.find(kind, name)
    }

    pub(crate) fn symbols(&self, kind: SymbolKind) -> impl Iterator<Item = Symbol> {
        (0..self.symbol_count()).filter(move |&symbol| self.kind(symbol) == kind)
    }

    pub(crate) fn production(&self, number: u32) -> Production<'_> {
        let StoredProduction { lhs, pop, ref rhs, weight, line } =
            self.content.productions[number as usize];
        let rhs = &self.content.right_sides[rhs.start as usize..rhs.end as usize];
        Production { lhs, pop, rhs, weight, line }
    }

    pub(crate) fn productions(&self) -> impl ExactSizeIterator<Item = Production<'_>> {
        (0..self.production_count() as u32).map(|number| self.production(number))
    }
}

/// Grammars are equal if they have the same start symbol and formalism, and the same productions
/// and weights in the same order, wherever they were read from.
impl PartialEq for Grammar {
    fn eq(&self, other: &Self) -> bool {
        let same = |ours: Symbol, theirs: Symbol| {
            self.content.symbols.entry(ours) == other.content.symbols.entry(theirs)
        };
        let same_index = |ours: Option<Symbol>, theirs: Option<Symbol>| {
            ours.map(|index| self.name(index)) == theirs.map(|index| other.name(index))
        };
        let same_production = |(ours, theirs): (Production<'_>, Production<'_>)| {
            same(ours.lhs, theirs.lhs)
                && same_index(ours.pop, theirs.pop)
                && ours.weight == theirs.weight
                && ours.rhs.len() == theirs.rhs.len()
                && ours.rhs.iter().zip(theirs.rhs).all(|(ours, theirs)| {
                    same(ours.symbol, theirs.symbol) && same_index(ours.push, theirs.push)
                })
        };
        same(self.start, other.start)
            && self.formalism == other.formalism
            && self.is_weighted() == other.is_weighted()
            && self.production_count() == other.production_count()
            && self.productions().zip(other.productions()).all(same_production)
    }
}
