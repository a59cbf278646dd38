//! Tuples as data, and as text in the notation that their relation declares.

use std::fmt;

use serde::Serialize;

use super::run::Run;
use super::vocabulary::{Mark, Vocabulary};
use crate::engine::Fact;
use crate::grammar::{Element, Symbol, SymbolKind, quoted};
use crate::lang::notation::{Piece, Style};
use crate::lang::syntax::Type;

/// Items are shortened to this, since a proof could otherwise grow with the square of its length.
const LONGEST_LIST: u32 = 64;

/// One value of a tuple.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A position or an integer.
    Number(i32),
    /// A symbol's name, or a production with or without a dot.
    Text(String),
    /// A list.
    List(Vec<Value>),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(out),
            Value::Text(text) => text.fmt(out),
            Value::List(values) => write!(out, "[{}]", spaced(values.iter().map(Value::to_string))),
        }
    }
}

fn spaced(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(" ")
}

impl Vocabulary {
    /// A word is quoted, since a nonterminal may have the same name.
    pub(crate) fn show_symbol(&self, symbol: Symbol) -> String {
        match self.kind_and_name(symbol) {
            (SymbolKind::Word, word) => quoted(word),
            (_, name) => name.to_owned(),
        }
    }

    /// `X → α β`, or with a dot `X → α · β`.
    pub(crate) fn show_production(&self, production: u32, dot: Option<usize>) -> String {
        let production = self.grammar.production(production);
        let show = |&Element { symbol, push }: &Element| match push {
            Some(index) => format!("{}[{}]", self.name(symbol), self.name(index)),
            None => self.show_symbol(symbol),
        };
        let mut rhs: Vec<String> = production.rhs.iter().map(show).collect();
        match dot {
            Some(before) => rhs.insert(before, "·".into()),
            None if rhs.is_empty() => rhs.push("ε".into()),
            None => {}
        }
        format!(
            "{} → {}",
            show(&Element { symbol: production.lhs, push: production.pop }),
            rhs.join(" ")
        )
    }

    pub(crate) fn show_dotted(&self, dotted: u32) -> String {
        let (production, before) = self.undot(dotted);
        self.show_production(production, Some(before))
    }

    pub(crate) fn show_mark(&self, mark: Mark) -> String {
        match mark {
            Mark::Symbol(symbol) => self.show_symbol(symbol),
            Mark::Opening(symbol) => format!("({}", self.name(symbol)),
            Mark::Closing(symbol) => format!("{})", self.name(symbol)),
            Mark::State(dotted) => format!("[{}]", self.show_dotted(dotted)),
        }
    }
}

impl Run {
    pub(crate) fn values(&self, fact: Fact) -> Vec<Value> {
        let columns = &self.program().relations[fact.relation].columns;
        columns
            .iter()
            .zip(self.chart.tuple(fact))
            .map(|(column, &value)| self.value(column, value))
            .collect()
    }

    /// Takes room for each value in a tuple, and says whether there was enough. Lists share their
    /// tails in the chart, so written out they can be far larger than it.
    pub(super) fn take_room(&self, fact: Fact, room: &mut u64) -> bool {
        let columns = &self.program().relations[fact.relation].columns;
        columns.iter().zip(self.chart.tuple(fact)).all(|(column, &it)| self.fits(column, it, room))
    }

    fn fits(&self, of_type: &Type, value: u32, room: &mut u64) -> bool {
        let Type::List(element) = of_type else { return true };
        // A value as text takes about as much memory as two items.
        let Some(left) = room.checked_sub(2 * u64::from(self.chart.lists.length(value))) else {
            return false;
        };
        *room = left;
        self.chart.lists.elements(value).all(|it| self.fits(element, it, room))
    }

    fn value(&self, of_type: &Type, value: u32) -> Value {
        match of_type {
            Type::Pos | Type::Int => Value::Number(value.cast_signed()),
            Type::Symbol => Value::Text(self.vocabulary.name(value).to_owned()),
            Type::List(element) => Value::List(
                self.chart.lists.elements(value).map(|it| self.value(element, it)).collect(),
            ),
            _ => Value::Text(self.show_value(of_type, value, Style::Plain, 0)),
        }
    }

    /// A tuple in its relation's notation.
    pub(crate) fn show(&self, fact: Fact) -> String {
        let (relation, tuple) = (&self.program().relations[fact.relation], self.chart.tuple(fact));
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Column(column, style) => {
                self.show_value(&relation.columns[*column], tuple[*column], *style, LONGEST_LIST)
            }
            Piece::Proof => {
                let productions = self.witness(fact).unwrap_or_default();
                productions
                    .iter()
                    .map(|&it| self.vocabulary.show_production(it, None))
                    .collect::<Vec<_>>()
                    .join(", ")
            }
        };
        relation.notation.iter().map(piece).collect()
    }

    /// Of a list, only the first `most` elements are shown.
    fn show_value(&self, of_type: &Type, value: u32, style: Style, most: u32) -> String {
        let element = match of_type {
            Type::Pos | Type::Int => return value.cast_signed().to_string(),
            Type::Symbol => return self.vocabulary.show_symbol(value),
            Type::Production => return self.vocabulary.show_production(value, None),
            Type::Dotted => return self.vocabulary.show_dotted(value),
            Type::Mark => return self.vocabulary.show_mark(Mark::numbered(value)),
            Type::List(element) => element,
        };
        let show = |value: u32| match (style, &**element) {
            (Style::Words | Style::Reversed, Type::Symbol) => {
                self.vocabulary.name(value).to_owned()
            }
            _ => self.show_value(element, value, Style::Plain, most / 4),
        };
        let lists = &self.chart.lists;
        let most = if style == Style::Prefix { u32::MAX } else { most };
        let mut parts: Vec<String> = lists.elements(value).take(most as usize).map(show).collect();
        parts.extend(
            (lists.length(value) > most).then(|| format!("({} more)", lists.length(value) - most)),
        );
        match style {
            Style::Plain if matches!(**element, Type::Dotted | Type::Production) => {
                format!("[{}]", parts.join("; "))
            }
            Style::Plain => format!("[{}]", parts.join(" ")),
            Style::Words | Style::Reversed if parts.is_empty() => "ε".to_owned(),
            Style::Words => parts.join(" "),
            Style::Reversed => spaced(parts.into_iter().rev()),
            Style::Prefix => {
                let lhs = parts.pop().unwrap_or_default();
                format!("{lhs} → {}", spaced(parts.into_iter().rev().chain(["· …".to_owned()])))
            }
        }
    }

    /// The least and the greatest position in a tuple.
    pub(crate) fn span(&self, fact: Fact) -> Option<(u32, u32)> {
        let columns =
            self.program().relations[fact.relation].columns.iter().zip(self.chart.tuple(fact));
        let positions =
            columns.filter(|(column, _)| **column == Type::Pos).map(|(_, &position)| position);
        positions.clone().min().zip(positions.max())
    }
}
