//! Writes terms by the templates of their variants, without recursion: they can be very deep.

use crate::engine::Lists;
use crate::lang::program::Variant;
use crate::lang::syntax::Type;
use crate::lang::template::{Piece, Style};

/// What is still to be written.
enum Part<'a> {
    Text(&'a str),
    Value(&'a Type, u32, Style),
}

pub struct TermWriter<'a> {
    pub variants: &'a [Variant],
    pub lists: &'a Lists,
    /// Writes a value that is neither a term nor a list.
    pub plain: &'a dyn Fn(&Type, u32) -> String,
}

impl<'a> TermWriter<'a> {
    /// Terms share their parts, so one can be exponentially long as text. After each part,
    /// `goes_on` is told how long the text is. If it says no, the rest becomes `…`.
    pub fn write(
        &self,
        of_type: &'a Type,
        term: u32,
        mut goes_on: impl FnMut(usize) -> bool,
    ) -> String {
        let (mut text, mut pending) =
            (String::new(), vec![Part::Value(of_type, term, Style::Plain)]);
        let mut parts_written = 0;
        while let Some(part) = pending.pop() {
            // A template may print nothing, so the parts are counted too.
            parts_written += 1;
            if !goes_on(text.len().max(parts_written)) {
                return text + "…";
            }
            let before = pending.len();
            match part {
                Part::Text(piece) => text += piece,
                Part::Value(Type::Enum(_), term, _) => self.open_term(term, &mut pending),
                Part::Value(Type::List(element), list, style) => {
                    self.open_list(element, list, style, &mut pending);
                }
                Part::Value(other, value, _) => text += &(self.plain)(other, value),
            }
            pending[before..].reverse();
        }
        text
    }

    fn open_term(&self, term: u32, parts: &mut Vec<Part<'a>>) {
        let values: Vec<u32> = self.lists.elements(term).collect();
        let Some((&number, fields)) = values.split_first() else { return };
        let variant = &self.variants[number as usize];
        parts.extend(variant.notation.iter().map(|piece| match piece {
            Piece::Text(text) => Part::Text(text),
            Piece::Column(at, style) => Part::Value(&variant.fields[*at], fields[*at], *style),
            Piece::Proof => Part::Text(""),
        }));
    }

    fn open_list(&self, element: &'a Type, list: u32, style: Style, parts: &mut Vec<Part<'a>>) {
        let mut elements: Vec<u32> = self.lists.elements(list).collect();
        if matches!(style, Style::Reversed | Style::Prefix) {
            elements.reverse();
        }
        let (opening, closing) = match style {
            Style::Plain => ("[", "]"),
            _ => (if elements.is_empty() { "ε" } else { "" }, ""),
        };
        parts.push(Part::Text(opening));
        for (at, &value) in elements.iter().enumerate() {
            parts.extend((at > 0).then_some(Part::Text(" ")));
            parts.push(Part::Value(element, value, Style::Plain));
        }
        parts.push(Part::Text(closing));
    }
}
