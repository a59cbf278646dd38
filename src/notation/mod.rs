//! Prints what the engine holds as numbers.
//!
//! `vocabulary` numbers symbols, dotted productions and marks, and names them again. `printer`
//! uses it to write a tuple as text, by its relation's template, or as the `value`s that a query
//! returns. `terms` does the same for terms, and `loader` goes the other way, from the values of a
//! fact to numbers. Start with `printer.rs`.

mod loader;
mod printer;
mod terms;
mod value;
mod vocabulary;

pub use loader::Loader;
pub use printer::Printer;
pub use value::Value;
pub use vocabulary::{Mark, Vocabulary};
