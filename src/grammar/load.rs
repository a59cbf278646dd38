//! The ways to get a grammar.

use std::path::Path;
use std::str::FromStr;

use super::{Grammar, reader};
use crate::error::{Error, Result};
use crate::text::{Document, ReadOptions};

impl Grammar {
    /// Reads a text grammar.
    ///
    /// ```
    /// let grammar = chartlog::Grammar::from_text("S -> 'a' S 'b' | ε")?;
    /// assert_eq!(grammar.production_count(), 2);
    /// # Ok::<(), chartlog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first fault in the text, with its place.
    pub fn from_text(text: &str) -> Result<Self> {
        reader::read(Document::from_text("<grammar>", text)?)
    }

    /// Reads a text grammar, or the grammar of a fact file, and detects its encoding.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is faulty, or is a fact file without a grammar.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &ReadOptions::default())
    }

    /// Like [`load`](Self::load), in the encoding that `options` name.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is faulty, or is a fact file without a grammar.
    pub fn load_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        reader::read(Document::load(path.as_ref(), options)?)
    }
}

impl FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(text)
    }
}
