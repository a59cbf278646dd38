//! Changes the words of a finished tree.

use super::model::{Tree, Visit};

impl Tree {
    /// The positions of the leaves that are `word`, from left to right, as far as they are known.
    pub(crate) fn positions_of(&self, word: &str) -> Vec<Option<u32>> {
        let position = |visit| match visit {
            Visit::Word(leaf) if leaf.name() == word => Some(leaf.position()),
            _ => None,
        };
        self.walk().filter_map(position).collect()
    }

    /// Gives those leaves other spellings, in the same order. `None` leaves one as it is.
    pub(crate) fn respell(&mut self, word: &str, spellings: Vec<Option<&str>>) {
        let place = |visit| match visit {
            Visit::Word(leaf) if leaf.name() == word => Some(leaf.at),
            _ => None,
        };
        let places: Vec<usize> = self.walk().filter_map(place).collect();
        for (at, spelling) in places.into_iter().zip(spellings) {
            if let Some(spelling) = spelling {
                self.slots[at].name = self.own_name(spelling.to_owned());
            }
        }
    }
}
