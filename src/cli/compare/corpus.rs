//! The inputs of a comparison, read whole: every schema goes through them.

use std::path::{Path, PathBuf};

use chartlog::{
    Entry, Error, ErrorKind, Facts, Grammar, Input, Parse, Parser, ReadOptions, Result, Suite,
};

use crate::files::sources::{Sources, is_stored};
use crate::record::Record;
use crate::show::text;
use crate::terminal::{self, printable};

#[derive(Default)]
pub struct Corpus {
    pub grammars: Vec<Grammar>,
    pub files: Vec<File>,
    pub cases: Vec<Case>,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
}

pub struct File {
    name: String,
    /// An index into the corpus's grammars.
    pub grammar: usize,
    pub facts: Facts,
}

pub struct Case {
    /// An index into the corpus's files.
    pub file: usize,
    pub entry: Entry,
}

impl Corpus {
    pub fn read(
        sources: &Sources,
        paths: &[PathBuf],
        sentences: &[String],
        options: &ReadOptions,
    ) -> Result<Corpus> {
        let mut corpus = Corpus::default();
        corpus.paths.extend(sources.given_paths().chain(paths.iter().cloned()));
        if let Some(grammar) = sources.given() {
            corpus.grammars.push(grammar.clone());
            if !sentences.is_empty() {
                let entry =
                    |(text, id): (&String, _)| Entry::new(id, Ok(grammar.input(text, options)));
                corpus.add(
                    "--sentence",
                    grammar.facts().clone(),
                    sentences.iter().zip(1..).map(entry),
                );
            }
        }
        for path in paths {
            let source = sources.open(path)?;
            corpus.paths.extend(source.grammar_path().map(Path::to_owned));
            corpus.grammars.extend(sources.given().is_none().then(|| source.grammar().clone()));
            let (name, facts) = (source.name().to_owned(), source.facts().clone());
            match as_suite(path, source.grammar(), options) {
                Some(entries) => corpus.add(&name, facts, entries),
                None => corpus.add(&name, facts, source),
            }
        }
        if corpus.cases.is_empty() {
            return Err(Error::new(ErrorKind::Input, "there are no inputs to compare on"));
        }
        Ok(corpus)
    }

    /// Adds a file whose inputs are for the latest grammar.
    fn add(&mut self, name: &str, facts: Facts, entries: impl IntoIterator<Item = Entry>) {
        for entry in entries {
            if let Err(error) = entry.input() {
                terminal::report(error);
            }
            self.cases.push(Case { file: self.files.len(), entry });
        }
        self.files.push(File { name: name.to_owned(), grammar: self.grammars.len() - 1, facts });
    }

    /// The facts of each file and of each input.
    pub fn facts(&self) -> impl Iterator<Item = &Facts> {
        let inputs = self.cases.iter().filter_map(|case| case.entry.input().ok());
        self.files.iter().map(|file| &file.facts).chain(inputs.map(Input::facts))
    }

    /// The indices of all cases, from the shortest input to the longest.
    pub fn shortest_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.cases.len()).collect();
        order.sort_by_key(|&case| self.cases[case].length());
        order
    }

    pub fn blank_record(&self, case: &Case, schema: &str) -> Record {
        let record = Record::new(case.entry.id(), case.entry.meta(), schema);
        Record { file: self.file_name(case).map(str::to_owned), ..record }
    }

    /// Tells a person which input this is, as in `input 3 of a.txt, 7 tokens`.
    pub fn title(&self, case: &Case) -> String {
        const LONGEST_ID: usize = 60;
        let id = text::shortened(case.entry.id(), LONGEST_ID);
        let file = self.file_name(case).map(|name| format!(" of {name}")).unwrap_or_default();
        printable(&format!("input {id}{file}, {}", text::plural(case.length(), "token"))).into()
    }

    fn file_name(&self, case: &Case) -> Option<&str> {
        (self.files.len() > 1).then(|| self.files[case.file].name.as_str())
    }
}

impl Case {
    pub fn parse(&self, parser: &Parser) -> Result<Parse> {
        parser.parse(self.entry.input().map_err(Clone::clone)?.clone())
    }

    pub fn length(&self) -> u32 {
        self.entry.input().map_or(0, Input::length)
    }

    /// Its words, or the first of them.
    pub fn words(&self) -> String {
        const LONGEST: usize = 300;
        match self.entry.input().map(Input::to_string).unwrap_or_default().as_str() {
            "" => "ε".to_owned(),
            words => printable(&text::shortened(words, LONGEST)).into(),
        }
    }
}

/// The sentences of a file in which every line reads `COUNT : sentence`.
fn as_suite(path: &Path, grammar: &Grammar, options: &ReadOptions) -> Option<Vec<Entry>> {
    if options.format.is_some() || !is_stored(path) {
        return None;
    }
    let suite = Suite::load(path, options).ok()?;
    if suite.cases().iter().any(|case| case.expectation.is_none()) {
        return None;
    }
    terminal::warn_of(suite.warnings());
    let cases = suite.cases().iter();
    Some(cases.map(|it| Entry::new(it.line, Ok(grammar.input(&it.sentence, options)))).collect())
}
