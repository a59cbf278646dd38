//! Marginals against finite differences, and samples against the weights of their trees.

use std::collections::BTreeMap;

use chartlog::{Count, Grammar, Input, Parse, Parser, Schema, Value};

use crate::support::grammars::{RandomGrammar, sentences};

fn parse(grammar: &str, sentence: &str) -> Parse {
    let grammar = Grammar::from_text(grammar).unwrap();
    Parser::new(&grammar, &Schema::default_for(&grammar).unwrap()).parse(sentence).unwrap()
}

/// The expected uses of a production are the derivative of the log inside weight by its own log.
#[test]
fn marginals_match_finite_differences() {
    const STEP: f64 = 1e-4;
    let schemata = ["earley", "cyk", "left-corner"].map(|name| Schema::built_in(name).unwrap());
    let (mut cyclic, mut finite) = (0, 0);
    for seed in 0..90 {
        let grammar = RandomGrammar::weighted(seed, &[0.0, 0.05, 0.1, 0.2, 0.23]);
        let schema = &schemata[seed as usize % schemata.len()];
        let nudged = |production: usize, step: f64| {
            let mut grammar = grammar.clone();
            grammar.0[production].weight = grammar.0[production].weight.map(|it| it * step.exp());
            Parser::new(&grammar.load(), schema)
        };
        let pairs: Vec<_> =
            (0..grammar.0.len()).map(|it| [nudged(it, STEP), nudged(it, -STEP)]).collect();
        let parser = nudged(0, 0.0);
        for input in sentences(2).iter().map(Input::from_tokens) {
            let parse = parser.parse(input.clone()).unwrap();
            if !parse.log_inside().unwrap().is_finite() {
                continue;
            }
            let marginals = parse.marginals().unwrap();
            for (pair, number) in pairs.iter().zip(0..) {
                let [above, below] = pair
                    .each_ref()
                    .map(|it| it.parse(input.clone()).unwrap().log_inside().unwrap());
                let mut all = marginals["production"].iter();
                let found = all.find(|it| it.tuple == [Value::Number(number)]);
                let (found, slope) =
                    (found.map_or(0.0, |it| it.expected), (above - below) / (2.0 * STEP));
                assert!(
                    (found - slope).abs() < 1e-5,
                    "{found}, {slope}: `{input}`\n{}",
                    grammar.text()
                );
            }
            *(if parse.count().unwrap() == Count::INFINITE { &mut cyclic } else { &mut finite }) +=
                1;
        }
    }
    assert!(cyclic > 20 && finite > 20, "{cyclic}, {finite}");
}

#[test]
fn a_slow_cycle_is_gone_round_as_often_as_its_weight_says() {
    let marginals = parse("S -> S [0.999] | 'a' [0.001]", "a").marginals().unwrap();
    assert!((marginals["production"][0].expected - 999.0).abs() < 1e-6);
}

#[test]
fn without_a_distribution_there_is_an_error_that_names_the_cycle() {
    let diverging = parse("S -> A [1]\nA -> 'a' [1] | A [2]", "a");
    for error in [diverging.marginals().unwrap_err(), diverging.sample(1, 0).unwrap_err()] {
        assert!(error.to_string().contains("diverges, on a cycle through `A -> A"), "{error}");
        assert!(error.to_string().contains(":2"), "{error}");
    }
    let critical = parse("S -> S S [0.5] | [0.5]", "").marginals().unwrap_err();
    assert!(critical.to_string().contains("the expected size of a tree is infinite"));
    let weightless = parse("S -> 'a' [0]", "a");
    assert!(weightless.marginals().unwrap().is_empty() && weightless.sample(1, 0).is_err());
}

#[test]
fn samples_come_as_often_as_their_weights_say() {
    const DRAWS: usize = 8000;
    let parse = parse(
        "S -> S S [2] | T [0.3] | 'a' [0.5] | 'a' 'a' [0]\nT -> S [0.4] | 'a' 'a' [1]",
        "a a a",
    );
    let drawn: Vec<String> =
        parse.sample(DRAWS, 1).unwrap().iter().map(|it| it.to_json()).collect();
    let mut tally: BTreeMap<&str, f64> = BTreeMap::new();
    drawn.iter().for_each(|tree| *tally.entry(tree).or_default() += 1.0);
    for tree in parse.trees(20).unwrap() {
        let expected = DRAWS as f64 * (tree.log_weight() - parse.log_inside().unwrap()).exp();
        let found = tally.get(&*tree.to_json()).unwrap_or(&0.0);
        assert!((found - expected).abs() < 4.0 * expected.sqrt(), "{tree}: {found}, {expected}");
    }
    assert!(drawn.iter().all(|tree| !tree.contains(r#"["S","a","a"]"#)));
    let again =
        |seed| Vec::from_iter(parse.sample(30, seed).unwrap().iter().map(|it| it.to_json()));
    assert!(again(1) == drawn[..30] && again(2) != drawn[..30]);
}
