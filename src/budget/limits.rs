//! Limits on the work for one input.

use std::time::{Duration, Instant};

use super::spending::Budget;

/// Limits for one input. Reaching one gives [`Verdict::Unknown`](crate::Verdict::Unknown), or a
/// partial result if the input has been accepted by then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How many tuples may be derived: items, side tables, the planner's own and cells of lists.
    /// The default is 25 million, or about a gigabyte.
    pub max_items: u64,
    /// The time for recognition and all that is asked of its result. The default is two minutes.
    pub timeout: Option<Duration>,
    /// How high an index stack may grow where nothing else bounds it. The default is the number of
    /// tokens and 8.
    pub max_stack: Option<u32>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_items: 25_000_000, timeout: Some(Duration::from_secs(120)), max_stack: None }
    }
}

impl Limits {
    /// When the timeout ends, if the clock starts now and `spent` has been used already.
    pub(crate) fn deadline(&self, spent: Duration) -> Option<Instant> {
        Instant::now().checked_add(self.timeout?.saturating_sub(spent))
    }

    /// These limits, with the time from now until `deadline` as their timeout.
    pub(crate) fn until(&self, deadline: Option<Instant>) -> Limits {
        let timeout = deadline.map(|it| it.saturating_duration_since(Instant::now()));
        Limits { timeout, ..*self }
    }

    /// The budget for recognising one input.
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.max_items, self.deadline(Duration::ZERO))
    }

    /// The budget for one question about a finished parse, which has taken `spent` so far.
    /// It has a least number of items, so that a low limit still allows an ordinary answer.
    pub(crate) fn answer_budget(&self, spent: Duration) -> Budget {
        const LEAST_ITEMS: u64 = 1 << 20;
        Budget::new(self.max_items.max(LEAST_ITEMS), self.deadline(spent))
    }

    /// Limits that are tight for an input should still let a large grammar be prepared.
    pub(crate) fn for_grammar(&self, dotted_productions: u32) -> Limits {
        const TUPLES_PER_DOT: u64 = 200;
        const LEAST_TIME: Duration = Duration::from_secs(2);
        Limits {
            max_items: self
                .max_items
                .saturating_add(TUPLES_PER_DOT * u64::from(dotted_productions)),
            timeout: self.timeout.map(|timeout| timeout.max(LEAST_TIME)),
            ..*self
        }
    }

    pub(crate) fn stack_height(&self, tokens: u32) -> u32 {
        const SPARE_INDICES: u32 = 8;
        self.max_stack.unwrap_or(tokens.saturating_add(SPARE_INDICES)).min(i32::MAX as u32)
    }
}
