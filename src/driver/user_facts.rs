//! Fills the relations that a schema declares with `#[input]`.

use crate::engine::{Lists, Rows};
use crate::error::{Error, ErrorKind, Result};
use crate::grammar::{FactValue, Facts, SymbolKind};
use crate::lang::program::{Origin, Program, Relation, RelationId};
use crate::lang::syntax::Type;
use crate::notation::Vocabulary;

pub struct Loader<'a> {
    pub vocabulary: &'a mut Vocabulary,
    pub lists: &'a mut Lists,
}

impl Loader<'_> {
    /// Facts for relations that the program does not declare are left out.
    pub fn load(
        &mut self,
        program: &Program,
        all_facts: [&Facts; 2],
    ) -> Result<Vec<(RelationId, Rows)>> {
        let declared =
            program.relations.iter_enumerated().filter(|(_, it)| it.origin == Origin::Facts);
        declared.map(|(id, relation)| Ok((id, self.rows(relation, all_facts)?))).collect()
    }

    fn rows(&mut self, relation: &Relation, all_facts: [&Facts; 2]) -> Result<Rows> {
        let mut rows = Rows::new(relation.columns.len());
        for tuples in all_facts.iter().filter_map(|facts| facts.get(&relation.name)) {
            for (tuple, number) in tuples.iter().zip(1..) {
                rows.push(&self.tuple(&relation.columns, tuple).map_err(|cause| {
                    let columns: Vec<String> =
                        relation.columns.iter().map(Type::to_string).collect();
                    Error::new(
                        ErrorKind::Input,
                        format!("tuple {number} of the facts for `{}` {cause}", relation.name),
                    )
                    .with_help(format!(
                        "the schema declares `{}({})`",
                        relation.name,
                        columns.join(", ")
                    ))
                })?);
            }
        }
        Ok(rows.without_duplicates())
    }

    fn tuple(&mut self, columns: &[Type], tuple: &[FactValue]) -> Result<Vec<u32>, String> {
        if tuple.len() != columns.len() {
            return Err(format!("has {} values, not {}", tuple.len(), columns.len()));
        }
        let value = |((column, value), place): ((&Type, &FactValue), usize)| {
            self.value(column, value).ok_or_else(|| format!("has no {column} as value {place}"))
        };
        columns.iter().zip(tuple).zip(1..).map(value).collect()
    }

    fn value(&mut self, wanted: &Type, value: &FactValue) -> Option<u32> {
        let grammar = &self.vocabulary.grammar;
        match (wanted, value) {
            (Type::Int, FactValue::Number(number)) => Some(number.cast_unsigned()),
            (Type::Pos, FactValue::Number(number)) => {
                u32::try_from(*number).ok().map(|it| self.vocabulary.positions.for_rules(it))
            }
            (Type::Production, FactValue::Number(number)) => {
                u32::try_from(*number).ok().filter(|&it| (it as usize) < grammar.production_count())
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
