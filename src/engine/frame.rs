//! A stratum while it runs: its growing relations, and all else that its steps use.

use std::cell::{Cell, RefCell};

use super::growing::Growing;
use super::rows::RowSet;
use super::runtime::Runtime;
use super::stages::Schedule;
use super::table::Reader;
use crate::lang::ops::Op;
use crate::lang::plan::{Stage, Stratum};
use crate::lang::program::{Program, RelationId, Term};

pub struct Frame<'a> {
    pub runtime: &'a Runtime,
    pub stratum: &'a Stratum,
    /// One for each of the stratum's `reads`.
    pub readers: Vec<Reader<'a>>,
    /// One for each of the stratum's `derives`.
    pub growing: Vec<Growing>,
    /// One for each of the stratum's `steps`.
    pub tallies: Vec<Tally>,
    /// The step whose conclusion is being inserted.
    firing: Cell<usize>,
    schedule: RefCell<Schedule>,
    /// How many rows there were after the last round of ascent, or `None` after the last stage.
    rows_after_round: Cell<Option<u64>>,
}

#[derive(Default)]
pub struct Tally {
    pub firings: Cell<u64>,
    pub new_tuples: Cell<u64>,
}

impl<'a> Frame<'a> {
    pub fn new(
        program: &Program,
        stratum: &'a Stratum,
        runtime: &'a Runtime,
        readers: Vec<Reader<'a>>,
    ) -> Self {
        let growing =
            stratum.derives.iter().map(|&it| Growing::new(program, stratum, it)).collect();
        let tallies = stratum.steps.iter().map(|_| Tally::default()).collect();
        let empty_set = |&relation: &RelationId| {
            let declared = &program.relations[relation];
            RowSet::new(declared.columns.len(), declared.position_columns())
        };
        let staged = stratum.derives.iter().filter(|_| !stratum.stages.is_empty());
        let schedule = RefCell::new(Schedule::new(staged.map(empty_set).collect()));
        let (firing, rows_after_round) = (Cell::new(0), Cell::new(Some(u64::MAX)));
        Frame { runtime, stratum, readers, growing, tallies, firing, schedule, rows_after_round }
    }

    /// Notes that all premises of a step hold. Its conclusion is inserted next.
    #[inline(always)]
    pub fn fire(&self, step: usize) {
        self.firing.set(step);
        self.tallies[step].firings.update(|count| count + 1);
    }

    /// Says whether the tuple is new, and was added now.
    #[inline(always)]
    pub fn insert(&self, relation: &Growing, tuple: impl AsRef<[u32]>) -> bool {
        !relation.repeats.has(tuple.as_ref()) && self.add(relation, tuple)
    }

    /// One copy for each arity, not for each rule, keeps the build short.
    #[inline(never)]
    fn add(&self, relation: &Growing, tuple: impl AsRef<[u32]>) -> bool {
        if relation.set.borrow().find(tuple.as_ref()).is_some() {
            relation.repeats.note(tuple.as_ref());
            return false;
        }
        if relation.stage.is_some_and(|stage| self.postpone(relation, stage, tuple.as_ref())) {
            return false;
        }
        let is_allowed = self.count_new_tuple();
        if is_allowed {
            relation.set.borrow_mut().add(tuple.as_ref());
        }
        is_allowed
    }

    #[inline(always)]
    fn count_new_tuple(&self) -> bool {
        let is_allowed = self.runtime.budget.take_item();
        self.tallies[self.firing.get()].new_tuples.update(|count| count + u64::from(is_allowed));
        is_allowed
    }

    /// Holds the tuple back if its stage has not come yet, and says whether it did.
    #[inline(never)]
    fn postpone(&self, relation: &Growing, Stage { value, phase }: Stage, tuple: &[u32]) -> bool {
        let due = match value {
            Term::Var(column) => (tuple[column].cast_signed(), phase),
            Term::Number(number) => (number, phase),
            Term::EmptyList | Term::Any => return false,
        };
        let schedule = &mut *self.schedule.borrow_mut();
        let is_early = due > schedule.now;
        if is_early && !schedule.is_waiting(relation.slot, tuple) && self.count_new_tuple() {
            schedule.postpone(relation.slot, tuple, due);
        }
        is_early
    }

    /// Adds the tuples of the next stage to their relations, and says whether there was one.
    /// The caller must have drawn every conclusion from the rows so far.
    pub fn start_next_stage(&self) -> bool {
        let release = |slot: usize, tuple: &[u32]| {
            self.growing[slot].set.borrow_mut().add(tuple);
        };
        self.runtime.budget.stop().is_none() && self.schedule.borrow_mut().advance(release)
    }

    /// Starts the next stage if ascent has gone through a whole round without a new row.
    ///
    /// The rows of the new stage count as new in the following round. So they are joined before
    /// the stage can end, whichever relation ascent merges first.
    pub fn end_round(&self) {
        let rows = self.growing.iter().map(|relation| u64::from(relation.len())).sum();
        let goes_on = self.rows_after_round.get() != Some(rows) || self.start_next_stage();
        self.rows_after_round.set(goes_on.then_some(rows));
    }

    /// Whether ascent must run another round, even if this one derives nothing.
    pub fn has_work(&self) -> bool {
        self.rows_after_round.get().is_some() && self.runtime.budget.stop().is_none()
    }

    /// The result of the aggregate that is operation `place` of `step`.
    #[inline(never)]
    pub fn aggregate(&self, step: usize, place: usize, key: &[u32]) -> Option<[u32; 1]> {
        let (stratum, step) = (self.stratum, &self.stratum.steps[step]);
        let Op::Aggregate { access, fold, .. } = &step.ops[place] else { return None };
        let (asked, rule) = ((access, *fold), Some(step.rule));
        if let Some(relation) = self.growing.get(stratum.derived_slot(access.relation)) {
            let group = relation.group(access.columns, key);
            return self.runtime.aggregate(asked, rule, &relation.set.borrow().rows, group);
        }
        let reader = self.readers[stratum.read_slot(access.relation, access.columns)];
        self.runtime.aggregate(asked, rule, reader.rows, reader.matches(key).iter())
    }
}
