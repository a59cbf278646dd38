//! EBNF: counts and weights against brute force, and no helper in sight.

use chartlog::{
    Analysis, Bounds, Direction, Grammar, Limits, Parse, Parser, Schema, Semantics, Verdict,
};
use proptest::prelude::*;

use crate::random_grammars::{self, Part, RandomGrammar};

fn parse(grammar: &str, schema: &str, sentence: &str) -> Parse {
    let (grammar, schema) = (grammar.parse().unwrap(), Schema::built_in(schema).unwrap());
    Parser::new(&grammar, &schema).parse(sentence).unwrap()
}

/// The number of ways to match, and the sum of their weights.
#[derive(Clone, Copy)]
struct Ways(u64, f64);

fn sum(all: impl Iterator<Item = Ways>) -> Ways {
    all.fold(Ways(0, 0.0), |sum, it| Ways(sum.0 + it.0, sum.1 + it.1))
}

fn choices(grammar: &RandomGrammar, all: &[(Vec<Part>, Option<f64>)], words: &[usize]) -> Ways {
    sum(all.iter().map(|(parts, weight)| {
        let Ways(count, inside) = sequence(grammar, parts, words);
        Ways(count, inside * weight.unwrap_or(1.0))
    }))
}

/// `first` takes at least `least` words, and `rest` the others.
fn joined(
    words: &[usize],
    least: usize,
    first: impl Fn(&[usize]) -> Ways,
    rest: impl Fn(&[usize]) -> Ways,
) -> Ways {
    sum((least..=words.len()).map(|cut| match first(&words[..cut]) {
        Ways(0, _) => Ways(0, 0.0),
        Ways(count, inside) => {
            let rest = rest(&words[cut..]);
            Ways(count * rest.0, inside * rest.1)
        }
    }))
}

fn just_if(holds: bool) -> Ways {
    Ways(holds.into(), holds.into())
}

fn sequence(grammar: &RandomGrammar, parts: &[Part], words: &[usize]) -> Ways {
    let Some((first, rest)) = parts.split_first() else { return just_if(words.is_empty()) };
    joined(words, 0, |it| ways(grammar, first, it), |it| sequence(grammar, rest, it))
}

fn ways(grammar: &RandomGrammar, part: &Part, words: &[usize]) -> Ways {
    let nothing = just_if(words.is_empty());
    match part {
        Part::Word(word) => just_if(words == [*word]),
        Part::Category(category) => choices(grammar, &grammar.0[*category], words),
        Part::Group(all) => choices(grammar, all, words),
        Part::Repeat(body, '?') => sum([nothing, ways(grammar, body, words)].into_iter()),
        Part::Repeat(body, sign) => {
            let more = Part::Repeat(body.clone(), '*');
            let some =
                joined(words, 1, |it| ways(grammar, body, it), |it| ways(grammar, &more, it));
            if *sign == '*' { sum([nothing, some].into_iter()) } else { some }
        }
    }
}

proptest! {
    #![proptest_config(random_grammars::seeded(25))]

    #[test]
    fn each_way_to_match_is_one_tree(random in random_grammars::with_ebnf()) {
        let grammar = Grammar::from_text(&random.as_text()).unwrap();
        let parser = Parser::new(&grammar, &Schema::default_for(&grammar).unwrap());
        // The bits of a number after its first 1 give all strings of two words, by length.
        for number in 1..32_usize {
            let words: Vec<usize> = (0..number.ilog2()).map(|bit| number >> bit & 1).collect();
            let sentence: Vec<&str> = words.iter().map(|&it| random_grammars::WORDS[it]).collect();
            let parse = parser.parse(sentence.join(" ").as_str()).unwrap();
            let Ways(count, inside) = ways(&random, &Part::Category(0), &words);
            prop_assert_eq!(parse.count().unwrap(), count, "{:?} in {}", sentence, grammar);
            prop_assert!((parse.log_inside().unwrap().exp() - inside).abs() <= 1e-6 * inside);
        }
    }
}

const PHRASES: &str = "NP -> 'the'? Adj* N+ ('and' N | 'or' N)*\nAdj -> 'big'\nN -> 'dog'";

#[test]
fn every_schema_gives_trees_of_the_users_categories() {
    // `ll1` and `predictive` cannot take left recursion, which repetition must not bring in.
    for schema in ["earley-fast", "earley", "cyk", "left-corner", "ll1", "predictive"] {
        let trees = parse(PHRASES, schema, "big dog dog or dog").trees(2).unwrap();
        let trees: Vec<String> = trees.iter().map(ToString::to_string).collect();
        assert_eq!(trees, ["(NP (Adj big) (N dog) (N dog) or (N dog))"], "{schema}");
    }
    assert_eq!(
        parse(PHRASES, "earley", "the big").expected().unwrap().unwrap().words,
        ["big", "dog"]
    );
}

#[test]
fn repeating_nothing_gives_endless_trees() {
    let text = "S -> ('a'?)*";
    assert_eq!(parse(text, "earley", "a").count().unwrap().to_string(), "infinite");
    let analysis = Analysis::new(&text.parse().unwrap(), Limits::default()).unwrap();
    assert!(analysis.nonterminal("S").unwrap().is_cyclic());
}

#[test]
fn analyses_speak_of_the_users_categories() {
    let analyse = |text: &str| Analysis::new(&text.parse().unwrap(), Limits::default()).unwrap();
    let analysis = analyse(PHRASES);
    assert_eq!(analysis.nonterminals().map(|it| it.name()).collect::<Vec<_>>(), ["Adj", "N", "NP"]);
    assert!(analysis.is_ll1() && !analysis.nonterminal("NP").unwrap().is_left_recursive());

    let analysis = analyse("S -> 'a'* 'b' | T\nT -> 'c' 'a'* 'a'");
    assert_eq!(analysis.nonterminal("S").unwrap().conflict_count(), 0);
    let conflict = analysis.nonterminal("T").unwrap().conflicts().next().unwrap();
    assert_eq!(conflict.productions[0].production, "T → 'c' 'a'* 'a', with 'a'* as ε");
}

#[test]
fn generated_objects_have_no_helpers() {
    let grammar = Grammar::from_text("S -> A* A*\nA -> 'a'").unwrap();
    let list = |semantics, direction| -> Vec<String> {
        let objects = grammar.generate(semantics, direction, Bounds::up_to(2)).unwrap();
        objects.map(|it| it.unwrap().to_string()).collect()
    };
    assert_eq!(list(Semantics::Language, Direction::BottomUp), ["ε", "a", "a a"]);
    for direction in [Direction::BottomUp, Direction::TopDown] {
        for semantics in [Semantics::Protolanguage, Semantics::SyntaxTrees] {
            let objects = list(semantics, direction);
            assert!(objects.len() >= 3 && !objects.concat().contains('*'), "{objects:?}");
        }
    }
}

#[test]
fn repetition_takes_a_linear_number_of_items() {
    for grammar in ["S -> 'a'* 'a' 'a'", "S -> ('a' | 'b')+", "S -> ('a'+ 'b')* 'a'+"] {
        let items = |length: usize| {
            let parse = parse(grammar, "earley-fast", &"a ".repeat(length));
            assert_eq!(parse.verdict(), Verdict::Accept);
            parse.items()
        };
        assert!(items(2000) <= 11 * items(200), "{grammar}");
    }
}

#[test]
fn a_grammar_that_looks_like_another_dialect_is_written_so_that_it_reads_back() {
    for text in ["S -> ( | )", "S -> NP John 's # 1n 's", "S -> A/ ? 'b'"] {
        let grammar = Grammar::from_text(&format!("%format text\n{text}")).unwrap();
        assert_eq!(Grammar::from_text(&grammar.to_string()).unwrap(), grammar);
    }
}
