//! Grammars and inputs: the model, the text reader and fact files.

mod input;
mod model;

pub use input::{FactValue, Facts, Input};
pub(crate) use model::{Element, Production, Symbol, SymbolKind};
pub use model::{Formalism, Grammar};
