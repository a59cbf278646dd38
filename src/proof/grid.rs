//! A faster way to finish the search, for the joins that a dense chart repeats most.
//!
//! Take `span(i, k) <-- span(i, j), span(j, k)`, searched backward from a known `i` and `k`. The
//! plain search goes through the tuples that start at `i`, and for each looks up `(j, k)` by
//! hashing. In a dense chart nearly all its time goes there. So once a join has cost as much as
//! tabulating it would, its last premise is laid out as a grid: a line for each known part (`k`) and
//! a column for each joined part (`j`). The other premises' matches are listed once for each `i`,
//! with their columns. A candidate then costs two reads from arrays.

use crate::engine::{Bindings, Buffer, Chart, Fact, Reader, RowSet};
use crate::lang::ops::{self, Access, Pattern};
use crate::lang::program::{Program, RelationId, Rule, Term, VarSet, members};

/// A grid is not made if it would have more cells than this for each tuple in it.
const MOST_CELLS_PER_TUPLE: usize = 24;
/// A list of matches is gone through unless it is this much longer than the grid's line.
const LONGEST_LIST_PER_TUPLE: u32 = 16;

/// What is left of a rule's search.
pub struct Remainder<'r> {
    pub rule: &'r Rule,
    /// Literals, a bit each.
    pub pending: u64,
    pub bound: VarSet,
    /// Where a literal's tuple goes among the wanted premises, if it is one of them.
    pub place: &'r dyn Fn(usize) -> Option<usize>,
}

pub struct GridJoin<'a> {
    grid: Grid,
    /// The other premises. The first may have many matches, and each later one is found by a key.
    lookups: Vec<Lookup<'a>>,
    /// The known variables on which their matches depend.
    inputs: Vec<Term>,
    /// The place and the relation of each wanted one.
    wanted: Vec<(usize, RelationId)>,
    lists: Lists,
}

/// The tuples of the last premise.
struct Grid {
    relation: RelationId,
    place: usize,
    known_terms: Vec<Term>,
    joined_terms: Vec<Term>,
    lines: RowSet,
    columns: RowSet,
    /// How many tuples each line has.
    sizes: Vec<u32>,
    /// Each tuple's row plus one, or 0.
    cells: Vec<u32>,
}

struct Lookup<'a> {
    access: Access,
    patterns: Vec<Pattern>,
    reader: Reader<'a>,
    is_wanted: bool,
}

/// The matches of the other premises, for each value of the inputs that has come up.
struct Lists {
    inputs: RowSet,
    /// Where each list starts in `entries`, and last where the last one ends.
    starts: Vec<usize>,
    /// For each match, its column and then the rows of its wanted premises.
    entries: Vec<u32>,
    /// Whether two matches may differ only in a premise that is not wanted.
    may_repeat: bool,
}

impl<'a> GridJoin<'a> {
    /// With the literal `last` as the grid. `None` if the join has another form, or the grid would
    /// be too sparse.
    pub fn new(program: &Program, chart: &'a Chart, rest: &Remainder, last: usize) -> Option<Self> {
        let body = &rest.rule.body;
        let mut others: Vec<usize> = members(rest.pending).filter(|&it| it != last).collect();
        let used = others.iter().fold(0, |set, &it| set | body[it].variables());
        let (mut lookups, mut wanted, mut bound) = (Vec::new(), Vec::new(), rest.bound);
        while !others.is_empty() {
            let lookup = |(at, &literal): (usize, &usize)| {
                let relation = body[literal].relation()?;
                let (access, patterns) =
                    ops::lookup(relation, &body[literal].terms, bound, VarSet::MAX);
                let has_key = program.relations[relation].is_determined_by(access.columns);
                (has_key || (lookups.is_empty() && access.columns != 0))
                    .then_some((at, access, patterns))
            };
            let (at, access, patterns) = others.iter().enumerate().find_map(lookup)?;
            let (literal, reader) =
                (others.remove(at), chart.table(access.relation).reader(access.columns));
            let place = (rest.place)(literal);
            wanted.extend(place.map(|place| (place, access.relation)));
            lookups.push(Lookup { access, patterns, reader, is_wanted: place.is_some() });
            bound |= body[literal].variables();
        }
        if lookups.is_empty() || body[last].variables() & !bound != 0 {
            return None;
        }
        let inputs: Vec<Term> = members(used & rest.bound).map(Term::Var).collect();
        if inputs.len() > Buffer::default().len() {
            return None;
        }
        let lists = Lists {
            inputs: RowSet::new(inputs.len(), 0),
            starts: vec![0],
            entries: Vec::new(),
            may_repeat: false,
        };
        Some(GridJoin { grid: Grid::new(chart, rest, last)?, lookups, inputs, wanted, lists })
    }

    /// Whether the same wanted premises may be told twice.
    pub fn may_repeat(&self) -> bool {
        self.lists.may_repeat
    }

    /// Puts the wanted premises of each instance in their places, and calls `tell`. Returns how
    /// many candidates there were, or `None` if the plain search would be quicker this time.
    #[inline(always)]
    pub fn run(
        &mut self,
        bindings: &mut Bindings,
        premises: &mut [Fact],
        mut tell: impl FnMut(&[Fact]),
    ) -> Option<u32> {
        let mut buffer = Buffer::default();
        let Some(line) =
            number(&self.grid.lines, bindings.values(&self.grid.known_terms, &mut buffer))
        else {
            return Some(0);
        };
        let longest = self.grid.sizes[line].saturating_mul(LONGEST_LIST_PER_TUPLE);
        let list = match number(&self.lists.inputs, bindings.values(&self.inputs, &mut buffer)) {
            Some(list) => list,
            None => self.add_list(bindings, longest)?,
        };
        let entries = &self.lists.entries[self.lists.starts[list]..self.lists.starts[list + 1]];
        let (grid, width) = (&self.grid, self.grid.columns.rows.len() as usize);
        let cells = &grid.cells[line * width..][..width];
        let entries = entries.chunks_exact(1 + self.wanted.len());
        let candidates = Some(entries.len() as u32).filter(|&it| it <= longest)?;
        for entry in entries {
            if let Some(row) = cells[entry[0] as usize].checked_sub(1) {
                premises[grid.place] = Fact { relation: grid.relation, row };
                for (&(place, relation), &row) in self.wanted.iter().zip(&entry[1..]) {
                    premises[place] = Fact { relation, row };
                }
                tell(premises);
            }
        }
        Some(candidates)
    }

    /// Lists the matches for the present inputs, unless there are more than `longest`.
    fn add_list(&mut self, bindings: &mut Bindings, longest: u32) -> Option<usize> {
        let (first, mut buffer) = (&self.lookups[0], Buffer::default());
        if first.reader.matches(bindings.values(&first.access.key, &mut buffer)).len > longest {
            return None;
        }
        let list = self.lists.inputs.add(bindings.values(&self.inputs, &mut buffer));
        self.lists.extend(&self.lookups, &self.grid, bindings, &mut Vec::new());
        self.lists.starts.push(self.lists.entries.len());
        Some(list as usize)
    }
}

impl Lists {
    /// Adds the matches of `lookups`, after the wanted `rows` of those before them.
    fn extend(
        &mut self,
        lookups: &[Lookup],
        grid: &Grid,
        bindings: &mut Bindings,
        rows: &mut Vec<u32>,
    ) {
        let mut buffer = Buffer::default();
        let Some((lookup, later)) = lookups.split_first() else {
            if let Some(column) =
                number(&grid.columns, bindings.values(&grid.joined_terms, &mut buffer))
            {
                self.entries.push(column as u32);
                self.entries.extend(rows.iter().copied());
            }
            return;
        };
        let matches = lookup.reader.matches(bindings.values(&lookup.access.key, &mut buffer));
        self.may_repeat |= matches.len > 1 && !lookup.is_wanted;
        for row in matches.iter() {
            if bindings.accept(&lookup.patterns, lookup.reader.rows.get(row)) {
                let before = rows.len();
                rows.extend(lookup.is_wanted.then_some(row));
                self.extend(later, grid, bindings, rows);
                rows.truncate(before);
            }
        }
    }
}

impl Grid {
    fn new(chart: &Chart, rest: &Remainder, literal: usize) -> Option<Grid> {
        let (relation, terms) =
            (rest.rule.body[literal].relation()?, &rest.rule.body[literal].terms);
        let (known, joined): (Vec<usize>, Vec<usize>) =
            (0..terms.len()).partition(|&column| terms[column].is_known(rest.bound));
        let (mut lines, mut columns) = (RowSet::new(known.len(), 0), RowSet::new(joined.len(), 0));
        let (tuples, place) = (chart.rows(relation), (rest.place)(literal)?);
        let most_cells = MOST_CELLS_PER_TUPLE * tuples.len() as usize + 4096;
        let mut spots = Vec::with_capacity(tuples.len() as usize);
        for tuple in tuples.iter() {
            spots.push([intern(&mut lines, tuple, &known), intern(&mut columns, tuple, &joined)]);
            if lines.rows.len() as usize * columns.rows.len() as usize > most_cells {
                return None;
            }
        }
        let (height, width) = (lines.rows.len() as usize, columns.rows.len() as usize);
        let (mut sizes, mut cells) = (vec![0; height], vec![0; height * width]);
        for ([line, column], row) in spots.into_iter().zip(1..) {
            sizes[line as usize] += 1;
            cells[line as usize * width + column as usize] = row;
        }
        let [known_terms, joined_terms] =
            [known, joined].map(|columns| columns.iter().map(|&it| terms[it]).collect());
        Some(Grid { relation, place, known_terms, joined_terms, lines, columns, sizes, cells })
    }
}

/// With a key of known length, hashing and comparing it unroll.
#[inline]
fn number(set: &RowSet, key: &[u32]) -> Option<usize> {
    let found = match *key {
        [a] => set.find(&[a]),
        [a, b] => set.find(&[a, b]),
        _ => set.find(key),
    };
    found.map(|&number| number as usize)
}

/// The number of the values that `tuple` has in `columns`.
fn intern(set: &mut RowSet, tuple: &[u32], columns: &[usize]) -> u32 {
    let mut buffer = Buffer::default();
    buffer.iter_mut().zip(columns).for_each(|(value, &column)| *value = tuple[column]);
    let key = &buffer[..columns.len()];
    number(set, key).map_or_else(|| set.add(key), |number| number as u32)
}
