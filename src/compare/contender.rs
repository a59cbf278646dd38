//! One schema's results on a corpus.

use std::time::Duration;

use super::corpus::Case;
use crate::driver::{Parse, Parser, Verdict};
use crate::error::Error;
use crate::record::Record;
use crate::schema::Schema;
use crate::tree::Tree;

/// One schema, with its result for each case of the corpus.
pub struct Contender {
    pub schema: Schema,
    pub preparation: Duration,
    pub cells: Vec<Cell>,
    /// How many inputs were not tried, since the budget was gone.
    pub skipped: usize,
    /// One for each file of the corpus.
    pub parsers: Vec<Parser>,
}

/// The result of one schema on one input.
#[derive(Default)]
pub struct Cell {
    pub record: Record,
    /// How many of the items a parse uses.
    pub used: Option<u64>,
    /// A digest of the set of its trees, if they were few enough to list them all.
    pub tree_digest: Option<u64>,
    /// Why the schema could not take the input's facts.
    pub error: Option<Error>,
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

/// What makes two schemata's trees the same. Trees that choose facts, such as arcs, are the same if
/// they choose the same, whatever shape each schema gives them.
pub fn identity(tree: &Tree) -> String {
    if tree.facts().is_empty() { tree.to_json() } else { format!("{:?}", tree.facts()) }
}
