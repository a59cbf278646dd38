//! Folds the tuples that have one key into a count, a sum, an extreme or a sorted list.

use super::rows::{RowId, Rows};
use super::runtime::Runtime;
use crate::lang::ops::Access;
use crate::lang::program::{Fold, RuleId};
use crate::lang::syntax::{Arithmetic, Summary};

impl Runtime {
    /// The result of `fold` over the `group` of `rows`, which must be complete. There is none for
    /// the least or greatest of nothing. If a sum overflows, the run stops and blames `rule`.
    pub fn aggregate(
        &self,
        (access, fold): (&Access, Fold),
        rule: Option<RuleId>,
        rows: &Rows,
        group: impl Iterator<Item = RowId>,
    ) -> Option<[u32; 1]> {
        let mut group = group.peekable();
        // A rule often asks once for each member of the group, which would take quadratic time.
        let key = group.peek().map(|&first| (access.relation, access.columns, fold, first));
        if let Some(known) = key.and_then(|key| self.folded.borrow().get(&key).copied()) {
            return Some([known]);
        }
        let group = group.take_while(|_| self.budget.spend(1));
        let result = match fold {
            Fold::Count => group.count() as u32,
            Fold::Values(summary, column) => {
                self.summarise(summary, rule, group.map(|row| rows.get(row)[column]))?
            }
        };
        self.budget.stop().is_none().then_some(())?;
        self.folded.borrow_mut().extend(key.map(|key| (key, result)));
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
                values.iter().rev().try_fold(super::lists::Lists::EMPTY, push)
            }
        }
    }
}
