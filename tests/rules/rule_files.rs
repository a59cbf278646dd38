//! Rule files as their authors meet them: diagnostics, runaway rules, and the examples.

use std::fs;
use std::time::Duration;

use chartlog::{
    ErrorKind, FactValue, Facts, Grammar, Input, InputFile, Limits, Parse, Parser, ParserOptions,
    ReadOptions, Schema, Value, Verdict,
};

fn run(rules: &str, change: fn(&mut Limits)) -> Parse {
    let mut options = ParserOptions::default();
    change(&mut options.limits);
    let (grammar, schema) =
        (Grammar::load("examples/english.cfg").unwrap(), Schema::from_rules(rules).unwrap());
    Parser::with_options(&grammar, &schema, &options).parse("she saw the man").unwrap()
}

#[test]
fn a_diagnostic_shows_its_line_with_a_caret() {
    let report = Schema::from_rules("include!(\"earley\");\ngoal() <-- itme(_, 0, 0);")
        .unwrap_err()
        .report(false);
    let expected = "\
error: unknown relation `itme`
 --> <rules>:2:12
  |
2 | goal() <-- itme(_, 0, 0);
  |            ^^^^
  |
  = help: did you mean `item`?";
    assert_eq!(report, expected);
}

#[test]
fn each_fault_is_named_with_its_place() {
    let cases = [
        (
            "goal() <-- token(0, _);",
            "1:12: wrong number of arguments: `token` takes 3, not 2; it is declared as `token(Pos, Symbol, Pos)`",
        ),
        (
            "goal() <-- token(i, i, _);",
            "1:21: wrong type: expected Symbol, but `i` has type Pos; argument 2 of `token` has type Symbol",
        ),
        (
            "relation r(Pos); r(k) <-- length(n);",
            "1:20: the variable `k` is unbound: no premise gives it a value",
        ),
        ("goal() <-- !token(i, _, _);", "1:19: the variable `i` is unbound"),
        (
            "relation p(); p() <-- !goal(); goal() <-- p();",
            "1:24: negation through recursion: `goal` depends on `p`, which negates it",
        ),
        ("relation p();", "1:14: this schema has no goal"),
        ("relation r(Position);", "1:12: unknown type `Position`"),
        ("token(0, a, 1) <-- start(a);", "1:1: `token` is filled from the grammar or the input"),
        (
            "goal() :- length(0).",
            "1:8: expected `<--` or `;`, found `:-`; a clause is written `head(x) <-- premise(x);`",
        ),
        (
            "include!(\"early\");",
            "1:10: there is no built-in rule file `early`; did you mean `earley`?",
        ),
        (
            "include!(\"earley\"); #[replaces(\"15 reducton\")] goal();",
            "did you mean `15 reduction`?",
        ),
        ("goal() <-- let [h, .._] = [9], let [_, .._] = h;", "wrong type"),
        ("#[item(\"{proof}\")] relation r();", "`{proof}` is only for `unsupported` and `cut`"),
        ("goal() <-- let x = exit(0);", "1:20: there is no function `exit`"),
        ("goal() <-- token(_, ‘a’, _);", "1:21: this is a curly quote"),
    ];
    for (rules, expected) in cases {
        let error = Schema::from_rules(rules).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Rules && error.to_string().contains(expected),
            "{error}"
        );
    }
}

#[test]
fn includes_cannot_cycle_or_read_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let load = |text: &str| {
        fs::write(folder.path().join("a.dl"), text).unwrap();
        Schema::load(folder.path().join("a.dl")).unwrap_err().report(false)
    };
    fs::write(folder.path().join("b.dl"), "include!(\"a.dl\");").unwrap();
    fs::write(folder.path().join("notes.txt"), "private words").unwrap();
    assert!(load("include!(\"b.dl\");").contains("a cycle of includes"));
    assert!(load("include!(\"notes.txt\");").contains("must end in `.dl`"));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("notes.txt", folder.path().join("link.dl")).unwrap();
        assert!(load("include!(\"link.dl\");").contains("is not a rule file"));
    }
}

#[test]
fn no_change_to_a_rule_file_makes_a_panic() {
    let grammar = Grammar::load("examples/arithmetic.cfg").unwrap();
    let mut options = ParserOptions::default();
    options.limits.max_items = 2000;
    let (random, mut ran) = (&mut fastrand::Rng::with_seed(1), 0);
    for name in Schema::names().flat_map(|name| [name; 120]) {
        let schema = Schema::built_in(name).unwrap();
        let mut pieces: Vec<&str> =
            schema.source().split_inclusive([' ', '(', ')', '[', ']']).collect();
        let (from, to) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        pieces[to] = if random.u8(..4) == 0 { "" } else { pieces[from] };
        let Ok(schema) = Schema::from_rules(&pieces.concat()) else { continue };
        let parse = Parser::with_options(&grammar, &schema, &options).parse("x + y").unwrap();
        assert_eq!(parse.proof().unwrap().is_some(), parse.verdict() == Verdict::Accept);
        assert_eq!(parse.trees(2).is_ok(), parse.count().is_ok());
        ran += 1;
    }
    assert!(ran > 200);
}

#[test]
fn rules_that_derive_without_end_stop_and_are_named() {
    let cases = [
        (
            "relation up(Int); up(n) <-- length(m), let n = m + 0; up(n + 1) <-- up(n); goal() <-- up(-1);",
            "up",
        ),
        (
            "relation ground(Int); ground(0); ground(n + 1) <-- ground(n); goal() <-- ground(-1);",
            "ground",
        ),
        (
            "relation long(List<Pos>); long([n]) <-- length(n); long(l ++ l) <-- long(l); goal() <-- long([]);",
            "long",
        ),
    ];
    for (rules, relation) in cases {
        let parse = run(rules, |limits| limits.max_items = 10_000);
        assert_eq!(parse.verdict(), Verdict::Unknown);
        assert!(parse.reason().unwrap().contains(&format!("`{relation}` grew most")), "{parse:?}");
    }
}

#[test]
fn the_timeout_acts_inside_one_join() {
    let rules =
        "goal() <-- length(n), for i in n..2000000000, for j in n..2000000000, if i < 0 - j;";
    let parse = run(rules, |limits| limits.timeout = Some(Duration::from_millis(20)));
    assert!(
        parse.verdict() == Verdict::Unknown
            && parse.reason().unwrap().ends_with("raise `Limits::timeout`")
    );
}

#[test]
fn faults_of_arithmetic_are_reported() {
    let reason = |rules| run(rules, |_| ()).reason().map(str::to_owned);
    assert!(
        reason("goal() <-- length(n), if n / (n - 4) > 0;")
            .unwrap()
            .starts_with("division by zero in 4 / 0")
    );
    assert!(
        reason("goal() <-- length(n), if n * 2000000000 > 0;")
            .unwrap()
            .starts_with("arithmetic overflow in 4 * 2000000000")
    );
    assert_eq!(reason("goal() <-- position(i), if i > 0, if 4 / i == 2;"), None);
}

#[test]
fn proofs_that_are_not_derivations_give_verdicts_but_no_trees() {
    let without_side = Schema::built_in("earley").unwrap().source().replace("#[side]", "");
    for rules in [without_side, fs::read_to_string("examples/tutorial/1-recognise.dl").unwrap()] {
        let parse = run(&rules, |_| ());
        assert_eq!(parse.verdict(), Verdict::Accept);
        assert!(parse.count().unwrap_err().to_string().contains("its proofs are not derivations"));
        assert!(parse.proof().unwrap().is_some());
    }
}

fn example(name: &str) -> Vec<Parse> {
    let file = InputFile::open(format!("examples/{name}.json"), &ReadOptions::default()).unwrap();
    let parser =
        Parser::new(file.grammar().unwrap(), &Schema::load(format!("examples/{name}.dl")).unwrap());
    let parser = parser.with_facts(file.facts().clone()).unwrap();
    file.map(|entry| parser.parse(entry.into_input().unwrap()).unwrap()).collect()
}

#[test]
fn brackets_rule_trees_out() {
    let parses = example("brackets");
    assert_eq!(parses.iter().map(|parse| parse.count().unwrap()).collect::<Vec<_>>(), [2, 1, 0]);
    assert!(parses[1].trees(1).unwrap()[0].to_string().contains("(NP (NP (Det the) (N man)) (PP"));
}

#[test]
fn up_to_k_tokens_are_skipped() {
    let skipped: Vec<_> =
        example("skip").iter().map(|parse| parse.query("skipped").unwrap().concat()).collect();
    assert_eq!(skipped, [vec![Value::Number(0)], vec![Value::Number(2)], vec![]]);
}

#[test]
fn facts_of_the_wrong_shape_are_refused() {
    let facts = Facts::from([(
        "bracket".to_owned(),
        vec![vec![FactValue::Number(1), FactValue::Name("two".into())]],
    )]);
    let error = example("brackets")[0]
        .parser()
        .parse(Input::from_text("she").with_facts(facts))
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "tuple 1 of the facts for `bracket` has no Pos as value 2; the schema declares `bracket(Pos, Pos)`"
    );
}

#[test]
fn the_tutorial_ends_at_left_corner() {
    let grammar = Grammar::load("examples/arithmetic.cfg").unwrap();
    let schemata = [Schema::load("examples/tutorial/4-filter.dl"), Schema::built_in("left-corner")];
    let [taught, built_in] = schemata
        .map(|schema| Parser::new(&grammar, &schema.unwrap()).parse("x * ( y + x )").unwrap());
    assert_eq!((taught.query("item"), taught.count()), (built_in.query("item"), Ok(1.into())));
}

#[test]
fn a_replacement_may_have_two_heads_and_stand_before_its_include() {
    let rules = "relation read(Symbol);
        #[replaces(\"16 advance\")]
        item(e, i, k), read(a) <-- item(d, i, j), dot(d, a, e), token(j, a, k);
        include!(\"earley\");";
    let parse = run(rules, |_| ());
    assert_eq!(parse.count().unwrap(), 1);
    assert_eq!(parse.query("read").unwrap().len(), 4);
    assert_eq!(parse.rule_stats().iter().filter(|it| it.rule == "16 advance").count(), 2);
}

#[test]
fn a_symbol_that_is_misspelt_or_wrongly_quoted_gets_a_warning() {
    let grammar = Grammar::load("examples/english.cfg").unwrap();
    let warnings = |symbol: &str| {
        let schema = Schema::from_rules(&format!("goal() <-- dot(_, {symbol}, _);")).unwrap();
        schema.warnings(&grammar).iter().map(ToString::to_string).collect::<String>()
    };
    assert!(
        warnings("\"Np\"")
            .contains("1:19: the grammar has no nonterminal or index `Np`; did you mean `NP`")
    );
    assert!(warnings("\"she\"").contains("a word is written 'word'"));
    assert!(warnings("NP").contains("`NP` is a variable here"));
    assert!(warnings("np").contains("the variable `np` occurs only once"));
    assert_eq!(["\"NP\"", "'she'", "_np"].map(warnings), ["", "", ""]);
}
