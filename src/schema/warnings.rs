//! The symbols that rules name, and warnings where the grammar suggests a slip.

use super::rules::Schema;
use crate::error::{Error, Warning, suggest};
use crate::grammar::{Grammar, SymbolKind};
use crate::lang::program::{Constant, Literal, Program, Rule, Term};
use crate::lang::syntax::Span;

impl Schema {
    /// What is doubtful in it, given a grammar: a quoted symbol that the grammar lacks,
    /// or a nonterminal that is written without quotes, and so is a variable.
    pub fn warnings(&self, grammar: &Grammar) -> Vec<Warning> {
        const MOST_WARNINGS: usize = 10;
        let program = self.program();
        let of_rule = |rule| {
            terms(rule).filter_map(move |(literal, term, span)| match term {
                Term::Number(number) if literal.relation() == program.find("constant") => {
                    missing_symbol(program, grammar, &program.constants[number as usize], span)
                }
                Term::Var(variable) => unquoted_symbol(program, grammar, rule, variable, span),
                _ => None,
            })
        };
        program.rules.iter().flat_map(of_rule).map(Warning).take(MOST_WARNINGS).collect()
    }
}

fn terms(rule: &Rule) -> impl Iterator<Item = (&Literal, Term, Span)> {
    rule.body.iter().flat_map(|literal| {
        literal.terms.iter().zip(&literal.spans).map(move |(&term, &span)| (literal, term, span))
    })
}

fn missing_symbol(
    program: &Program,
    grammar: &Grammar,
    constant: &Constant,
    span: Span,
) -> Option<Error> {
    let has = |kind, name: &str| grammar.find(kind, name).is_some();
    let (kind, name, noun) = match constant {
        Constant::Word(name) => (SymbolKind::Word, name, "word"),
        Constant::Nonterminal(name) if has(SymbolKind::Index, name) => return None,
        Constant::Nonterminal(name) => (SymbolKind::Nonterminal, name, "nonterminal or index"),
    };
    if has(kind, name) {
        return None;
    }
    let error = program.error(span, format!("the grammar has no {noun} `{name}`"));
    Some(match has(SymbolKind::Word, name) || has(SymbolKind::Nonterminal, name) {
        true => error.with_help("in rules, a word is written 'word', and a nonterminal \"Name\""),
        false => suggest(error, name, grammar.symbols(kind).map(|it| grammar.name(it))),
    })
}

fn unquoted_symbol(
    program: &Program,
    grammar: &Grammar,
    rule: &Rule,
    variable: usize,
    span: Span,
) -> Option<Error> {
    let name =
        rule.variables[variable].name.as_ref().filter(|it| it.starts_with(char::is_uppercase))?;
    grammar.find(SymbolKind::Nonterminal, name)?;
    let uses = terms(rule).map(|it| it.1).chain(rule.head.terms.iter().copied());
    (uses.filter(|&term| term == Term::Var(variable)).count() == 1).then(|| {
        let message = format!("`{name}` is a variable here, so it matches anything");
        program.error(span, message).with_help(format!("for the nonterminal, write \"{name}\""))
    })
}
