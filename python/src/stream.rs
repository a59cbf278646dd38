//! Many inputs on several threads. Python's thread puts inputs in and takes results out, in order,
//! so no other thread ever runs Python code.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};

use chartlog::pool::{self, Footprint};
use chartlog::{Entry, Interrupt, Request, Result};
use pyo3::prelude::*;

use crate::grammar::Input;
use crate::options::from_json;
use crate::parse::Parse;
use crate::parser::{Parser, blank_record, parse_entry};
use crate::work::{cannot_start, keyword, panicked, raise, receive, thread_count, to_json, worker};

/// How many results may wait for Python, beyond those that the pool bounds by their size.
const WAITING_RESULTS: usize = 16;
/// About what an item of a chart takes.
const ITEM_BYTES: usize = 40;

struct Job(Entry);

/// The parse, if it is to be kept, and the record as JSON. `None` stands for work that panicked:
/// without an answer in its place, all later ones would wait for ever.
struct Answer(Option<Result<(Option<Parse>, String)>>);

impl Footprint for Job {
    fn bytes(&self) -> usize {
        self.0.input().map_or(0, Footprint::bytes)
    }
}

impl Footprint for Answer {
    fn bytes(&self) -> usize {
        let Some(Ok((parse, record))) = &self.0 else { return 0 };
        record.len() + parse.as_ref().map_or(0, |it| it.parse.items() as usize * ITEM_BYTES)
    }
}

fn answer(
    parser: &chartlog::Parser,
    entry: Entry,
    request: &Request,
    keeps_parse: bool,
) -> Result<(Option<Parse>, String)> {
    let blank = blank_record(parser, &entry);
    let (record, parse) = match parse_entry(parser, entry) {
        Ok(parse) => (blank.with_parse(&parse.parse, request), keeps_parse.then_some(parse)),
        Err(error) if keeps_parse => return Err(error),
        Err(error) => (blank.with_error(&error), None),
    };
    Ok((parse, to_json(&record.with_option_names(keyword))?))
}

/// Dropping it stops its threads.
#[pyclass(frozen, module = "chartlog._native")]
pub struct Stream {
    jobs: Sender<Job>,
    answers: Mutex<Receiver<Answer>>,
    interrupt: Interrupt,
}

#[pymethods]
impl Stream {
    #[staticmethod]
    fn start(
        parser: &Parser,
        request: &str,
        keeps_parses: bool,
        threads: Option<usize>,
    ) -> PyResult<Stream> {
        let (parser, request) = (parser.0.clone(), from_json::<Request>(request)?);
        for relation in &request.query {
            parser.schema().check_relation(relation).map_err(raise)?;
        }
        let (jobs, waiting_jobs) = mpsc::channel();
        let (delivery, answers) = mpsc::sync_channel(WAITING_RESULTS);
        let interrupt = Interrupt::default();
        let guard = interrupt.clone();
        let work = move |Job(entry)| {
            let work = || answer(&parser, entry, &request, keeps_parses);
            Answer(catch_unwind(AssertUnwindSafe(work)).ok())
        };
        let serve = move || {
            let mut deliver = |answer| delivery.send(answer).map_err(drop);
            // This fails only when the stream has been dropped, and then nobody is left to tell.
            _ = pool::run(thread_count(threads), waiting_jobs.into_iter(), work, &mut deliver);
        };
        worker().spawn(move || guard.guard(serve)).map_err(cannot_start)?;
        Ok(Stream { jobs, answers: Mutex::new(answers), interrupt })
    }

    fn put(&self, input: &Input) -> PyResult<()> {
        self.jobs.send(Job(input.0.clone())).map_err(|_| panicked())
    }

    /// Waits for the result of the earliest input whose result has not been taken.
    fn take(&self, py: Python<'_>) -> PyResult<(Option<Parse>, String)> {
        receive(py, &self.answers)?.and_then(|it| it.0).ok_or_else(panicked)?.map_err(raise)
    }

    /// Stops the work on all inputs that were put.
    fn stop(&self) {
        self.interrupt.request();
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.stop();
    }
}
