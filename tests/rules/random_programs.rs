//! The planner and both engines against a naive evaluator, on seeded random rule programs.
//!
//! The compiled engine needs the programs at build time. So `.ci/run` has the first ignored test
//! write some out, builds with `CHARTLOG_RULES`, and runs the second.

use std::collections::BTreeSet;

use chartlog::{Engine, Grammar, Parser, Schema, Value, Verdict};

use crate::programs::{Atom, DOMAIN, Fold, LAYER, Premise, Program, Rule, Term, VARIABLES};

const COMPILED_SEEDS: std::ops::Range<u64> = 0..4;

type Model = Vec<BTreeSet<Vec<i32>>>;

fn consequences(Rule(head, body): &Rule, model: &Model) -> Vec<Vec<i32>> {
    let conclude = |assignment: i32| {
        let of = |variable: usize| assignment / DOMAIN.pow(variable as u32) % DOMAIN;
        let value = |term: &Term| match *term {
            Term::Variable(variable) => Some(of(variable)),
            Term::Number(number) => Some(number),
            Term::Any | Term::Folded => None,
        };
        let matches = |Atom(relation, terms): &Atom| {
            let wanted: Vec<Option<i32>> = terms.iter().map(value).collect();
            let fits = move |tuple: &&Vec<i32>| {
                wanted.iter().zip(*tuple).all(|(a, b)| a.is_none_or(|a| a == *b))
            };
            model[*relation].iter().filter(fits)
        };
        let tuple = |atom: &Atom| atom.1.iter().filter_map(value).collect::<Vec<i32>>();
        let holds = |premise: &Premise| match premise {
            Premise::Holds(atom) => model[atom.0].contains(&tuple(atom)),
            Premise::Not(atom) => matches(atom).next().is_none(),
            Premise::Less(a, b) => value(a) < value(b),
            Premise::AtMost(a, b) => value(a) <= value(b),
            Premise::LessOrZero(a, b) => value(a) < value(b) || value(b) == Some(0),
            Premise::Sum(it, a, b) => of(*it) == (value(a).unwrap() + value(b).unwrap()) % DOMAIN,
            Premise::UpTo(it, a) => Some(of(*it)) <= value(a),
            Premise::ThroughList(it, a, _) => Some(of(*it)) == value(a),
            Premise::Aggregate(it, fold, atom) => {
                let column = atom.1.iter().position(|term| matches!(term, Term::Folded));
                let mut values: Vec<i32> =
                    matches(atom).map(|it| column.map_or(1, |at| it[at])).collect();
                values.sort_unstable();
                let result = match fold {
                    Fold::Count | Fold::Sum => Some(values.iter().sum::<i32>() % DOMAIN),
                    Fold::Min => values.first().copied(),
                    Fold::Max => values.last().copied(),
                    Fold::SecondOfSorted => values.get(1).copied(),
                };
                result == Some(of(*it))
            }
        };
        body.iter().all(holds).then(|| tuple(head))
    };
    (0..DOMAIN.pow(VARIABLES.len() as u32)).filter_map(conclude).collect()
}

fn saturate(
    program: &Program,
    model: &mut Model,
    relations: &[usize],
    is_due: impl Fn(&[i32]) -> bool,
) {
    let mut before = None;
    while before.replace(model.clone()).as_ref() != Some(model) {
        for rule in program.rules.iter().filter(|rule| relations.contains(&rule.0.0)) {
            let tuples = consequences(rule, model);
            model[rule.0.0].extend(tuples.into_iter().filter(|tuple| is_due(tuple)));
        }
    }
}

fn least_model(program: &Program) -> Model {
    let mut model = vec![BTreeSet::new(); program.relations.len()];
    for layer in (0..model.len()).collect::<Vec<_>>().chunks(LAYER) {
        if !program.relations[layer[0]].is_staged {
            saturate(program, &mut model, layer, |_| true);
            continue;
        }
        for (stage, &relation) in (0..DOMAIN).flat_map(|it| layer.iter().map(move |own| (it, own)))
        {
            saturate(program, &mut model, &[relation], |tuple| tuple[0] == stage);
        }
    }
    model
}

/// Returns how many tuples were compared.
fn check(program: &Program, schema: &Schema) -> usize {
    let (text, model) = (program.to_string(), least_model(program));
    let parse = Parser::new(&Grammar::empty(), schema).parse("a").unwrap();
    for (relation, expected) in model.iter().enumerate() {
        let numbers = |tuple: &Vec<Value>| -> Vec<i32> {
            let text: Vec<String> = tuple.iter().map(Value::to_string).collect();
            text.join(" ").split_whitespace().map(|it| it.parse().unwrap()).collect()
        };
        let found: Vec<Vec<i32>> =
            parse.query(&format!("r{relation}")).unwrap().iter().map(numbers).collect();
        assert_eq!(found, Vec::from_iter(expected.clone()), "r{relation} in\n{text}");
    }
    // The backward search must find a proof of whatever the forward run has derived.
    let proved = parse.proof().unwrap().and_then(|proof| Some(proof.steps.last()?.item.clone()));
    assert_eq!(
        proved.as_deref(),
        (parse.verdict() == Verdict::Accept).then_some("goal()"),
        "{text}"
    );
    model.iter().map(BTreeSet::len).sum()
}

#[test]
fn the_agenda_engine_derives_the_least_model() {
    let (mut tuples, mut with_stages) = (0, 0);
    for program in (0..200).map(Program::random) {
        let schema = Schema::from_rules(&program.to_string())
            .unwrap_or_else(|error| panic!("{error:?}\n{program}"));
        tuples += check(&program, &schema);
        with_stages += usize::from(schema.to_ascent().contains("stage__clock"));
    }
    assert!(tuples > 2000 && with_stages > 100, "{tuples} tuples, {with_stages} with stages");
}

#[test]
#[ignore = "a step of .ci/run"]
fn write_programs_to_compile() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("random-rules");
    std::fs::create_dir_all(&folder).unwrap();
    for seed in COMPILED_SEEDS {
        let path = folder.join(format!("random-{seed}.dl"));
        std::fs::write(&path, Program::random(seed).to_string()).unwrap();
        assert_eq!(Schema::load(path).unwrap().engine(), Engine::Agenda);
    }
}

#[test]
#[ignore = "needs a build with CHARTLOG_RULES, which .ci/run makes"]
fn the_compiled_engine_derives_the_least_model() {
    for seed in COMPILED_SEEDS {
        let schema = Schema::built_in(&format!("random-{seed}")).unwrap();
        assert_eq!(schema.engine(), Engine::Compiled);
        assert!(check(&Program::random(seed), &schema) > 0);
    }
}
