//! Trees that the rules shape, weights on facts and rules, and answers for each tuple.

use chartlog::{
    ErrorKind, FactValue, FactWeight, Facts, Grammar, Input, Parse, Parser, Schema, Visit,
};

use crate::support::grammars::{RandomGrammar, sentences};

fn parse(grammar: &str, rules: &str, input: impl Into<Input>) -> Parse {
    let grammar =
        if grammar.is_empty() { Grammar::empty() } else { Grammar::from_text(grammar).unwrap() };
    Parser::new(&grammar, &Schema::from_rules(rules).unwrap()).parse(input).unwrap()
}

fn shown(parse: &Parse) -> Vec<String> {
    parse.trees(1000).unwrap().iter().map(ToString::to_string).collect()
}

/// Facts of one relation, each with a log weight.
fn weighted(relation: &str, tuples: impl IntoIterator<Item = (Vec<i32>, f64)>) -> Facts {
    let fact = |(values, log): (Vec<i32>, f64)| {
        let weight = FactValue::Weight(FactWeight::from_log(log).unwrap());
        values.into_iter().map(FactValue::Number).chain([weight]).collect()
    };
    Facts::from([(relation.to_owned(), tuples.into_iter().map(fact).collect())])
}

#[test]
fn a_rightmost_derivation_gives_the_trees_of_a_leftmost_one() {
    let children_first = r#"#![trees(rightmost)] include!("cyk");
        #[replaces("reduce")] span(x, i, j) <-- suffix(d, i, j), begins(p, d), production(p, x);"#;
    let parent_first = r#"#![trees(rightmost)] include!("cyk");
        #[replaces("prepend")] suffix(d, i, k) <-- suffix(e, j, k), dot(d, y, e), span(y, i, j);"#;
    let schemata = [r#"include!("cyk");"#, children_first, parent_first]
        .map(|rules| Schema::from_rules(rules).unwrap());
    let mut compared = 0;
    for grammar in (0..60).map(|seed| RandomGrammar::context_free(seed).load()) {
        let parsers = schemata.each_ref().map(|schema| Parser::new(&grammar, schema));
        for words in sentences(3) {
            let parses = parsers.each_ref().map(|it| it.parse(Input::from_tokens(&words)).unwrap());
            if parses[0].count().unwrap().to_u64().is_none_or(|count| count > 1000) {
                continue;
            }
            let [leftmost, others @ ..] = parses.each_ref().map(|parse| {
                let mut trees = shown(parse);
                trees.sort();
                (trees, parse.warnings())
            });
            assert_eq!(others, [leftmost.clone(), leftmost.clone()], "{words:?} with\n{grammar}");
            compared += leftmost.0.len();
        }
    }
    assert!(compared > 100);
}

const PAIRS: &str = r#"
    #[node("{0}-{1}")] relation span(Pos, Pos);
    relation hidden(Pos, Pos);
    hidden(i, j) <-- token(i, _, j);
    span(i, j) <-- hidden(i, j);
    span(i, k) <-- span(i, j), span(j, k);
    goal() <-- span(0, n), length(n);"#;

#[test]
fn marked_relations_are_nodes_and_others_are_see_through() {
    let parse = parse("", PAIRS, "a b c");
    let mut trees = shown(&parse);
    trees.sort();
    assert_eq!(
        trees,
        ["(0-3 (0-1 a) (1-3 (1-2 b) (2-3 c)))", "(0-3 (0-2 (0-1 a) (1-2 b)) (2-3 c))"]
    );
    let tree = &parse.trees(1).unwrap()[0];
    let position = |visit| if let Visit::Word(word) = visit { word.position() } else { None };
    assert_eq!(tree.walk().filter_map(position).collect::<Vec<_>>(), [0, 1, 2]);
    assert!(parse.warnings().is_empty() && !parse.is_weighted());
}

#[test]
fn words_out_of_order_need_leave() {
    let mirrored = PAIRS.replace("span(i, j), span(j, k)", "span(j, k), span(i, j)");
    let warned = parse("", &mirrored, "a b");
    assert_eq!(shown(&warned), ["(0-2 (1-2 1=b) (0-1 0=a))"]);
    assert!(warned.warnings()[0].contains("the rule \"span\" at <rules>:6"));
    let allowed = parse("", &format!("#![reorders_words] {mirrored}"), "a b");
    assert_eq!((shown(&allowed), allowed.warnings()), (shown(&warned), vec![]));
}

#[test]
fn marked_clauses_are_steps_of_their_own_with_weights_over_their_integers() {
    let rules = r#"relation upto(Pos); upto(0);
        #[node("keep")] #[weight(0.5)] upto(j) <-- upto(i), token(i, _, j);
        #[node("skip:{w}")] #[log_weight(-j)] upto(j) <-- upto(i), token(i, w, j);
        goal() <-- upto(n), length(n);"#;
    let parse = parse("", rules, "a b");
    let trees = parse.trees(9).unwrap();
    let found: Vec<_> = trees.iter().map(|it| format!("{it} {:.3}", it.log_weight())).collect();
    let expected = [
        "(keep (keep a) b) -1.386",
        "(keep (skip:a a) b) -1.693",
        "(skip:b (keep a) b) -2.693",
        "(skip:b (skip:a a) b) -3.000",
    ];
    assert_eq!(found, expected);
    let sum = (0.5 + (-1f64).exp()) * (0.5 + (-2f64).exp());
    assert!((parse.log_inside().unwrap() - sum.ln()).abs() < 1e-9 && parse.is_weighted());
}

#[test]
fn a_weight_that_turns_out_negative_is_an_error_at_its_place() {
    let error = parse("", "\n#[weight(1 - n)] goal() <-- length(n);", "a b").count().unwrap_err();
    assert_eq!(error.place().unwrap().line, 2);
    assert!(error.to_string().contains("cannot be negative"));
}

#[test]
fn a_schema_without_grammar_or_nodes_gives_its_proofs() {
    let rules = r#"#[item("<{0}>")] relation upto(Pos); upto(0);
        #[rule("scan")] upto(j) <-- upto(i), token(i, _, j);
        #[rule("skip")] upto(j) <-- upto(i), token(i, 'um', j);
        goal() <-- upto(n), length(n);"#;
    let parse = parse("", rules, "a um");
    let mut trees = shown(&parse);
    trees.sort();
    assert_eq!(trees, ["(scan:_<2> (scan:_<1> (<0>) a) um)", "(skip:_<2> (scan:_<1> (<0>) a) um)"]);
    assert_eq!((parse.count().unwrap(), parse.warnings()), (2.into(), vec![]));
}

#[test]
fn a_node_that_is_never_closed_is_an_error() {
    let error = parse("", r#"#[opens("x")] goal() <-- length(_);"#, "a").trees(1).unwrap_err();
    assert!(error.kind() == ErrorKind::NoTrees && error.to_string().contains("#[closes]"));
}

#[test]
fn no_weight_of_a_fact_is_dropped() {
    let fails = |declaration: &str, logs: [f64; 2]| {
        let schema = Schema::from_rules(&format!("{declaration} goal() <-- r(_);")).unwrap();
        let facts = weighted("r", logs.map(|log| (vec![1], log)));
        Parser::new(&Grammar::empty(), &schema).with_facts(facts).err().map(|it| it.to_string())
    };
    let leaf = "#[input] #[leaf] relation r(Int);";
    assert_eq!(fails(leaf, [-1.0, -1.0]), None);
    assert!(fails(leaf, [-1.0, -2.0]).unwrap().contains("another weight"));
    assert!(fails("#[input] relation r(Int);", [-1.0, -1.0]).unwrap().contains("#[leaf]"));
}

#[test]
fn each_tuple_has_the_answers_that_it_would_have_as_the_goal() {
    let text = "S -> A B [0.5] | S S [0.25] | C [0]\nA -> 'a' [0.3] | A A [0.1]\nB -> 'b' [1] | [0.5]\n\
                C -> C [2] | 'b' [1]";
    let (grammar, cyk) = (Grammar::from_text(text).unwrap(), Schema::built_in("cyk").unwrap());
    let words = ["a", "a", "b", "a"];
    let parse = Parser::new(&grammar, &cyk).parse(Input::from_tokens(words)).unwrap();
    let spans = parse.derivations("span").unwrap();
    let (counts, insides) = (spans.counts().unwrap(), spans.log_insides().unwrap());
    let mut compared = 0;
    for (at, tuple) in spans.tuples().iter().enumerate() {
        let [name, from, to] = [0, 1, 2].map(|column| tuple[column].to_string());
        let Ok(grammar) = grammar.with_start(&name) else { continue };
        let part = Input::from_tokens(&words[from.parse().unwrap()..to.parse().unwrap()]);
        let alone = Parser::new(&grammar, &cyk).parse(part).unwrap();
        assert_eq!(counts[at], alone.count().unwrap(), "{tuple:?}");
        assert_eq!(insides[at], alone.log_inside().unwrap(), "{tuple:?}");
        compared += 1;
    }
    assert!(compared > 15 && insides.contains(&f64::INFINITY) && counts.contains(&2.into()));
}

#[test]
fn a_tuple_that_is_no_whole_phrase_is_the_root_of_its_tree() {
    let parse = parse("S -> A A\nA -> 'a'", r#"include!("cyk");"#, "a a");
    let all = |relation| -> Vec<String> {
        let trees = parse.derivations(relation).unwrap().trees(2).unwrap();
        trees.iter().flatten().map(|tree| tree.to_json()).collect()
    };
    assert!(all("suffix").contains(&r#"["⟨S → · A A, 0, 2⟩",["A","a"],["A","a"]]"#.to_owned()));
    assert!(all("span").contains(&r#"["S",["A","a"],["A","a"]]"#.to_owned()));
    assert_eq!(all("token").len(), 2);
}

#[test]
fn a_word_that_ends_in_a_backslash_does_not_hide_its_bracket() {
    let rules = r#"#[node("S")] goal() <-- token(0, _, j), token(j, _, n), length(n);"#;
    assert_eq!(shown(&parse("", rules, r"a\ b\")), [r"(S a\ b\ )"]);
}

/// Every choice of heads that is a projective tree with one word below the root.
fn projective_trees(words: usize) -> Vec<Vec<usize>> {
    let choice = |code: usize| -> Vec<usize> {
        (0..words).map(|at| code / (words + 1).pow(at as u32) % (words + 1)).collect()
    };
    let is_tree = |heads: &Vec<usize>| {
        let dominates = |head: usize, word: usize| {
            let up =
                std::iter::successors(Some(word), |&it| heads.get(it.checked_sub(1)?).copied());
            up.take(words + 1).any(|it| it == head)
        };
        let is_projective = |(&head, word): (&usize, usize)| {
            dominates(0, word) && (head.min(word) + 1..head.max(word)).all(|it| dominates(head, it))
        };
        heads.iter().filter(|&&it| it == 0).count() == 1 && heads.iter().zip(1..).all(is_projective)
    };
    (0..(words + 1).pow(words as u32)).map(choice).filter(is_tree).collect()
}

#[test]
fn eisner_finds_the_projective_trees_and_their_weights() {
    let parser = Parser::new(&Grammar::empty(), &Schema::built_in("eisner").unwrap());
    let mut random = fastrand::Rng::with_seed(7);
    for words in [1, 2, 3, 4, 5, 5, 5] {
        let mut arcs = Vec::new();
        for (head, dependent) in (0..=words).flat_map(|head| (1..=words).map(move |it| (head, it)))
        {
            if head != dependent && (words < 4 || random.f64() < 0.85) {
                arcs.push((vec![head as i32, dependent as i32], random.f64() * 6.0 - 3.0));
            }
        }
        let weigh = |heads: Vec<usize>| {
            let mut chosen: Vec<_> =
                heads.iter().zip(1..).map(|(&it, d)| vec![it as i32, d]).collect();
            chosen.sort();
            let log = |arc: &Vec<i32>| arcs.iter().find(|it| it.0 == *arc).map(|it| it.1);
            Some((chosen.iter().map(log).sum::<Option<f64>>()?, chosen))
        };
        let mut expected: Vec<_> = projective_trees(words).into_iter().filter_map(weigh).collect();
        expected.sort_by(|a, b| b.0.total_cmp(&a.0));
        let input = Input::from_tokens(vec!["w"; words]).with_facts(weighted("arc", arcs.clone()));
        let parse = parser.parse(input).unwrap();
        let trees = parse.trees(1000).unwrap();
        assert!(!expected.is_empty() && trees.len() == expected.len());
        for (tree, (log, chosen)) in trees.iter().zip(&expected) {
            assert!((tree.log_weight() - log).abs() < 1e-9);
            assert_eq!(serde_json::json!(tree.facts()["arc"]), serde_json::json!(chosen));
        }
        let sum: f64 = expected.iter().map(|it| it.0.exp()).sum();
        assert!((parse.log_inside().unwrap() - sum.ln()).abs() < 1e-9);
        assert_eq!(
            (parse.count().unwrap(), parse.warnings()),
            ((trees.len() as u64).into(), vec![])
        );
    }
}

#[test]
fn eisner_nests_dependents_below_their_heads_and_ranks_masked_arcs_last() {
    let arcs = [([0, 2], 0.0), ([2, 1], 0.0), ([2, 3], 0.0), ([0, 1], -1e30), ([1, 2], 0.0)];
    let facts = weighted("arc", arcs.map(|(arc, log)| (arc.to_vec(), log)));
    let parse =
        parse("", r#"include!("eisner");"#, Input::from_text("she saw it").with_facts(facts));
    assert_eq!(shown(&parse), ["(saw (she she) saw (it it))", "(she she (saw saw (it it)))"]);
}
