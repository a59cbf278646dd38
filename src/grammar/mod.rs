//! Grammars and inputs: the model, the text reader and fact files.

mod builder;
mod display;
mod doubts;
mod input;
mod load;
mod model;
mod reader;
mod scanner;
mod start;

pub use input::{FactValue, Facts, Input};
pub(crate) use model::{Element, Production, Symbol, SymbolKind};
pub use model::{Formalism, Grammar};
