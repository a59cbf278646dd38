//! The compiled engine and the agenda engine derive the same, and both keep to their limits.

use std::time::Duration;

use crate::support::grammars::{RandomGrammar, sentences};
use chartlog::{Engine, ErrorKind, Grammar, Input, Limits, Parse, Parser, Schema, Verdict};

fn limited(max_items: u64, timeout: Option<Duration>) -> Limits {
    let mut limits = Limits::default();
    (limits.max_items, limits.timeout, limits.max_stack) = (max_items, timeout, Some(3));
    limits
}

fn is_compiled(name: &str) -> bool {
    Schema::built_in(name).unwrap().engine() == Engine::Compiled
}

/// A parser on each engine that this build has for the schema: the compiled one first, if any.
fn on_each_engine(grammar: &Grammar, name: &str, limits: Limits) -> Vec<Parser> {
    let schema = |engine| Schema::built_in(name).unwrap().with_engine(engine).unwrap();
    let engines = is_compiled(name).then_some(Engine::Compiled).into_iter().chain([Engine::Agenda]);
    engines.map(|engine| Parser::new(grammar, &schema(engine)).with_limits(limits)).collect()
}

#[test]
fn both_derive_the_same_relations_and_trees() {
    let trees = |parse: &Parse| {
        parse.trees(5).unwrap().iter().map(|tree| tree.to_json()).collect::<Vec<_>>()
    };
    let compiled: Vec<_> =
        crate::support::grammar_schemata().filter(|name| is_compiled(name)).collect();
    assert!(!compiled.is_empty(), "this build compiled no schema, so nothing is compared");
    for name in compiled {
        let mut accepted = 0;
        for grammar in (0..40)
            .flat_map(|seed| [RandomGrammar::context_free(seed), RandomGrammar::with_indices(seed)])
        {
            let parsers = on_each_engine(&grammar.load(), name, limited(u64::MAX, None));
            for words in sentences(2) {
                let [compiled, agenda] =
                    [0, 1].map(|engine| parsers[engine].parse(Input::from_tokens(&words)).unwrap());
                let context = format!("{name} on {words:?} with\n{}", grammar.text());
                for relation in parsers[0].schema().relations() {
                    assert_eq!(
                        compiled.query(relation),
                        agenda.query(relation),
                        "{relation} of {context}"
                    );
                }
                assert_eq!(compiled.inferences(), agenda.inferences(), "{context}");
                assert_eq!(trees(&compiled), trees(&agenda), "{context}");
                accepted += usize::from(compiled.verdict() == Verdict::Accept);
            }
        }
        assert!(accepted > 20, "{name} was hardly tested");
    }
}

#[test]
fn a_built_in_schemas_source_runs_as_it_is() {
    let grammar = Grammar::from_text("S -> 'x' '*' S | '(' S '+' S ')' | 'x' | 'y'").unwrap();
    for name in crate::support::grammar_schemata() {
        let schema = Schema::from_rules(Schema::built_in(name).unwrap().source()).unwrap();
        assert_eq!(
            Parser::new(&grammar, &schema).parse("x * ( y + x )").unwrap().count().unwrap(),
            1,
            "{name}"
        );
    }
}

#[test]
fn limits_give_unknown_and_spare_the_next_input() {
    let grammar = Grammar::load("examples/errata/choices.cfg").unwrap();
    let explosive = format!("{}{}", "a ".repeat(60), "b ".repeat(60));
    let cases = [
        (limited(5000, None), "raise `Limits::max_items`"),
        (limited(u64::MAX, Some(Duration::from_millis(50))), "raise `Limits::timeout`"),
    ];
    for (limits, advice) in cases {
        for parser in on_each_engine(&grammar, "indexed", limits) {
            let parse = parser.parse(&*explosive).unwrap();
            assert_eq!(parse.verdict(), Verdict::Unknown);
            assert!(parse.reason().unwrap().ends_with(advice));
            assert_eq!(parser.parse("a b").unwrap().verdict(), Verdict::Accept);
        }
    }
}

#[test]
fn no_limit_ever_turns_an_acceptance_into_a_rejection() {
    let grammar = Grammar::load("examples/arithmetic.cfg").unwrap();
    for name in crate::support::grammar_schemata() {
        for parser in (0..400)
            .step_by(7)
            .flat_map(|items| on_each_engine(&grammar, name, limited(items, None)))
        {
            assert_ne!(parser.parse("x + y").unwrap().verdict(), Verdict::Reject, "{parser:?}");
        }
    }
}

#[test]
fn building_the_forest_keeps_to_the_limit_on_items() {
    let parser = on_each_engine(
        &Grammar::from_text("S -> S S | 'a'").unwrap(),
        "earley",
        limited(200_000, None),
    )
    .remove(0);
    let parse = parser.parse(&*"a ".repeat(300)).unwrap();
    assert_eq!(
        (parse.verdict(), parse.count().unwrap_err().kind()),
        (Verdict::Accept, ErrorKind::Limit)
    );
}

#[test]
fn threads_share_a_parser() {
    let parser = on_each_engine(
        &Grammar::from_text("S -> S S | 'a'").unwrap(),
        "earley-fast",
        Limits::default(),
    )
    .remove(0);
    let count = |length: usize| {
        parser.parse(&*"a ".repeat(length)).unwrap().count().unwrap().to_u64().unwrap()
    };
    let counts = std::thread::scope(|scope| {
        [4, 5, 6].map(|length| scope.spawn(move || count(length))).map(|it| it.join().unwrap())
    });
    assert_eq!(counts, [5, 14, 42]);
}
