//! Every schema in `rules/` against the definitions of derivation, on seeded random grammars.

use std::collections::BTreeSet;

use crate::support::grammars::{RandomGrammar, sentences};
use crate::support::oracle::{Oracle, height};
use chartlog::{Count, Formalism, Grammar, Input, Parse, Parser, ParserOptions, Schema, Verdict};

fn parser(grammar: &Grammar, name: &str) -> Parser {
    let mut options = ParserOptions::default();
    (options.limits.max_items, options.limits.max_stack) = (20_000, Some(5));
    Parser::with_options(grammar, &Schema::built_in(name).unwrap(), &options)
}

fn example(name: &str) -> Grammar {
    Grammar::load(format!("examples/{name}")).unwrap()
}

const HEIGHT: usize = 6;
const MOST_TREES: u64 = 60;

/// Compares with the oracle's trees up to `HEIGHT`, and says whether the comparison was exact.
fn check(parse: &Parse, expected: &[(String, f64)], context: &str) -> bool {
    match parse.verdict() {
        Verdict::Unknown | Verdict::Unsupported => return false,
        Verdict::Reject => assert!(expected.is_empty(), "wrongly rejected: {context}"),
        Verdict::Accept => {}
    }
    // With limits this tight, the forest of a partial result may be too large.
    let (Ok(count), Ok(trees)) = (parse.count(), parse.trees(MOST_TREES as usize)) else {
        assert!(parse.is_partial(), "{:?}: {context}", parse.count());
        return false;
    };
    assert_eq!(Count::from(trees.len() as u64), count.clone().min(MOST_TREES.into()), "{context}");
    let mut missing: Vec<&str> = expected.iter().map(|tree| tree.0.as_str()).collect();
    for tree in trees.iter().map(|tree| tree.to_json()).filter(|tree| height(tree) <= HEIGHT) {
        let at = missing.iter().position(|&it| it == tree);
        missing.swap_remove(at.unwrap_or_else(|| panic!("{tree} is one too many: {context}")));
    }
    let is_exact = !parse.is_partial() && count < MOST_TREES.into();
    assert!(!is_exact || missing.is_empty(), "{missing:?} are missing: {context}");
    assert!(
        parse.is_partial() || count >= (expected.len() as u64).into(),
        "too few trees: {context}"
    );
    is_exact
}

/// Checks that each schema was compared exactly on a fair number of accepted sentences.
fn compare(names: &[&str], formalism: Formalism, grammars: impl Iterator<Item = RandomGrammar>) {
    let (all, mut accepted) = (sentences(3), vec![0; names.len()]);
    for grammar in grammars {
        let (loaded, mut oracle) = (grammar.load(), Oracle::new(&grammar, formalism));
        let parsers: Vec<Parser> = names.iter().map(|name| parser(&loaded, name)).collect();
        for words in &all {
            let Some(expected) = oracle.trees(words, HEIGHT) else { continue };
            for (parser, accepted) in parsers.iter().zip(&mut accepted) {
                let parse = parser.parse(Input::from_tokens(words)).unwrap();
                let context = format!("{} on {words:?} with\n{loaded}", parser.schema().name());
                assert!(
                    formalism != Formalism::ContextFree || parse.verdict() != Verdict::Unknown,
                    "{context}"
                );
                *accepted +=
                    usize::from(check(&parse, &expected, &context) && !expected.is_empty());
            }
        }
    }
    assert!(
        !accepted.is_empty() && accepted.iter().all(|&count| count > 80),
        "{names:?}: {accepted:?}"
    );
}

#[test]
fn every_schema_finds_the_trees_of_context_free_grammars() {
    let names: Vec<&str> = crate::support::grammar_schemata().collect();
    compare(&names, Formalism::ContextFree, (0..200).map(RandomGrammar::context_free));
}

#[test]
fn indexed_schemata_follow_their_definition_of_derivation() {
    for formalism in [Formalism::Indexed, Formalism::Sequential] {
        let has_formalism = |name: &&str| Schema::built_in(name).unwrap().formalism() == formalism;
        let names: Vec<&str> = crate::support::grammar_schemata().filter(has_formalism).collect();
        compare(&names, formalism, (0..400).map(RandomGrammar::with_indices));
    }
}

#[test]
fn every_schema_agrees_on_infinite_counts() {
    let mut infinite = 0;
    for grammar in (0..100).map(|seed| RandomGrammar::context_free(seed).load()) {
        let parsers: Vec<Parser> =
            crate::support::grammar_schemata().map(|name| parser(&grammar, name)).collect();
        for words in sentences(2) {
            let supported = parsers.iter().filter(|parser| parser.unsupported().is_none());
            let counts: BTreeSet<Count> = supported
                .map(|it| it.parse(Input::from_tokens(&words)).unwrap().count().unwrap())
                .collect();
            assert_eq!(counts.len(), 1, "{words:?} with\n{grammar}");
            infinite += usize::from(counts.contains(&Count::INFINITE));
        }
    }
    assert!(infinite > 20);
}

#[test]
fn a_lattice_has_the_trees_of_all_its_paths() {
    let edges = [
        (0, 1, "a"),
        (0, 1, "b"),
        (0, 2, "a"),
        (1, 2, "a"),
        (1, 7, "b"),
        (2, 7, "b"),
        (2, 7, "z"),
        (1, 3, "a"),
    ];
    let paths = ["a a b", "b a b", "a b", "b b", "a b"];
    for grammar in (0..60).map(|seed| RandomGrammar::context_free(seed).load()) {
        for parser in crate::support::grammar_schemata()
            .map(|name| parser(&grammar, name))
            .filter(|it| it.unsupported().is_none())
        {
            let counts = paths.map(|path| parser.parse(path).unwrap().count().unwrap());
            let sum = counts
                .iter()
                .fold(Count::from(0), |sum, count| chartlog::Semiring::plus(&sum, count));
            let lattice = parser.parse(Input::from_edges(edges).unwrap()).unwrap();
            assert_eq!(lattice.count().unwrap(), sum, "{parser:?} with\n{grammar}");
        }
    }
}

#[test]
fn the_example_grammars_with_indices_work() {
    let cases = [
        ("abc.cfg", "a a b b c c", "a a b c c"),
        ("copy.cfg", "a b b a b b", "a b b a"),
        ("gaps.cfg", "the man that John loved smiled", "the man that John loved Mary smiled"),
        (
            "dutch.cfg",
            "dat Jan Marie de kinderen zag helpen zwemmen",
            "dat Jan Marie zag helpen zwemmen",
        ),
    ];
    for (file, good, bad) in cases {
        for name in ["sig", "sig-naive"] {
            let parser = parser(&example(file), name);
            assert_eq!(parser.parse(good).unwrap().count().unwrap(), 1, "{name} on {file}");
            assert_eq!(parser.parse(bad).unwrap().verdict(), Verdict::Reject, "{name} on {file}");
        }
    }
}

#[test]
fn a_grammar_outside_a_schemas_class_is_unsupported() {
    let hidden = Grammar::from_text("S -> E T 'a' | 'a'\nT -> S\nE ->").unwrap();
    for name in ["predictive", "ll1"] {
        let parse = parser(&hidden, name).parse("a").unwrap();
        assert_eq!(parse.verdict(), Verdict::Unsupported);
        assert!(parse.reason().unwrap().starts_with("S is left-recursive (S → E T 'a', T → S)"));
    }
    let parse = parser(&example("abc.cfg"), "earley").parse("a b c").unwrap();
    assert_eq!(
        parse.reason(),
        Some("`earley` reads context-free grammars, and this one has indices; use `sig`")
    );
}

#[test]
fn pushes_without_end_are_cut_and_say_so() {
    let grammar = Grammar::from_text("S -> S[X] | A\nA[X] -> A\nA -> 'a'").unwrap();
    for name in ["indexed", "sig", "sig-naive"] {
        let [accepted, other] =
            ["a", "a a"].map(|sentence| parser(&grammar, name).parse(sentence).unwrap());
        assert!(accepted.is_partial(), "{name}");
        assert_eq!(other.verdict(), Verdict::Unknown, "{name}");
        assert!(other.reason().unwrap().ends_with("raise `Limits::max_stack`"), "{name}");
    }
}

#[test]
fn a_left_recursive_push_that_costs_tokens_needs_no_bound() {
    let grammar = Grammar::from_text("S -> S[X] | A\nA[X] -> 'a' A 'b'\nA ->").unwrap();
    let parser = parser(&grammar, "sig");
    let deep = parser.parse(&*format!("{}{}", "a ".repeat(9), "b ".repeat(9))).unwrap();
    assert_eq!((deep.verdict(), deep.is_partial()), (Verdict::Accept, false));
    assert_eq!(parser.parse("a b b").unwrap().verdict(), Verdict::Reject);
}

/// Each test pins one case from `docs/errata.md`.
mod errata {
    use super::*;

    #[test]
    fn the_side_condition_loses_sentences() {
        let verdict = |name| {
            parser(&example("errata/marked-copy.cfg"), name).parse("a b a b").unwrap().verdict()
        };
        assert_eq!((verdict("sig-paper"), verdict("sig")), (Verdict::Unknown, Verdict::Accept));
    }

    #[test]
    fn items_grow_exponentially() {
        let parser =
            Parser::new(&example("errata/choices.cfg"), &Schema::built_in("sig-paper").unwrap());
        let items = |n: usize| {
            parser.parse(&*format!("{}{}", "a ".repeat(n), "b ".repeat(n))).unwrap().items()
        };
        // Cubic growth would allow a factor of 3.4.
        assert!(items(12) > 15 * items(8));
    }

    #[test]
    fn a_stack_can_act_as_a_queue() {
        let parse = parser(&example("errata/queue.cfg"), "sig").parse("b a").unwrap();
        assert!(parse.trees(1).unwrap()[0].to_string().contains("(Q[B_A] (R[A_B]"));
    }

    #[test]
    fn the_start_symbol_may_stand_on_a_right_side() {
        let parse =
            parser(&example("errata/recursive-start.cfg"), "grammar-items").parse("a a b").unwrap();
        assert_eq!(parse.count().unwrap(), 1);
    }

    #[test]
    fn cyk_needs_empty_suffixes_at_the_last_position() {
        let printed = Schema::load("examples/errata/printed-cyk.dl").unwrap();
        let grammar = example("english.cfg");
        assert_eq!(
            Parser::new(&grammar, &printed).parse("she saw he").unwrap().verdict(),
            Verdict::Reject
        );
        assert_eq!(parser(&grammar, "cyk").parse("she saw he").unwrap().verdict(), Verdict::Accept);
    }

    #[test]
    fn the_ll1_filter_needs_follow() {
        let printed = Schema::load("examples/errata/printed-ll1.dl").unwrap();
        let grammar = example("arithmetic.cfg");
        assert_eq!(
            Parser::new(&grammar, &printed).parse("x + y").unwrap().verdict(),
            Verdict::Reject
        );
        assert_eq!(parser(&grammar, "ll1").parse("x + y").unwrap().verdict(), Verdict::Accept);
    }
}
