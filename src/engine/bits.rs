//! The keys of a finished relation as a matrix of bits, for tests such as `first(y, a)`.

use super::rows::{Rows, project};
use crate::lang::program::Columns;

/// One line of bits for each value that a key's second column has, with a bit for the first.
#[derive(Default)]
pub struct Bits {
    /// Where the line of each value starts in `words`. The line at 0 is empty.
    lines: Vec<u32>,
    words: Vec<u64>,
    /// How many bits a line has.
    width: u32,
}

impl Bits {
    /// `None` unless the key has one or two columns, and their values are small numbers.
    pub fn new(rows: &Rows, columns: Columns) -> Option<Bits> {
        if !(1..=2).contains(&columns.count_ones()) {
            return None;
        }
        let keys = || {
            rows.iter().map(|tuple| {
                let mut key = project(tuple, columns).map(|value| value as usize);
                (key.next().unwrap_or(0), key.next().unwrap_or(0))
            })
        };
        let largest = keys().fold((0, 0), |most, key| (key.0.max(most.0), key.1.max(most.1)));
        let (line_words, most_words) = (largest.0 / 64 + 1, 4 * rows.len() as usize + (1 << 16));
        if largest.1 > 2 * most_words || line_words > most_words / 16 {
            return None;
        }
        let (mut lines, mut words) = (vec![0u32; largest.1 + 1], vec![0u64; line_words]);
        for (bit, line) in keys() {
            if lines[line] == 0 {
                lines[line] =
                    u32::try_from(words.len()).ok().filter(|_| words.len() < most_words)?;
                words.resize(words.len() + line_words, 0);
            }
            words[lines[line] as usize + bit / 64] |= 1 << (bit % 64);
        }
        Some(Bits { lines, words, width: largest.0 as u32 + 1 })
    }

    #[inline(always)]
    pub fn has(&self, bit: u32, line: u32) -> bool {
        let start = self.lines.get(line as usize).map_or(0, |&start| start as usize);
        let word = self.words.get(start + bit as usize / 64).copied().unwrap_or(0);
        (bit < self.width) & (word >> (bit % 64) & 1 == 1)
    }
}
