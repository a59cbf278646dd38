//! Writes a grammar in the text format.

use std::fmt;

use super::reader::EPSILON;
use super::{Formalism, Grammar, Production, Symbol, SymbolKind};

/// A word as a text grammar writes it.
pub(crate) fn quoted(word: &str) -> String {
    if word.contains('\'') { format!("\"{word}\"") } else { format!("'{word}'") }
}

impl Grammar {
    /// A production without its weight, such as `A[X] -> 'b' A[Y]`.
    pub(crate) fn show_production(&self, number: u32) -> String {
        fmt::from_fn(|out| self.write_production(out, self.production(number))).to_string()
    }

    fn write_production(
        &self,
        out: &mut fmt::Formatter<'_>,
        production: Production<'_>,
    ) -> fmt::Result {
        if !self.layout(production).is_empty() {
            return out.write_str(&self.show_components(production, "->"));
        }
        self.write_symbol(out, production.lhs, production.pop)?;
        out.write_str(" ->")?;
        if production.rhs.is_empty() && self.find(SymbolKind::Nonterminal, EPSILON).is_none() {
            write!(out, " {EPSILON}")?;
        }
        production.rhs.iter().try_for_each(|element| {
            out.write_str(" ")?;
            self.write_symbol(out, element.symbol, element.push)
        })
    }

    fn write_symbol(
        &self,
        out: &mut fmt::Formatter<'_>,
        symbol: Symbol,
        index: Option<Symbol>,
    ) -> fmt::Result {
        let name = self.name(symbol);
        match (self.kind(symbol), index) {
            (SymbolKind::Word, _) => out.write_str(&quoted(name)),
            (_, Some(index)) => write!(out, "{name}[{}]", self.name(index)),
            (_, None) => out.write_str(name),
        }
    }
}

/// The text format, one production a line. It reads back as an equal grammar, unless a name from
/// a fact file has no spelling in text: a category with a space, or a word with both quotes.
impl fmt::Display for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "%start {}", self.start())?;
        if self.formalism != Formalism::ContextFree {
            writeln!(out, "%formalism {}", self.formalism)?;
        }
        for production in self.productions() {
            self.write_production(out, production)?;
            if self.is_weighted() {
                write!(out, " [{:?}]", production.weight)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Grammar")
            .field("file", &self.file())
            .field("start", &self.start())
            .field("formalism", &self.formalism)
            .field("productions", &self.production_count())
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Formalism {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
