//! Deductive parsing: parsing algorithms as Datalog rules.

mod engine;
mod error;
mod grammar;
mod lang;
mod text;

pub use error::{Error, ErrorKind, Place, Result, Warning};
pub use grammar::*;
pub use text::*;
