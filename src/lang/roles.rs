//! Works out what each relation is for: whether it depends on the input, takes part in trees, or
//! holds items.

use super::contributors;
use super::program::{IndexVec, Literal, Origin, Program, Relation, RelationId, Role};

pub fn infer(program: &mut Program) {
    find_dependence_on_input(program);
    contributors::find(program);
    choose_items(program);
}

/// Sets `flag` on the head of every rule with a literal that `passes` it on, until none is left.
fn spread(
    program: &mut Program,
    flag: fn(&mut Relation) -> Option<&mut bool>,
    passes: impl Fn(&IndexVec<RelationId, Relation>, &Literal) -> bool,
) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for rule in &program.rules {
            if rule.body.iter().any(|literal| passes(&program.relations, literal))
                && let Some(flag) = flag(&mut program.relations[rule.head.relation])
            {
                changed |= !std::mem::replace(flag, true);
            }
        }
    }
}

fn find_dependence_on_input(program: &mut Program) {
    spread(
        program,
        |relation| Some(&mut relation.per_input),
        |relations, literal| literal.reads().is_some_and(|it| relations[it].per_input),
    );
}

/// If a program marks no relation as `#[item]`, those that depend on the input are its items.
/// `#[counted]` has had its effect by now, so it need not keep a relation out of the chart.
fn choose_items(program: &mut Program) {
    if program.relations.iter().any(|relation| relation.role == Role::Item) {
        return;
    }
    for relation in &mut program.relations {
        let has_no_other_role = matches!(relation.role, Role::Plain | Role::Counted);
        let is_derived_per_input = relation.origin == Origin::Derived && relation.per_input;
        if has_no_other_role && is_derived_per_input && !relation.is_goal() && !relation.is_lazy {
            relation.role = Role::Item;
        }
    }
}
