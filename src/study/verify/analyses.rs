//! The analyses against the bounded semantics. A bound can show that an entry is missing. It can
//! show that one is wrong only for `nullable`: any other may have a longer proof.

use std::collections::BTreeSet;

use super::Claim;
use super::check::Evidence;
use super::sets::Sets;
use crate::error::Result;
use crate::grammar::{Symbol, SymbolKind};
use crate::study::semantics::{Direction, Semantics};
use crate::study::shape::Shape;

pub const CLAIMS: &[Claim] = &[
    ("nullable", "these are just the nonterminals that derive ε", |sets| {
        let empty = sets.phrases()?.into_iter().filter(|it| it.1.is_empty());
        let seen = empty.map(|it| vec![it.0]).collect();
        let claimed = entries(sets, "analysis/symbols", "nullable")?;
        Ok(Evidence::of_equality((SEEN, &seen), (CLAIMED, &claimed), |it| show(sets, it)))
    }),
    ("productive", "it has every nonterminal that derives words", |sets| {
        let seen = sets.phrases()?.into_iter().map(|it| vec![it.0]).collect();
        covers(sets, "analysis/symbols", "productive", &seen)
    }),
    ("accessible", "it has every nonterminal of a top-down form", |sets| {
        let symbols = forms(sets, Direction::TopDown)?.into_iter().flatten();
        let seen = symbols.filter(|&it| is_nonterminal(sets, it)).map(|it| vec![it]).collect();
        covers(sets, "analysis/symbols", "accessible", &seen)
    }),
    ("First", "it has the first word of every phrase", |sets| {
        let phrases = sets.phrases()?.into_iter();
        let seen = phrases.filter_map(|(root, words)| Some(vec![root, *words.first()?])).collect();
        covers(sets, "analysis/table", "first", &seen)
    }),
    ("Follow", "it has every word that comes after a nonterminal in a form", follow),
];

const SEEN: &str = "the semantics";
const CLAIMED: &str = "the analysis";

/// Each is a nonterminal, alone or with a word.
type Entries = BTreeSet<Vec<Symbol>>;

fn is_nonterminal(sets: &Sets, symbol: Symbol) -> bool {
    symbol != sets.vocabulary.end_marker() && sets.grammar().kind(symbol) == SymbolKind::Nonterminal
}

fn show(sets: &Sets, entry: &[Symbol]) -> String {
    sets.show(&Shape::Form(entry.to_vec()))
}

fn forms(sets: &mut Sets, direction: Direction) -> Result<Vec<Vec<Symbol>>> {
    Ok(sets
        .directed(Semantics::Protolanguage, direction)?
        .iter()
        .filter_map(Shape::leaves)
        .collect())
}

fn entries(sets: &mut Sets, rules: &'static str, relation: &str) -> Result<Entries> {
    let run = sets.runner.analysis(rules)?;
    let rows = run.rows(relation)?.iter();
    Ok(rows.filter(|row| is_nonterminal(sets, row[0])).map(<[Symbol]>::to_vec).collect())
}

fn covers(
    sets: &mut Sets,
    rules: &'static str,
    relation: &str,
    seen: &Entries,
) -> Result<Evidence> {
    let claimed = entries(sets, rules, relation)?;
    let evidence = Evidence::of_inclusion((SEEN, seen), (CLAIMED, &claimed), |it| show(sets, it));
    let unseen = claimed.difference(seen).count();
    let note = format!("the bound is too low to confirm {unseen} of its {} entries", claimed.len());
    Ok(evidence.noting((unseen > 0).then_some(note)))
}

fn follow(sets: &mut Sets) -> Result<Evidence> {
    let mut seen = Entries::new();
    for mut form in forms(sets, Direction::BottomUp)? {
        form.push(sets.vocabulary.end_marker());
        let is_entry = |it: &&[Symbol]| is_nonterminal(sets, it[0]) && !is_nonterminal(sets, it[1]);
        seen.extend(form.windows(2).filter(is_entry).map(<[Symbol]>::to_vec));
    }
    covers(sets, "analysis/table", "follow", &seen)
}
