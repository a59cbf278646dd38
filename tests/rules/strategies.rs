//! What sets `leo`, `glr`, `shift-reduce` and `head-corner` apart, beyond finding the right trees.

use chartlog::{Grammar, Parser, Schema, Verdict, facts_from_json};

fn parser(grammar: &str, name: &str) -> Parser {
    Parser::new(&Grammar::from_text(grammar).unwrap(), &Schema::built_in(name).unwrap())
}

#[test]
fn leo_is_linear_on_right_recursion_that_no_lookahead_ends() {
    let lists = ["L -> 'x' | 'x' L", "L -> 'x' L E | 'x'\nE ->", "L -> 'x' M\nM -> L | ε"];
    for list in lists {
        let parser = parser(&format!("S -> L 'x' 'y'\n{list}"), "leo");
        let inferences = |length: usize| {
            let parse = parser.parse(&*("x ".repeat(length) + "y")).unwrap();
            assert_eq!(parse.count().unwrap(), 1, "{list}");
            parse.inferences()
        };
        assert!(inferences(400) < 5 * inferences(100), "{list}");
    }
}

#[test]
fn glr_builds_the_textbook_automaton() {
    let expressions = "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | 'x'";
    let parse = parser(expressions, "glr").parse("( x + x ) * x").unwrap();
    assert_eq!(parse.count().unwrap(), 1);
    assert_eq!(parse.query("state").unwrap().len(), 12);
}

#[test]
fn shift_reduce_declines_what_it_would_never_finish() {
    let reason = |grammar| parser(grammar, "shift-reduce").unsupported().unwrap().to_owned();
    assert!(reason("S -> 'a' S | ε").starts_with("S → ε is an empty production"));
    assert!(reason("S -> T | 'a'\nT -> S").starts_with("S derives itself (S → T, T → S)"));
}

#[test]
fn heads_change_the_items_but_not_the_trees() {
    let parse = |heads: &str| {
        let facts = facts_from_json(&format!(r#"{{"head": {heads}}}"#)).unwrap();
        let parser = parser("S -> S 'and' S | 'a'", "head-corner").with_facts(facts).unwrap();
        parser.parse("a and a and a and a").unwrap()
    };
    let [default, first, middle, last] = ["[]", "[[0, 0]]", "[[0, 1]]", "[[0, 2]]"].map(parse);
    assert_eq!(default.query("item"), middle.query("item"));
    for other in [first, last] {
        assert_ne!(other.query("item"), middle.query("item"));
        assert_eq!(other.count().unwrap(), 5);
    }
    for faulty in ["[[0, 3]]", "[[0, -1]]", "[[0, 0], [0, 1]]"] {
        assert_eq!(parse(faulty).verdict(), Verdict::Unsupported, "{faulty}");
    }
}
