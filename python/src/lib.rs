//! `chartlog._native`: the library's types, for the Python code in `python/chartlog/` to wrap.
//!
//! Users see only that code, which has the docstrings and takes Python's many kinds of values.
//! Options and structured results cross as JSON text, and trees as flat lists, so that nothing here
//! recurses. Start at `work.rs`, through which every call that may take long goes.

mod comparison;
mod grammar;
mod options;
mod parse;
mod parser;
mod prefix;
mod schema;
mod stream;
mod training;
mod tree;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        comparison::Comparison,
        grammar::{Grammar, Input},
        parse::Parse,
        parser::Parser,
        prefix::Prefix,
        schema::Schema,
        stream::Stream,
        training::train,
        tree::Tree,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
