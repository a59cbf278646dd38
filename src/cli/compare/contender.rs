//! Runs each schema over the corpus, within its budget.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use chartlog::{Limits, Parse, Parser, Result, Schema, Verdict};
use indicatif::ProgressBar;

use super::corpus::{Case, Corpus, File};
use crate::options::{LimitOptions, Tokens};
use crate::record::{Record, Request};
use crate::terminal;

const BUDGET: Duration = Duration::from_secs(6);
/// By default one input may use up only this part of the budget.
const INPUTS_PER_BUDGET: u32 = 3;
const MAX_ITEMS: u64 = 8_000_000;

/// One schema, with its result for each case of the corpus.
pub struct Contender {
    pub schema: Schema,
    pub preparation: Duration,
    pub cells: Vec<Cell>,
    /// How many inputs were not tried, since the budget was gone.
    pub skipped: usize,
    /// One for each file of the corpus.
    parsers: Vec<Parser>,
}

#[derive(Default)]
pub struct Cell {
    pub record: Record,
    /// How many of the items a parse uses.
    pub used: Option<u64>,
}

impl Cell {
    pub fn is_answered(&self) -> bool {
        matches!(self.record.verdict, Some(Verdict::Accept | Verdict::Reject))
    }

    /// Whether no limit was reached, so that the figures can be held against another schema's.
    pub fn is_finished(&self) -> bool {
        self.is_answered() && !self.record.partial
    }

    pub fn is_accepted(&self) -> bool {
        self.record.verdict == Some(Verdict::Accept)
    }

    pub fn verdict(&self) -> String {
        self.record.verdict.map_or_else(|| "error".to_owned(), |verdict| verdict.to_string())
    }
}

impl Contender {
    pub fn is_supported(&self) -> bool {
        self.parsers.iter().any(|parser| parser.unsupported().is_none())
    }

    /// Parses a case once more. Charts are too large to keep.
    pub fn parse_again(&self, case: &Case) -> Option<Parse> {
        case.parse(&self.parsers[case.file]).ok()
    }
}

/// What all contenders share.
pub struct Race<'a> {
    corpus: &'a Corpus,
    schemata: &'a [Schema],
    tokens: &'a Tokens,
    limits: Limits,
    budget: Duration,
    counts_used: bool,
    progress: ProgressBar,
}

impl<'a> Race<'a> {
    pub fn new(
        corpus: &'a Corpus,
        schemata: &'a [Schema],
        tokens: &'a Tokens,
        given: &LimitOptions,
        budget: Option<Duration>,
        counts_used: bool,
    ) -> Race<'a> {
        let for_timeout = given.timeout.unwrap_or_default().saturating_mul(INPUTS_PER_BUDGET);
        let budget = budget.unwrap_or(BUDGET.max(for_timeout));
        let mut defaults = Limits::default();
        (defaults.max_items, defaults.timeout) = (MAX_ITEMS, Some(budget / INPUTS_PER_BUDGET));
        let progress = ProgressBar::new((schemata.len() * corpus.cases.len()) as u64);
        Race { corpus, schemata, tokens, limits: given.or(defaults), budget, counts_used, progress }
    }

    /// The contenders, in the order of the schemata.
    pub fn run(&self, threads: usize) -> Result<Vec<Contender>> {
        let finished: Vec<_> = self.schemata.iter().map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let work = || {
            let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for turn in turns.take_while(|&turn| turn < finished.len()) {
                finished[turn].get_or_init(|| self.run_one(&self.schemata[turn]));
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..threads.min(finished.len()) {
                // If no thread can be had, this one does the work.
                drop(std::thread::Builder::new().spawn_scoped(scope, work));
            }
            work();
        });
        self.progress.finish_and_clear();
        finished.into_iter().filter_map(OnceLock::into_inner).collect()
    }

    fn run_one(&self, schema: &Schema) -> Result<Contender> {
        let mut contender = self.prepare(schema)?;
        let began = Instant::now();
        // Short inputs come first, so that a slow schema still answers as many as it can.
        for index in self.corpus.shortest_first() {
            let case = &self.corpus.cases[index];
            let left = self.budget.saturating_sub(began.elapsed());
            let is_cheap =
                case.entry.input().is_err() || contender.parsers[case.file].unsupported().is_some();
            contender.cells[index] = if left.is_zero() && !is_cheap {
                contender.skipped += 1;
                self.skip(schema, case)
            } else {
                self.measure(&contender, case, left)
            };
            self.progress.inc(1);
        }
        Ok(contender)
    }

    fn prepare(&self, schema: &Schema) -> Result<Contender> {
        let grammars = self.corpus.grammars.iter();
        let prepared: Vec<Parser> =
            grammars.map(|grammar| self.tokens.parser(grammar, schema, self.limits)).collect();
        let parser = |file: &File| prepared[file.grammar].with_facts(file.facts.clone());
        Ok(Contender {
            schema: schema.clone(),
            preparation: prepared.iter().map(Parser::preparation_time).sum(),
            cells: self.corpus.cases.iter().map(|_| Cell::default()).collect(),
            skipped: 0,
            parsers: self.corpus.files.iter().map(parser).collect::<Result<_>>()?,
        })
    }

    fn measure(&self, contender: &Contender, case: &Case, left: Duration) -> Cell {
        let record = self.corpus.blank_record(case, contender.schema.name());
        let mut limits = self.limits;
        limits.timeout = limits.timeout.map(|timeout| timeout.min(left));
        let parse = match case.parse(&contender.parsers[case.file].with_limits(limits)) {
            Ok(parse) => parse,
            Err(error) => {
                // An unreadable input was reported when it was read.
                if case.entry.input().is_ok() {
                    self.progress.suspend(|| terminal::report(&error));
                }
                return Cell { record: record.with_error(&error), used: None };
            }
        };
        let mut record = record.with_parse(&parse, &Request { count: true, ..Request::default() });
        if parse.elapsed() >= left && (record.partial || parse.verdict() == Verdict::Unknown) {
            record.reason = Some(self.out_of_budget());
        }
        record.seconds = Some(parse.elapsed().as_secs_f64());
        record.inferences = Some(parse.inferences());
        let chart = (self.counts_used && parse.verdict() == Verdict::Accept).then(|| parse.chart());
        let used = chart.and_then(Result::ok).map(|it| it.filter(|it| it.is_used()).count() as u64);
        Cell { record, used }
    }

    fn out_of_budget(&self) -> String {
        let seconds = self.budget.as_secs_f64();
        format!("the budget of {seconds} s for all inputs ran out; raise --budget")
    }

    fn skip(&self, schema: &Schema, case: &Case) -> Cell {
        let record = Record {
            verdict: Some(Verdict::Unknown),
            reason: Some(self.out_of_budget()),
            seconds: Some(0.0),
            inferences: Some(0),
            ..self.corpus.blank_record(case, schema.name())
        };
        Cell { record, used: None }
    }
}
