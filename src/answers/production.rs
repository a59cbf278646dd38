//! A production, as a semiring is told of it.

use std::fmt;

use crate::grammar::{Grammar, SymbolKind};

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
        self.grammar.written_number(self.number) as usize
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

impl Grammar {
    /// The production that facts and marginals know by this number, as in `S -> NP VP`.
    pub fn production_text(&self, number: usize) -> Option<String> {
        Some(self.show_production(self.production_written_at(number.try_into().ok()?)?))
    }
}
