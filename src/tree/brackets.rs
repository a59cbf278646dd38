//! A tree as brackets: those of the Penn Treebank, and JSON's.

use std::fmt::{self, Write};

use super::model::{Tree, Visit};

impl Tree {
    /// The tree as nested JSON arrays: `["S",["NP","she"],["E"]]`.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        for visit in self.walk() {
            let (Visit::Enter(node) | Visit::Word(node)) = visit else {
                json.push(b']');
                continue;
            };
            if node.at > 0 {
                json.push(b',');
            }
            if !node.is_word() {
                json.push(b'[');
            }
            // Writing a string to memory cannot fail.
            _ = serde_json::to_writer(&mut json, &node.label());
        }
        String::from_utf8(json).unwrap_or_default()
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut ends_in_backslash, mut prefixes) = (false, self.word_prefixes());
        for visit in self.walk() {
            let (Visit::Enter(node) | Visit::Word(node)) = visit else {
                // NLTK would read `\)` as a bracket inside the word.
                out.write_str(if std::mem::take(&mut ends_in_backslash) { " )" } else { ")" })?;
                continue;
            };
            let label = node.label();
            ends_in_backslash = label.ends_with('\\');
            out.write_str(if node.at > 0 { " " } else { "" })?;
            if node.is_word() {
                out.write_str(&prefixes.next().unwrap_or_default())?;
            } else {
                out.write_char('(')?;
            }
            // Brackets and spaces are the format's own, so they are spelt as treebanks spell them.
            for character in label.chars() {
                match character {
                    '(' => out.write_str("-LRB-"),
                    ')' => out.write_str("-RRB-"),
                    _ => out.write_char(if character.is_whitespace() { '_' } else { character }),
                }?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
