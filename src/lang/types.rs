//! Infers the type of each variable of a rule, and refuses a rule that mixes types.

use super::program::{Literal, Predicate, Program, RelationId, Rule, Term, Variable};
use super::syntax::{Comparison, Span, Type};
use crate::error::{Error, Result};

/// A term, and where it was written.
pub type Placed = (Term, Span);

/// What a term or an aggregate demands of the types of its parts.
pub enum Requirement {
    Type(Placed, Type),
    Number(Placed),
    Numbers(Placed, Placed),
    /// The first is a list of values like the second.
    ListOf(Placed, Placed),
}

pub fn infer(program: &Program, rule: &mut Rule, required: &[Requirement]) -> Result<()> {
    let types = vec![None; rule.variables.len()];
    let mut inference = Inference { program, variables: &rule.variables, types, changed: false };
    for literal in &rule.body {
        if let Some(relation) = literal.reads() {
            inference.atom(relation, &literal.terms, &literal.spans)?;
        }
    }
    let spans: Vec<Span> = rule.clause.head.arguments.iter().map(|it| it.span).collect();
    inference.atom(rule.head.relation, &rule.head.terms, &spans)?;
    for requirement in required {
        if let Requirement::Type((term, span), wanted) = requirement {
            inference.require(*term, *span, wanted)?;
        }
    }
    inference.propagate(&rule.body)?;
    for requirement in required {
        inference.aggregate(requirement)?;
    }
    inference.propagate(&rule.body)?;
    // A number fits both Pos and Int, so it is an Int only if nothing above said otherwise.
    for literal in &rule.body {
        for at in number_terms(literal) {
            inference.number(literal.terms[at], literal.spans[at])?;
            inference.propagate(&rule.body)?;
        }
    }
    for Literal { predicate, terms, spans, .. } in &rule.body {
        if *predicate == Predicate::Cons
            && matches!(terms[0], Term::Number(_))
            && inference.type_of(terms[2]).is_none()
        {
            inference.require(terms[2], spans[2], &Type::List(Box::new(Type::Int)))?;
            inference.propagate(&rule.body)?;
        }
    }
    rule.body.iter().try_for_each(|literal| inference.comparable(literal))?;
    inference.propagate(&rule.body)?;
    let types = inference.types;
    for (variable, found) in rule.variables.iter_mut().zip(types) {
        variable.of_type = found.unwrap_or(Type::Int);
    }
    Ok(())
}

/// Which terms of a literal must be numbers.
fn number_terms(literal: &Literal) -> std::ops::Range<usize> {
    match literal.predicate {
        Predicate::Arithmetic(_) | Predicate::Range { .. } => 0..3,
        Predicate::Length => 1..2,
        Predicate::Same if literal.terms.iter().any(|it| matches!(it, Term::Number(_))) => 0..2,
        _ => 0..0,
    }
}

struct Inference<'a> {
    program: &'a Program,
    variables: &'a [Variable],
    types: Vec<Option<Type>>,
    changed: bool,
}

impl Inference<'_> {
    fn type_of(&self, term: Term) -> Option<Type> {
        if let Term::Var(var) = term { self.types[var].clone() } else { None }
    }

    fn mismatch(&self, term: Term, span: Span, wanted: &str) -> Error {
        let found = match (term, self.type_of(term)) {
            (Term::Var(var), Some(found)) => match &self.variables[var].name {
                Some(name) => format!("`{name}` has type {found}"),
                None => format!("this has type {found}"),
            },
            (Term::Number(_), _) => "this is a number".to_owned(),
            _ => "this is a list".to_owned(),
        };
        self.program.error(span, format!("wrong type: expected {wanted}, but {found}"))
    }

    fn require(&mut self, term: Term, span: Span, wanted: &Type) -> Result<()> {
        let has_type = match term {
            Term::Any => true,
            Term::Number(_) => wanted.is_number(),
            Term::EmptyList => matches!(wanted, Type::List(_)),
            Term::Var(var) => {
                self.changed |= self.types[var].is_none();
                self.types[var].get_or_insert_with(|| wanted.clone()) == wanted
            }
        };
        if has_type { Ok(()) } else { Err(self.mismatch(term, span, &wanted.to_string())) }
    }

    fn number(&mut self, term: Term, span: Span) -> Result<()> {
        match self.type_of(term) {
            Some(Type::Pos) => Ok(()),
            _ => self
                .require(term, span, &Type::Int)
                .map_err(|_| self.mismatch(term, span, "a number")),
        }
    }

    fn aggregate(&mut self, requirement: &Requirement) -> Result<()> {
        match *requirement {
            Requirement::Type(..) => Ok(()),
            Requirement::Number((term, span)) => self.number(term, span),
            Requirement::Numbers(result, value) => {
                self.number(value.0, value.1)?;
                self.number(result.0, result.1)
            }
            Requirement::ListOf((list, span), (value, _)) => {
                let element = self.type_of(value).unwrap_or(Type::Int);
                self.require(list, span, &Type::List(Box::new(element)))
            }
        }
    }

    /// The type of a list's elements, if it is known yet.
    fn element(&self, term: Term, span: Span) -> Result<Option<Type>> {
        match (term, self.type_of(term)) {
            (_, Some(Type::List(element))) => Ok(Some(*element)),
            (Term::Number(_), _) | (_, Some(_)) => Err(self.mismatch(term, span, "a list")),
            _ => Ok(None),
        }
    }

    fn atom(&mut self, relation: RelationId, terms: &[Term], spans: &[Span]) -> Result<()> {
        let relation = &self.program.relations[relation];
        for (at, column) in relation.columns.iter().enumerate() {
            self.require(terms[at], spans[at], column).map_err(|error| {
                error.with_help(format!(
                    "argument {} of `{}` has type {column}",
                    at + 1,
                    relation.name
                ))
            })?;
        }
        Ok(())
    }

    fn propagate(&mut self, body: &[Literal]) -> Result<()> {
        self.changed = true;
        while std::mem::take(&mut self.changed) {
            body.iter().try_for_each(|literal| self.built_in(literal))?;
        }
        Ok(())
    }

    fn built_in(&mut self, Literal { predicate, terms, spans, .. }: &Literal) -> Result<()> {
        let lists = match predicate {
            Predicate::Same => {
                let Some(known) = terms.iter().find_map(|&it| self.type_of(it)) else {
                    return Ok(());
                };
                return (0..2).try_for_each(|at| self.require(terms[at], spans[at], &known));
            }
            Predicate::Unification(operation) => {
                let mut wanted = operation.types().iter().enumerate();
                return wanted.try_for_each(|(at, it)| self.require(terms[at], spans[at], it));
            }
            Predicate::Cons => 1..3,
            Predicate::Concat => 0..3,
            Predicate::Length | Predicate::Member => 0..1,
            _ => return Ok(()),
        };
        let mut element = None;
        for at in lists.clone() {
            element = element.or(self.element(terms[at], spans[at])?);
        }
        if matches!(predicate, Predicate::Cons | Predicate::Member) {
            let at = usize::from(*predicate == Predicate::Member);
            element = element.or(self.type_of(terms[at]));
            element.iter().try_for_each(|element| self.require(terms[at], spans[at], element))?;
        }
        let Some(list) = element.map(|element| Type::List(Box::new(element))) else {
            return Ok(());
        };
        lists.into_iter().try_for_each(|at| self.require(terms[at], spans[at], &list))
    }

    fn comparable(&mut self, Literal { predicate, terms, spans, .. }: &Literal) -> Result<()> {
        let Predicate::Compare(comparison) = *predicate else { return Ok(()) };
        let known = match terms.iter().find_map(|&term| self.type_of(term)) {
            Some(known) => known,
            None if terms.iter().any(|it| matches!(it, Term::Number(_))) => Type::Int,
            None => Type::List(Box::new(Type::Int)),
        };
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        if matches!(known, Type::List(_)) && !is_equality {
            let error = self.program.error(spans[0].to(spans[1]), "lists have no order");
            return Err(error.with_help("compare their lengths, with `len`"));
        }
        if matches!(known, Type::Enum(_) | Type::Features) && !is_equality {
            return Err(self.program.error(spans[0].to(spans[1]), "terms have no order"));
        }
        (0..2).try_for_each(|at| match known.is_number() {
            true => self.number(terms[at], spans[at]),
            false => self.require(terms[at], spans[at], &known),
        })
    }
}
