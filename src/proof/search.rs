//! Finds, backward from a tuple of a finished chart, the rule instances that conclude it.
//!
//! Recognition records no proofs. This search touches only the tuples that it is asked about. It
//! runs the rules as written, and picks the order of their premises as it goes: whichever has the
//! fewest candidates comes next. The choices are planned once for each case, when it first arises.
//! A join that turns out to be costly is handed to `grid`.

use std::cell::{Cell, OnceCell, RefCell};

use super::grid::{GridJoin, Remainder};
use crate::engine::{Bindings, Buffer, Chart, Fact, Matches, Reader, Runtime};
use crate::lang::ops::{self, Function, Op, Pattern};
use crate::lang::program::{
    IndexVec, Literal, MOST_LITERALS, MOST_VARIABLES, Program, RelationId, Rule, RuleId, Term,
    VarSet, members, variables_of,
};

/// A set of a rule's literals, a bit each.
type Literals = u64;

pub struct ProofSearch<'a> {
    program: &'a Program,
    chart: &'a Chart,
    runtime: &'a Runtime,
    /// The rules that conclude each relation.
    rules: IndexVec<RelationId, Vec<Backward<'a>>>,
    found: Found,
}

struct Found {
    bindings: Bindings,
    premises: [Fact; MOST_LITERALS],
    observed: [u32; MOST_VARIABLES],
    /// Whether the same wanted premises may have been told twice for this tuple.
    may_repeat: bool,
}

struct Backward<'a> {
    index: RuleId,
    rule: &'a Rule,
    head: Vec<Pattern>,
    /// The premises that the caller wants to be told. Of the others it is enough that they hold.
    wanted: Literals,
    first: OnceCell<Point<'a>>,
}

impl Backward<'_> {
    /// Where a literal's tuple goes among the wanted premises, if it is one of them.
    fn place(&self, literal: usize) -> Option<usize> {
        let earlier = self.wanted & ((1 << literal) - 1);
        (self.wanted & 1 << literal != 0).then_some(earlier.count_ones() as usize)
    }
}

/// A point in the search: some literals have run, and one of `choices` runs next.
struct Point<'a> {
    pending: Literals,
    bound: VarSet,
    /// Whether all that the caller is told is known, so that a second instance would add nothing.
    one_is_enough: bool,
    choices: Vec<Choice<'a>>,
    /// How many candidates the search has gone through here, beyond one for each visit.
    cost: Cell<u64>,
    /// The cost from which a grid is worth making.
    grid_cost: u64,
    grid: OnceCell<Option<RefCell<GridJoin<'a>>>>,
}

struct Choice<'a> {
    literal: usize,
    op: Op,
    reader: Option<Reader<'a>>,
    /// Where the tuple goes among the wanted premises.
    place: Option<usize>,
    next: OnceCell<Point<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Test,
    KeyOfGrammar,
    Check,
    Function,
    KeyOfInput,
    Lookup,
    Enumeration,
    Scan,
}

impl<'a> ProofSearch<'a> {
    pub fn new(
        program: &'a Program,
        chart: &'a Chart,
        runtime: &'a Runtime,
        is_wanted: impl Fn(&Rule, &Literal) -> bool,
    ) -> Self {
        let mut rules: IndexVec<RelationId, Vec<Backward<'_>>> =
            program.relations.iter().map(|_| Vec::new()).collect();
        let can_hold = |rule: &Rule| {
            rule.body.iter().filter_map(Literal::relation).all(|it| chart.rows(it).len() > 0)
        };
        for (index, rule) in program.rules.iter_enumerated().filter(|(_, rule)| can_hold(rule)) {
            let wanted = rule
                .body
                .iter()
                .enumerate()
                .filter(|(_, it)| it.relation().is_some() && is_wanted(rule, it));
            let wanted = wanted.fold(0, |set, (at, _)| set | 1 << at);
            let head = ops::patterns(&rule.head.terms, 0, VarSet::MAX);
            rules[rule.head.relation].push(Backward {
                index,
                rule,
                head,
                wanted,
                first: OnceCell::new(),
            });
        }
        let found = Found {
            bindings: Bindings::new(),
            premises: [Fact::default(); MOST_LITERALS],
            observed: [0; MOST_VARIABLES],
            may_repeat: false,
        };
        ProofSearch { program, chart, runtime, rules, found }
    }

    /// Tells `each` the rule, the wanted premises in the order written and the observed values of
    /// every way to conclude `fact`. Returns whether the same premises may have been told twice.
    #[inline]
    pub fn steps(&mut self, fact: Fact, mut each: impl FnMut(RuleId, &[Fact], &[u32])) -> bool {
        let (program, chart, runtime) = (self.program, self.chart, self.runtime);
        let (rules, tuple) = (&self.rules[fact.relation], chart.tuple(fact));
        let mut rules_that_hold = 0;
        self.found.may_repeat = false;
        for (backward, tried) in rules.iter().zip(1..) {
            if self.found.bindings.accept(&backward.head, tuple) {
                let mut search = Search {
                    program,
                    chart,
                    runtime,
                    backward,
                    found: &mut self.found,
                    each: &mut each,
                };
                let Rule { head, body, .. } = backward.rule;
                let all = (0..body.len()).fold(0, |set, at| set | 1 << at);
                let first =
                    backward.first.get_or_init(|| search.plan(all, variables_of(&head.terms)));
                let must_hold = tried == rules.len() && rules_that_hold == 0;
                rules_that_hold += usize::from(search.run(first, must_hold));
            }
        }
        self.found.may_repeat || rules_that_hold > 1
    }
}

struct Search<'s, 'a, Each> {
    program: &'a Program,
    chart: &'a Chart,
    runtime: &'a Runtime,
    backward: &'s Backward<'a>,
    found: &'s mut Found,
    each: &'s mut Each,
}

impl<'a, Each: FnMut(RuleId, &[Fact], &[u32])> Search<'_, 'a, Each> {
    #[cold]
    fn plan(&self, pending: Literals, bound: VarSet) -> Point<'a> {
        let Backward { rule, wanted, .. } = *self.backward;
        let ranked = members(pending).filter_map(|literal| {
            let op = match rule.body[literal].relation() {
                Some(relation) => {
                    let (access, row) =
                        ops::lookup(relation, &rule.body[literal].terms, bound, VarSet::MAX);
                    Op::Lookup { access, row }
                }
                None => ops::lower(&rule.body[literal], bound, VarSet::MAX)?,
            };
            Some((self.rank(&op), literal, op))
        });
        let mut ranked: Vec<(Rank, usize, Op)> = ranked.collect();
        let best = ranked.iter().map(|it| it.0).min();
        ranked.retain(|it| Some(it.0) == best);
        ranked.truncate(if best >= Some(Rank::Lookup) && best != Some(Rank::Enumeration) {
            MOST_LITERALS
        } else {
            1
        });
        let choices = ranked.into_iter().map(|(_, literal, op)| Choice {
            literal,
            reader: op.access().map(|it| self.chart.table(it.relation).reader(it.columns)),
            op,
            place: self.backward.place(literal),
            next: OnceCell::new(),
        });
        let choices: Vec<Choice> = choices.collect();
        let knows_observed = rule.observed.iter().all(|var| bound & 1 << var != 0);
        let sizes = choices.iter().filter_map(|it| Some(u64::from(it.reader?.rows.len())));
        let is_join = knows_observed && choices.len() > 1;
        Point {
            pending,
            bound,
            one_is_enough: pending & wanted == 0 && knows_observed,
            grid_cost: sizes.max().filter(|_| is_join).map_or(u64::MAX, |size| size / 4 + 16),
            choices,
            cost: Cell::new(0),
            grid: OnceCell::new(),
        }
    }

    /// The grid is for the premise of the input that has the most candidates now.
    #[cold]
    fn make_grid(&self, point: &Point<'a>) -> Option<RefCell<GridJoin<'a>>> {
        let candidates = |choice: &Choice<'a>| {
            let access =
                choice.op.access().filter(|it| self.program.relations[it.relation].per_input)?;
            let mut buffer = Buffer::default();
            let key = self.found.bindings.values(&access.key, &mut buffer);
            Some((choice.reader?.matches(key).len, choice.literal))
        };
        let (_, last) = point.choices.iter().filter_map(candidates).max()?;
        let rest = Remainder {
            rule: self.backward.rule,
            pending: point.pending,
            bound: point.bound,
            place: &|literal| self.backward.place(literal),
        };
        GridJoin::new(self.program, self.chart, &rest, last).map(RefCell::new)
    }

    /// Says whether some instance was found, or `None` if the grid is of no use.
    #[inline(never)]
    fn run_on_grid(&mut self, point: &Point<'a>) -> Option<bool> {
        let mut join = point.grid.get_or_init(|| self.make_grid(point)).as_ref()?.borrow_mut();
        let (wanted, observed) = (self.backward.wanted.count_ones() as usize, self.observe());
        let Found { bindings, premises, observed: values, may_repeat } = &mut *self.found;
        let (rule, each, mut is_found) = (self.backward.index, &mut *self.each, false);
        let candidates = join.run(bindings, &mut premises[..wanted], |premises| {
            is_found = true;
            each(rule, premises, &values[..observed]);
        })?;
        *may_repeat |= join.may_repeat();
        self.runtime.budget.spend(candidates);
        Some(is_found)
    }

    fn rank(&self, op: &Op) -> Rank {
        match op {
            Op::Test { .. } => Rank::Test,
            Op::Probe { .. } => Rank::Check,
            Op::Aggregate { .. } => Rank::Function,
            Op::Call { function: Function::Pop | Function::Copy | Function::Length, .. } => {
                Rank::Test
            }
            Op::Call { function: Function::Range { .. }, .. } if op.binds() == 0 => Rank::Function,
            Op::Call {
                function: Function::Splits | Function::Elements | Function::Range { .. },
                ..
            } => Rank::Enumeration,
            Op::Call { .. } => Rank::Function,
            Op::Lookup { access, .. } => match &self.program.relations[access.relation] {
                it if it.is_determined_by(access.columns) && !it.per_input => Rank::KeyOfGrammar,
                it if access.columns == it.all_columns() => Rank::Check,
                it if it.is_determined_by(access.columns) => Rank::KeyOfInput,
                _ if access.columns == 0 => Rank::Scan,
                _ => Rank::Lookup,
            },
        }
    }

    /// Says whether some instance was found.
    ///
    /// A tuple of the chart has a proof. So where nothing else is left to try, an instance
    /// `must_hold`, and the premises that the caller does not want need not be checked.
    fn run(&mut self, point: &Point<'a>, must_hold: bool) -> bool {
        if must_hold && point.one_is_enough {
            return self.tell();
        }
        if point.cost.get() >= point.grid_cost
            && self.runtime.budget.stop().is_none()
            && let Some(is_found) = self.run_on_grid(point)
        {
            return is_found;
        }
        let mut buffer = Buffer::default();
        let mut chosen: Option<(&Choice<'a>, Option<Matches<'a>>)> = None;
        for choice in &point.choices {
            let key = choice.op.access().map(|it| self.found.bindings.values(&it.key, &mut buffer));
            // With a key of known length, hashing and comparing it unroll.
            let matches = choice.reader.zip(key).map(|(reader, key)| match *key {
                [a] => reader.matches([a]),
                [a, b] => reader.matches([a, b]),
                [a, b, c] => reader.matches([a, b, c]),
                _ => reader.matches(key),
            });
            let size = |matches: Option<Matches<'_>>| matches.map_or(0, |it| it.len);
            if chosen.is_none_or(|(_, best)| size(matches) < size(best)) {
                chosen = Some((choice, matches));
                if size(matches) <= 1 {
                    break;
                }
            }
        }
        let Some((choice, matches)) = chosen else { return self.tell() };
        let one_is_enough = point.one_is_enough;
        let mut is_found = false;
        // Two instances that part at a premise which is not wanted may agree in all that are.
        let mut note = |found: &mut Found, is_found_here: bool| {
            found.may_repeat |= is_found && is_found_here && choice.place.is_none();
            is_found |= is_found_here;
            !(is_found && one_is_enough)
        };
        match (&choice.op, choice.reader.zip(matches)) {
            (Op::Lookup { access, row: patterns }, Some((reader, matches))) => {
                point.cost.set(point.cost.get() + u64::from(matches.len.saturating_sub(1)));
                for row in matches.iter() {
                    if !self.runtime.budget.spend(1) {
                        break;
                    }
                    if let Some(place) = choice.place {
                        self.found.premises[place] = Fact { relation: access.relation, row };
                    }
                    let holds = self.found.bindings.accept(patterns, reader.rows.get(row))
                        && self.go_on(point, choice, must_hold && matches.len == 1);
                    if !note(self.found, holds) {
                        break;
                    }
                }
            }
            (Op::Call { function, inputs, outputs }, _) => {
                self.runtime.call(*function, self.found.bindings.inputs(inputs), None, |results| {
                    let holds = self.found.bindings.accept(outputs, results)
                        && self.go_on(point, choice, false);
                    note(self.found, holds)
                });
            }
            (Op::Aggregate { access, fold, outputs }, Some((reader, matches))) => {
                let asked = (access, *fold, self.found.bindings.values(&access.key, &mut buffer));
                let result = self.runtime.known_aggregate(asked).or_else(|| {
                    self.runtime.aggregate(
                        asked,
                        None,
                        matches.iter().map(|row| reader.rows.get(row)),
                    )
                });
                is_found = result.is_some_and(|it| self.found.bindings.accept(outputs, &it))
                    && self.go_on(point, choice, must_hold);
            }
            (Op::Test { comparison, left, right }, _) => {
                let [left, right] = self.found.bindings.inputs(&[*left, *right]);
                is_found = comparison.holds(left, right) && self.go_on(point, choice, must_hold);
            }
            (_, negated) => {
                is_found = negated.is_some_and(|(_, matches)| matches.len == 0)
                    && self.go_on(point, choice, must_hold)
            }
        }
        is_found
    }

    #[inline(always)]
    fn go_on(&mut self, point: &Point<'a>, choice: &Choice<'a>, must_hold: bool) -> bool {
        let pending = point.pending & !(1 << choice.literal);
        if pending == 0 {
            return self.tell();
        }
        let next = choice.next.get_or_init(|| self.plan(pending, point.bound | choice.op.binds()));
        self.run(next, must_hold)
    }

    /// Copies out the values of the observed variables, and says how many there are.
    #[inline(always)]
    fn observe(&mut self) -> usize {
        let (variables, found) = (&self.backward.rule.observed, &mut *self.found);
        for (value, &var) in found.observed.iter_mut().zip(variables) {
            *value = found.bindings.value(Term::Var(var));
        }
        variables.len()
    }

    fn tell(&mut self) -> bool {
        let (wanted, observed) = (self.backward.wanted.count_ones() as usize, self.observe());
        let found = &*self.found;
        (self.each)(self.backward.index, &found.premises[..wanted], &found.observed[..observed]);
        true
    }
}
