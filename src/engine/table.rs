//! Finished relations. Each index is built when first asked for, and then shared by all threads.

use std::sync::OnceLock;

use super::rows::{RowId, RowMap, RowSet, Rows};
use crate::budget::Budget;
use crate::lang::program::Columns;

pub struct Table {
    content: Content,
    /// The columns that hold positions.
    positions: Columns,
    indices: OnceLock<Box<Link>>,
}

enum Content {
    Listed(Rows),
    Derived(RowSet),
}

/// A list that can grow behind a shared reference.
struct Link {
    columns: Columns,
    index: OnceLock<Index>,
    next: OnceLock<Box<Link>>,
}

struct Index {
    /// The group of each key. Without this, the key is one small number, and is its own group.
    keys: Option<RowMap<u32>>,
    groups: Groups,
}

/// Rows in groups of equal key.
struct Groups {
    starts: Vec<u32>,
    rows: Vec<RowId>,
}

impl Table {
    pub fn listed(rows: Rows, positions: Columns) -> Table {
        Table { content: Content::Listed(rows), positions, indices: OnceLock::new() }
    }

    pub fn derived(set: RowSet, positions: Columns) -> Table {
        Table { content: Content::Derived(set), positions, indices: OnceLock::new() }
    }

    pub fn rows(&self) -> &Rows {
        match &self.content {
            Content::Listed(rows) => rows,
            Content::Derived(set) => &set.rows,
        }
    }

    pub fn reader<'a>(&'a self, columns: Columns, budget: &'a Budget) -> Reader<'a> {
        let rows = self.rows();
        let way = match &self.content {
            _ if columns == 0 => Way::Scan,
            Content::Derived(set) if columns.count_ones() as usize == rows.arity() => {
                Way::Whole(set)
            }
            _ => match self.index(columns) {
                Index { keys: None, groups } => Way::Dense(groups),
                Index { keys: Some(keys), groups } => Way::Hashed(keys, groups),
            },
        };
        Reader { rows, way, budget }
    }

    fn index(&self, columns: Columns) -> &Index {
        let mut next = &self.indices;
        loop {
            let link = next.get_or_init(|| {
                Box::new(Link { columns, index: OnceLock::new(), next: OnceLock::new() })
            });
            if link.columns == columns {
                return link.index.get_or_init(|| Index::new(self.rows(), columns, self.positions));
            }
            next = &link.next;
        }
    }
}

impl Index {
    fn new(rows: &Rows, columns: Columns, positions: Columns) -> Index {
        let column = columns.trailing_zeros() as usize;
        if columns.is_power_of_two() {
            let largest = rows.iter().map(|tuple| tuple[column] as usize).max().unwrap_or(0);
            if largest < 8 * rows.len() as usize + 1024 {
                return Index {
                    keys: None,
                    groups: Groups::new(largest + 1, rows.len(), |row| rows.get(row)[column]),
                };
            }
        }
        let (mut keys, mut count) = (RowMap::new(columns, positions), 0);
        let mut group = |row| {
            let entry = keys.entry(rows, row).or_insert_with(|| {
                count += 1;
                (row, count - 1)
            });
            entry.get().1
        };
        let group_of: Vec<u32> = (0..rows.len()).map(&mut group).collect();
        Index {
            keys: Some(keys),
            groups: Groups::new(count as usize, rows.len(), |row| group_of[row as usize]),
        }
    }
}

impl Groups {
    /// A counting sort.
    fn new(count: usize, len: u32, group: impl Fn(RowId) -> u32) -> Groups {
        let mut starts = vec![0u32; count + 1];
        (0..len).for_each(|row| starts[group(row) as usize] += 1);
        (0..count).for_each(|at| starts[at + 1] += starts[at]);
        let mut rows = vec![0; len as usize];
        for row in (0..len).rev() {
            let start = &mut starts[group(row) as usize];
            *start -= 1;
            rows[*start as usize] = row;
        }
        Groups { starts, rows }
    }

    #[inline(always)]
    fn get(&self, group: u32) -> Option<&[RowId]> {
        let bounds = self.starts.get(group as usize..group as usize + 2)?;
        self.rows.get(bounds[0] as usize..bounds[1] as usize)
    }
}

/// One way to look tuples up in a table. It finds nothing once the budget has stopped the run.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub rows: &'a Rows,
    way: Way<'a>,
    budget: &'a Budget,
}

#[derive(Clone, Copy)]
enum Way<'a> {
    Scan,
    Whole(&'a RowSet),
    Dense(&'a Groups),
    Hashed(&'a RowMap<u32>, &'a Groups),
}

/// The rows that a lookup found.
#[derive(Clone, Copy)]
pub struct Matches<'a> {
    /// `None` stands for the first `len` rows.
    listed: Option<&'a [RowId]>,
    pub len: u32,
}

impl Matches<'_> {
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = RowId> {
        (0..self.len).map(move |at| self.listed.map_or(at, |listed| listed[at as usize]))
    }
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn listed(self, key: impl AsRef<[u32]>) -> &'a [RowId] {
        match (self.way, key.as_ref()) {
            (Way::Dense(groups), &[group]) => groups.get(group),
            _ => self.hashed(key),
        }
        .unwrap_or_default()
    }

    /// One copy for each length of key, not for each rule, keeps the build short.
    #[inline(never)]
    fn hashed(self, key: impl AsRef<[u32]>) -> Option<&'a [RowId]> {
        match self.way {
            Way::Hashed(keys, groups) => groups.get(keys.find(self.rows, key.as_ref())?.1),
            Way::Whole(set) => set.find(key.as_ref()).map(std::slice::from_ref),
            Way::Scan | Way::Dense(_) => None,
        }
    }

    /// The caller pays the budget for the rows that it goes through.
    #[inline(always)]
    pub fn matches(self, key: impl AsRef<[u32]>) -> Matches<'a> {
        if key.as_ref().is_empty() {
            return Matches { listed: None, len: self.rows.len() };
        }
        let listed = self.listed(key);
        Matches { listed: Some(listed), len: listed.len() as u32 }
    }

    #[inline(always)]
    pub fn has(self, key: impl AsRef<[u32]>) -> bool {
        self.matches(key).len > 0
    }

    #[inline(always)]
    pub fn get<const N: usize, const K: usize>(
        self,
        key: [u32; K],
    ) -> impl Iterator<Item = [u32; N]> {
        let listed = self.listed(key);
        let listed = if self.budget.spend(listed.len() as u32) { listed } else { &[] };
        listed.iter().map(move |&row| self.tuple(row))
    }

    #[inline(always)]
    pub fn all<const N: usize>(self) -> impl Iterator<Item = [u32; N]> {
        let len = if self.budget.spend(self.rows.len()) { self.rows.len() } else { 0 };
        (0..len).map(move |row| self.tuple(row))
    }

    #[inline(always)]
    fn tuple<const N: usize>(self, row: RowId) -> [u32; N] {
        let tuple = self.rows.get_known(row, N);
        std::array::from_fn(|column| tuple[column])
    }
}
