//! Writes a grammar in the text format.

use std::fmt;

use hashbrown::HashSet;

use super::model::{Element, Formalism, Grammar, Production};
use super::scanner::EPSILON;
use super::symbols::{Symbol, SymbolKind, Symbols};
use crate::text::GrammarFormat;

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
        if self.features().is_some() {
            return out.write_str(&self.show_with_features(production, "->"));
        }
        let symbols = &self.content.symbols;
        let lhs = Element { symbol: production.lhs, push: production.pop };
        write!(out, "{} ->", spell_symbol(symbols, lhs))?;
        if production.rhs.is_empty() && self.find(SymbolKind::Nonterminal, EPSILON).is_none() {
            write!(out, " {EPSILON}")?;
        }
        production.rhs.iter().try_for_each(|&it| write!(out, " {}", spell_symbol(symbols, it)))
    }

    /// Whether the text could be taken for a grammar without quotes, or with bare weights.
    fn invites_a_guess(&self) -> bool {
        let defined: HashSet<Symbol> = self.productions().map(|it| it.lhs).collect();
        let has_words = self.symbols(SymbolKind::Word).next().is_some();
        let ends_like_a_number =
            |name: &str| name.ends_with(|last: char| last.is_ascii_digit() || last == '.');
        let ends_in_a_number = |it: Production<'_>| {
            it.rhs.last().is_some_and(|last| ends_like_a_number(self.name(last.symbol)))
        };
        let mut written = self.productions().filter(|it| !self.is_helper(it.lhs));
        // The brackets that spell a helper could be words too.
        let could_be_word = |it: Symbol| !defined.contains(&it) || self.is_helper(it);
        !has_words && self.symbols(SymbolKind::Nonterminal).any(could_be_word)
            || !self.is_weighted() && written.all(ends_in_a_number)
    }
}

/// A symbol as the text format writes it, with the index that it pushes or pops.
pub(super) fn spell_symbol(symbols: &Symbols, element: Element) -> impl fmt::Display {
    let name = symbols.name(element.symbol);
    fmt::from_fn(move |out| match (symbols.kind(element.symbol), element.push) {
        (SymbolKind::Word, _) => out.write_str(&quoted(name)),
        (_, Some(index)) => write!(out, "{name}[{}]", symbols.name(index)),
        (_, None) => out.write_str(name),
    })
}

/// The text format, one production a line. It reads back as an equal grammar, unless a name from
/// another format has no spelling in text, such as a category with a space or a word with both
/// quotes. [`Grammar::to_file_text`] always reads back.
impl fmt::Display for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "%start {}", self.written_start())?;
        if self.formalism != Formalism::ContextFree {
            writeln!(out, "%formalism {}", self.formalism)?;
        }
        if self.formalism.name().parse::<GrammarFormat>().is_err() && self.invites_a_guess() {
            writeln!(out, "%format text")?;
        }
        let is_spelled =
            |it: &Production<'_>| self.content.has_spelled_helpers && self.is_helper(it.lhs);
        for production in self.productions().filter(|it| !is_spelled(it)) {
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
