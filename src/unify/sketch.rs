//! A quick check that finds most clashes without unifying.
//!
//! Source: Kiefer, Krieger, Carroll and Malouf, A Bag of Useful Techniques for Efficient and Robust
//! Parsing.

use super::cell::{Cell, arcs, type_of};

/// The features with higher numbers are left to unification.
const WIDTH: usize = 80;

/// A byte for each feature of a category: 0 if its value is open, or else a hash of its atom or of
/// the name of its nested category. Values with different bytes cannot unify.
#[derive(Clone)]
pub struct Sketch([u8; WIDTH]);

impl Sketch {
    pub fn of(structure: &[Cell], category: Option<&Cell>) -> Sketch {
        let mut bytes = [0; WIDTH];
        let map = category.filter(|it| it.is_pointer() && structure[it.number()].is_map());
        for &[feature, value] in map.map_or(&[][..], |map| arcs(structure, map.number())) {
            let atom = if value.is_atom() { Some(value) } else { type_of(structure, value) };
            if let (Some(byte), Some(atom)) = (bytes.get_mut(feature.number()), atom) {
                *byte = (atom.meaning() % 255) as u8 + 1;
            }
        }
        Sketch(bytes)
    }

    /// How many features clash for certain. It has no branches, so that it becomes vector code.
    #[inline]
    pub fn clashes(&self, other: &Sketch) -> u8 {
        let clash = |(&a, &b): (&u8, &u8)| u8::from((a.min(b) != 0) & (a != b));
        self.0.iter().zip(&other.0).map(clash).fold(0, u8::wrapping_add)
    }
}
