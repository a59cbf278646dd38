//! Decides which strata need not run anew for every input: the `#[cached]` and `#[lazy]` ones.
//!
//! Both attributes are hints. A file that includes the relation may add rules that make the hint
//! wrong, and the stratum then runs as any other does.

use super::plan::{Plan, Stratum, Timing};
use super::program::{Literal, Origin, Predicate, Program, RelationId, Rule};
use super::syntax::Type;

pub fn decide(plan: &mut Plan) {
    find_lazy(plan);
    let mut cached: Vec<RelationId> = Vec::new();
    for stratum in plan.strata.iter_mut().filter(|it| it.per_input && it.timing == Timing::Eager) {
        let program = &plan.program;
        let own =
            || stratum.derives.iter().copied().filter(|&it| program.relations[it].is_declared());
        if own().next().is_none() || !own().all(|it| program.relations[it].is_cached) {
            continue;
        }
        let is_shared = |relation: RelationId| {
            cached.contains(&relation) || stratum.derives.contains(&relation)
        };
        let mut words = plan.cached_by;
        if rules_of(program, stratum)
            .all(|rule| is_about_one_word(program, rule, is_shared, &mut words))
            && words.is_some()
        {
            cached.extend(own());
            (stratum.timing, plan.cached_by) = (Timing::Cached, words);
        }
    }
}

fn rules_of<'a>(program: &'a Program, stratum: &'a Stratum) -> impl Iterator<Item = &'a Rule> {
    program.rules.iter().filter(|rule| stratum.derives.contains(&rule.head.relation))
}

/// A stratum is lazy if its relations are, and only lazy strata read them.
fn find_lazy(Plan { program, strata, .. }: &mut Plan) {
    let mut is_read = index_vec::index_vec![false; program.relations.len()];
    for stratum in strata.iter_mut().rev() {
        let can_wait = |&id: &RelationId| {
            let relation = &program.relations[id];
            !is_read[id] && (relation.is_lazy || !relation.is_declared())
        };
        if stratum.derives.iter().all(can_wait) {
            stratum.timing = Timing::Lazy;
            continue;
        }
        for read in
            rules_of(program, stratum).flat_map(Rule::forward_body).filter_map(Literal::reads)
        {
            is_read[read] = true;
        }
    }
}

/// Whether the rule's conclusions for one word follow from the grammar and that word alone.
///
/// The word is the last column of the head. Each premise that depends on the input must have the
/// same word last, and must read either a shared relation or `words`, the one relation that lists
/// the input's words. Lists and terms are ruled out, since each input numbers its own.
fn is_about_one_word(
    program: &Program,
    rule: &Rule,
    is_shared: impl Fn(RelationId) -> bool,
    words: &mut Option<RelationId>,
) -> bool {
    let mut has_word = false;
    for literal in &rule.body {
        match literal.predicate {
            Predicate::Holds(read) | Predicate::Not(read) if program.relations[read].per_input => {
                let relation = &program.relations[read];
                let can_list_words =
                    relation.columns == [Type::Symbol] && relation.origin != Origin::View;
                let is_known =
                    is_shared(read) || (can_list_words && *words.get_or_insert(read) == read);
                if !is_known || literal.terms.last() != rule.head.terms.last() {
                    return false;
                }
                has_word |= literal.relation().is_some();
            }
            Predicate::Holds(_) | Predicate::Not(_) | Predicate::Compare(_) | Predicate::Same => {}
            _ => return false,
        }
    }
    has_word && !rule.head.terms.is_empty()
}
