//! The planner and the agenda engine against a naive evaluator, on seeded random rule programs.

use std::collections::BTreeSet;

use chartlog::{Grammar, Parser, Schema, Value, Verdict};
use fastrand::Rng;

/// All values are below this, so the evaluator can simply try every assignment.
const DOMAIN: i32 = 3;
const VARIABLES: [&str; 4] = ["w", "x", "y", "z"];
const RELATIONS: usize = 6;
/// Relations come in layers of this many. A rule negates only relations of lower layers.
const LAYER: usize = 2;

#[derive(Clone, Copy)]
enum Term {
    Variable(usize),
    Number(i32),
}

struct Atom(usize, Vec<Term>);

enum Premise {
    Holds(Atom),
    Not(Atom),
    Less(Term, Term),
    /// The variable is the sum of the terms, modulo the domain.
    Sum(usize, Term, Term),
    UpTo(usize, Term),
    /// Holds always, by way of building and splitting lists, and binds the variable to the first term.
    ThroughList(usize, Term, Term),
}

struct Rule(Atom, Vec<Premise>);

type Model = Vec<BTreeSet<Vec<i32>>>;

fn random_rule(random: &mut Rng, arities: &[usize], head: usize) -> Rule {
    let (mut bound, mut body) = (Vec::new(), Vec::new());
    let known = |random: &mut Rng, bound: &[usize]| match random.choice(bound) {
        Some(&variable) if random.u8(..6) > 0 => Term::Variable(variable),
        _ => Term::Number(random.i32(0..DOMAIN)),
    };
    let lower = head / LAYER * LAYER;
    for _ in 0..random.usize(0..=5) {
        let (a, b, variable) =
            (known(random, &bound), known(random, &bound), random.usize(..VARIABLES.len()));
        let premise = match random.u8(..12) {
            0 if lower > 0 => {
                let relation = random.usize(..lower);
                Premise::Not(Atom(
                    relation,
                    (0..arities[relation]).map(|_| known(random, &bound)).collect(),
                ))
            }
            1 => Premise::Less(a, b),
            2 => Premise::Sum(variable, a, b),
            3 => Premise::UpTo(variable, a),
            4 => Premise::ThroughList(variable, a, b),
            _ => {
                let relation = random.usize(..lower + LAYER);
                let mut term = |_| {
                    bound.push(random.usize(..VARIABLES.len()));
                    known(random, &bound[bound.len() - 1..])
                };
                let terms: Vec<Term> = (0..arities[relation]).map(&mut term).collect();
                bound.truncate(bound.len() - terms.len());
                bound.extend(terms.iter().filter_map(|term| {
                    if let Term::Variable(it) = term { Some(*it) } else { None }
                }));
                Premise::Holds(Atom(relation, terms))
            }
        };
        bound.extend(
            matches!(premise, Premise::Sum(..) | Premise::UpTo(..) | Premise::ThroughList(..))
                .then_some(variable),
        );
        body.push(premise);
    }
    random.shuffle(&mut body);
    Rule(Atom(head, (0..arities[head]).map(|_| known(random, &bound)).collect()), body)
}

fn write(arities: &[usize], rules: &[Rule]) -> String {
    let term = |term: &Term| match term {
        Term::Variable(variable) => VARIABLES[*variable].to_owned(),
        Term::Number(number) => number.to_string(),
    };
    let atom = |Atom(relation, terms): &Atom| {
        format!("r{relation}({})", terms.iter().map(term).collect::<Vec<_>>().join(", "))
    };
    let premise = |premise: &Premise| match premise {
        Premise::Holds(it) => atom(it),
        Premise::Not(it) => format!("!{}", atom(it)),
        Premise::Less(a, b) => format!("if {} < {}", term(a), term(b)),
        Premise::Sum(it, a, b) => {
            format!("let {} = ({} + {}) % {DOMAIN}", VARIABLES[*it], term(a), term(b))
        }
        Premise::UpTo(it, a) => format!("for {} in 0..={}", VARIABLES[*it], term(a)),
        Premise::ThroughList(it, a, b) => {
            format!("let [{}, .._] = [{} + 0] ++ [{}]", VARIABLES[*it], term(a), term(b))
        }
    };
    let declarations = arities
        .iter()
        .enumerate()
        .map(|(it, &arity)| format!("relation r{it}({});\n", vec!["Int"; arity].join(", ")));
    let clauses = rules.iter().map(|Rule(head, body)| {
        let body: Vec<String> = body.iter().map(premise).chain(["length(_)".to_owned()]).collect();
        format!(
            "{} <-- {};\n",
            atom(head),
            body[..body.len().saturating_sub(head.0 % 2).max(1)].join(", ")
        )
    });
    declarations.chain(clauses).collect::<String>()
        + &format!(
            "goal() <-- r{}({});",
            RELATIONS - 1,
            vec!["_"; arities[RELATIONS - 1]].join(", ")
        )
}

fn consequences(Rule(head, body): &Rule, model: &Model) -> Vec<Vec<i32>> {
    let conclude = |assignment: i32| {
        let of = |variable: usize| assignment / DOMAIN.pow(variable as u32) % DOMAIN;
        let value = |term: &Term| match *term {
            Term::Variable(variable) => of(variable),
            Term::Number(number) => number,
        };
        let tuple = |atom: &Atom| atom.1.iter().map(value).collect::<Vec<i32>>();
        let holds = |premise: &Premise| match premise {
            Premise::Holds(atom) => model[atom.0].contains(&tuple(atom)),
            Premise::Not(atom) => !model[atom.0].contains(&tuple(atom)),
            Premise::Less(a, b) => value(a) < value(b),
            Premise::Sum(variable, a, b) => of(*variable) == (value(a) + value(b)) % DOMAIN,
            Premise::UpTo(variable, a) => of(*variable) <= value(a),
            Premise::ThroughList(variable, a, _) => of(*variable) == value(a),
        };
        body.iter().all(holds).then(|| tuple(head))
    };
    (0..DOMAIN.pow(VARIABLES.len() as u32)).filter_map(conclude).collect()
}

fn least_model(rules: &[Rule]) -> Model {
    let mut model = vec![BTreeSet::new(); RELATIONS];
    for layer in 0..RELATIONS / LAYER {
        let mut before = None;
        while before.replace(model.clone()).as_ref() != Some(&model) {
            for rule in rules.iter().filter(|rule| rule.0.0 / LAYER == layer) {
                let tuples = consequences(rule, &model);
                model[rule.0.0].extend(tuples);
            }
        }
    }
    model
}

#[test]
fn the_engine_derives_the_least_model() {
    let (grammar, mut tuples) = (Grammar::from_text("S -> 'a'").unwrap(), 0);
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let arities: Vec<usize> = (0..RELATIONS).map(|_| random.usize(0..=3)).collect();
        let rules: Vec<Rule> =
            (0..5 * RELATIONS).map(|at| random_rule(random, &arities, at % RELATIONS)).collect();
        let (text, model) = (write(&arities, &rules), least_model(&rules));
        let schema = Schema::from_rules(&text).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        let parse = Parser::new(&grammar, &schema).parse("a").unwrap();
        for (relation, expected) in model.iter().enumerate() {
            let expected: Vec<Vec<Value>> =
                expected.iter().map(|it| it.iter().copied().map(Value::Number).collect()).collect();
            assert_eq!(
                parse.query(&format!("r{relation}")).unwrap(),
                expected,
                "r{relation} in\n{text}"
            );
            tuples += expected.len();
        }
        // The backward search must find a proof of whatever the forward run has derived.
        let proved =
            parse.proof().unwrap().and_then(|proof| Some(proof.steps.last()?.item.clone()));
        assert_eq!(
            proved.as_deref(),
            (parse.verdict() == Verdict::Accept).then_some("goal()"),
            "{text}"
        );
    }
    assert!(tuples > 5000);
}
