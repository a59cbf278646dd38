//! Finds, backward from a tuple of a finished chart, the rule instances that conclude it.
//!
//! Recognition records no proofs. This search touches only the tuples that it is asked about. It
//! runs the rules as written, and picks the order of their premises as it goes: whichever has the
//! fewest candidates comes next. The choices are planned once for each case, when it first arises.

use std::cell::OnceCell;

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
}

struct Backward<'a> {
    index: RuleId,
    rule: &'a Rule,
    head: Vec<Pattern>,
    /// The premises that the caller wants to be told. Of the others it is enough that they hold.
    wanted: Literals,
    first: OnceCell<Point<'a>>,
}

/// A point in the search: some literals have run, and one of `choices` runs next.
struct Point<'a> {
    pending: Literals,
    bound: VarSet,
    /// Whether all that the caller is told is known, so that a second instance would add nothing.
    one_is_enough: bool,
    choices: Vec<Choice<'a>>,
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
        for (index, rule) in program.rules.iter_enumerated() {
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
        };
        ProofSearch { program, chart, runtime, rules, found }
    }

    /// Tells `each` the rule, the wanted premises in the order written and the observed values of
    /// every way to conclude `fact`. One way may be told more than once.
    pub fn steps(&mut self, fact: Fact, mut each: impl FnMut(RuleId, &[Fact], &[u32])) {
        let (program, chart, runtime) = (self.program, self.chart, self.runtime);
        for backward in &self.rules[fact.relation] {
            if self.found.bindings.accept(&backward.head, chart.tuple(fact)) {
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
                search.run(first);
            }
        }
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
            place: (wanted & 1 << literal != 0)
                .then(|| (wanted & ((1 << literal) - 1)).count_ones() as usize),
            next: OnceCell::new(),
        });
        let one_is_enough =
            pending & wanted == 0 && rule.observed.iter().all(|var| bound & 1 << var != 0);
        Point { pending, bound, one_is_enough, choices: choices.collect() }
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
    fn run(&mut self, point: &Point<'a>) -> bool {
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
        match (&choice.op, choice.reader.zip(matches)) {
            (Op::Lookup { access, row: patterns }, Some((reader, matches))) => {
                for row in matches.iter() {
                    if (is_found && one_is_enough) || !self.runtime.budget.spend(1) {
                        break;
                    }
                    if let Some(place) = choice.place {
                        self.found.premises[place] = Fact { relation: access.relation, row };
                    }
                    is_found |= self.found.bindings.accept(patterns, reader.rows.get(row))
                        && self.go_on(point, choice);
                }
            }
            (Op::Call { function, inputs, outputs }, _) => {
                self.runtime.call(*function, self.found.bindings.inputs(inputs), None, |results| {
                    is_found |=
                        self.found.bindings.accept(outputs, results) && self.go_on(point, choice);
                    !(is_found && one_is_enough)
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
                    && self.go_on(point, choice);
            }
            (Op::Test { comparison, left, right }, _) => {
                let [left, right] = self.found.bindings.inputs(&[*left, *right]);
                is_found = comparison.holds(left, right) && self.go_on(point, choice);
            }
            (_, negated) => {
                is_found = negated.is_some_and(|(_, matches)| matches.len == 0)
                    && self.go_on(point, choice)
            }
        }
        is_found
    }

    #[inline(always)]
    fn go_on(&mut self, point: &Point<'a>, choice: &Choice<'a>) -> bool {
        let pending = point.pending & !(1 << choice.literal);
        if pending == 0 {
            return self.tell();
        }
        let next = choice.next.get_or_init(|| self.plan(pending, point.bound | choice.op.binds()));
        self.run(next)
    }

    #[inline(always)]
    fn tell(&mut self) -> bool {
        let count = self.backward.wanted.count_ones() as usize;
        let (variables, found) = (&self.backward.rule.observed, &mut *self.found);
        for (value, &var) in found.observed.iter_mut().zip(variables) {
            *value = found.bindings.value(Term::Var(var));
        }
        (self.each)(
            self.backward.index,
            &found.premises[..count],
            &found.observed[..variables.len()],
        );
        true
    }
}
