//! Finds the rule files that a schema includes: built in, or on disk.

use std::path::Path;

use crate::engine::RULE_FILES;
use crate::error::{Error, ErrorKind, Result};
use crate::lang::include::{Home, Library, RuleText};
use crate::text::{self, ReadOptions};

pub fn read_source(path: &Path) -> Result<RuleText> {
    let text = text::read_file(path, &ReadOptions::default())?;
    let home = Home::File(path.canonicalize().unwrap_or_else(|_| path.to_owned()));
    Ok(RuleText { name: path.display().to_string(), text, home })
}

pub struct Files;

impl Library for Files {
    fn built_in(&self) -> Vec<(&str, &str)> {
        RULE_FILES.iter().map(|file| (file.name, file.text)).collect()
    }

    /// Errors quote what they read, so a link must not lead a rule file to any other kind of file.
    fn read(&self, path: &Path) -> Result<RuleText> {
        let real = path
            .canonicalize()
            .map_err(|error| Error::new(ErrorKind::Io, format!("{}: {error}", path.display())))?;
        if !real.is_file() || real.extension().is_none_or(|extension| extension != "dl") {
            return Err(Error::new(
                ErrorKind::Rules,
                format!("{} is not a rule file", path.display()),
            ));
        }
        let here = std::env::current_dir().unwrap_or_default();
        read_source(real.strip_prefix(here).unwrap_or(&real))
    }
}
