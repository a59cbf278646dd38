//! Turns a clause into a rule: names are resolved, and nested expressions become literals.

use super::ops;
use super::program::{
    Atom, Constant, Literal, MOST_LITERALS, MOST_VARIABLES, Origin, Predicate, Program, RelationId,
    Rule, Term, VarSet, Variable, members, variables_of,
};
use super::syntax::{Call, Clause, Expr, ExprKind, Name, Premise, Span, Type};
use super::types;
use crate::error::{Result, suggest};

pub fn flatten(program: &mut Program, label: String, clause: Clause) -> Result<Rule> {
    let mut flattener = Flattener { program, body: Vec::new(), variables: Vec::new() };
    for premise in &clause.body {
        flattener.premise(premise)?;
    }
    let (relation, terms) = flattener.call(&clause.head, false)?;
    let Flattener { program, body, variables } = flattener;
    let name = &clause.head.name;
    if body.len() > MOST_LITERALS || variables.len() > MOST_VARIABLES {
        let message = format!(
            "this clause needs more than {MOST_LITERALS} steps or {MOST_VARIABLES} variables"
        );
        return Err(program.error(name.span, message).with_help("split it into smaller clauses"));
    }
    if program.relations[relation].origin != Origin::Derived {
        let message = format!(
            "`{}` is filled from the grammar or the input, so no rule may derive it",
            name.text
        );
        return Err(program
            .error(name.span, message)
            .with_help("copy it into a relation of your own"));
    }
    let mut rule = Rule {
        label,
        head: Atom { relation, terms },
        body,
        variables,
        clause,
        weight: None,
        node: None,
        closes_node: false,
        observed: Vec::new(),
    };
    check_safety(program, &rule)?;
    types::infer(program, &mut rule)?;
    Ok(rule)
}

struct Flattener<'a> {
    program: &'a mut Program,
    body: Vec<Literal>,
    variables: Vec<Variable>,
}

type Placed = (Term, Span);

impl Flattener<'_> {
    fn push(&mut self, predicate: Predicate, placed: &[Placed], side: bool) {
        let (terms, spans) = placed.iter().copied().unzip();
        self.body.push(Literal { predicate, terms, spans, side });
    }

    fn premise(&mut self, premise: &Premise) -> Result<()> {
        let (predicate, exprs) = match premise {
            Premise::Holds { call, side } => return self.atom(call, false, *side),
            Premise::Not(call) => return self.atom(call, true, true),
            Premise::If(a, comparison, b) => (Predicate::Compare(*comparison), vec![a, b]),
            Premise::Let(a, b) => (Predicate::Same, vec![a, b]),
            Premise::For { variable, from, to, inclusive } => {
                (Predicate::Range { inclusive: *inclusive }, vec![from, to, variable])
            }
        };
        let placed = exprs.into_iter().map(|expr| self.term(expr)).collect::<Result<Vec<_>>>()?;
        self.push(predicate, &placed, true);
        Ok(())
    }

    fn atom(&mut self, call: &Call, negated: bool, side: bool) -> Result<()> {
        let (relation, terms) = self.call(call, negated)?;
        let predicate = if negated { Predicate::Not(relation) } else { Predicate::Holds(relation) };
        let spans = call.arguments.iter().map(|argument| argument.span).collect();
        self.body.push(Literal { predicate, terms, spans, side });
        Ok(())
    }

    fn resolve(&self, name: &Name) -> Result<RelationId> {
        self.program.find(&name.text).ok_or_else(|| {
            let error = self
                .program
                .error(name.span, format!("unknown relation `{}`", name.text))
                .with_help(format!("declare it with `relation {}(…);`", name.text));
            suggest(error, &name.text, self.program.relations.iter().map(|it| it.name.as_str()))
        })
    }

    fn call(&mut self, call: &Call, negated: bool) -> Result<(RelationId, Vec<Term>)> {
        let relation = self.resolve(&call.name)?;
        let declared = &self.program.relations[relation];
        let (name, wanted, found) = (&declared.name, declared.columns.len(), call.arguments.len());
        if wanted != found {
            let columns: Vec<String> = declared.columns.iter().map(Type::to_string).collect();
            let message =
                format!("wrong number of arguments: `{name}` takes {wanted}, not {found}");
            let help = format!("it is declared as `{name}({})`", columns.join(", "));
            return Err(self.program.error(call.name.span, message).with_help(help));
        }
        let terms = call.arguments.iter().map(|argument| match argument.kind {
            ExprKind::Wildcard if negated => Ok(Term::Any),
            _ => Ok(self.term(argument)?.0),
        });
        Ok((relation, terms.collect::<Result<_>>()?))
    }

    fn variable(&mut self, name: Option<&String>, span: Span) -> Placed {
        // Beyond the limit the clause is refused, so the search need not be complete.
        let mut earlier = self.variables.iter().take(MOST_VARIABLES);
        let known = name.and_then(|name| earlier.position(|it| it.name.as_ref() == Some(name)));
        let var = known.unwrap_or_else(|| {
            self.variables.push(Variable { name: name.cloned(), of_type: Type::Int, span });
            self.variables.len() - 1
        });
        (Term::Var(var), span)
    }

    /// A new variable that stands last in a literal, after `operands`.
    fn result(&mut self, predicate: Predicate, operands: &[Placed], span: Span) -> Placed {
        let result = self.variable(None, span);
        self.push(predicate, &[operands, &[result]].concat(), true);
        result
    }

    fn constant(&mut self, constant: Constant, span: Span) -> Result<Placed> {
        let constants = &mut self.program.constants;
        let index = constants.iter().position(|known| *known == constant).unwrap_or_else(|| {
            constants.push(constant);
            constants.len() - 1
        });
        let relation = self.resolve(&Name { text: "constant".into(), span })?;
        Ok(self.result(Predicate::Holds(relation), &[(Term::Number(index as i32), span)], span))
    }

    fn term(&mut self, expr: &Expr) -> Result<Placed> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Variable(name) => self.variable(Some(name), span),
            ExprKind::Wildcard => self.variable(None, span),
            ExprKind::Number(number) => (Term::Number(*number), span),
            ExprKind::Real(_) => {
                return Err(self.program.error(span, "only a weight can have a fraction"));
            }
            ExprKind::Apply(name, _) => {
                let message = format!("there is no function `{}` with these arguments", name.text);
                let help = "the functions are `len(list)`, `min(a, b)` and `max(a, b)`";
                return Err(self.program.error(span, message).with_help(help));
            }
            ExprKind::Word(word) => self.constant(Constant::Word(word.clone()), span)?,
            ExprKind::Text(name) => self.constant(Constant::Nonterminal(name.clone()), span)?,
            ExprKind::List(elements, rest) => {
                let mut list = match rest {
                    Some(rest) => self.term(rest)?,
                    None => (Term::EmptyList, span),
                };
                for element in elements.iter().rev() {
                    let head = self.term(element)?;
                    list = self.result(Predicate::Cons, &[head, list], span);
                }
                list
            }
            ExprKind::Concat(a, b) => {
                let operands = [self.term(a)?, self.term(b)?];
                self.result(Predicate::Concat, &operands, span)
            }
            ExprKind::Length(list) => {
                let operands = [self.term(list)?];
                self.result(Predicate::Length, &operands, span)
            }
            ExprKind::Arithmetic(operator, a, b) => {
                let operands = [self.term(a)?, self.term(b)?];
                self.result(Predicate::Arithmetic(*operator), &operands, span)
            }
        })
    }
}

/// A rule is safe if its literals can run in some order, and then give the head all its values.
fn check_safety(program: &Program, rule: &Rule) -> Result<()> {
    let mut bound: VarSet = 0;
    let mut waiting: Vec<&Literal> = rule.body.iter().collect();
    while let Some(at) = waiting.iter().position(|it| ops::lower(it, bound, VarSet::MAX).is_some())
    {
        bound |= waiting.swap_remove(at).variables();
    }
    let used = waiting.iter().fold(variables_of(&rule.head.terms), |set, it| set | it.variables());
    let unbound = members(used & !bound).map(|var| &rule.variables[var]);
    let Some(variable) = unbound.min_by_key(|variable| variable.name.is_none()) else {
        return Ok(());
    };
    let message = match &variable.name {
        Some(name) => format!("the variable `{name}` is unbound: no premise gives it a value"),
        None => "`_` has no value here".to_owned(),
    };
    let help = "use it in a premise that is not negated, or compute it with `let`";
    Err(program.error(variable.span, message).with_help(help))
}
