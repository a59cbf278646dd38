//! The analyses as one JSON object.

use std::collections::BTreeMap;
use std::io::Write;

use chartlog::{Analysis, Citation, Conflict, Nonterminal, Result};
use serde::Serialize;

use super::findings::{Support, is_undefined, is_unused};
use crate::terminal::Outcome;

#[derive(Serialize)]
struct GrammarRecord<'a> {
    nullable: Vec<&'a str>,
    productive: Vec<&'a str>,
    accessible: Vec<&'a str>,
    left_recursive: Vec<&'a str>,
    cyclic: Vec<&'a str>,
    undefined: Vec<&'a str>,
    unused: Vec<&'a str>,
    first: BTreeMap<&'a str, Vec<&'a str>>,
    follow: BTreeMap<&'a str, Vec<Option<&'a str>>>,
    ll1: bool,
    /// How many each nonterminal has, if any. Written out, they can dwarf the grammar.
    conflict_counts: BTreeMap<&'a str, usize>,
    supported: Vec<&'a str>,
    unsupported: BTreeMap<&'a str, &'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    symbols: Option<Vec<SymbolRecord<'a>>>,
}

#[derive(Serialize)]
struct SymbolRecord<'a> {
    symbol: &'a str,
    line: usize,
    productions: Vec<Citation>,
    nullable: bool,
    productive: bool,
    accessible: bool,
    useful: bool,
    left_recursion: Vec<Citation>,
    cycle: Vec<Citation>,
    first: Vec<&'a str>,
    follow: Vec<Option<&'a str>>,
    conflicts: Vec<Conflict>,
}

impl<'a> SymbolRecord<'a> {
    fn new(symbol: Nonterminal<'a>) -> Result<Self> {
        Ok(SymbolRecord {
            symbol: symbol.name(),
            line: symbol.line(),
            productions: symbol.productions().collect(),
            nullable: symbol.is_nullable(),
            productive: symbol.is_productive(),
            accessible: symbol.is_accessible(),
            useful: symbol.is_useful(),
            left_recursion: symbol.left_recursion()?,
            cycle: symbol.cycle()?,
            first: symbol.first(),
            follow: symbol.follow(),
            conflicts: symbol.conflicts().collect(),
        })
    }
}

pub fn grammar<'a>(
    out: &mut dyn Write,
    analysis: &'a Analysis,
    support: &'a [Support],
    with_symbols: bool,
) -> Outcome<()> {
    let all = || analysis.nonterminals();
    let those = |test: fn(Nonterminal<'a>) -> bool| {
        all().filter(|&it| test(it)).map(Nonterminal::name).collect()
    };
    let counts = all().map(|it| (it.name(), it.conflict_count()));
    let record = GrammarRecord {
        nullable: those(Nonterminal::is_nullable),
        productive: those(Nonterminal::is_productive),
        accessible: those(Nonterminal::is_accessible),
        left_recursive: those(Nonterminal::is_left_recursive),
        cyclic: those(Nonterminal::is_cyclic),
        undefined: those(is_undefined),
        unused: those(is_unused),
        first: all().map(|it| (it.name(), it.first())).collect(),
        follow: all().map(|it| (it.name(), it.follow())).collect(),
        ll1: analysis.is_ll1(),
        conflict_counts: counts.filter(|&(_, count)| count > 0).collect(),
        supported: support.iter().filter(|(_, why)| why.is_none()).map(|(name, _)| *name).collect(),
        unsupported: support
            .iter()
            .filter_map(|(name, why)| Some((*name, why.as_deref()?)))
            .collect(),
        symbols: with_symbols.then(|| all().map(SymbolRecord::new).collect()).transpose()?,
    };
    Ok(chartlog::write_json_line(out, &record)?)
}

pub fn symbol(out: &mut dyn Write, symbol: Nonterminal<'_>) -> Outcome<()> {
    Ok(chartlog::write_json_line(out, &SymbolRecord::new(symbol)?)?)
}
