//! `ccg` and `tag`, whose grammars are facts.

use chartlog::{Grammar, Input, Parse, Parser, Schema, Verdict, facts_from_json};
use serde_json::{Value, json};

fn parser(schema: &str, facts: &Value) -> Parser {
    let parser = Parser::new(&Grammar::empty(), &Schema::built_in(schema).unwrap());
    parser.with_facts(facts_from_json(&facts.to_string()).unwrap()).unwrap()
}

fn example(name: &str) -> Value {
    let text = std::fs::read_to_string(format!("examples/{name}.json")).unwrap();
    serde_json::from_str::<Value>(&text).unwrap()["facts"].take()
}

fn count(parser: &Parser, sentence: &str) -> u64 {
    parser.parse(sentence).unwrap().count().unwrap().to_u64().unwrap()
}

fn best(parse: &Parse) -> String {
    parse.trees(1).unwrap()[0].to_json()
}

mod ccg {
    use super::*;

    #[test]
    fn a_chain_has_a_catalan_number_of_trees_and_one_in_normal_form() {
        let x = json!({"Atom": ["X"]});
        let lexicon = json!([["f", {"Fwd": [x, x]}], ["b", {"Bwd": [x, x]}], ["x", x]]);
        let mut facts = json!({"sentence": [[x]], "lexicon": lexicon});
        let all = parser("ccg", &facts);
        facts["normal_form"] = json!([[]]);
        let normal = parser("ccg", &facts);
        for (functors, catalan) in [1, 1, 2, 5, 14, 42, 132, 429].into_iter().enumerate() {
            for chain in ["f ".repeat(functors) + "x", "x".to_owned() + &" b".repeat(functors)] {
                assert_eq!((count(&all, &chain), count(&normal, &chain)), (catalan, 1), "{chain}");
            }
        }
        // The two scopes of the modifiers differ in meaning, so both stay.
        assert_eq!(count(&normal, "f x b"), 2);
    }

    #[test]
    fn right_node_raising_needs_type_raising_and_composition() {
        let sentence = "Anna cooks and Ben eats beans";
        let mut facts = example("coordination");
        let parse = parser("ccg", &facts).parse(sentence).unwrap();
        assert_eq!(parse.count().unwrap(), 1);
        // Two raisings, the conjunction, and the transitive `eats`.
        let weight: f64 = 0.1 * 0.1 * 0.2 * 0.8;
        assert!((parse.log_inside().unwrap() - weight.ln()).abs() < 1e-9);
        facts["forward_raising"] = json!([]);
        assert_eq!(count(&parser("ccg", &facts), sentence), 0);
    }

    #[test]
    fn composition_crosses_only_on_request() {
        let [x, y, z] = ["X", "Y", "Z"].map(|name| json!({"Atom": [name]}));
        let lexicon = json!([["a", {"Fwd": [x, y]}], ["b", {"Bwd": [y, z]}], ["c", z]]);
        let mut facts = json!({"sentence": [[x]], "lexicon": lexicon});
        assert_eq!(count(&parser("ccg", &facts), "c a b"), 0);
        facts["crossed_composition"] = json!([[]]);
        assert_eq!(count(&parser("ccg", &facts), "c a b"), 1);
    }
}

mod tag {
    use super::*;

    /// An S node. A child that is a string is a word.
    fn node(constraint: &str, children: &[Value]) -> Value {
        let child = |it: &Value| if it.is_string() { json!({"Word": [it]}) } else { it.clone() };
        json!({"Node": ["S", constraint, children.iter().map(child).collect::<Vec<_>>()]})
    }

    fn foot() -> Value {
        json!({"Foot": ["S"]})
    }

    fn with_auxiliary(trees: &Value) -> Parser {
        let initial = json!([["empty", node("Free", &[])]]);
        parser("tag", &json!({"sentence": [["S"]], "initial": initial, "auxiliary": trees}))
    }

    /// Checks that the strings up to a length have one derivation if they are sentences, else none.
    fn check(parser: &Parser, letters: &str, length: usize, is_sentence: impl Fn(&str) -> bool) {
        let mut strings = vec![String::new()];
        while let Some(string) = strings.pop() {
            let parse = parser.parse(Input::from_tokens(string.chars().map(String::from))).unwrap();
            assert_eq!(parse.count().unwrap(), u64::from(is_sentence(&string)), "{string}");
            let longer = letters.chars().map(|letter| format!("{string}{letter}"));
            strings.extend(longer.filter(|it| it.len() <= length));
        }
    }

    #[test]
    fn four_letters_are_counted_alike() {
        let inner = node("Free", &[json!("b"), foot(), json!("c")]);
        let parser =
            with_auxiliary(&json!([["more", node("Null", &[json!("a"), inner, json!("d")])]]));
        check(&parser, "abcd", 4, |string| ["", "abcd"].contains(&string));
        for counts in 0..81_usize {
            let counts = [1, 3, 9, 27].map(|digit| 1 + counts / digit % 3);
            let runs = ["a ", "b ", "c ", "d "].iter().zip(counts).map(|(it, n)| it.repeat(n));
            let expected = u64::from(counts == [counts[0]; 4]);
            assert_eq!(count(&parser, &runs.collect::<String>()), expected, "{counts:?}");
        }
        assert_eq!(count(&parser, "a b a b c d c d"), 0);
    }

    #[test]
    fn a_string_is_copied() {
        let copy = |it| json!([it, node("Null", &[json!(it), node("Free", &[foot(), json!(it)])])]);
        let parser = with_auxiliary(&json!([copy("a"), copy("b")]));
        check(&parser, "ab", 8, |string| {
            let (left, right) = string.split_at(string.len() / 2);
            left == right
        });
    }

    #[test]
    fn a_question_word_moves_by_adjunction() {
        let parser = parser("tag", &example("wh-movement"));
        assert_eq!(
            best(&parser.parse("who do you think Anna likes").unwrap()),
            r#"["likes",["who@1","who"],["do-think@2","do",["you@2","you"],"think"],["Anna@2 1","Anna"],"likes"]"#
        );
        assert_eq!(count(&parser, "who do you think Ben said Anna really likes"), 1);
        // Adjunction is obligatory in the first, and selective in the others.
        for bad in ["Anna", "Ben said Anna", "do you think do you think Anna"] {
            assert_eq!(count(&parser, &format!("who {bad} likes")), 0, "{bad}");
        }
    }

    #[test]
    fn a_faulty_tree_is_named() {
        let selective = json!({"Node": ["S", {"Selective": [["other"]]}, [foot()]]});
        let faults = [
            (json!([["t", node("Free", &[json!("a")])]]), "needs exactly one foot"),
            (json!([["t", node("Free", &[foot(), foot()])]]), "needs exactly one foot"),
            (json!([["t", foot()]]), "is no `Node`"),
            (json!([["empty", node("Free", &[foot()])]]), "two elementary trees are named"),
            (json!([["t", selective]]), "which is no auxiliary tree"),
        ];
        for (trees, reason) in faults {
            let parse = with_auxiliary(&trees).parse("a").unwrap();
            assert_eq!(parse.verdict(), Verdict::Unsupported, "{trees}");
            assert!(parse.reason().unwrap().contains(reason), "{:?}", parse.reason());
        }
    }
}
