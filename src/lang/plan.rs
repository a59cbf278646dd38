//! The plan that both engines run: strata of steps, each step a join of at most two growing
//! relations followed by lookups in finished ones.

use super::factor::factor;
use super::ops::Op;
use super::program::{Atom, Columns, Program, RelationId, RuleId};
use super::strata::stratify;
use crate::error::Result;

pub struct Plan {
    /// The program, with the planner's helper relations added.
    pub program: Program,
    pub strata: Vec<Stratum>,
}

/// Relations that grow together to their least fixpoint.
pub struct Stratum {
    pub derives: Vec<RelationId>,
    /// The indices on finished relations that the steps use.
    pub reads: Vec<(RelationId, Columns)>,
    /// The indices on growing relations that the joins use, but for those on no or all columns.
    pub joins: Vec<(RelationId, Columns)>,
    pub steps: Vec<Step>,
    /// If not, the stratum runs once for a grammar and is shared by all inputs.
    pub per_input: bool,
}

pub struct Step {
    /// The rule that this step is all or part of.
    pub rule: RuleId,
    /// The premises from this stratum. Where there are two, each has distinct variables only.
    pub drivers: Vec<Atom>,
    pub ops: Vec<Op>,
    pub head: Atom,
    /// The name of each variable, if it has one.
    pub names: Vec<Option<String>>,
}

pub fn plan(mut program: Program) -> Result<Plan> {
    let mut strata = Vec::new();
    for derives in stratify(&program)? {
        let per_input = program.relations[derives[0]].per_input;
        let (reads, joins, steps) = (Vec::new(), Vec::new(), Vec::new());
        let mut stratum = Stratum { derives, reads, joins, steps, per_input };
        for rule in program.rules.indices() {
            if stratum.derives.contains(&program.rules[rule].head.relation) {
                factor(&mut program, rule, &mut stratum)?;
            }
        }
        for access in stratum.steps.iter().flat_map(|step| &step.ops).filter_map(Op::access) {
            if !stratum.reads.contains(&(access.relation, access.columns)) {
                stratum.reads.push((access.relation, access.columns));
            }
        }
        for step in stratum.steps.iter().filter(|step| step.drivers.len() == 2) {
            for (side, driver) in step.drivers.iter().enumerate() {
                let join = (driver.relation, step.join_columns(side));
                let all = program.relations[driver.relation].all_columns();
                if ![0, all].contains(&join.1) && !stratum.joins.contains(&join) {
                    stratum.joins.push(join);
                }
            }
        }
        strata.push(stratum);
    }
    Ok(Plan { program, strata })
}

impl Stratum {
    /// Where an index that a step uses stands in `reads`.
    pub fn read_slot(&self, relation: RelationId, columns: Columns) -> usize {
        self.reads.iter().take_while(|&&read| read != (relation, columns)).count()
    }

    /// Where a relation of this stratum stands in `derives`.
    pub fn derived_slot(&self, relation: RelationId) -> usize {
        self.derives.iter().take_while(|&&derived| derived != relation).count()
    }
}

impl Step {
    /// The columns of the driver at `side` that the other driver gives values for.
    fn join_columns(&self, side: usize) -> Columns {
        let (own, other) = (&self.drivers[side].terms, &self.drivers[1 - side].terms);
        let shared = own.iter().enumerate().filter(|(_, term)| other.contains(term));
        shared.fold(0, |columns, (column, _)| columns | 1 << column)
    }
}
