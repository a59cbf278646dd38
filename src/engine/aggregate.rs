//! Folds the tuples that have one key into a count, a sum, an extreme or a sorted list.

use super::lists::Lists;
use super::runtime::{AggregateKey, Runtime};
use crate::lang::ops::Access;
use crate::lang::program::{Fold, MOST_COLUMNS, RuleId};
use crate::lang::syntax::{Arithmetic, Summary};

/// An aggregate, and the values of its key.
pub type Asked<'a> = (&'a Access, Fold, &'a [u32]);

/// A rule often asks once for each member of a group, which would take quadratic time. So the
/// result is kept if the group has at least this many.
const WORTH_KEEPING: u32 = 8;

fn key_of((access, fold, key): Asked<'_>) -> AggregateKey {
    let mut padded = [0; MOST_COLUMNS];
    padded[..key.len()].copy_from_slice(key);
    (access.relation, access.columns, fold, padded)
}

impl Runtime {
    /// The result of an earlier call to `aggregate`, if it was kept.
    pub fn known_aggregate(&self, asked: Asked<'_>) -> Option<[u32; 1]> {
        let folded = self.folded.borrow();
        (!folded.is_empty()).then(|| Some([*folded.get(&key_of(asked))?]))?
    }

    /// The fold of a `group` of tuples, which must be complete. There is none for the least or
    /// greatest of nothing. If a sum overflows, the run stops and blames `rule`.
    pub fn aggregate<'a>(
        &self,
        asked: Asked<'_>,
        rule: Option<RuleId>,
        group: impl Iterator<Item = &'a [u32]>,
    ) -> Option<[u32; 1]> {
        let mut size = 0;
        let group = group.take_while(|_| self.budget.spend(1)).inspect(|_| size += 1);
        let result = match asked.1 {
            Fold::Count => group.count() as u32,
            Fold::Values(summary, column) => {
                self.summarise(summary, rule, group.map(|tuple| tuple[column]))?
            }
        };
        self.budget.stop().is_none().then_some(())?;
        self.folded.borrow_mut().extend((size >= WORTH_KEEPING).then(|| (key_of(asked), result)));
        Some([result])
    }

    fn summarise(
        &self,
        summary: Summary,
        rule: Option<RuleId>,
        values: impl Iterator<Item = u32>,
    ) -> Option<u32> {
        match summary {
            Summary::Min => values.min_by_key(|value| value.cast_signed()),
            Summary::Max => values.max_by_key(|value| value.cast_signed()),
            Summary::Sum => {
                // Whether a sum fits must not depend on the order of the rows.
                let sum: i64 = values.map(|value| i64::from(value.cast_signed())).sum();
                let most = sum.clamp(i32::MIN.into(), i32::MAX.into());
                let rest = (sum - most).clamp(i32::MIN.into(), i32::MAX.into());
                Some(self.compute(rule, Arithmetic::Add, most as u32, rest as u32)?[0])
            }
            Summary::Sorted => {
                let mut values: Vec<u32> = values.collect();
                values.sort_unstable_by_key(|value| value.cast_signed());
                let push = |tail: u32, &head: &u32| Some(self.push(head, tail)?[0]);
                values.iter().rev().try_fold(Lists::EMPTY, push)
            }
        }
    }
}
