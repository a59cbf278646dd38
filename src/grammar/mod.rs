//! Grammars and inputs: the model, the text reader, fact files and test suites.

mod builder;
mod display;
mod doubts;
mod entry;
mod fact_file;
mod fact_writer;
mod input;
mod input_file;
mod input_lines;
mod json;
mod load;
mod model;
mod reader;
mod scanner;
mod sniff;
mod start;
mod suite;

pub(crate) use display::quoted;
pub use entry::Entry;
pub use fact_writer::write_fact_file;
pub(crate) use input::add_facts;
pub use input::{FactValue, Facts, Input};
pub use input_file::InputFile;
pub(crate) use model::{Element, Production, Symbol, SymbolKind};
pub use model::{Formalism, Grammar};
pub use suite::{Case, Expectation, Suite};
