//! The values that a query returns.

use std::fmt;

use serde::Serialize;

/// One value of a tuple.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A position or an integer.
    Number(i32),
    /// A symbol's name, a production with or without a dot, or a term in its notation.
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

pub(super) fn spaced(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(" ")
}
