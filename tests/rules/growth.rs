//! Work that must grow no faster than the input or the grammar. These tests count; none is timed.

use chartlog::{Grammar, Limits, Parse, Parser, ParserOptions, Schema, Value, Verdict};

/// Right-recursive LR(k) grammars, each with a part of its sentences that repeats, and their end.
const LR_GRAMMARS: [(&str, &str, &str); 5] = [
    ("S -> L 'x' 'y'\nL -> 'x' | 'x' L", "x ", "y"),
    ("S -> L 'x' 'x' 'y'\nL -> | 'x' L", "x ", "y"),
    ("S -> A 'a' 'b' 'c'\nA -> 'a' B |\nB -> C\nC -> 'b' A", "a b ", "c"),
    ("S -> E '^' '!'\nE -> E '+' T | T\nT -> P '^' T | P\nP -> P '.' | 'x'", "x . ^ ", "!"),
    ("L -> 'x' | 'x' L", "x ", ""),
];

fn parse(grammar: &str, schema: &Schema, input: &str) -> Parse {
    Parser::new(&Grammar::from_text(grammar).unwrap(), schema).parse(input).unwrap()
}

#[test]
fn the_default_schema_is_linear_on_lr_grammars() {
    let schema = Schema::built_in("earley-fast").unwrap();
    for (grammar, part, end) in LR_GRAMMARS {
        let [short, long] = [500, 2000].map(|it| parse(grammar, &schema, &(part.repeat(it) + end)));
        assert_eq!(long.count().unwrap(), 1, "{grammar}");
        assert!(long.inferences() < 5 * short.inferences(), "{grammar}");
        let found = long.query("found").unwrap();
        assert!(found.len() < 20 * long.input().length() as usize, "{grammar}");
        assert!(phrases(&long).iter().all(|it| found.binary_search(it).is_ok()), "{grammar}");
    }
}

/// The symbol and span of each phrase in the best tree.
fn phrases(parse: &Parse) -> Vec<Vec<Value>> {
    let (mut all, mut starts, mut position) = (Vec::new(), Vec::new(), 0);
    for visit in parse.trees(1).unwrap()[0].walk() {
        match visit {
            chartlog::Visit::Enter(_) => starts.push(position),
            chartlog::Visit::Word(_) => position += 1,
            chartlog::Visit::Leave(node) => all.push(vec![
                Value::Text(node.name().to_owned()),
                Value::Number(starts.pop().unwrap()),
                Value::Number(position),
            ]),
        }
    }
    all
}

#[test]
fn tail_calls_change_no_count_or_tree_and_lose_no_phrase() {
    let ambiguous = [
        ("S -> 'x' S | 'x' 'x' S | 'x' T\nT -> 'y' | 'x' T", "x ", "y"),
        ("S -> A S | A\nA -> 'x' | 'x' A | 'y' B\nB -> | 'x' A", "x y x ", "x"),
    ];
    let [fast, plain] = ["earley-fast", "earley"].map(|it| Schema::built_in(it).unwrap());
    let without_tail_calls = Schema::from_rules(r#"include!("earley-fast");"#).unwrap();
    for (grammar, part, end) in LR_GRAMMARS.into_iter().chain(ambiguous) {
        let input = part.repeat(220 / part.len() + 1) + end;
        let [fast, plain, whole] =
            [&fast, &plain, &without_tail_calls].map(|it| parse(grammar, it, &input));
        assert!(
            !fast.query("tail_call").unwrap().is_empty()
                && whole.query("tail_call").unwrap().is_empty()
        );
        assert_eq!(fast.count().unwrap(), plain.count().unwrap(), "{grammar}");
        assert!(fast.warnings().is_empty());
        let (found, all) =
            (fast.derivations("found").unwrap(), whole.derivations("found").unwrap());
        assert!(
            phrases(&plain).iter().all(|it| found.tuples().binary_search(it).is_ok()),
            "{grammar}"
        );
        assert_eq!(found.tuples(), all.tuples(), "{grammar}");
        assert_eq!(found.counts().unwrap(), all.counts().unwrap(), "{grammar}");
    }
}

#[test]
fn a_long_rejected_input_shows_its_phrases() {
    let (grammar, input) = ("S -> R 'b'\nR -> 'a' R | 'a'", "a ".repeat(101) + "b b");
    let parse = parse(grammar, &Schema::built_in("earley-fast").unwrap(), &input);
    assert_eq!((parse.verdict(), parse.query("found").unwrap().len()), (Verdict::Reject, 102));
}

#[test]
fn the_search_for_left_recursion_is_linear() {
    let chain: String = (0..8000).map(|at| format!("A{at} -> A{} 'x' | 'y'\n", at + 1)).collect();
    let mut options = ParserOptions::default();
    options.limits = Limits::default();
    options.limits.max_items = 1000;
    options.limits.timeout = None;
    for (last, is_recursive) in [("'z'", false), ("A8000 'z' | 'z'", true), ("A0 'z'", true)] {
        let grammar = Grammar::from_text(&format!("{chain}A8000 -> {last}")).unwrap();
        let parser =
            Parser::with_options(&grammar, &Schema::built_in("predictive").unwrap(), &options);
        assert_eq!(parser.unsupported().is_some(), is_recursive);
        let reason = parser.parse("y").unwrap().reason().map(str::to_owned);
        assert!(!reason.unwrap_or_default().contains("preparing the grammar"));
    }
}

#[test]
fn a_lazy_relation_is_derived_when_it_is_queried() {
    let parse =
        parse("S -> A 'x'\nA -> B\nB -> 'b'", &Schema::built_in("predictive").unwrap(), "b x");
    assert_eq!((parse.verdict(), parse.query("left_reach").unwrap().len()), (Verdict::Accept, 3));
    let refused = self::parse("S -> S 'x' | 'x'", &Schema::built_in("predictive").unwrap(), "x");
    assert_eq!(refused.verdict(), Verdict::Unsupported);
    assert_eq!(refused.query("left_recursive").unwrap(), [[Value::Text("S".into())]]);
}

#[test]
fn cached_tables_do_not_depend_on_earlier_inputs() {
    let grammar = Grammar::from_text("S -> A S | 'c'\nA -> 'a' | 'b' |").unwrap();
    let new_parser = || Parser::new(&grammar, &Schema::built_in("earley-fast").unwrap());
    let (used, outcome) =
        (new_parser(), |it: Parse| (it.inferences(), it.query("first"), it.query("follow")));
    used.parse("a b c unknown").unwrap();
    assert_eq!(outcome(used.parse("a c").unwrap()), outcome(new_parser().parse("a c").unwrap()));
}
