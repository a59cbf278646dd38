//! The result for one input: its verdict, and on demand its trees and their weights.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::parser::Parser;
use super::run::Run;
use crate::engine::Fact;
use crate::error::Result;
use crate::forest::{Clock, Count, Forest, ProductionRef, Semiring, Tree};
use crate::grammar::Input;
use crate::lang::program::Role;

/// Whether an input is in the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It is.
    Accept,
    /// It certainly is not.
    Reject,
    /// A limit was reached before that could be settled.
    Unknown,
    /// The schema is not one for this grammar.
    Unsupported,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::Accept => "accept",
            Verdict::Reject => "reject",
            Verdict::Unknown => "unknown",
            Verdict::Unsupported => "unsupported",
        })
    }
}

/// What a [`Parser`] found for one input.
///
/// An input that was not accepted has no trees. The methods that return a `Result` fail with
/// [`ErrorKind::Limit`](crate::ErrorKind::Limit) if they run out of time or room, and with
/// [`ErrorKind::NoTrees`](crate::ErrorKind::NoTrees) if the schema's proofs are not derivations.
pub struct Parse {
    pub(super) parser: Parser,
    pub(super) run: Run,
    input: Input,
    verdict: Verdict,
    reason: Option<String>,
    nanoseconds: AtomicU64,
    forest: OnceLock<Result<Forest>>,
    are_derivations: OnceLock<Result<()>>,
}

impl Parse {
    pub(super) fn new(parser: Parser, input: Input, run: Run, began: Instant) -> Parse {
        let (verdict, reason) = match &parser.shared.refusal {
            Some((verdict, reason)) => (*verdict, Some(reason.clone())),
            None => judge(&run, &input),
        };
        let nanoseconds = AtomicU64::new(began.elapsed().as_nanos() as u64);
        Parse {
            parser,
            run,
            input,
            verdict,
            reason,
            nanoseconds,
            forest: OnceLock::new(),
            are_derivations: OnceLock::new(),
        }
    }

    /// Whether the input is in the language.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Why the verdict is unknown or unsupported, or the result partial, and what to do about it.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// Whether the input was accepted but a limit may have hidden trees.
    pub fn is_partial(&self) -> bool {
        self.verdict == Verdict::Accept && self.reason.is_some()
    }

    /// The parser that it came from.
    pub fn parser(&self) -> &Parser {
        &self.parser
    }

    /// What was parsed.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// The words that the grammar lacks, each once, in order of appearance.
    pub fn unknown_words(&self) -> impl ExactSizeIterator<Item = &str> {
        self.run.unknown_words.iter().map(|&word| self.run.vocabulary.name(word))
    }

    /// The time spent on this input so far: on recognition, and on what has been asked since.
    pub fn elapsed(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Ordering::Relaxed))
    }

    /// The exact number of derivation trees. For a partial result it is a lower bound.
    pub fn count(&self) -> Result<Count> {
        self.with_derivations(0.into(), |forest, clock| forest.count(self.room(), clock))
    }

    /// Up to `count` trees: the heaviest first, and among equals the smallest. The rest are not built.
    ///
    /// This also fails if a cycle raises the weight, so that no tree is the best.
    pub fn trees(&self, count: usize) -> Result<Vec<Tree>> {
        self.with_derivations(Vec::new(), |forest, clock| {
            self.parser.shared.ranker.trees(forest, count, self.room(), clock)
        })
    }

    /// The natural log of the sum of all trees' weights, cycles included. It is infinite if the
    /// sum diverges, and minus infinity if the sum is 0.
    pub fn log_inside(&self) -> Result<f64> {
        self.with_derivations(f64::NEG_INFINITY, |forest, clock| {
            forest.log_inside(self.parser.grammar(), clock)
        })
    }

    /// The sum over all trees of the product of their productions' values.
    ///
    /// With infinitely many trees, cycles are repeated until the sum stops changing. This fails if
    /// it does not.
    ///
    /// ```
    /// use chartlog::{Grammar, Parser, Schema, Semiring};
    ///
    /// /// The fewest nodes that a tree can have.
    /// #[derive(Clone, Debug, PartialEq)]
    /// struct Fewest(u32);
    ///
    /// impl Semiring for Fewest {
    ///     fn zero() -> Self { Fewest(u32::MAX) }
    ///     fn one() -> Self { Fewest(0) }
    ///     fn plus(&self, other: &Self) -> Self { Fewest(self.0.min(other.0)) }
    ///     fn times(&self, other: &Self) -> Self { Fewest(self.0.saturating_add(other.0)) }
    /// }
    ///
    /// let grammar = Grammar::from_text("S -> S | S S | 'a'")?;
    /// let parse = Parser::new(&grammar, &Schema::built_in("earley")?).parse("a a a")?;
    /// assert_eq!(parse.evaluate(|_production| Fewest(1))?, Fewest(5));
    /// # Ok::<(), chartlog::Error>(())
    /// ```
    pub fn evaluate<S: Semiring>(&self, value_of: impl Fn(ProductionRef<'_>) -> S) -> Result<S> {
        let value_of = |number| value_of(ProductionRef::new(self.parser.grammar(), number));
        self.with_derivations(S::zero(), |forest, clock| forest.evaluate(value_of, clock))
    }

    /// How large an answer may be. However low the limit on items, an ordinary one must fit.
    pub(super) fn room(&self) -> u64 {
        self.parser.limits().max_items.max(1 << 20)
    }

    fn with_derivations<T>(
        &self,
        without: T,
        work: impl FnOnce(&Forest, &mut Clock) -> Result<T>,
    ) -> Result<T> {
        let Some(goal) = self.goal() else { return Ok(without) };
        self.timed(|deadline| {
            let forest = self
                .forest
                .get_or_init(|| self.run.forest(goal, deadline))
                .as_ref()
                .map_err(Clone::clone)?;
            let clock = &mut Clock::until(deadline);
            self.are_derivations
                .get_or_init(|| forest.check_derivations(self.parser.grammar(), clock))
                .clone()?;
            work(forest, clock)
        })
    }

    /// Gives `work` the deadline that is left, and counts its time.
    pub(super) fn timed<T>(&self, work: impl FnOnce(Option<Instant>) -> T) -> T {
        let began = Instant::now();
        let result = work(self.parser.limits().deadline(self.elapsed()));
        self.nanoseconds.fetch_add(began.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    pub(crate) fn run(&self) -> &Run {
        &self.run
    }

    pub(super) fn goal(&self) -> Option<Fact> {
        self.run.goal().filter(|_| self.verdict == Verdict::Accept)
    }
}

fn judge(run: &Run, input: &Input) -> (Verdict, Option<String>) {
    if let Some(reason) = run.message(Role::Unsupported) {
        return (Verdict::Unsupported, Some(reason));
    }
    let doubt = run
        .check_finished()
        .err()
        .map(|error| error.to_string())
        .or_else(|| run.message(Role::Cut));
    let is_faulty = matches!(run.chart.stop, Some(crate::engine::Stop::Arithmetic { .. }));
    // A user's schema may skip or mend words, so only a built-in one is known to need them all.
    let needs_every_word = run.schema.is_built_in() && !input.is_lattice() && !is_faulty;
    let lacks_a_word = needs_every_word && !run.unknown_words.is_empty();
    match (run.goal(), doubt) {
        (Some(_), doubt) => (Verdict::Accept, doubt),
        (None, Some(doubt)) if !lacks_a_word => (Verdict::Unknown, Some(doubt)),
        (None, _) => (Verdict::Reject, None),
    }
}

impl Run {
    fn goal(&self) -> Option<Fact> {
        self.chart.facts(self.program().find("goal")?).next()
    }

    /// What the first relation with this role that has a tuple says of its least.
    pub(super) fn message(&self, role: Role) -> Option<String> {
        let mut relations = self.program().with_role(role);
        let least = relations
            .find_map(|relation| self.chart.facts(relation).min_by_key(|&it| self.values(it)))?;
        Some(self.show(least))
    }
}

impl fmt::Debug for Parse {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Parse")
            .field("verdict", &self.verdict)
            .field("reason", &self.reason)
            .finish_non_exhaustive()
    }
}
