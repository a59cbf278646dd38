//! Checks a program's declarations and attributes, and works out what its relations are for.

use super::flatten::flatten;
use super::include::{Home, Source};
use super::notation::{self, Piece};
use super::program::{
    Columns, Literal, MOST_COLUMNS, Origin, Predicate, Program, Relation, Role, Rule, Stacks, Term,
};
use super::syntax::{Attribute, Clause, Declaration, Expr, ExprKind, Statement};
use crate::error::{Error, Result, suggest};

/// Checking takes time quadratic in this, and no schema comes near it.
const MOST_STATEMENTS: usize = 10_000;

pub fn check(sources: Vec<Source>, statements: Vec<Statement>) -> Result<Program> {
    let (relations, rules, constants) = (Vec::new(), Vec::new(), Vec::new());
    let mut program = Program { sources, relations, rules, constants, stacks: None };
    if statements.len() > MOST_STATEMENTS {
        let message = format!("this program has more than {MOST_STATEMENTS} statements");
        return Err(program.error(Default::default(), message).with_help("give data as `facts`"));
    }
    let mut clauses = Vec::new();
    for statement in statements {
        match statement {
            Statement::Setting(setting) => apply_setting(&mut program, &setting)?,
            Statement::Declaration(declaration) => declare(&mut program, declaration)?,
            Statement::Clause(clause) => clauses.push(clause),
            Statement::Include(_) => {}
        }
    }
    let mut replaced = Vec::new();
    for clause in clauses {
        add_rule(&mut program, clause, &mut replaced)?;
    }
    find_dependence_on_input(&mut program);
    find_contributors(&mut program);
    choose_items(&mut program);
    Ok(program)
}

fn unknown_attribute(program: &Program, attribute: &Attribute, known: &[&str]) -> Error {
    let name = &attribute.name;
    let error = program
        .error(name.span, format!("unknown attribute `{}`", name.text))
        .with_help(format!("here it can be: {}", known.join(", ")));
    suggest(error, &name.text, known.iter().copied())
}

fn text_argument<'a>(program: &Program, attribute: &'a Attribute) -> Result<&'a str> {
    match &attribute.arguments[..] {
        [Expr { kind: ExprKind::Text(text), .. }] => Ok(text),
        _ => {
            let name = &attribute.name.text;
            Err(program
                .error(attribute.name.span, format!("`{name}` takes one text: #[{name}(\"…\")]")))
        }
    }
}

fn word_argument(attribute: &Attribute) -> Option<&str> {
    match &attribute.arguments[..] {
        [Expr { kind: ExprKind::Variable(word), .. }] => Some(word),
        _ => None,
    }
}

fn apply_setting(program: &mut Program, setting: &Attribute) -> Result<()> {
    if setting.name.text != "formalism" {
        return Err(unknown_attribute(program, setting, &["formalism"]));
    }
    let refuse = |message: &str| Err(program.error(setting.name.span, message));
    let stacks = match word_argument(setting) {
        Some("indexed") => Stacks::Copied,
        Some("sequential") => Stacks::Divided,
        _ => return refuse("the formalism is `indexed` or `sequential`"),
    };
    if program.stacks.is_some_and(|earlier| earlier != stacks) {
        return refuse("this program has already stated the other formalism");
    }
    program.stacks = Some(stacks);
    Ok(())
}

fn declare(
    program: &mut Program,
    Declaration { attributes, name, columns }: Declaration,
) -> Result<()> {
    if let Some(earlier) = program.find(&name.text) {
        if name.text == "goal" && columns.is_empty() && attributes.is_empty() {
            return Ok(());
        }
        let help = format!("the first is at {}", program.place(program.relations[earlier].span));
        let message = format!("the relation `{}` is declared twice", name.text);
        return Err(program.error(name.span, message).with_help(help));
    }
    if columns.len() > MOST_COLUMNS {
        return Err(
            program.error(name.span, format!("a relation has at most {MOST_COLUMNS} columns"))
        );
    }
    let mut relation = Relation::new(name.text, columns, Origin::Derived, name.span);
    for attribute in &attributes {
        apply_attribute(program, &mut relation, attribute)?;
    }
    program.relations.push(relation);
    Ok(())
}

fn apply_attribute(
    program: &Program,
    relation: &mut Relation,
    attribute: &Attribute,
) -> Result<()> {
    const KNOWN: [&str; 7] = ["item", "side", "counted", "unsupported", "cut", "input", "key"];
    let refuse = |message: String| program.error(attribute.name.span, message);
    let is_built_in = matches!(program.sources[attribute.name.span.file].home, Home::BuiltIn(_));
    let role = match attribute.name.text.as_str() {
        "item" => Role::Item,
        "side" => Role::Side,
        "counted" => Role::Counted,
        "unsupported" => Role::Unsupported,
        "cut" => Role::Cut,
        "input" if attribute.arguments.is_empty() => {
            (relation.origin, relation.per_input) = (Origin::Facts, true);
            return Ok(());
        }
        "input" => return Err(refuse("`input` takes no arguments".into())),
        "given" if is_built_in => {
            relation.origin = Origin::Given;
            relation.per_input = word_argument(attribute) == Some("input");
            return Ok(());
        }
        "key" => {
            let key = key_columns(program, relation.columns.len(), &attribute.arguments)?;
            relation.keys.push(key);
            return Ok(());
        }
        _ => return Err(unknown_attribute(program, attribute, &KNOWN)),
    };
    if std::mem::replace(&mut relation.role, role) != Role::Plain {
        return Err(refuse(format!("a relation can be only one of: {}", KNOWN[..5].join(", "))));
    }
    if !attribute.arguments.is_empty() || matches!(role, Role::Unsupported | Role::Cut) {
        let template = text_argument(program, attribute)?;
        relation.notation = notation::read(template, relation.columns.len())
            .map_err(|message| program.error(attribute.arguments[0].span, message))?;
        // Each use is a search, which a chart of items could not afford.
        if relation.notation.contains(&Piece::Proof)
            && !matches!(role, Role::Unsupported | Role::Cut)
        {
            return Err(refuse("`{proof}` is only for `unsupported` and `cut`".into()));
        }
    }
    Ok(())
}

fn key_columns(program: &Program, columns: usize, arguments: &[Expr]) -> Result<Columns> {
    arguments.iter().try_fold(0, |key, argument| match argument.kind {
        ExprKind::Number(column) if (0..columns as i32).contains(&column) => Ok(key | 1 << column),
        _ => {
            Err(program.error(argument.span, "a key lists columns of the relation, counted from 0"))
        }
    })
}

/// `replaced` has each file and label that `#[replaces]` has been applied for.
fn add_rule(
    program: &mut Program,
    clause: Clause,
    replaced: &mut Vec<(usize, String)>,
) -> Result<()> {
    let mut label = None;
    for attribute in &clause.attributes {
        match attribute.name.text.as_str() {
            "rule" => label = Some(text_argument(program, attribute)?.to_owned()),
            "replaces" => {
                let target =
                    (attribute.name.span.file, text_argument(program, attribute)?.to_owned());
                label = label.or(Some(target.1.clone()));
                if !replaced.contains(&target) {
                    remove_included_rules(program, attribute)?;
                    replaced.push(target);
                }
            }
            _ => return Err(unknown_attribute(program, attribute, &["rule", "replaces"])),
        }
    }
    let label = label.unwrap_or_else(|| clause.head.name.text.clone());
    let rule = flatten(program, label, clause)?;
    program.rules.push(rule);
    Ok(())
}

/// Drops the rules of other files that bear the label which `#[replaces]` names.
fn remove_included_rules(program: &mut Program, attribute: &Attribute) -> Result<()> {
    let label = text_argument(program, attribute)?;
    let is_included = |rule: &Rule| rule.clause.head.name.span.file != attribute.name.span.file;
    let before = program.rules.len();
    program.rules.retain(|rule| !(is_included(rule) && rule.label == label));
    if program.rules.len() < before {
        return Ok(());
    }
    let message = format!("no included rule is labelled \"{label}\"");
    let labels = program.rules.iter().filter(|it| is_included(it)).map(|it| it.label.as_str());
    Err(suggest(program.error(attribute.arguments[0].span, message), label, labels))
}

/// Sets `flag` on the head of every rule with a literal that `passes` it on, until none is left.
fn spread(
    program: &mut Program,
    flag: fn(&mut Relation) -> Option<&mut bool>,
    passes: impl Fn(&[Relation], &Literal) -> bool,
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
        |relations, literal| matches!(literal.predicate, Predicate::Holds(it) | Predicate::Not(it) if relations[it].per_input),
    );
}

/// A relation contributes to derivations if a `production` fact can be met in its proofs.
fn find_contributors(program: &mut Program) {
    for relation in &mut program.relations {
        relation.contributes = relation.name == "production" || relation.role == Role::Counted;
    }
    spread(
        program,
        |relation| (relation.role != Role::Side).then_some(&mut relation.contributes),
        |relations, it| !it.side && it.relation().is_some_and(|it| relations[it].contributes),
    );
}

/// A program that marks no item relation has those that depend on the input.
fn choose_items(program: &mut Program) {
    if program.relations.iter().any(|relation| relation.role == Role::Item) {
        return;
    }
    for relation in &mut program.relations {
        let is_plain = relation.origin == Origin::Derived && relation.role == Role::Plain;
        if is_plain && relation.per_input && relation.name != "goal" {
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
            || (relation.name == "token"
                && [0, 2].iter().all(|&at| is_used_again(literal.terms[at])))
    }
}
