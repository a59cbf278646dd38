//! Reads the inputs of a comparison, from files or from `--sentence`.

use std::path::{Path, PathBuf};

use chartlog::{Corpus, Entry, Grammar, ReadOptions, Result, Schema, Suite};

use crate::files::inputs::{InputOpener, is_stored};
use crate::terminal;

/// The corpus, and the path of every file that was read for it. Faulty inputs are reported.
pub fn read(
    opener: &InputOpener,
    schemata: &[Schema],
    paths: &[PathBuf],
    sentences: &[String],
    options: &ReadOptions,
) -> Result<(Corpus, Vec<PathBuf>)> {
    let mut corpus = Corpus::default();
    let mut read: Vec<PathBuf> = opener.given_paths().chain(paths.iter().cloned()).collect();
    if !sentences.is_empty() {
        let grammar = &opener.grammar_for("--sentence")?;
        let entry = |(text, id): (&String, _)| Entry::new(id, Ok(grammar.input(text, options)));
        let entries = sentences.iter().zip(1..).map(entry);
        corpus.add("--sentence", grammar, opener.given_facts().clone(), entries);
    }
    for path in paths {
        let open_file = opener.open(path)?;
        schemata.iter().try_for_each(|schema| open_file.check_facts(schema))?;
        read.extend(open_file.grammar_path().map(Path::to_owned));
        let (name, grammar) = (open_file.name().to_owned(), open_file.grammar().clone());
        let facts = open_file.facts().clone();
        match as_suite(path, &grammar, options) {
            Some(entries) => corpus.add(&name, &grammar, facts, entries),
            None => corpus.add(&name, &grammar, facts, open_file),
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
