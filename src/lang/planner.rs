//! Plans a program: orders its relations into strata, and factors each rule into steps.

use super::factor::factor;
use super::ops::Op;
use super::plan::{Plan, Stage, Stratum};
use super::program::{Columns, Program, RelationId, Term};
use super::strata::{Group, stratify};
use super::{timing, views};
use crate::error::Result;

pub fn plan(mut program: Program) -> Result<Plan> {
    views::index_patterns(&mut program)?;
    let strata = stratify(&program)?.into_iter().map(|group| stratum(&mut program, group));
    let mut plan = Plan { strata: strata.collect::<Result<_>>()?, program, cached_by: None };
    timing::decide(&mut plan);
    Ok(plan)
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
    list_indices(&mut stratum);
    if stratum.stages.is_empty() && suits_left_to_right(&stratum) {
        let stage = |&relation: &RelationId| {
            let last = program.relations[relation].position_columns().checked_ilog2()?;
            Some((relation, Stage { value: Term::Var(last as usize), phase: 0 }))
        };
        stratum.stages = stratum.derives.iter().filter_map(stage).collect();
    }
    Ok(stratum)
}

/// Whether to derive tuples in the order of their last positions, which keeps the storage's tables
/// small. The fixpoint is the same in any order. But a recursion that makes new values may never
/// finish one position, and then only a fair order would still reach the goal.
fn suits_left_to_right(stratum: &Stratum) -> bool {
    let makes_values = |op: &Op| matches!(op, Op::Call { function, .. } if function.makes_values());
    let mut recursive = stratum.steps.iter().filter(|step| !step.drivers.is_empty());
    let has_join = stratum.steps.iter().any(|step| step.drivers.len() == 2);
    stratum.per_input && has_join && !recursive.any(|step| step.ops.iter().any(makes_values))
}

fn list_indices(stratum: &mut Stratum) {
    let Stratum { steps, derives, lookups, probes, joins, .. } = stratum;
    let note = |list: &mut Vec<(RelationId, Columns)>, index: (RelationId, Columns)| {
        list.extend((!list.contains(&index)).then_some(index));
    };
    for step in steps {
        for (op, access) in step.ops.iter().filter_map(|op| Some((op, op.access()?))) {
            let index = (access.relation, access.columns);
            match op {
                _ if derives.contains(&access.relation) => note(joins, index),
                Op::Lookup { .. } => note(lookups, index),
                Op::Probe { .. } => note(probes, index),
                _ => {}
            }
        }
        if let [left, right] = &step.drivers[..] {
            note(joins, (left.relation, step.join_columns(0)));
            note(joins, (right.relation, step.join_columns(1)));
        }
    }
}
