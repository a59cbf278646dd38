//! What a caller may say about a file, where detection is not wanted.

use super::Encoding;

/// How text is read. The default detects what it can and splits sentences on white space.
///
/// ```
/// let mut options = chartlog::ReadOptions::default();
/// options.encoding = Some("latin-1".parse()?);
/// # Ok::<(), chartlog::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The encoding of files that have no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Whether each character of a sentence is a token.
    pub chars: bool,
    /// The format of a file of inputs, whatever its name and content suggest.
    pub format: Option<InputFormat>,
}

/// How a file holds its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// One sentence a line.
    Sentences,
    /// One JSON input object a line.
    JsonLines,
    /// One JSON object with a grammar, facts and inputs.
    FactFile,
}
