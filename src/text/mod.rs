//! The one way in for all text: encodings, line ends, normal form and limits on size.

mod document;
mod encoding;
pub(crate) mod limits;
mod lines;
mod options;
mod unicode;

pub(crate) use document::{Document, read_file};
pub use encoding::Encoding;
pub(crate) use lines::{Line, Lines, guess_warning, io_error};
pub use options::{InputFormat, ReadOptions};
pub(crate) use unicode::{is_rare_line_end, is_space, normalize, tokens};
