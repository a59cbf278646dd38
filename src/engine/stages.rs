//! Holds tuples back until their stage has come.
//!
//! A rule may negate or aggregate over an earlier stage of its own recursion. So a tuple of a later
//! stage waits here, and joins its relation only when nothing more follows from the current one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rows::{RowId, RowSet};

/// The value of a stage's column, and the phase within that stage.
pub type Time = (i32, u32);

pub struct Schedule {
    pub now: Time,
    /// For each relation of the stratum, every tuple that has had to wait.
    postponed: Vec<RowSet>,
    /// When each waiting tuple is due, the slot of its relation, and its row in `postponed`.
    due: BinaryHeap<Reverse<(Time, u32, RowId)>>,
}

impl Schedule {
    /// `postponed` has an empty set for each relation of the stratum.
    pub fn new(postponed: Vec<RowSet>) -> Schedule {
        Schedule { now: (i32::MIN, 0), postponed, due: BinaryHeap::new() }
    }

    pub fn is_waiting(&self, slot: usize, tuple: &[u32]) -> bool {
        self.postponed[slot].find(tuple).is_some()
    }

    pub fn postpone(&mut self, slot: usize, tuple: &[u32], until: Time) {
        debug_assert!(until > self.now && !self.is_waiting(slot, tuple));
        self.due.push(Reverse((until, slot as u32, self.postponed[slot].add(tuple))));
    }

    /// Moves on to the next stage, and gives `release` its tuples. Says whether there was one.
    pub fn advance(&mut self, mut release: impl FnMut(usize, &[u32])) -> bool {
        let Some(&Reverse((next, ..))) = self.due.peek() else { return false };
        self.now = next;
        while let Some(&Reverse((_, slot, row))) = self.due.peek().filter(|it| it.0.0 == next) {
            self.due.pop();
            release(slot as usize, self.postponed[slot as usize].rows.get(row));
        }
        true
    }
}
