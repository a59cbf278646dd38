//! Grammars and inputs: what they are, and how they are read and written.
//!
//! Start with `model`, where a [`Grammar`] is a list of productions over the numbers of `symbols`.
//! Then follow a file through `load`, which hands it to a reader. Every reader gives its productions
//! to `builder`, which checks them and asks `warnings` what the author may not have meant.
//!
//! | Job | Files |
//! |---|---|
//! | Read text grammars | `dialects/` recognises the notation and reads most of them. `mcfg/` and `features/` read the formalisms that have their own. All use `scanner` |
//! | Read fact files | `fact_file`, with `fact_reader` for the tuples. `json` keeps the place of each value |
//! | Read trees | `treebank` |
//! | Write | `display` (text), `fact_writer` (JSON), and `save`, which chooses one that reads back |
//! | Make one grammar from another | `start`, `reweighting` and `repetition`. `formalism` says which tasks a grammar allows |
//! | Hold an input | `input` is a sentence or a `lattice`, with its `facts`. `fact_places` finds a faulty fact in its file |
//! | Read inputs | `input_file` gives an `entry` for each input, from `input_lines` or a fact file. `sniff` tells those apart, and `lattice_json` reads edges. `suite` reads test suites |
//! | Find the grammar's words in a sentence | `splitter` makes tokens, with `tokenizer` and `lexicon`. `matcher` says which words a token stands for |
//!
//! `message` and `weight` hold what the readers share.

mod builder;
mod dialects;
mod display;
mod entry;
mod fact_file;
mod fact_places;
mod fact_reader;
mod fact_writer;
mod facts;
mod features;
mod formalism;
mod input;
mod input_file;
mod input_lines;
mod json;
mod lattice;
mod lattice_json;
mod lexicon;
mod load;
mod matcher;
mod mcfg;
mod message;
mod model;
mod repetition;
mod reweighting;
mod save;
mod scanner;
mod sniff;
mod splitter;
mod start;
mod suite;
mod symbols;
mod tokenizer;
mod treebank;
mod warnings;
mod weight;

pub(crate) use display::quoted;
pub use entry::{Entry, facts_from_json};
pub(crate) use fact_places::FactPlaces;
pub use fact_writer::write_fact_file;
pub(crate) use facts::add_facts;
pub use facts::{FactValue, FactWeight, Facts};
pub use input::Input;
pub use input_file::InputFile;
pub(crate) use lattice::Lattice;
pub use lattice::LatticeEdge;
pub(crate) use matcher::WordMatcher;
pub(crate) use mcfg::Part;
pub(crate) use model::{Element, Production};
pub use model::{Formalism, Grammar};
pub use suite::{Case, Expectation, Suite};
pub(crate) use symbols::{Symbol, SymbolKind};
pub use treebank::{Treebank, TreebankOptions};
