//! Input files, each with the grammar that its inputs are for.

use std::path::{Path, PathBuf};

use chartlog::{Entry, Error, ErrorKind, Facts, Grammar, InputFile, ReadOptions, Result, Warning};

use crate::options::Reading;
use crate::terminal;

/// Opens input files. A grammar from `-g` is loaded once, and wins over a fact file's own.
pub struct Sources {
    given: Option<Grammar>,
    given_path: Option<PathBuf>,
    start: Option<String>,
    options: ReadOptions,
}

impl Sources {
    /// Loads the grammar of `-g`, if there is one, and prints its warnings.
    pub fn new(grammar: Option<&Path>, reading: &Reading, options: ReadOptions) -> Result<Sources> {
        Ok(Sources {
            given: grammar.map(|path| reading.load(path)).transpose()?,
            given_path: grammar.map(Path::to_owned),
            start: reading.start.clone(),
            options,
        })
    }

    /// The grammar of `-g`.
    pub fn given(&self) -> Option<&Grammar> {
        self.given.as_ref()
    }

    /// The file of `-g` and, if that is a fact file, the grammar that it names.
    pub fn given_paths(&self) -> impl Iterator<Item = PathBuf> {
        let named = self.given.iter().map(|grammar| PathBuf::from(grammar.file()));
        self.given_path.iter().cloned().chain(named)
    }

    /// Opens a file, or standard input for `-`. Its warnings are printed as its inputs are read.
    pub fn open(&self, path: &Path) -> Result<Source> {
        let mut file = InputFile::open(path, &self.options)?;
        let (grammar, warnings) = match (&self.given, file.grammar()) {
            (Some(given), _) => (given.clone(), Vec::new()),
            (None, Some(own)) => {
                let restarted = self.start.as_ref().map(|start| own.with_start(start));
                (restarted.unwrap_or_else(|| Ok(own.clone()))?, own.warnings().to_vec())
            }
            (None, None) => {
                let message = format!("there is no grammar for {}", file.name());
                return Err(Error::new(ErrorKind::Usage, message)
                    .with_help("give one with -g, or as the `grammar` of a fact file"));
            }
        };
        file.split_for(&grammar);
        Ok(Source { file, grammar, warnings })
    }
}

/// One open file, as an iterator over its inputs.
pub struct Source {
    file: InputFile,
    grammar: Grammar,
    warnings: Vec<Warning>,
}

impl Source {
    /// The file's name in messages.
    pub fn name(&self) -> &str {
        self.file.name()
    }

    /// The grammar to parse its inputs with.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The text grammar that a fact file names, even if `-g` has won over it.
    pub fn grammar_path(&self) -> Option<&Path> {
        self.file.grammar_path()
    }

    /// The facts for all its inputs: its own, or else those that came with the grammar of `-g`.
    pub fn facts(&self) -> &Facts {
        Some(self.file.facts()).filter(|own| !own.is_empty()).unwrap_or(self.grammar.facts())
    }

    pub fn bytes_read(&self) -> u64 {
        self.file.bytes_read()
    }
}

impl Iterator for Source {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        terminal::warn_of(&std::mem::take(&mut self.warnings));
        let entry = self.file.next();
        terminal::warn_of(&self.file.take_warnings());
        entry
    }
}

/// Whether `path` can be read twice, unlike a pipe or standard input.
pub fn is_stored(path: &Path) -> bool {
    path != "-" && path != "/dev/stdin" && path.is_file()
}
