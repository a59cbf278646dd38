//! Prefix weights and next words, against sums that are worked out with no chart.

use std::collections::HashMap;

use chartlog::{ErrorKind, Grammar, Input, Limits, Parser, ParserOptions, Prefix, Schema};

use crate::support::grammars::{RandomGrammar, Symbol, WORDS, sentences};

fn parser(text: &str) -> Parser {
    Parser::new(&Grammar::from_text(text).unwrap(), &Schema::built_in("earley").unwrap())
}

fn prefix(parser: &Parser, text: &str) -> Prefix {
    parser.parse(text).unwrap().prefix().unwrap()
}

fn next(prefix: &Prefix) -> Vec<(Option<String>, Option<f64>)> {
    prefix.next_words().unwrap().into_iter().map(|it| (it.word, it.probability)).collect()
}

fn is_near(log: f64, weight: f64) -> bool {
    log == weight.ln() || (log - weight.ln()).abs() < 1e-8
}

/// The weight of the sentences that begin with `words`, summed over ever higher trees. It is
/// `None` if the sums neither settle nor explode.
fn summed(grammar: &RandomGrammar, words: &[&str]) -> Option<f64> {
    // Any word leads from the last position to itself.
    let last = words.len();
    let mut sums: HashMap<&str, Vec<Vec<f64>>> = HashMap::new();
    let mut changed_at = 0;
    let total = |sums: &HashMap<&str, Vec<Vec<f64>>>| sums.get("S").map_or(0.0, |it| it[0][last]);
    for height in 0..300 {
        let weight = |symbol: Symbol, i: usize, j: usize| match symbol {
            Symbol::Word(word) => f64::from(i == last || (j == i + 1 && words[i] == word)),
            Symbol::Nonterminal(name, _) => sums.get(name).map_or(0.0, |it| it[i][j]),
        };
        let mut higher = HashMap::new();
        for (production, start) in grammar.0.iter().flat_map(|it| (0..=last).map(move |i| (it, i)))
        {
            let mut reached = vec![0.0; last + 1];
            reached[start] = production.weight.unwrap_or(1.0);
            for &symbol in &production.rhs {
                let through = |j| (0..=j).map(|i| reached[i] * weight(symbol, i, j)).sum::<f64>();
                reached = (0..=last).map(|j| through(j).min(1e100)).collect();
            }
            let table = higher.entry(production.lhs).or_insert(vec![vec![0.0; last + 1]; last + 1]);
            table[start].iter_mut().zip(reached).for_each(|(sum, more)| *sum += more);
        }
        if total(&higher) > 1e30 {
            return Some(f64::INFINITY);
        } else if total(&higher) > total(&sums) * (1.0 + 1e-14) {
            changed_at = height;
        } else if height > changed_at + 25 {
            return Some(total(&higher));
        }
        sums = higher;
    }
    None
}

#[test]
fn prefix_weights_are_the_sums_over_all_sentences() {
    let (mut finite, mut infinite, mut zero) = (0, 0, 0);
    for seed in 0..150 {
        let grammar = RandomGrammar::weighted(seed, &[0.0, 0.1, 0.15, 0.2, 0.3, 0.45, 0.7, 1.3]);
        let parser = parser(&grammar.text());
        for words in sentences(3) {
            let Some(expected) = summed(&grammar, &words) else { continue };
            let found = prefix(&parser, &words.join(" ")).log_weight();
            assert!(
                is_near(found, expected),
                "{found} for {expected}: {words:?}\n{}",
                grammar.text()
            );
            *match expected {
                0.0 => &mut zero,
                f64::INFINITY => &mut infinite,
                _ => &mut finite,
            } += 1;
        }
    }
    assert!(finite > 300 && infinite > 50 && zero > 300, "{finite} {infinite} {zero}");
}

#[test]
fn next_words_share_out_the_weight_of_the_prefix() {
    let mut checked = 0;
    for seed in 0..100 {
        let parser = parser(&RandomGrammar::weighted(seed, &[0.0, 0.1, 0.2, 0.3, 0.45]).text());
        for words in sentences(2) {
            let parse = parser.parse(Input::from_tokens(&words)).unwrap();
            let prefix = parse.prefix().unwrap();
            if !prefix.log_weight().is_finite() {
                continue;
            }
            let longer = WORDS.map(|word| {
                let mut longer = prefix.clone();
                longer.push(word).unwrap();
                (Some(word.to_owned()), longer.log_weight())
            });
            let mut expected = Vec::from(longer);
            expected.push((None, parse.log_inside().unwrap()));
            expected.retain(|(_, log)| log.is_finite());
            let found = next(&prefix);
            assert_eq!(found.len(), expected.len(), "{words:?}\n{}", parser.grammar());
            for ((word, probability), (expected_word, log)) in found.iter().zip(expected) {
                assert_eq!(*word, expected_word);
                assert!(is_near(log - prefix.log_weight(), probability.unwrap()));
            }
            assert!(is_near(0.0, found.iter().filter_map(|it| it.1).sum()));
            checked += 1;
        }
    }
    assert!(checked > 150, "{checked}");
}

#[test]
fn a_sum_diverges_only_for_the_prefixes_that_lead_into_it() {
    let parser = parser("S -> 'a' A [0.5] | 'b' 'c' [0.5] | 'b' A [0]\nA -> A A [1] | 'a' [1]");
    let diverging = prefix(&parser, "a");
    assert_eq!(diverging.log_weights(), [f64::INFINITY; 2]);
    assert_eq!(next(&diverging), [(Some("a".to_owned()), None)]);
    assert!(diverging.warnings()[0].contains("infinite sum"));
    let finite = prefix(&parser, "b");
    assert!(is_near(finite.log_weight(), 0.5) && finite.warnings().is_empty());
    assert_eq!(next(&finite), [(Some("c".to_owned()), Some(1.0))]);
}

#[test]
fn a_critical_grammar_has_prefix_weights() {
    let found = prefix(&parser("S -> S S [0.5] | 'a' [0.5]"), "a a a");
    for (log, expected) in found.log_weights().iter().zip([1.0, 1.0, 0.5, 0.375]) {
        assert!((log.exp() - expected).abs() < 1e-6, "{found:?}");
    }
}

#[test]
fn a_word_that_cannot_come_leaves_nothing() {
    let found = prefix(&parser("S -> 'a' 'b' [0.25] | 'b' [0.75]"), "a unheard b");
    assert_eq!(found.log_weights()[2..], [f64::NEG_INFINITY; 2]);
    let bits: Vec<_> = found.surprisals().map(|bits| bits.map(f64::round)).collect();
    assert_eq!(bits, [Some(2.0), Some(f64::INFINITY), None]);
    assert!(next(&found).is_empty());
}

#[test]
fn a_word_stands_for_all_its_spellings() {
    let grammar = Grammar::from_text("S -> 'US' [0.25] | 'us' [0.5] | 'we' [0.25]").unwrap();
    let mut options = ParserOptions::default();
    options.ignore_case = true;
    let parser = Parser::with_options(&grammar, &Schema::built_in("earley").unwrap(), &options);
    assert!(is_near(prefix(&parser, "Us").log_weight(), 0.75));
}

#[test]
fn clones_go_their_own_ways_on_other_threads() {
    let parser = parser(include_str!("../../examples/english.pcfg"));
    let shared = prefix(&parser, "she saw the");
    std::thread::scope(|scope| {
        for word in ["man", "hill", "saw"] {
            let (mut own, parser) = (shared.clone(), &parser);
            scope.spawn(move || {
                own.push(word).unwrap();
                let afresh = prefix(parser, &format!("she saw the {word}"));
                assert_eq!((own.log_weights(), next(&own)), (afresh.log_weights(), next(&afresh)));
            });
        }
    });
    assert_eq!(shared.len(), 3);
}

/// The limit applies to each word, so it bounds the work that a word takes.
#[test]
fn a_word_of_a_flat_input_takes_no_more_work_than_the_one_before() {
    let mut limits = Limits::default();
    limits.max_items = 100;
    let mut flat = parser("L -> L 'x' [0.01] | 'x' [0.99]").with_limits(limits).prefix().unwrap();
    (0..1000).for_each(|_| flat.push("x").unwrap());
    assert!((flat.log_weight() - 999.0 * 0.01_f64.ln()).abs() < 1e-6);

    let mut dense = parser("S -> S S [0.4] | 'x' [0.6]").with_limits(limits).prefix().unwrap();
    let error = (0..1000).find_map(|_| dense.push("x").err()).unwrap();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(dense.len() > 2 && dense.log_weight().is_finite());
}

#[test]
fn what_has_no_prefix_weights_says_why() {
    let lattice = Input::from_edges([(0, 2, "a")]).unwrap();
    let error = parser("S -> 'a'").parse(lattice).unwrap().prefix().unwrap_err();
    assert!(error.to_string().contains("lattice"), "{error}");
    let error = parser(include_str!("../../examples/abc.cfg")).prefix().unwrap_err();
    assert!(error.to_string().contains("context-free"), "{error}");
}
