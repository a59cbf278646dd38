//! The result of one check, and the comparisons of sets that lead to it.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;

use crate::error::Result;

/// A statement that was tested on a grammar.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What it is called, such as `Lemma 1`.
    pub name: String,
    /// What it says.
    pub statement: String,
    /// How the test came out.
    pub status: CheckStatus,
    /// How many objects were compared.
    pub compared: usize,
    /// A shortest object on which it fails, or on which an inclusion is strict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
    /// What the witness shows, how far the test went, or why it was not made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

/// How a [`Check`] came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CheckStatus {
    /// The statement is true within the bounds.
    Holds,
    /// It is false, and there is a witness.
    Fails,
    /// It is not about a grammar of this kind.
    Skipped,
    /// It could not be settled, mostly because a limit was reached.
    Unknown,
}

impl fmt::Display for CheckStatus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Skipped => "skipped",
            Self::Unknown => "unknown",
        })
    }
}

impl Check {
    pub(super) fn new(name: &str, statement: &str, evidence: Result<Evidence>) -> Check {
        let Evidence { status, compared, witness, note } = evidence.unwrap_or_else(|error| {
            let mut evidence = Evidence::holds(0);
            evidence.mark_unknown(|| error.to_string());
            evidence
        });
        Check { name: name.into(), statement: statement.into(), status, compared, witness, note }
    }
}

/// What has been found so far for one [`Check`].
#[derive(Clone)]
pub struct Evidence {
    pub status: CheckStatus,
    pub compared: usize,
    pub witness: Option<String>,
    pub note: Option<String>,
}

/// A set, and what to call it in a note.
pub type Side<'a, T> = (&'a str, &'a BTreeSet<T>);

impl Evidence {
    pub fn holds(compared: usize) -> Evidence {
        Evidence { status: CheckStatus::Holds, compared, witness: None, note: None }
    }

    pub fn skipped(reason: &str) -> Evidence {
        Evidence { status: CheckStatus::Skipped, note: Some(reason.to_owned()), ..Self::holds(0) }
    }

    pub fn of_inclusion<T: Ord>(
        part: Side<T>,
        whole: Side<T>,
        show: impl Fn(&T) -> String,
    ) -> Self {
        let mut evidence = Evidence::holds(part.1.len());
        if let Some(witness) = shortest(part.1.difference(whole.1).map(show)) {
            evidence.refute(witness, format!("comes from {}, but not from {}", part.0, whole.0));
        }
        evidence
    }

    pub fn of_equality<T: Ord>(left: Side<T>, right: Side<T>, show: impl Fn(&T) -> String) -> Self {
        let mut evidence = Evidence::of_inclusion(left, right, &show);
        evidence.add(Evidence::of_inclusion(right, left, &show));
        Evidence { compared: left.1.union(right.1).count(), ..evidence }
    }

    pub fn has_failed(&self) -> bool {
        self.status == CheckStatus::Fails
    }

    /// Notes that the check fails on `witness`. An earlier failure is kept instead.
    pub fn refute(&mut self, witness: String, note: String) {
        if !self.has_failed() {
            (self.status, self.witness, self.note) =
                (CheckStatus::Fails, Some(witness), Some(note));
        }
    }

    /// Notes that the check could not be settled. An earlier reason or a failure is kept instead.
    pub fn mark_unknown(&mut self, reason: impl FnOnce() -> String) {
        if self.status == CheckStatus::Holds {
            (self.status, self.note) = (CheckStatus::Unknown, Some(reason()));
        }
    }

    /// Takes in another part of the same check.
    pub fn add(&mut self, part: Evidence) {
        self.compared += part.compared;
        let note = part.note.unwrap_or_default();
        match part.status {
            CheckStatus::Holds => {}
            CheckStatus::Fails => self.refute(part.witness.unwrap_or_default(), note),
            CheckStatus::Unknown | CheckStatus::Skipped => self.mark_unknown(|| note),
        }
    }

    /// If the statement holds, adds a note on how far it was tested.
    pub fn noting(self, note: Option<String>) -> Evidence {
        if self.status == CheckStatus::Holds { Evidence { note, ..self } } else { self }
    }
}

pub fn shortest(objects: impl Iterator<Item = String>) -> Option<String> {
    objects.min_by_key(|text| text.split(' ').count())
}
