//! The rows of a growing relation, kept free of duplicates.
//!
//! While tuples arrive in order of their last position, a duplicate can only be among the rows of
//! the current position. Those are kept in `recent`, a small table that stays in the cache. The
//! first tuple that comes out of order makes the store hash all its rows instead. `recent` is then
//! a cache for the tuples that are derived again and again.

use super::rows::{RowSet, Rows};
use super::segments::Segments;
use super::table::Content;
use crate::lang::program::Columns;

const WIDEST_RECENT: usize = 4;
type Padded = [u32; WIDEST_RECENT];
/// Marks a free place. A tuple that equals it is never taken from `recent`.
const FREE: Padded = [u32::MAX; WIDEST_RECENT];

/// The size of `recent` at first, and as a cache, as powers of two.
const FIRST_BITS: u32 = 6;
const CACHE_BITS: u32 = 12;

pub struct Store {
    /// Its hash table is filled only once `segments` is `None`.
    set: RowSet,
    segments: Option<Segments>,
    /// With `segments`: an open-addressing table, in which a tuple of an earlier position counts
    /// as a free place, so that it is never cleared.
    recent: Vec<Padded>,
    recent_bits: u32,
    /// With `segments`, how many rows the last one has. Without, how many repeats were noted.
    recent_count: usize,
}

#[inline(always)]
fn padded(tuple: &[u32]) -> Padded {
    std::array::from_fn(|column| tuple.get(column).copied().unwrap_or(0))
}

impl Store {
    pub fn new(arity: usize, positions: Columns) -> Store {
        let last_position = positions.checked_ilog2().filter(|_| arity <= WIDEST_RECENT);
        Store {
            set: RowSet::new(arity, positions),
            segments: last_position.map(|column| Segments::new(column as usize)),
            recent: vec![FREE; 1 << FIRST_BITS],
            recent_bits: FIRST_BITS,
            recent_count: 0,
        }
    }

    #[inline(always)]
    pub fn rows(&self) -> &Rows {
        &self.set.rows
    }

    #[inline(always)]
    pub fn segments(&self) -> Option<&Segments> {
        self.segments.as_ref()
    }

    /// The set of all rows, unless they are in segments.
    #[inline(always)]
    pub fn hashed(&self) -> Option<&RowSet> {
        self.segments.is_none().then_some(&self.set)
    }

    pub fn finish(self) -> Content {
        match self.segments {
            Some(segments) => Content::Sorted(self.set.rows, segments),
            None => Content::Hashed(self.set),
        }
    }

    #[inline(always)]
    fn home(&self, tuple: &[u32]) -> usize {
        // Each column steps through the places at its own irrational rate, so near tuples rarely meet.
        const RATES: Padded = [0xdb4f_0b91, 0x9e37_79b9, 0x6a09_e667, 0xbb67_ae85];
        let terms = tuple.iter().zip(RATES).map(|(value, rate)| value.wrapping_mul(rate));
        terms.fold(0, u32::wrapping_add).wrapping_shr(32 - self.recent_bits) as usize
    }

    /// A quick test. If it is true, the store has the tuple.
    #[inline(always)]
    pub fn is_recent(&self, tuple: &[u32]) -> bool {
        tuple.len() <= WIDEST_RECENT
            && self.recent.get(self.home(tuple)) == Some(&padded(tuple))
            && padded(tuple) != FREE
    }

    /// Adds the tuple if it is new and `is_allowed` then agrees, and says whether it did.
    #[inline(always)]
    pub fn add(&mut self, tuple: &[u32], is_allowed: impl FnOnce() -> bool) -> bool {
        if let Some(segments) = &mut self.segments {
            let (column, position) = (segments.column, tuple[segments.column]);
            if position == segments.last_position() {
                return self.add_in_order(tuple, column, is_allowed);
            } else if segments.open(position, self.set.rows.len()) {
                self.recent_count = 0;
                return self.add_in_order(tuple, column, is_allowed);
            }
            self.give_up_order();
        }
        if self.set.find(tuple).is_some() {
            self.note_repeat(tuple);
            return false;
        }
        is_allowed().then(|| self.set.add(tuple)).is_some()
    }

    #[inline(always)]
    fn add_in_order(
        &mut self,
        tuple: &[u32],
        column: usize,
        is_allowed: impl FnOnce() -> bool,
    ) -> bool {
        let Some(place) = self.free_place(tuple, column) else { return false };
        if !is_allowed() {
            return false;
        }
        self.recent[place] = padded(tuple);
        self.set.rows.push(tuple);
        self.recent_count += 1;
        if self.recent_count * 3 > self.recent.len() {
            self.grow_recent(column);
        }
        true
    }

    /// Where a tuple of the current position goes in `recent`, unless it is there.
    #[inline(always)]
    fn free_place(&self, tuple: &[u32], column: usize) -> Option<usize> {
        let (wanted, column) = (padded(tuple), column % WIDEST_RECENT);
        let (mut place, mut stride) = (self.home(tuple), 0);
        while self.recent[place][column] == wanted[column] {
            if self.recent[place] == wanted {
                return None;
            }
            // Growing strides visit every place, and do not pile up as neighbours would.
            stride += 1;
            place = (place + stride) & (self.recent.len() - 1);
        }
        Some(place)
    }

    #[cold]
    fn grow_recent(&mut self, column: usize) {
        self.recent_bits += if self.recent_bits < CACHE_BITS { 2 } else { 1 };
        self.recent = vec![FREE; 1 << self.recent_bits];
        let rows = self.set.rows.len();
        for row in rows - self.recent_count as u32..rows {
            let tuple = self.set.rows.get(row);
            let place = self.free_place(tuple, column);
            debug_assert!(place.is_some(), "a segment has no duplicates");
            self.recent[place.unwrap_or_default()] = padded(tuple);
        }
    }

    #[cold]
    fn give_up_order(&mut self) {
        (self.segments, self.recent_count) = (None, 0);
        self.set.hash_all_rows();
    }

    #[inline(always)]
    fn note_repeat(&mut self, tuple: &[u32]) {
        self.recent_count += 1;
        // A larger cache is made only when there have been enough repeats to pay for it.
        if self.recent_count == 1 << CACHE_BITS && self.recent_bits < CACHE_BITS {
            (self.recent, self.recent_bits) = (vec![FREE; 1 << CACHE_BITS], CACHE_BITS);
        }
        let home = self.home(tuple);
        self.recent[home] = padded(tuple);
    }
}
