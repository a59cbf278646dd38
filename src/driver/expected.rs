//! Where a rejected input went wrong, by the rules in `rules/analysis/expected.dl`.

use super::parse::{Parse, Verdict};
use super::run::Prepared;
use super::schema::Schema;
use crate::error::Result;
use crate::grammar::{Facts, Input};

/// How far a rejected input can be continued to a sentence, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expected {
    /// How many tokens begin some sentence. In a lattice, the furthest such position.
    pub position: u32,
    /// The words that can come next, sorted.
    pub words: Vec<String>,
    /// Whether the tokens up to the position are a sentence as they stand.
    pub can_end: bool,
}

impl Parse {
    /// Where the input went wrong, if it was rejected and the grammar has no indices.
    ///
    /// This speaks of the grammar's language, so it is the same whichever schema ran.
    pub fn expected(&self) -> Result<Option<Expected>> {
        let (parser, input) = (&self.parser, self.input());
        if self.verdict() != Verdict::Reject || parser.grammar().has_indices() {
            return Ok(None);
        }
        let explainer = parser.shared.explainer.get_or_init(|| {
            let prepared = Prepared::new(
                parser.grammar(),
                &Schema::internal("analysis/expected")?,
                parser.limits(),
            );
            prepared.run.check_finished()?;
            Ok(prepared.ignoring_case(parser.options.ignore_case))
        });
        let explainer = explainer.clone()?.with_limits(parser.limits());
        let run_on = |input: &Input| {
            explainer.run(input, &Facts::new()).and_then(|run| run.check_finished().map(|()| run))
        };
        let mut run = run_on(input)?;
        let position = run.rows("viable")?.iter().map(|tuple| tuple[0]).max().unwrap_or(0);
        if position < input.length() {
            // Lookahead has hidden what else could have come, so the rules must see the input end there.
            run = run_on(&Input::from_edges(input.edges().filter(|&(_, to, _)| to <= position))?)?;
        }
        let mut words: Vec<String> =
            run.rows("expected")?.iter().map(|it| run.vocabulary.name(it[0]).to_owned()).collect();
        words.sort_unstable();
        Ok(Some(Expected { position, words, can_end: run.rows("goal")?.len() > 0 }))
    }
}
