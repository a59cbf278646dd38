//! What the readers' messages share.

use std::borrow::Cow;
use std::ops::Range;

/// The bytes of a file that a message points at.
pub(super) type Span = Range<usize>;

/// As much of a text from the file as belongs in a message.
pub(super) fn shorten(text: &str) -> Cow<'_, str> {
    const MOST_CHARACTERS: usize = 80;
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}
