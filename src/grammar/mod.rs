//! Grammars and inputs: the model, the text reader, fact files and test suites.

mod builder;
mod display;
mod doubts;
mod entry;
mod fact_file;
mod fact_places;
mod fact_reader;
mod fact_writer;
mod facts;
mod input;
mod input_file;
mod input_lines;
mod json;
mod lattice;
mod lattice_json;
mod load;
mod message;
mod model;
mod reader;
mod scanner;
mod sniff;
mod start;
mod suite;
mod weight;

pub(crate) use display::quoted;
pub use entry::Entry;
pub use fact_writer::write_fact_file;
pub(crate) use facts::add_facts;
pub use facts::{FactValue, FactWeight, Facts};
pub use input::Input;
pub use input_file::InputFile;
pub(crate) use lattice::Lattice;
pub use lattice::LatticeEdge;
pub(crate) use model::{Element, Production, Symbol, SymbolKind};
pub use model::{Formalism, Grammar};
pub use suite::{Case, Expectation, Suite};
