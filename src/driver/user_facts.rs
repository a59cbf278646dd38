//! Fills the relations that a schema declares with `#[input]`.

use hashbrown::HashMap;

use crate::engine::{Fact, Lists, RowSet, Rows};
use crate::error::Result;
use crate::grammar::{FactPlaces, FactValue, Facts, SymbolKind};
use crate::lang::program::{Origin, Program, Relation, RelationId};
use crate::lang::syntax::Type;
use crate::notation::Vocabulary;

pub struct Loader<'a> {
    pub vocabulary: &'a mut Vocabulary,
    pub lists: &'a mut Lists,
}

/// Some facts, and where they stand in their file.
pub type PlacedFacts<'a> = (&'a Facts, &'a FactPlaces);

/// The log of each row's weight, for the relations in which some fact was given one.
#[derive(Clone, Default)]
pub struct FactWeights(HashMap<RelationId, Vec<f64>>);

impl FactWeights {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn log(&self, fact: Fact) -> f64 {
        self.0.get(&fact.relation).map_or(0.0, |logs| logs[fact.row as usize])
    }
}

impl Loader<'_> {
    /// Adds the rows to `given`. Facts for relations that the program does not declare are left out.
    pub fn load(
        &mut self,
        program: &Program,
        sources: &[PlacedFacts],
        given: &mut Vec<(RelationId, Rows)>,
    ) -> Result<FactWeights> {
        let mut weights = FactWeights::default();
        for (id, relation) in program.relations.iter_enumerated() {
            if relation.origin == Origin::Facts {
                let (rows, logs) = self.rows(relation, sources)?;
                given.push((id, rows));
                weights.0.extend(logs.map(|logs| (id, logs)));
            }
        }
        Ok(weights)
    }

    /// The distinct tuples, and their weights if any has one.
    fn rows(
        &mut self,
        relation: &Relation,
        sources: &[PlacedFacts],
    ) -> Result<(Rows, Option<Vec<f64>>)> {
        let Relation { name, columns, .. } = relation;
        let (mut set, mut row) = (RowSet::new(columns.len(), 0), Vec::new());
        let (mut logs, mut is_weighted) = (Vec::new(), false);
        for (facts, places) in sources {
            for (at, tuple) in facts.get(name).into_iter().flatten().enumerate() {
                let error = |cause: &str, help: String| {
                    let message = format!("tuple {} of the facts for `{name}` {cause}", at + 1);
                    places.error(name, at, message).with_help(help)
                };
                let (values, weight) = FactValue::split_weight(tuple);
                self.tuple(columns, values, &mut row).map_err(|cause| {
                    let columns: Vec<String> = columns.iter().map(Type::to_string).collect();
                    error(&cause, format!("the schema declares `{name}({})`", columns.join(", ")))
                })?;
                let log = weight.map_or(0.0, |weight| weight.log());
                if log != 0.0 && !relation.is_leaf {
                    let help = format!("declare `{name}` with #[leaf], or leave the weight out");
                    return Err(error("has a weight, which the schema would not use", help));
                }
                is_weighted |= weight.is_some() && relation.is_leaf;
                match set.find(&row) {
                    Some(&earlier) if logs[earlier as usize] != log => {
                        let help = "give each fact once".to_owned();
                        return Err(error("repeats an earlier one with another weight", help));
                    }
                    Some(_) => {}
                    None => {
                        set.add(&row);
                        logs.push(log);
                    }
                }
            }
        }
        Ok((set.rows, is_weighted.then_some(logs)))
    }

    /// Puts the numbers for `tuple` in `row`.
    fn tuple(
        &mut self,
        columns: &[Type],
        tuple: &[FactValue],
        row: &mut Vec<u32>,
    ) -> Result<(), String> {
        if tuple.len() != columns.len() {
            return Err(format!("has {} values, not {}", tuple.len(), columns.len()));
        }
        row.clear();
        for ((column, value), place) in columns.iter().zip(tuple).zip(1..) {
            let misfit = || format!("has no {column} as value {place}");
            row.push(self.value(column, value).ok_or_else(misfit)?);
        }
        Ok(())
    }

    fn value(&mut self, wanted: &Type, value: &FactValue) -> Option<u32> {
        let grammar = &self.vocabulary.grammar;
        match (wanted, value) {
            (Type::Int, FactValue::Number(number)) => Some(number.cast_unsigned()),
            (Type::Pos, FactValue::Number(number)) => {
                u32::try_from(*number).ok().map(|it| self.vocabulary.positions.for_rules(it))
            }
            (Type::Production, FactValue::Number(number)) => {
                grammar.production_written_at(u32::try_from(*number).ok()?)
            }
            (Type::Symbol, FactValue::Word(word)) => {
                Some(self.vocabulary.symbol(SymbolKind::Word, word))
            }
            (Type::Symbol, FactValue::Name(name)) => {
                let kinds = [SymbolKind::Nonterminal, SymbolKind::Word, SymbolKind::Index];
                Some(self.vocabulary.label(name, &kinds, SymbolKind::Word))
            }
            (Type::List(element), FactValue::List(values)) => {
                let elements: Option<Vec<u32>> =
                    values.iter().map(|it| self.value(element, it)).collect();
                Some(self.lists.intern(&elements?))
            }
            _ => None,
        }
    }
}
