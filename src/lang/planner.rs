//! Plans a program: orders its relations into strata, and factors each rule into steps.

use super::factor::factor;
use super::ops::Op;
use super::plan::{Plan, Stage, Stratum};
use super::program::{Columns, Program, RelationId, Term};
use super::strata::{Group, stratify};
use super::views;
use crate::error::Result;

pub fn plan(mut program: Program) -> Result<Plan> {
    views::index_patterns(&mut program)?;
    let strata = stratify(&program)?.into_iter().map(|group| stratum(&mut program, group));
    Ok(Plan { strata: strata.collect::<Result<_>>()?, program })
}

fn stratum(program: &mut Program, Group { relations, phases }: Group) -> Result<Stratum> {
    let stage = |(&relation, phase): (&RelationId, u32)| {
        Some((relation, Stage { value: Term::Var(program.relations[relation].stage?), phase }))
    };
    let mut stratum = Stratum {
        per_input: program.relations[relations[0]].per_input,
        stages: relations.iter().zip(phases.unwrap_or_default()).filter_map(stage).collect(),
        derives: relations,
        ..Stratum::default()
    };
    for rule in program.rules.indices() {
        if stratum.derives.contains(&program.rules[rule].head.relation) {
            factor(program, rule, &mut stratum)?;
        }
    }
    for (relation, columns) in indices(&stratum) {
        let is_growing = stratum.derives.contains(&relation);
        let is_trivial = [0, program.relations[relation].all_columns()].contains(&columns);
        let list = if is_growing { &mut stratum.joins } else { &mut stratum.reads };
        if !(list.contains(&(relation, columns)) || is_growing && is_trivial) {
            list.push((relation, columns));
        }
    }
    Ok(stratum)
}

/// Every relation that the steps look tuples up in, with the columns that they know.
fn indices(stratum: &Stratum) -> Vec<(RelationId, Columns)> {
    let accesses = stratum.steps.iter().flat_map(|step| &step.ops).filter_map(Op::access);
    let joins =
        stratum.steps.iter().filter(|step| step.drivers.len() == 2).flat_map(|step| {
            [0, 1].map(|side| (step.drivers[side].relation, step.join_columns(side)))
        });
    accesses.map(|access| (access.relation, access.columns)).chain(joins).collect()
}
