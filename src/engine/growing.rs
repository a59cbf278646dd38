//! A stratum while it runs: its growing relations, and all else that its steps use.

use std::cell::{Cell, RefCell};

use hashbrown::hash_table::Entry;

use super::repeats::Repeats;
use super::rows::{RowId, RowMap, RowSet};
use super::runtime::Runtime;
use super::table::Reader;
use crate::lang::plan::Stratum;
use crate::lang::program::{Columns, Program, RelationId};

/// Ends a chain of rows.
pub const NO_ROW: RowId = RowId::MAX;

pub struct Frame<'a> {
    pub runtime: &'a Runtime,
    pub stratum: &'a Stratum,
    /// One for each of the stratum's `reads`.
    pub readers: Vec<Reader<'a>>,
    /// One for each of the stratum's `derives`.
    pub growing: Vec<Growing>,
    /// One for each of the stratum's `steps`.
    pub tallies: Vec<Tally>,
    firing: Cell<usize>,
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
        Frame { runtime, stratum, readers, growing, tallies, firing: Cell::new(0) }
    }

    /// Notes that all premises of a step hold. Its conclusion is inserted next.
    #[inline(always)]
    pub fn fire(&self, step: usize) {
        self.firing.set(step);
        self.tallies[step].firings.update(|count| count + 1);
    }

    /// Says whether the tuple is new, and there was room for it.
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
        let is_allowed = self.runtime.budget.take_item();
        if is_allowed {
            relation.set.borrow_mut().add(tuple.as_ref());
            self.tallies[self.firing.get()].new_tuples.update(|count| count + 1);
        }
        is_allowed
    }
}

/// A relation of the running stratum. Its rows only ever grow at the end.
pub struct Growing {
    pub set: RefCell<RowSet>,
    repeats: Repeats,
    chains: Vec<(Columns, RefCell<Chains>)>,
}

/// An index in which the rows with one key form a chain, from the newest to the oldest.
pub struct Chains {
    newest: RowMap<()>,
    pub older: Vec<RowId>,
}

impl Growing {
    fn new(program: &Program, stratum: &Stratum, relation: RelationId) -> Growing {
        let declared = &program.relations[relation];
        let positions = declared.position_columns();
        let chains = stratum.joins.iter().filter(|join| join.0 == relation).map(|&(_, columns)| {
            (
                columns,
                RefCell::new(Chains { newest: RowMap::new(columns, positions), older: Vec::new() }),
            )
        });
        Growing {
            set: RefCell::new(RowSet::new(declared.columns.len(), positions)),
            repeats: Repeats::default(),
            chains: chains.collect(),
        }
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.set.borrow().rows.len()
    }

    /// The index on `columns`. There is none on no columns, nor on all.
    #[inline(always)]
    pub fn chains(&self, columns: Columns) -> Option<&RefCell<Chains>> {
        self.chains.iter().find(|(own, _)| *own == columns).map(|(_, chains)| chains)
    }

    /// The newest indexed row that has `key`.
    #[inline(never)]
    pub fn newest(
        &self,
        chains: Option<&RefCell<Chains>>,
        key: impl AsRef<[u32]>,
    ) -> Option<RowId> {
        let (set, key) = (self.set.borrow(), key.as_ref());
        match chains {
            Some(chains) => chains.borrow().newest.find(&set.rows, key).map(|entry| entry.0),
            None => set.find(key).copied(),
        }
    }

    /// Adds the rows before `end` to every index.
    #[inline(never)]
    pub fn index_up_to(&self, end: RowId) {
        let rows = &self.set.borrow().rows;
        for (_, chains) in &self.chains {
            let Chains { newest, older } = &mut *chains.borrow_mut();
            for row in older.len() as RowId..end {
                older.push(match newest.entry(rows, row) {
                    Entry::Occupied(mut entry) => std::mem::replace(&mut entry.get_mut().0, row),
                    Entry::Vacant(entry) => {
                        entry.insert((row, ()));
                        NO_ROW
                    }
                });
            }
        }
    }
}
