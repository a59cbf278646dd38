//! Finishes negations and aggregates, whose local variables stand for "any value".
//!
//! Afterwards each of their arguments is either known from the rest of the rule or `Term::Any`,
//! so that the engine needs only one lookup for them.

use super::program::{Fold, Literal, Predicate, Program, Rule, Term, VarSet, variables_of};
use super::views;
use crate::error::Result;

/// `locals` are the wildcards of negations, and the variables that only an aggregate uses.
pub fn quantify(program: &mut Program, rule: &mut Rule, locals: VarSet) -> Result<()> {
    let mut body = rule.body.clone();
    while let Some((at, shown)) =
        (0..body.len()).find_map(|at| Some((at, needs_view(rule, &body, at, locals)?)))
    {
        let before = body.len();
        let inner = views::pattern_of(rule, &body, at).into_iter().map(|it| body[it].terms[2]);
        let wholes = inner.fold(0, |set, whole| set | whole.variables());
        views::replace(program, rule, &mut body, at, shown & !wholes)?;
        let at = at - (before - body.len());
        forget(&mut body[at], locals | wholes);
    }
    body.iter_mut().filter(|it| is_quantified(it)).for_each(|it| forget(it, locals));
    rule.body = body;
    Ok(())
}

fn is_quantified(literal: &Literal) -> bool {
    matches!(literal.predicate, Predicate::Not(_) | Predicate::Aggregate(..))
}

/// The variables that the premise's view must show, if a plain lookup cannot answer it: a local
/// variable stands inside a pattern, or in two columns.
fn needs_view(rule: &Rule, body: &[Literal], premise: usize, locals: VarSet) -> Option<VarSet> {
    let literal = Some(&body[premise]).filter(|it| is_quantified(it))?;
    let pattern = views::pattern_of(rule, body, premise);
    let parts = pattern.iter().fold(0, |set, &at| set | body[at].variables());
    let local_columns = literal.arguments().iter().filter(|it| it.variables() & locals != 0);
    let is_repeated =
        local_columns.count() > (variables_of(literal.arguments()) & locals).count_ones() as usize;
    let folded = literal.folded.map_or(0, |var| 1 << var);
    (parts & locals != 0 || is_repeated).then_some(parts & (!locals | folded))
}

/// Turns the `locals` among the arguments into `Term::Any`, once the folded column is noted.
fn forget(literal: &mut Literal, locals: VarSet) {
    let count = literal.arguments().len();
    if let Some(var) = literal.folded.take()
        && let Predicate::Aggregate(_, Fold::Values(_, column)) = &mut literal.predicate
    {
        *column = literal.terms.iter().take_while(|&&term| term != Term::Var(var)).count();
    }
    for term in literal.terms[..count].iter_mut().filter(|it| it.variables() & locals != 0) {
        *term = Term::Any;
    }
}
