//! Reads the inputs of a comparison, from files or from `--sentence`.

use std::path::{Path, PathBuf};

use chartlog::{Corpus, Entry, Grammar, ReadOptions, Result, Suite};

use crate::files::sources::{Sources, is_stored};
use crate::terminal;

/// The corpus, and the path of every file that was read for it. Faulty inputs are reported.
pub fn read(
    sources: &Sources,
    paths: &[PathBuf],
    sentences: &[String],
    options: &ReadOptions,
) -> Result<(Corpus, Vec<PathBuf>)> {
    let mut corpus = Corpus::default();
    let mut read: Vec<PathBuf> = sources.given_paths().chain(paths.iter().cloned()).collect();
    if let Some(grammar) = sources.given().filter(|_| !sentences.is_empty()) {
        let entry = |(text, id): (&String, _)| Entry::new(id, Ok(grammar.input(text, options)));
        let entries = sentences.iter().zip(1..).map(entry);
        corpus.add("--sentence", grammar, grammar.facts().clone(), entries);
    }
    for path in paths {
        let source = sources.open(path)?;
        read.extend(source.grammar_path().map(Path::to_owned));
        let (name, grammar) = (source.name().to_owned(), source.grammar().clone());
        let facts = source.facts().clone();
        match as_suite(path, &grammar, options) {
            Some(entries) => corpus.add(&name, &grammar, facts, entries),
            None => corpus.add(&name, &grammar, facts, source),
        }
    }
    corpus.entries().filter_map(|entry| entry.input().err()).for_each(terminal::report);
    Ok((corpus, read))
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
