//! Works out what each relation is for: whether it depends on the input, takes part in trees, or
//! holds items.

use super::given::Given;
use super::program::{IndexVec, Literal, Origin, Program, Relation, RelationId, Role, Rule, Term};

pub fn infer(program: &mut Program) {
    find_dependence_on_input(program);
    find_contributors(program);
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

/// A relation contributes to derivations if its proofs can meet a production, a leaf, a weight
/// or a node.
fn find_contributors(program: &mut Program) {
    for relation in &mut program.relations {
        relation.contributes = relation.is(Given::Production)
            || relation.role == Role::Counted
            || relation.is_leaf
            || relation.node.is_some();
    }
    for rule in program.rules.iter().filter(|it| it.weight.is_some() || it.node.is_some()) {
        let head = &mut program.relations[rule.head.relation];
        head.contributes |= head.role != Role::Side;
    }
    spread(
        program,
        |relation| (relation.role != Role::Side).then_some(&mut relation.contributes),
        |relations, it| !it.side && it.relation().is_some_and(|it| relations[it].contributes),
    );
}

/// A program that marks no item relation has those that depend on the input.
/// `#[counted]` has had its effect by now, so it need not keep a relation out of the chart.
fn choose_items(program: &mut Program) {
    if program.relations.iter().any(|relation| relation.role == Role::Item) {
        return;
    }
    for relation in &mut program.relations {
        let has_no_other_role = matches!(relation.role, Role::Plain | Role::Counted);
        let is_derived_per_input = relation.origin == Origin::Derived && relation.per_input;
        if has_no_other_role && is_derived_per_input && !relation.is_goal() {
            relation.role = Role::Item;
        }
    }
}

impl Program {
    /// Whether proofs that differ in this premise are different derivations.
    ///
    /// A `token` premise tells the paths of a lattice apart, unless it only looks ahead or back,
    /// which shows in a position that is used nowhere else.
    pub fn contributes(&self, rule: &Rule, literal: &Literal) -> bool {
        let Some(relation) = literal.relation().filter(|_| !literal.side) else { return false };
        let is_used_again = |term: Term| {
            let all_terms = rule.body.iter().flat_map(|it| &it.terms).chain(&rule.head.terms);
            term.variables() == 0 || all_terms.filter(|&&other| other == term).count() > 1
        };
        let relation = &self.relations[relation];
        relation.contributes
            || (relation.is(Given::Token)
                && [0, 2].iter().all(|&at| is_used_again(literal.terms[at])))
    }
}
