//! Terms, aggregates, alternatives and stages.

use chartlog::{ErrorKind, Grammar, Limits, Parse, Parser, Schema, Value, Verdict};

fn run(rules: &str, input: &str) -> Parse {
    let schema = Schema::from_rules(&format!("{rules}\ngoal() <-- length(_);")).unwrap();
    Parser::new(&Grammar::empty(), &schema).parse(input).unwrap()
}

fn tuples(parse: &Parse, relation: &str) -> Vec<String> {
    let line =
        |tuple: &Vec<Value>| tuple.iter().map(Value::to_string).collect::<Vec<_>>().join(" ");
    parse.query(relation).unwrap().iter().map(line).collect()
}

/// The line and the text of the error.
fn fault(rules: &str) -> (usize, String) {
    let error = Schema::from_rules(&format!("{rules}\ngoal();")).unwrap_err();
    (error.place().unwrap().line, error.to_string())
}

const CATEGORIES: &str = r#"
    enum Cat { Atom(Symbol), #[show("({0}/{1})")] Fwd(Cat, Cat), #[show("∅")] Nil }
    relation cat(Cat);
    cat(Atom("N")); cat(Nil); cat(Fwd(Atom("S"), Atom("N"))); cat(Cat::Fwd(Nil, Nil));
"#;

#[test]
fn terms_are_built_matched_and_printed() {
    let rules = "relation result(Cat); result(x) <-- cat(y), cat(Fwd(x, y));
                 relation unasked(Cat); unasked(y) <-- cat(y), !cat(Fwd(_, y));
                 relation same(Int); same(n) <-- agg n = count() in cat(Fwd(x, x));";
    let parse = run(&format!("{CATEGORIES}{rules}"), "");
    assert_eq!(tuples(&parse, "result"), ["Atom(S)", "∅"]);
    assert_eq!(tuples(&parse, "unasked"), ["(Atom(S)/Atom(N))", "(∅/∅)"]);
    assert_eq!(tuples(&parse, "same"), ["1"]);
}

#[test]
fn a_pattern_that_is_known_in_part_uses_an_index() {
    let rules = "enum T { Pair(Int, Pos) } relation pair(T); relation first(Int);
                 first(x) <-- length(y), pair(Pair(x, y)); pair(Pair(7, 0)); goal() <-- first(_);";
    let schema = Schema::from_rules(rules).unwrap();
    assert!(schema.to_ascent().contains("_by_1.get"), "{}", schema.to_ascent());
    let proof = Parser::new(&Grammar::empty(), &schema).parse("").unwrap().proof().unwrap();
    assert_eq!(proof.unwrap().steps[0].conditions, ["length(0)", "pair(Pair(7, 0))"]);
}

#[test]
fn deep_terms_are_printed_and_endless_ones_stop_at_the_limit() {
    let rules = r#"enum Nat { #[show("z")] Zero, #[show("s{0}")] Next(Nat) }
        relation nat(Nat, Int); nat(Zero, 0); nat(Next(x), n + 1) <-- nat(x, n), if n < 200000;
        relation last(Nat); last(x) <-- nat(x, 200000);"#;
    assert_eq!(tuples(&run(rules, ""), "last"), ["s".repeat(200_000) + "z"]);

    let rules = "enum T { Leaf, Two(T, T) } relation t(T); t(Leaf) <-- length(_);
                 t(Two(x, x)) <-- t(x); goal() <-- t(Two(Leaf, Two(_, _)));";
    let mut limits = Limits::default();
    limits.max_items = 1000;
    let parser = Parser::new(&Grammar::empty(), &Schema::from_rules(rules).unwrap());
    let parse = parser.with_limits(limits).parse("").unwrap();
    assert_eq!(parse.verdict(), Verdict::Unknown);
    assert_eq!(parse.query("t").unwrap_err().kind(), ErrorKind::Limit);
    assert!(parse.chart().unwrap().all(|item| item.to_string().len() < 5000));
}

#[test]
fn aggregates_fold_each_group() {
    let rules = "relation r(Int, Int, Int); r(1, 5, 0); r(1, 5, 1); r(1, -2, 0); r(2, 9, 0);
        relation all(Int, Int, Int, List<Int>); relation extremes(Int, Int, Int);
        all(k, n, s, l) <-- for k in 1..4, agg n = count() in r(k, _, _),
            agg s = sum(v) in r(k, v, _), agg l = sorted(v) in r(k, v, _);
        extremes(k, a, b) <-- for k in 1..4, agg a = min(v) in r(k, v, _), agg b = max(v) in r(k, v, _);";
    let parse = run(rules, "");
    assert_eq!(tuples(&parse, "all"), ["1 3 8 [-2 5 5]", "2 1 9 [9]", "3 0 0 []"]);
    assert_eq!(tuples(&parse, "extremes"), ["1 -2 5", "2 9 9"]);
}

#[test]
fn a_sum_that_overflows_is_not_wrapped() {
    let rules = "relation r(Int); r(2000000000); r(2000000001);
                 goal() <-- length(_), agg s = sum(v) in r(v), if s < 0;";
    let parser = Parser::new(&Grammar::empty(), &Schema::from_rules(rules).unwrap());
    assert!(parser.parse("").unwrap().reason().unwrap().contains("overflow"));
}

#[test]
fn alternatives_and_conditions() {
    let rules = "relation r(Int); relation s(Int);
        r(x) <-- for x in 0..9, if x == 0 || 12 / x == 4 || !(x < 7 || (x + 1) > 8) && x != 1;
        s(y) <-- (r(x), let y = x + 10 | let y = 1), if y != 13;";
    let parse = run(rules, "");
    assert_eq!(
        (tuples(&parse, "r").join(" "), tuples(&parse, "s").join(" ")),
        ("0 3 7".into(), "1 10 17".into())
    );
}

#[test]
fn a_beam_keeps_the_best_of_each_stage() {
    let rules = "#[stage(0)] relation path(Pos, Int); path(0, 0) <-- length(_);
        path(j, c + step) <-- path(i, c), agg c = min(other) in path(i, other), token(i, _, j), for step in 1..3;";
    assert_eq!(tuples(&run(rules, "a a"), "path"), ["0 0", "1 1", "1 2", "2 2", "2 3"]);
}

#[test]
fn the_order_of_columns_is_inferred_for_stages() {
    let rules = "#[stage(1)] relation span(Pos, Pos); #[stage(0)] relation alone(Pos);
        span(i, j) <-- token(i, _, j);
        alone(j) <-- span(_, j), agg 1 = count() in span(_, j);
        span(i, k) <-- span(i, j), alone(j), span(j, k);";
    assert_eq!(tuples(&run(rules, "a a a a"), "alone"), ["1", "3"]);
}

#[test]
fn faults_have_a_line_and_a_cause() {
    let staged = "#[stage(0)] relation r(Int, Int); r(0, 0);";
    for (declarations, clause, cause) in [
        (staged, "r(i, n) <-- r(i, _), agg n = count() in r(i, _);", "through its own stage"),
        (staged, "r(i + 1, n) <-- r(i, _), agg n = count() in r(_, _);", "every stage"),
        (staged, "r(i - 1, n) <-- r(i, n);", "could decrease"),
        (staged, "r(n, i) <-- r(i, n), if n != 3; r(2, 1);", "could decrease"),
        (staged, "relation s(Int); s(i) <-- r(i, _); r(i, 1) <-- s(i);", "has none"),
        ("relation r(Int);", "r(n) <-- agg n = count() in r(_);", "aggregation through recursion"),
        ("relation r(Int);", "r(n) <-- agg n = mean(x) in length(x);", "the aggregates are"),
        ("relation r(Int);", "r(n) <-- agg n = sum(x) in token(_, x, _);", "expected a number"),
        ("relation r(Int);", "r(n) <-- agg n = sum(x) in length(_);", "among the arguments"),
        ("relation r(Int);", "r(x) <-- (length(_) | let x = 1);", "unbound"),
        ("", "#[stage(0)] relation r(Symbol);", "Pos or Int"),
        ("", "lattice best(Int);", "agg m = min(x)"),
        ("enum Cat { Nil }", "relation r(Cta);", "did you mean `Cat`"),
        ("enum Cat { One(Int) } relation r(Cat);", "r(One(1, 2));", "takes 1, not 2"),
        ("enum Cat { One(Int) } relation r(Cat);", "r(One('a'));", "expected Int"),
        ("enum Cat { One(Int) } relation r(Int);", "r(One(1));", "wrong type"),
        ("enum A { Nil } enum B { Nil } relation r(A);", "r(Nil);", "write `A::Nil`"),
        ("enum A { Nil } relation r(A);", "r(x) <-- r(x), if x < Nil;", "no order"),
        ("", "#[weight(-0.5)] goal();", "negative"),
        ("", "#[weight(a)] goal() <-- token(_, a, _);", "needs a number"),
    ] {
        let (line, message) = fault(&format!("{declarations}\n{clause}"));
        assert!(line == 2 && message.contains(cause), "{clause}: {message}");
    }
}

#[test]
fn new_keywords_are_still_names() {
    let rules = "relation enum(Int); relation agg(Int); relation lattice(Int); relation count(Int);
        enum(1); agg(agg) <-- enum(agg); lattice(sorted), count(sorted) <-- agg(sorted), if sorted < 2;";
    assert_eq!(tuples(&run(rules, ""), "lattice"), ["1"]);
}

#[test]
fn cycles_are_listed_and_lists_enumerated() {
    let rules = "relation edge(Int, Int); edge(1, 2); edge(2, 1); edge(2, 3); edge(3, 4); edge(4, 4);
        relation on(Int, List<Int>); on(x, c) <-- agg all = cycles(y) in edge(y, _), for c in all, for x in c;";
    assert_eq!(tuples(&run(rules, ""), "on"), ["1 [1 2]", "2 [1 2]", "4 [4]"]);
}

fn with_facts(rules: &str, facts: &str) -> chartlog::Result<Parse> {
    let schema = Schema::from_rules(&format!("{rules}\ngoal() <-- length(_);")).unwrap();
    let facts = chartlog::facts_from_json(facts).unwrap();
    Parser::new(&Grammar::empty(), &schema).with_facts(facts)?.parse("")
}

#[test]
fn terms_and_labels_in_facts_are_those_of_the_rules() {
    let rules = format!(
        "{CATEGORIES} #[input] relation told(Cat); relation both(Cat); both(x) <-- told(x), cat(x);"
    );
    let parse = with_facts(&rules, r#"{"told": [["Nil"], [{"Atom": ["N"]}], [{"Atom": ["V"]}]]}"#);
    assert_eq!(tuples(&parse.unwrap(), "both"), ["Atom(N)", "∅"]);
    for (term, cause) in [
        (r#"{"Fwd": ["Nil"]}"#, "`Fwd(Cat, Cat)` takes 2, not 1"),
        (r#"{"Fwd": ["Nil", {"Atom": [3]}]}"#, "field 1 of `Atom(Symbol)` is no Symbol"),
        (r#"{"Fwb": ["Nil", "Nil"]}"#, "no variant `Fwb`, but it has `Fwd`"),
    ] {
        let error = with_facts(&rules, &format!(r#"{{"told": [[{term}]]}}"#)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_variable_that_occurs_once_gets_a_warning() {
    let warnings = |clause: &str| {
        let schema =
            Schema::from_rules(&format!("relation r(Pos);\n{clause} goal() <-- r(_);")).unwrap();
        schema.warnings(&Grammar::empty()).iter().map(|it| it.to_string()).collect::<Vec<_>>()
    };
    assert!(
        matches!(&warnings("r(i) <-- token(i, _, jj);")[..], [only] if only.contains(":2:22: the variable `jj`"))
    );
    for clause in [
        "r(i) <-- token(i, _word, _);",
        "r(i), r(j) <-- token(i, _, j);",
        "#[weight(j)] r(i) <-- token(i, _, j);",
        "r(m) <-- agg m = max(j) in token(_, _, j);",
    ] {
        assert_eq!(warnings(clause), [""; 0], "{clause}");
    }
    for name in Schema::names() {
        let warnings = Schema::built_in(name).unwrap().warnings(&Grammar::empty());
        assert!(warnings.is_empty(), "{warnings:?}");
    }
}

#[test]
fn a_private_relation_leaves_its_name_free() {
    let rules = r#"include!("earley-fast"); relation tail_call(Int); tail_call(7);"#;
    assert_eq!(tuples(&run(rules, ""), "tail_call"), ["7"]);
}

#[test]
fn counted_relations_stay_in_the_chart() {
    let parse = run("#[counted] relation r(Pos); r(i) <-- position(i);", "a");
    assert_eq!((parse.items(), parse.chart().unwrap().count()), (2, 2));
}

#[test]
fn the_rules_say_whether_every_word_is_needed_wherever_they_come_from() {
    let grammar = Grammar::from_text("S -> S S | 'a'").unwrap();
    let built_in = Schema::built_in("cyk").unwrap();
    let verdict = |schema: &Schema| {
        let mut limits = Limits::default();
        limits.max_items = 5;
        Parser::new(&grammar, schema).with_limits(limits).parse("a a a b").unwrap().verdict()
    };
    assert_eq!(verdict(&built_in), Verdict::Reject);
    assert_eq!(verdict(&Schema::from_rules(built_in.source()).unwrap()), Verdict::Reject);
    assert_eq!(verdict(&Schema::from_rules(r#"include!("cyk");"#).unwrap()), Verdict::Unknown);
}
