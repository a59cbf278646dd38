//! A relation while its stratum runs.

use std::cell::RefCell;

use hashbrown::hash_table::Entry;

use super::repeats::Repeats;
use super::rows::{RowId, RowMap, RowSet};
use crate::lang::plan::{Stage, Stratum};
use crate::lang::program::{Columns, Program, RelationId};

/// Ends a chain of rows.
pub const NO_ROW: RowId = RowId::MAX;

/// A relation of the running stratum. Its rows only ever grow at the end.
pub struct Growing {
    pub set: RefCell<RowSet>,
    pub repeats: Repeats,
    /// Its place in the stratum's `derives`.
    pub slot: usize,
    pub stage: Option<Stage>,
    chains: Vec<(Columns, RefCell<Chains>)>,
}

/// An index in which the rows with one key form a chain, from the newest to the oldest.
pub struct Chains {
    newest: RowMap<()>,
    pub older: Vec<RowId>,
}

impl Growing {
    pub fn new(program: &Program, stratum: &Stratum, relation: RelationId) -> Growing {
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
            slot: stratum.derived_slot(relation),
            stage: stratum.stage(relation),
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

    /// The indexed rows that have `key` in `columns`, which must not be empty.
    pub fn group(&self, columns: Columns, key: &[u32]) -> impl Iterator<Item = RowId> {
        let chains = self.chains(columns);
        std::iter::successors(self.newest(chains, key), move |&row| {
            Some(chains?.borrow().older[row as usize]).filter(|&older| older != NO_ROW)
        })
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
