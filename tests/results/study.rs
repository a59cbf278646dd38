//! Analyses, semantics, and the checks of theorems and schemata.

use crate::support::grammars::{RandomGrammar, sentences};
use crate::support::oracle::Oracle;
use chartlog::{
    Analysis, Bounds, Check, CheckStatus, Direction, ErrorKind, Formalism, Grammar, Limits, Parser,
    Schema, Semantics, Verdict,
};

fn grammar(text: &str) -> Grammar {
    Grammar::from_text(text).unwrap()
}

fn listed(
    grammar: &Grammar,
    semantics: Semantics,
    direction: Direction,
    length: u32,
) -> Vec<String> {
    let objects = grammar.generate(semantics, direction, Bounds::up_to(length)).unwrap();
    objects.map(|object| object.unwrap().to_string()).collect()
}

fn small(max_length: u32) -> Bounds {
    let mut bounds = Bounds::up_to(max_length);
    bounds.limits.max_items = 100_000;
    bounds
}

#[test]
fn the_theorems_hold_on_random_grammars() {
    let (mut held, mut unknown) = (0, 0);
    for seed in 0..120 {
        let random = RandomGrammar::context_free(seed);
        for check in random.load().verify(small(seed as u32 % 4)) {
            assert_ne!(check.status, CheckStatus::Fails, "{check:?} on\n{}", random.text());
            held += usize::from(check.status == CheckStatus::Holds);
            unknown += usize::from(check.status == CheckStatus::Unknown);
        }
    }
    assert!(held > 50 * unknown.max(1), "{held} held, and {unknown} are unknown");
}

#[test]
fn lemma_4_is_strict_only_where_no_bound_is_to_blame() {
    let witness = |text: &str| {
        let lemma = grammar(text).verify(Bounds::up_to(3)).find(|it| it.name == "Lemma 4").unwrap();
        assert_eq!(lemma.status, CheckStatus::Holds);
        lemma.witness
    };
    assert_eq!(witness(include_str!("../../examples/lemma-4.cfg")).unwrap(), "A ⇒ Z 'b' 'c'");
    // `A ⇒ 'b' 'c'` has no item within the bound, but has one beyond it.
    assert_eq!(witness("S -> 'a' 'a' 'a' A\nA -> 'b' 'c' | B\nB -> 'd'"), None);
}

#[test]
fn a_check_that_was_not_made_does_not_hold() {
    let mut bounds = Bounds::up_to(30);
    bounds.limits.max_items = 2_000;
    let ambiguous = grammar("S -> S S | 'a' | 'b'");
    let checks = ambiguous
        .verify(bounds)
        .chain(ambiguous.verify_schema(&Schema::built_in("cyk").unwrap(), bounds));
    for check in checks {
        assert_eq!(check.status, CheckStatus::Unknown, "{check:?}");
        assert!(check.note.unwrap().contains("lower `Bounds::max_length`"));
    }
    let left_recursive: Vec<_> =
        ambiguous.verify(Bounds::up_to(2)).filter(|it| it.status != CheckStatus::Holds).collect();
    let outcomes: Vec<_> = left_recursive.iter().map(|it| (&*it.name, it.status)).collect();
    assert_eq!(outcomes, [("predictive", CheckStatus::Skipped), ("LL(1)", CheckStatus::Skipped)]);
}

#[test]
fn every_built_in_schema_passes_its_check_on_random_grammars() {
    for name in crate::support::grammar_schemata() {
        let (schema, mut held) = (Schema::built_in(name).unwrap(), 0);
        for seed in 0..30 {
            let random = match schema.formalism() {
                Formalism::Indexed | Formalism::Sequential => RandomGrammar::with_indices(seed),
                _ => RandomGrammar::context_free(seed),
            };
            for check in random.load().verify_schema(&schema, small(3)) {
                assert_ne!(
                    check.status,
                    CheckStatus::Fails,
                    "{name}: {check:?}\n{}",
                    random.text()
                );
                held += usize::from(check.status == CheckStatus::Holds);
            }
        }
        assert!(held >= 20, "{name} passed only {held} checks");
    }
}

/// The name and witness of each check that a rule file fails.
fn faults(rules: &str, text: &str) -> Vec<String> {
    let checks = grammar(text).verify_schema(&Schema::from_rules(rules).unwrap(), Bounds::up_to(4));
    let fault = |check: Check| Some(format!("{}: {}", check.name, check.witness?));
    checks.into_iter().filter_map(fault).collect()
}

#[test]
fn a_broken_schema_is_caught_on_a_shortest_string() {
    let nested = "S -> 'a' S 'b' | 'c'";
    let any_start = "include!(\"earley\");
        goal() <-- start(a), length(n), item(d, _, n), completes(d, a);";
    assert_eq!(faults(any_start, nested), ["sound: a c"]);

    let predicts_only_at_0 = "include!(\"earley\"); #[replaces(\"14 derivation\")]
        item(e, 0, 0) <-- #[side] item(d, _, 0), dot(d, y, _), production(p, y), begins(p, e);";
    assert_eq!(faults(predicts_only_at_0, nested), ["complete: a c b"]);

    let two_routes = "include!(\"earley\"); relation again(Dotted, Pos, Pos);
        again(d, 0, 3) <-- item(d, 0, 3);
        goal() <-- start(a), length(n), again(d, 0, n), completes(d, a);";
    assert_eq!(faults(two_routes, nested), ["tree counts: a c b", "trees: a c b"]);
}

#[test]
fn the_printed_cyk_and_ll1_lose_sentences() {
    let cyk = include_str!("../../examples/errata/printed-cyk.dl");
    assert_eq!(faults(cyk, "S -> 'a' S | 'b'"), ["complete: b"]);
    let ll1 = include_str!("../../examples/errata/printed-ll1.dl");
    assert_eq!(faults(ll1, "S -> A 'b'\nA -> 'a' |")[0], "complete: b");
}

#[test]
fn the_language_has_what_the_definitions_of_derivation_give() {
    let mut found = 0;
    for (seed, formalism) in (0..90).zip(
        [Formalism::ContextFree, Formalism::Indexed, Formalism::Sequential].into_iter().cycle(),
    ) {
        let random = match formalism {
            Formalism::ContextFree => RandomGrammar::context_free(seed),
            _ => RandomGrammar::with_indices(seed),
        };
        let text = format!("%formalism {}\n{}", formalism.name(), random.text());
        let (grammar, strings) = (grammar(&text), sentences(3));
        let objects = grammar.generate(Semantics::Language, Direction::BottomUp, small(3)).unwrap();
        let Ok(language) = objects.collect::<chartlog::Result<Vec<_>>>() else { continue };
        let mut oracle = Oracle::new(&random, formalism);
        for words in &strings {
            let Some(trees) = oracle.trees(words, 12) else { continue };
            let is_listed = language.iter().any(|it| it.sentence().unwrap() == *words);
            assert_eq!(is_listed, !trees.is_empty(), "{words:?} in\n{text}");
            found += usize::from(is_listed);
        }
    }
    assert!(found > 40, "{found}");
}

#[test]
fn a_form_is_found_through_longer_ones() {
    let grammar = grammar("S -> 'a' E E E\nE ->");
    for semantics in [Semantics::Derivations, Semantics::Leftmost, Semantics::LeftmostFromAxiom] {
        assert_eq!(listed(&grammar, semantics, Direction::BottomUp, 1), ["E ⇒ ε", "S ⇒ 'a'"]);
    }
}

#[test]
fn a_list_that_meets_a_limit_ends_in_an_error() {
    let mut bounds = Bounds::up_to(40);
    bounds.limits.max_items = 5_000;
    let grammar = grammar("S -> 'a' S | 'b' S |");
    let all: Vec<_> =
        grammar.generate(Semantics::Language, Direction::BottomUp, bounds).unwrap().collect();
    let (last, before) = all.split_last().unwrap();
    let whole_up_to = (before.len() + 1).ilog2() - 1;
    assert!((before.len() + 1).is_power_of_two());
    let error = last.as_ref().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(
        error.to_string().contains(&format!("whole only up to length {whole_up_to}")),
        "{error}"
    );
}

#[test]
fn the_trees_of_a_cyclic_grammar_need_a_bound_on_steps() {
    let (grammar, mut bounds) = (grammar("S -> S | 'a'"), Bounds::up_to(1));
    let trees = |bounds| grammar.generate(Semantics::SyntaxTrees, Direction::BottomUp, bounds);
    assert!(trees(bounds).err().unwrap().to_string().contains("`Bounds::max_steps`"));
    bounds.max_steps = Some(3);
    assert_eq!(trees(bounds).unwrap().count(), 3);
}

#[test]
fn samples_are_sentences_and_follow_their_seed() {
    let grammar = grammar(include_str!("../../examples/english.cfg"));
    let parser = Parser::new(&grammar, &Schema::default_for(&grammar).unwrap());
    let draw = |seed| -> Vec<String> {
        let samples = grammar.sample(seed, Bounds::up_to(20)).unwrap();
        samples.take(30).map(|it| it.unwrap().to_string()).collect()
    };
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
    for sentence in draw(1) {
        assert!(sentence.split(' ').count() <= 20);
        assert_eq!(parser.parse(sentence.as_str()).unwrap().verdict(), Verdict::Accept);
    }
}

#[test]
fn problems_come_with_their_productions_and_lines() {
    let text = "S -> E T 'x' | 'y' | 'y' 'z' | Missing\nT -> S | T\nE ->\nLost -> 'w'";
    let analysis = Analysis::new(&grammar(text), Limits::default()).unwrap();
    let symbol = |name| analysis.nonterminal(name).unwrap();
    let cited = |all: Vec<chartlog::Citation>| -> Vec<String> {
        all.iter().map(|it| format!("{}: {}", it.line, it.production)).collect()
    };
    assert_eq!(cited(symbol("S").left_recursion().unwrap()), ["1: S → E T 'x'", "2: T → S"]);
    assert_eq!(cited(symbol("T").cycle().unwrap()), ["2: T → T"]);
    assert!(
        !symbol("S").is_cyclic()
            && !symbol("Missing").is_defined()
            && !symbol("Lost").is_accessible()
    );
    let conflict = symbol("S").conflicts().next().unwrap();
    assert_eq!((conflict.word.as_deref(), conflict.productions.len()), (Some("y"), 3));
    assert_eq!(symbol("S").follow(), [Some("x"), None]);
}

#[test]
fn the_abstraction_maps_lead_down_the_hierarchy() {
    let grammar = grammar(include_str!("../../examples/tiny.cfg"));
    let last = |semantics| {
        grammar
            .generate(semantics, Direction::BottomUp, Bounds::up_to(1))
            .unwrap()
            .last()
            .unwrap()
            .unwrap()
    };
    let tree = last(Semantics::Traces).derivation_tree().unwrap();
    assert_eq!(tree, last(Semantics::DerivationTrees));
    assert_eq!(tree.syntax_tree().unwrap(), last(Semantics::SyntaxTrees));
    let forms: Vec<_> = tree.frontiers(2).unwrap().iter().map(ToString::to_string).collect();
    assert_eq!(forms, ["S", "A 'b'", "'b'"]);

    let item = last(Semantics::GrammarItems);
    assert_eq!(item.derivation().unwrap().to_string(), "A ⇒ ε");
    assert_eq!(item.earley_item(&["a", "b"]).unwrap().to_string(), "⟨A → ·, 1, 1⟩");
    assert_eq!(item.earley_item(&["b"]), None);
}
