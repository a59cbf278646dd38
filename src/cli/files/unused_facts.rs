//! Facts that no rule reads are allowed, so that one file suits many schemata, but may be a slip.

use std::collections::BTreeSet;

use chartlog::{Facts, Schema};

use crate::terminal;

/// The relations that have been warned of.
#[derive(Default)]
pub struct UnusedFacts(BTreeSet<String>);

impl UnusedFacts {
    pub fn warn<'a>(
        &mut self,
        facts: &Facts,
        schemata: impl IntoIterator<Item = &'a Schema> + Copy,
    ) {
        const MOST_WARNINGS: usize = 10;
        const LONGEST_SLIP: usize = 2;
        let declared = || schemata.into_iter().flat_map(Schema::input_relations);
        for name in facts.keys().filter(|&name| declared().all(|it| it != name)) {
            if self.0.len() == MOST_WARNINGS || !self.0.insert(name.clone()) {
                continue;
            }
            let advice = match declared().map(|it| (strsim::osa_distance(name, it), it)).min() {
                Some((..=LONGEST_SLIP, near)) => format!("; did you mean `{near}`?"),
                _ => String::new(),
            };
            terminal::warn(&format!(
                "the facts for `{name}` are not used, as no `#[input]` relation has that name{advice}"
            ));
        }
    }
}
