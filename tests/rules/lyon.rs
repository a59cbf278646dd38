//! `lyon` against the edit distance to each sentence of the language.

use chartlog::{Grammar, Input, Parser, Schema, Verdict};

use crate::support::grammars::{RandomGrammar, sentences};

const LONGEST_INPUT: usize = 3;
const LONGEST_SENTENCE: usize = 6;

fn edit_distance(from: &[&str], to: &[&str]) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for word in from {
        let mut next = vec![row[0] + 1];
        for (at, other) in to.iter().enumerate() {
            let replace = row[at] + usize::from(word != other);
            next.push(replace.min(row[at + 1] + 1).min(next[at] + 1));
        }
        row = next;
    }
    row[to.len()]
}

fn parser(grammar: &Grammar, name: &str) -> Parser {
    Parser::new(grammar, &Schema::built_in(name).unwrap())
}

#[test]
fn the_best_tree_has_the_fewest_edits() {
    let mut inputs = sentences(LONGEST_INPUT);
    inputs.extend([vec!["z"], vec!["a", "z", "b"]]);
    let mut by_distance = [0; 3];
    for grammar in (0..60).map(|seed| RandomGrammar::context_free(seed).load()) {
        let (earley, lyon) = (parser(&grammar, "earley"), parser(&grammar, "lyon"));
        let mut language = sentences(LONGEST_SENTENCE);
        language.retain(|it| {
            earley.parse(Input::from_tokens(it)).unwrap().verdict() == Verdict::Accept
        });
        for words in &inputs {
            // A sentence beyond the bound is further away than this.
            let certain = LONGEST_SENTENCE + 1 - words.len();
            let nearest = language.iter().map(|sentence| edit_distance(words, sentence)).min();
            let Some(distance) = nearest.filter(|&distance| distance <= certain) else { continue };
            let parse = lyon.parse(Input::from_tokens(words)).unwrap();
            let trees = parse.trees(3).unwrap();
            assert!(!trees.is_empty(), "{words:?} with\n{grammar}");
            for tree in trees {
                let json = tree.to_json();
                let shown = ["insert", "delete", "replace"].map(|edit| json.matches(edit).count());
                assert_eq!(shown.iter().sum::<usize>(), distance, "{json} with\n{grammar}");
                assert_eq!(tree.log_weight(), -(distance as f64), "{json} with\n{grammar}");
            }
            if distance == 0 {
                let plain = earley.parse(Input::from_tokens(words)).unwrap();
                assert_eq!(parse.count().unwrap(), plain.count().unwrap());
            }
            by_distance[distance.min(2)] += 1;
        }
    }
    assert!(by_distance.iter().all(|&count| count > 50), "{by_distance:?}");
}

#[test]
fn each_repair_is_one_tree_and_the_grammars_weights_rank_them() {
    let grammar = Grammar::from_text("S -> 'a' 'b' [1e-9] | 'c' 'b' [2e-9] | 'd' 'd' [1]").unwrap();
    let trees = |input| {
        let trees = parser(&grammar, "lyon").parse(input).unwrap().trees(9).unwrap();
        trees.iter().map(|tree| tree.to_json()).collect::<Vec<_>>()
    };
    assert_eq!(trees("b"), [r#"["S",["insert c"],"b"]"#, r#"["S",["insert a"],"b"]"#]);
    assert_eq!(trees("a z b"), [r#"["S","a",["delete","z"],"b"]"#]);
    assert_eq!(trees("a z"), [r#"["S","a",["replace by b","z"]]"#]);
}

#[test]
fn an_empty_language_has_no_repair() {
    let parse = parser(&Grammar::from_text("S -> S 'a'").unwrap(), "lyon").parse("a").unwrap();
    assert_eq!(parse.verdict(), Verdict::Reject);
}

#[test]
fn trees_show_no_helpers() {
    let grammar = Grammar::from_text("S -> 'a' B+\nB -> ('b' | 'c')").unwrap();
    let tree = |sentence| {
        parser(&grammar, "lyon").parse(sentence).unwrap().trees(1).unwrap()[0].to_string()
    };
    assert_eq!(tree("a b c"), "(S a (B b) (B c))");
}
