//! The text of one rule file, and where it came from.

use std::path::PathBuf;

use super::syntax::Span;
use crate::error::{Error, ErrorKind, Excerpt};

/// Where a rule file came from. This decides what its includes mean.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Home {
    /// A name under `rules/`, without `.dl`.
    BuiltIn(String),
    /// A canonical path.
    File(PathBuf),
    Memory,
}

#[derive(Clone, Debug)]
pub struct RuleText {
    pub name: String,
    pub text: String,
    pub home: Home,
}

impl RuleText {
    pub fn built_in(name: &str, text: &str) -> RuleText {
        let text = text.trim_start_matches('\u{feff}').to_owned();
        RuleText { name: format!("rules/{name}.dl"), text, home: Home::BuiltIn(name.to_owned()) }
    }

    pub fn excerpt(&self) -> Excerpt<'_> {
        Excerpt { file: &self.name, text: &self.text, first_line: 1 }
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        self.excerpt().error(ErrorKind::Rules, span.start..span.end, message)
    }
}
