//! Counts work and tuples, and stops a run from inside its joins.

use std::cell::{Cell, OnceCell};
use std::time::Instant;

use crate::lang::syntax::Arithmetic;

/// Units of work between two looks at the clock.
const TANK: i64 = 1 << 14;
/// Row and list numbers must fit in 32 bits, whatever limit is asked for.
const MOST_TUPLES: u64 = 1 << 30;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// Tuples of all derived relations, and cells of lists.
    pub tuples: u64,
    pub deadline: Option<Instant>,
}

/// Why a run ended before its fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Tuples,
    Time,
    /// The result is undefined or does not fit.
    Arithmetic {
        rule: usize,
        operator: Arithmetic,
        operands: [i32; 2],
    },
}

pub struct Meter {
    fuel: Cell<i64>,
    room: Cell<u64>,
    deadline: Option<Instant>,
    stop: OnceCell<Stop>,
}

impl Meter {
    pub fn new(Budget { tuples, deadline }: Budget) -> Meter {
        let room = Cell::new(tuples.min(MOST_TUPLES));
        Meter { fuel: Cell::new(TANK), room, deadline, stop: OnceCell::new() }
    }

    /// Pays for some work, and says whether it may be done.
    #[inline(always)]
    pub fn spend(&self, work: u32) -> bool {
        let fuel = self.fuel.get() - i64::from(work);
        self.fuel.set(fuel);
        fuel >= 0 || self.refuel()
    }

    #[cold]
    fn refuel(&self) -> bool {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.halt(Stop::Time);
        }
        let goes_on = self.stop.get().is_none();
        self.fuel.set(if goes_on { TANK } else { -1 });
        goes_on
    }

    /// Takes room for one more tuple, and says whether there was any.
    #[inline(always)]
    pub fn take_room(&self) -> bool {
        let left = self.room.get().checked_sub(1);
        match left {
            Some(left) => self.room.set(left),
            None => self.halt(Stop::Tuples),
        }
        left.is_some()
    }

    #[cold]
    pub fn halt(&self, stop: Stop) {
        self.stop.get_or_init(|| stop);
        self.fuel.set(-1);
        self.room.set(0);
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop.get().copied()
    }
}
