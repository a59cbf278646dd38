//! Counts the work that is done and the items that are stored, and says when to stop.

use std::cell::{Cell, OnceCell};
use std::time::Instant;

use super::interrupt::Interrupt;
use crate::error::{Error, ErrorKind, Result};
use crate::lang::program::RuleId;
use crate::lang::syntax::Arithmetic;

/// Reading the clock is slow, so it is read only after this many units of work.
const WORK_BETWEEN_LOOKS: i64 = 1 << 14;
/// The numbers of rows and terms must fit in 32 bits, whatever limit is asked for.
const MOST_ITEMS: u64 = 1 << 30;

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Items,
    Time,
    /// A rule computed a result that is undefined or does not fit.
    Arithmetic {
        rule: RuleId,
        operator: Arithmetic,
        operands: [i32; 2],
    },
}

/// The time and the memory that one piece of work may still use.
///
/// Memory is counted in items: one is a tuple of the chart, or anything of about that size. Once
/// either has run out, every later request is refused.
///
/// Inner loops ask with [`Budget::spend`] and [`Budget::take_item`], which answer yes or no. Other
/// code uses [`Budget::work`] and [`Budget::store`], which return the error to pass on.
pub struct Budget {
    work_until_look: Cell<i64>,
    items_left: Cell<u64>,
    deadline: Option<Instant>,
    stop: OnceCell<Stop>,
}

impl Budget {
    pub fn new(items: u64, deadline: Option<Instant>) -> Budget {
        Budget {
            work_until_look: Cell::new(WORK_BETWEEN_LOOKS),
            items_left: Cell::new(items.min(MOST_ITEMS)),
            deadline,
            stop: OnceCell::new(),
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// A budget for side work, which may run out without ending this one.
    pub fn part(&self, items: u64) -> Budget {
        Budget::new(items, self.deadline)
    }

    pub fn items_left(&self) -> u64 {
        self.items_left.get()
    }

    /// Counts some units of work, each about one lookup, and says whether there is time for them.
    #[inline(always)]
    pub fn spend(&self, work: u32) -> bool {
        let left = self.work_until_look.get() - i64::from(work);
        self.work_until_look.set(left);
        left >= 0 || self.look_at_clock()
    }

    #[cold]
    fn look_at_clock(&self) -> bool {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_late || Interrupt::is_requested() {
            self.halt(Stop::Time);
        }
        let goes_on = self.stop.get().is_none();
        self.work_until_look.set(if goes_on { WORK_BETWEEN_LOOKS } else { -1 });
        goes_on
    }

    /// Counts one more stored item, and says whether the limit allows it.
    #[inline(always)]
    pub fn take_item(&self) -> bool {
        self.take_items(1)
    }

    #[inline(always)]
    pub fn take_items(&self, count: u64) -> bool {
        let left = self.items_left.get().checked_sub(count);
        match left {
            Some(left) => self.items_left.set(left),
            None => self.halt(Stop::Items),
        }
        left.is_some()
    }

    /// Says whether this many more items would be allowed, and if not ends the work.
    #[inline(always)]
    pub fn could_take(&self, count: u64) -> bool {
        count <= self.items_left.get() || self.take_items(count)
    }

    /// As [`Budget::spend`], but fails if time has run out.
    #[inline]
    pub fn work(&self, units: usize) -> Result<()> {
        if self.spend(units.try_into().unwrap_or(u32::MAX)) { Ok(()) } else { self.check() }
    }

    /// Looks at the clock now, and fails if time has run out.
    pub fn check_time(&self) -> Result<()> {
        self.work(usize::MAX)
    }

    /// As [`Budget::take_items`], but fails if the limit does not allow them.
    #[inline]
    pub fn store(&self, items: u64) -> Result<()> {
        if self.take_items(items) { Ok(()) } else { self.check() }
    }

    /// Ends the work. Only the first cause is kept.
    #[cold]
    pub fn halt(&self, stop: Stop) {
        self.stop.get_or_init(|| stop);
        self.work_until_look.set(-1);
        self.items_left.set(0);
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop.get().copied()
    }

    /// Fails if the work was ended, with the error for work that follows recognition.
    #[inline]
    pub fn check(&self) -> Result<()> {
        self.stop().map_or(Ok(()), |stop| Err(stop.after_verdict()))
    }
}

impl Stop {
    /// The error for a limit that was reached in answering a question about a finished parse.
    #[cold]
    pub fn after_verdict(self) -> Error {
        let (cause, help) = match self {
            Stop::Time => ("time ran out after the verdict was found", "raise `Limits::timeout`"),
            _ => {
                ("the answer is larger than the limit on items allows", "raise `Limits::max_items`")
            }
        };
        Error::new(ErrorKind::Limit, cause).with_help(help)
    }
}
