//! The result record of one input, as JSON.

use std::collections::BTreeMap;

use chartlog::{Error, ErrorKind, Parse, RuleStats, Value, Verdict};
use clap::Args;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

/// What a record holds beyond the verdict.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Results")]
pub struct Request {
    /// Count the trees, exactly
    #[arg(long)]
    pub count: bool,
    /// Give up to K trees, best first
    #[arg(long, value_name = "K")]
    pub trees: Option<usize>,
    /// Give the log of the sum of all trees' weights
    #[arg(long)]
    pub inside: bool,
    /// On a rejection, give the position and the words that could have come there
    #[arg(long)]
    pub expected: bool,
    /// Give the time, the inferences, and the work of each rule
    #[arg(long)]
    pub stats: bool,
    /// Give the tuples of a relation; may be repeated
    #[arg(long, value_name = "RELATION")]
    pub query: Vec<String>,
}

#[derive(Default, Serialize)]
pub struct Record {
    #[serde(serialize_with = "raw")]
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub schema: String,
    /// `None` stands for an input that could not be read.
    #[serde(serialize_with = "verdict")]
    pub verdict: Option<Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub items: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unknown_words: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trees: Option<Vec<TreeRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_inside: Option<Log>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<Vec<String>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub query: BTreeMap<String, Vec<Vec<Value>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inferences: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rules: Option<Vec<RuleStats>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meta: Option<Box<RawValue>>,
}

#[derive(Serialize)]
pub struct TreeRecord {
    #[serde(serialize_with = "raw")]
    tree: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    log_weight: Option<Log>,
}

/// A logarithm. JSON has no number for either infinity.
#[derive(Clone, Copy)]
pub struct Log(pub f64);

impl Serialize for Log {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            f64::INFINITY => out.serialize_str("infinite"),
            f64::NEG_INFINITY => out.serialize_str("-infinite"),
            finite => out.serialize_f64(finite),
        }
    }
}

fn raw<S: Serializer>(json: &str, out: S) -> Result<S::Ok, S::Error> {
    serde_json::from_str::<&RawValue>(json).map_err(serde::ser::Error::custom)?.serialize(out)
}

fn verdict<S: Serializer>(verdict: &Option<Verdict>, out: S) -> Result<S::Ok, S::Error> {
    match verdict {
        Some(verdict) => verdict.serialize(out),
        None => out.serialize_str("error"),
    }
}

impl Record {
    /// A record that has no result yet. `id` and `meta` are JSON text.
    pub fn new(id: &str, meta: Option<&str>, schema: &str) -> Record {
        let meta = meta.and_then(|meta| RawValue::from_string(meta.to_owned()).ok());
        Record { id: id.to_owned(), meta, schema: schema.to_owned(), ..Record::default() }
    }

    pub fn with_error(self, error: &Error) -> Record {
        Record { reason: Some(error.to_string()), ..self }
    }

    /// Whatever of `request` cannot be had is left out, and `reason` says why.
    pub fn with_parse(mut self, parse: &Parse, request: &Request) -> Record {
        (self.verdict, self.partial) = (Some(parse.verdict()), parse.is_partial());
        self.reason = parse.reason().map(str::to_owned);
        self.unknown_words = parse.unknown_words().map(str::to_owned).collect();
        if matches!(parse.verdict(), Verdict::Accept | Verdict::Reject) {
            self.add_answers(parse, request);
        }
        for relation in &request.query {
            let tuples = self.keep(parse.query(relation));
            self.query.extend(tuples.map(|tuples| (relation.clone(), tuples)));
        }
        if request.stats {
            self.seconds = Some(parse.elapsed().as_secs_f64());
            (self.inferences, self.rules) = (Some(parse.inferences()), Some(parse.rule_stats()));
        }
        self
    }

    fn add_answers(&mut self, parse: &Parse, request: &Request) {
        self.items = Some(parse.items());
        if let Some(count) = request.trees {
            let record = |tree: &chartlog::Tree| TreeRecord {
                tree: tree.to_json(),
                log_weight: parse.parser().grammar().is_weighted().then(|| Log(tree.log_weight())),
            };
            self.trees =
                self.keep(parse.trees(count)).map(|trees| trees.iter().map(record).collect());
        }
        if request.count {
            let count = parse.count();
            // An accepted input has a tree, so 1 is a lower bound even when counting ran out.
            let ran_out = count.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit);
            self.count =
                self.keep(count).map(|count| count.to_string()).or(ran_out.then(|| "1".to_owned()));
        }
        if request.inside {
            self.log_inside = self.keep(parse.log_inside()).map(Log);
        }
        if request.expected {
            (self.position, self.expected) =
                self.keep(parse.expected()).flatten().map(|it| (it.position, it.words)).unzip();
        }
    }

    fn keep<T>(&mut self, answer: chartlog::Result<T>) -> Option<T> {
        let note = |error: Error| {
            self.partial |=
                error.kind() == ErrorKind::Limit && self.verdict == Some(Verdict::Accept);
            let cause = error.to_string();
            match &mut self.reason {
                Some(reason) if reason.contains(&cause) => {}
                Some(reason) => *reason += &format!("; also, {cause}"),
                None => self.reason = Some(cause),
            }
        };
        answer.map_err(note).ok()
    }
}
