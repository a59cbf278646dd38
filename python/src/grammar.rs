//! Grammars, what can be learnt from one alone, and inputs.

use std::io::Cursor;
use std::path::PathBuf;

use chartlog::{
    Analysis, Check, Direction, Error, ErrorKind, InputFile, InputFormat, Limits, Nonterminal,
    ReadOptions, Result, Semantics, Warning, write_fact_file,
};
use pyo3::prelude::*;
use serde_json::json;

use crate::options::{Options, from_json};
use crate::schema::Schema;
use crate::work::{raise, run, to_json, with_keywords};

#[pyclass(frozen, eq, module = "chartlog._native")]
#[derive(PartialEq)]
pub struct Grammar(pub chartlog::Grammar);

/// An input, or the fault that kept it from being read, with its id and `meta`.
#[pyclass(frozen, module = "chartlog._native")]
pub struct Input(pub chartlog::Entry);

/// Reads JSON text as a file of this format.
fn read_json(
    name: &str,
    json: String,
    format: InputFormat,
    mut options: ReadOptions,
) -> Result<InputFile> {
    options.format = Some(format);
    InputFile::from_reader(name, Cursor::new(json), &options)
}

pub fn reports(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(|warning| with_keywords(&warning.to_string())).collect()
}

pub fn checks_as_json(mut checks: Vec<Check>) -> Result<String> {
    for check in &mut checks {
        check.note = check.note.as_deref().map(with_keywords);
    }
    to_json(&checks)
}

fn describe_nonterminal(symbol: Nonterminal<'_>) -> serde_json::Value {
    json!({
        "name": symbol.name(),
        "defined": symbol.is_defined(),
        "nullable": symbol.is_nullable(),
        "productive": symbol.is_productive(),
        "accessible": symbol.is_accessible(),
        "left_recursive": symbol.is_left_recursive(),
        "cyclic": symbol.is_cyclic(),
        "first": symbol.first(),
        "follow": symbol.follow(),
        "conflicts": symbol.conflict_count(),
    })
}

#[pymethods]
impl Grammar {
    #[staticmethod]
    fn empty() -> Grammar {
        Grammar(chartlog::Grammar::empty())
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, text: String, options: &str) -> PyResult<Grammar> {
        let options: Options = from_json(options)?;
        run(py, move || {
            chartlog::Grammar::from_text_with(&text, &options.for_reading()?).map(Grammar)
        })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, options: &str) -> PyResult<Grammar> {
        let options: Options = from_json(options)?;
        run(py, move || chartlog::Grammar::load_with(path, &options.for_reading()?).map(Grammar))
    }

    /// From the text of a fact file.
    #[staticmethod]
    fn from_json(py: Python<'_>, json: String, options: &str) -> PyResult<Grammar> {
        let options: Options = from_json(options)?;
        run(py, move || {
            let file = read_json("<grammar>", json, InputFormat::FactFile, options.for_reading()?)?;
            Ok(Grammar(file.grammar().cloned().unwrap_or_else(chartlog::Grammar::empty)))
        })
    }

    fn to_json(&self) -> PyResult<String> {
        let mut json = Vec::new();
        write_fact_file(&mut json, &self.0, self.0.facts(), [])?;
        Ok(String::from_utf8_lossy(&json).into_owned())
    }

    fn to_text(&self) -> String {
        self.0.to_string()
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let grammar = self.0.clone();
        run(py, move || grammar.save(path))
    }

    fn with_start(&self, name: &str) -> PyResult<Grammar> {
        self.0.with_start(name).map(Grammar).map_err(raise)
    }

    fn start(&self) -> &str {
        self.0.start()
    }

    fn formalism(&self) -> &str {
        self.0.formalism().name()
    }

    fn is_weighted(&self) -> bool {
        self.0.is_weighted()
    }

    fn production_count(&self) -> usize {
        self.0.production_count()
    }

    fn has_word(&self, word: &str) -> bool {
        self.0.has_word(word)
    }

    fn warnings(&self) -> Vec<String> {
        reports(self.0.warnings())
    }

    fn default_schema(&self) -> PyResult<Schema> {
        chartlog::Schema::default_for(&self.0).map(Schema).map_err(raise)
    }

    fn analyze(&self, py: Python<'_>, options: &str) -> PyResult<String> {
        let (grammar, options) = (self.0.clone(), from_json::<Options>(options)?);
        run(py, move || {
            let analysis = Analysis::new(&grammar, options.limits(Limits::default())?)?;
            let nonterminals: Vec<_> = analysis.nonterminals().map(describe_nonterminal).collect();
            to_json(&json!({ "ll1": analysis.is_ll1(), "nonterminals": nonterminals }))
        })
    }

    /// All sentences within the bounds or, with a seed, `count` random ones.
    fn sentences(
        &self,
        py: Python<'_>,
        options: &str,
        sample: Option<(usize, u64)>,
    ) -> PyResult<Vec<String>> {
        let (grammar, options) = (self.0.clone(), from_json::<Options>(options)?);
        run(py, move || {
            let bounds = options.bounds()?;
            let sentences: Box<dyn Iterator<Item = _>> = match sample {
                Some((count, seed)) => Box::new(grammar.sample(seed, bounds)?.take(count)),
                None => {
                    Box::new(grammar.generate(Semantics::Language, Direction::BottomUp, bounds)?)
                }
            };
            sentences.map(|sentence| to_json(&sentence?)).collect()
        })
    }

    /// Checks `schema` against the grammar's language, or else the theorems on the grammar.
    fn verify(&self, py: Python<'_>, schema: Option<&Schema>, options: &str) -> PyResult<String> {
        let (grammar, options) = (self.0.clone(), from_json::<Options>(options)?);
        let schema = schema.map(|schema| schema.0.clone());
        run(py, move || {
            let checks = match schema {
                Some(schema) => grammar.verify_schema(&schema, options.bounds()?),
                None => grammar.verify(options.bounds()?).collect(),
            };
            checks_as_json(checks)
        })
    }
}

#[pymethods]
impl Input {
    #[staticmethod]
    fn from_text(text: &str, number: usize, grammar: &Grammar, options: &str) -> PyResult<Input> {
        let options = from_json::<Options>(options)?.for_reading().map_err(raise)?;
        Ok(Input(chartlog::Entry::new(number, Ok(grammar.0.input(text, &options)))))
    }

    #[staticmethod]
    fn from_tokens(tokens: Vec<String>, number: usize) -> Input {
        Input(chartlog::Entry::new(number, Ok(chartlog::Input::from_tokens(tokens))))
    }

    /// From an input object on one line.
    #[staticmethod]
    fn from_json(json: String, grammar: &Grammar, options: &str) -> PyResult<Input> {
        let options = from_json::<Options>(options)?.for_reading().map_err(raise)?;
        let mut file =
            read_json("<input>", json, InputFormat::JsonLines, options).map_err(raise)?;
        file.split_for(&grammar.0);
        file.next().map(Input).ok_or_else(|| raise(Error::new(ErrorKind::Input, "no input")))
    }
}
