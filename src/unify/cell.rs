//! The flat encoding of feature structures: a list of 32-bit cells.
//!
//! A *value* is an atom, or a pointer to a node. A *node* is a variable, or a map followed by its
//! features and their values, in the order of the features' numbers. A structure starts with the
//! number of its categories and a value for each. So `NP[NUM=?n] -> N[NUM=?n]` is:
//!
//! ```text
//!  0: map(2)  →3  →10
//!  3: map(3)  TYPE NP  SLASH False  NUM →17
//! 10: map(3)  TYPE N   SLASH False  NUM →17
//! 17: variable
//! ```
//!
//! Unification overwrites the first cell of a node with the value that takes the node's place.

/// Two bits for its kind, and thirty for a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(u32);

const POINTER: u32 = 0;
const ATOM: u32 = 1;
const MAP: u32 = 2;
const VARIABLE: u32 = 3;

impl Cell {
    pub const VARIABLE: Cell = Cell(VARIABLE);

    /// The feature that holds a category's name.
    pub const TYPE: Cell = Cell::atom(0);
    /// The feature that holds the gap `NP` of `S/NP`. It is false unless it is written.
    pub const SLASH: Cell = Cell::atom(1);
    pub const FALSE: Cell = Cell::atom(0);
    pub const TRUE: Cell = Cell::atom(1);

    pub const fn pointer(offset: usize) -> Cell {
        Cell((offset as u32) << 2 | POINTER)
    }

    /// An atom or a feature, by its number in `Names`.
    pub const fn atom(number: usize) -> Cell {
        Cell((number as u32) << 2 | ATOM)
    }

    pub const fn map(length: usize) -> Cell {
        Cell((length as u32) << 2 | MAP)
    }

    /// A pointer's offset, an atom's number or a map's length.
    pub fn number(self) -> usize {
        (self.0 >> 2) as usize
    }

    pub fn is_pointer(self) -> bool {
        self.0 & 3 == POINTER
    }

    pub fn is_atom(self) -> bool {
        self.0 & 3 == ATOM
    }

    pub fn is_map(self) -> bool {
        self.0 & 3 == MAP
    }

    /// The same cell, in a structure that has been copied to `offset`.
    pub fn moved(self, offset: usize) -> Cell {
        Cell(self.0 + if self.is_pointer() { Cell::pointer(offset).0 } else { 0 })
    }

    /// What an atom is compared by. In NLTK, as in Python, `False` equals 0 and `True` equals 1.
    /// They are the first four atoms.
    pub fn meaning(self) -> usize {
        if self.number() < 4 { self.number() % 2 } else { self.number() }
    }
}

/// The features and values of the map at `offset`.
pub fn arcs(cells: &[Cell], offset: usize) -> &[[Cell; 2]] {
    cells[offset + 1..][..2 * cells[offset].number()].as_chunks().0
}

/// The categories of a structure.
pub fn roots(structure: &[Cell]) -> &[Cell] {
    &structure[1..][..structure[0].number()]
}

/// The name of the category that `value` points to, in a canonical structure.
pub fn type_of(structure: &[Cell], value: Cell) -> Option<Cell> {
    let is_map = value.is_pointer() && structure[value.number()].is_map();
    let &[feature, name] = is_map.then(|| arcs(structure, value.number()))?.first()?;
    (feature == Cell::TYPE && name.is_atom()).then_some(name)
}

/// Takes four cells at a time, since every result of a unification is hashed.
pub fn hash(cells: &[Cell], hasher: &impl std::hash::BuildHasher) -> u64 {
    use std::hash::Hasher;
    let mut state = hasher.build_hasher();
    let (fours, rest) = cells.as_chunks::<4>();
    for four in fours {
        state.write_u128(four.iter().fold(0, |all, cell| all << 32 | u128::from(cell.0)));
    }
    rest.iter().for_each(|cell| state.write_u32(cell.0));
    state.finish()
}
