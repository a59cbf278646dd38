//! A small cache in front of a relation, for tuples that are derived again and again.
//!
//! An ambiguous grammar derives most items many times in a short while. Finding one here takes one
//! load, where the relation's hash table takes three that each wait for the last.

use std::cell::{Cell, OnceCell};

const WIDEST_TUPLE: usize = 4;
const SLOT_BITS: u32 = 12;
const SLOTS: usize = 1 << SLOT_BITS;

type CacheLine = Cell<[u32; WIDEST_TUPLE]>;

#[derive(Default)]
pub struct Repeats {
    /// Made only when there have been enough repeats to pay for it.
    slots: OnceCell<Box<[CacheLine; SLOTS]>>,
    missed: Cell<usize>,
}

#[inline(always)]
fn padded(tuple: &[u32]) -> [u32; WIDEST_TUPLE] {
    std::array::from_fn(|column| tuple.get(column).copied().unwrap_or(0))
}

#[inline(always)]
fn slot<'a>(slots: &'a [CacheLine; SLOTS], tuple: &[u32]) -> &'a CacheLine {
    // Each column steps through the slots at its own irrational rate, so near tuples rarely meet.
    const RATES: [u32; WIDEST_TUPLE] = [0xdb4f_0b91, 0x9e37_79b9, 0x6a09_e667, 0xbb67_ae85];
    let terms = tuple.iter().zip(RATES).map(|(value, rate)| value.wrapping_mul(rate));
    &slots[(terms.fold(0, u32::wrapping_add) >> (32 - SLOT_BITS)) as usize]
}

impl Repeats {
    /// If true, the relation has the tuple.
    #[inline(always)]
    pub fn has(&self, tuple: &[u32]) -> bool {
        tuple.len() <= WIDEST_TUPLE
            && self.slots.get().is_some_and(|slots| slot(slots, tuple).get() == padded(tuple))
    }

    /// Notes a tuple that the relation turned out to have.
    #[inline(always)]
    pub fn note(&self, tuple: &[u32]) {
        match self.slots.get() {
            Some(slots) => slot(slots, tuple).set(padded(tuple)),
            None if self.missed.get() < SLOTS => self.missed.update(|count| count + 1),
            None if tuple.len() <= WIDEST_TUPLE => self.begin(padded(tuple)),
            None => {}
        }
    }

    /// No value is free to mark an empty slot, so all start with a tuple that the relation has.
    #[cold]
    fn begin(&self, tuple: [u32; WIDEST_TUPLE]) {
        self.slots.get_or_init(|| Box::new(std::array::from_fn(|_| Cell::new(tuple))));
    }
}
