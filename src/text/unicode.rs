//! The classes of characters and the normal form that all readers share.

use std::borrow::Cow;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

pub(super) const BYTE_ORDER_MARK: char = '\u{feff}';

/// The text in Normalization Form C, so that composed and decomposed accents compare equal.
pub fn normalize(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// Whether a character parts tokens: what Python's `split` takes, and a stray byte-order mark.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1c}'..='\u{1f}' | BYTE_ORDER_MARK)
}

/// Whether a character ends a line of plain text, though JSON allows it inside a string.
pub fn is_rare_line_end(character: char) -> bool {
    matches!(character, '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// The parts of a text between white space.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|token| !token.is_empty())
}
