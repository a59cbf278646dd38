//! Feature grammars: both schemata against brute force, and unification as rules see it.

use std::collections::BTreeSet;

use chartlog::{
    Bounds, Direction, Engine, FactValue, Facts, Grammar, Input, Limits, Parse, Parser, Schema,
    Semantics, Verdict,
};

use crate::support::feature_oracle::FeatureGrammar;
use crate::support::grammars::sentences;

const SCHEMATA: [&str; 2] = ["features", "features-top-down"];

fn grammar(text: &str) -> Grammar {
    Grammar::from_text(&format!("%formalism features\n{text}")).unwrap()
}

fn parser(grammar: &Grammar, name: &str) -> Parser {
    Parser::new(grammar, &Schema::built_in(name).unwrap())
}

fn parse(text: &str, sentence: &str) -> Parse {
    parser(&grammar(text), "features").parse(sentence).unwrap()
}

fn tree(text: &str, sentence: &str) -> String {
    parse(text, sentence).trees(1).unwrap()[0].to_json().replace('"', "")
}

#[test]
fn both_schemata_and_generate_agree_with_brute_force() {
    let (mut accepted, mut ambiguous) = (0, 0);
    for seed in 0..200 {
        let oracle = FeatureGrammar::random(seed);
        let counted = |words: Vec<&'static str>| Some((oracle.count(&words)?, words));
        let Some(counts) = sentences(3).into_iter().rev().map(counted).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let grammar = Grammar::from_text(&oracle.to_string()).unwrap();
        for parser in SCHEMATA.map(|name| parser(&grammar, name)) {
            for (count, words) in &counts {
                let parse = parser.parse(Input::from_tokens(words)).unwrap();
                let context = || format!("{:?} on {words:?} with\n{oracle}", parser.schema());
                assert_eq!(parse.reason(), None, "{}", context());
                assert_eq!(parse.count().unwrap(), *count, "{}", context());
                assert_eq!(parse.trees(3).unwrap().len() as u64, *count.min(&3), "{}", context());
            }
        }
        let language = counts.iter().filter(|it| it.0 > 0).map(|(_, words)| words.join(" "));
        let generated =
            grammar.generate(Semantics::Language, Direction::BottomUp, Bounds::up_to(3));
        let generated = generated.unwrap().map(|it| it.unwrap().to_string().replace('ε', ""));
        assert_eq!(generated.collect::<BTreeSet<_>>(), language.collect(), "{oracle}");
        accepted += counts.iter().filter(|it| it.0 > 0).count();
        ambiguous += counts.iter().filter(|it| it.0 > 1).count();
    }
    assert!(accepted > 250 && ambiguous > 50, "{accepted} accepted, {ambiguous} ambiguous");
}

#[test]
fn a_node_shows_what_the_whole_tree_settles() {
    let text =
        "S -> N[NUM=?n] V[NUM=?n, X=?x] O[X=?x]\nN -> 'sheep'\nV[NUM=pl] -> 'see'\nO -> 'it'";
    let expected = "[S,[N[NUM=pl],sheep],[V[NUM=pl,X=?a],see],[O[X=?a],it]]";
    assert_eq!(tree(text, "sheep see it"), expected);
}

#[test]
fn a_variable_can_stand_for_a_category() {
    let text = "S -> N V\n?c[+CONJ] -> ?c 'and' ?c\nN -> 'n'\nV -> 'v'";
    assert_eq!(tree(text, "n and n v"), "[S,[N[+CONJ],[N,n],and,[N,n]],[V,v]]");
    assert_eq!(parse(text, "n and v").verdict(), Verdict::Reject);
    assert_eq!(parse(text, "n v and n v").count().unwrap(), 1);
}

#[test]
fn a_cyclic_structure_is_allowed_and_is_shown_with_a_tag() {
    let text = "S -> A[F=?x, G=?x] B[F=?x]\nA[F=?y, G=[H=?y]] -> 'a'\n\
                B[F=[H=[H=[K=1]]]] -> 'b'\nB[F=[H=[H=end]]] -> 'c'";
    assert!(tree(text, "a b").contains("B[F=(1)[H->(1),K=1]]"), "{}", tree(text, "a b"));
    assert_eq!(parse(text, "a c").verdict(), Verdict::Reject);
}

#[test]
fn features_that_grow_without_end_stop_at_the_limit_and_are_named() {
    let grammar = grammar("S -> Tall 'a'\nTall[N=[S=?n]] -> Tall[N=?n]\nTall[N=zero] -> 'a'");
    let mut limits = Limits::default();
    limits.max_items = 20_000;
    for name in SCHEMATA {
        let parse = parser(&grammar, name).with_limits(limits).parse("a").unwrap();
        assert_eq!(parse.verdict(), Verdict::Unknown);
        assert!(parse.reason().unwrap().contains("features of `Tall`"), "{:?}", parse.reason());
    }
}

#[test]
fn restriction_ends_a_prediction_that_would_grow() {
    let grammar = grammar("S -> A[N=zero]\nA[N=?n] -> A[N=[S=?n]] 'a'\nA[N=[S=[S=zero]]] -> 'b'");
    let parser = parser(&grammar, "features-top-down");
    let verdicts = ["b a", "b a a", "b a a a"].map(|it| parser.parse(it).unwrap().verdict());
    assert_eq!(verdicts, [Verdict::Reject, Verdict::Accept, Verdict::Reject]);
}

#[test]
fn prediction_can_keep_growing_categories_out_of_the_chart() {
    let grammar = grammar("S -> A[N=zero] 'a'\nA[N=[S=?n]] -> A[N=?n]\nA[N=zero] -> 'a'");
    assert_eq!(
        parser(&grammar, "features-top-down").parse("a").unwrap().verdict(),
        Verdict::Reject
    );
}

#[test]
fn a_richer_restrictor_predicts_less() {
    let grammar = grammar("S -> A[F=p]\nA[F=p] -> 'a'\nA[F=q] -> 'a'");
    let items = |restrictor: &str| {
        let parser = parser(&grammar, "features-top-down");
        let parse = parser.with_facts(facts("restrictor", &[restrictor])).unwrap().parse("a");
        parse.unwrap().query("found").unwrap().len()
    };
    assert_eq!([items("[+F]"), items("[+G]")], [2, 3]);
}

#[test]
fn deep_structures_need_no_deep_stack() {
    let text = "S -> A\nA[N=[S=?n]] -> 'a' A[N=?n]\nA[N=zero] -> 'b'";
    let sentence = "a ".repeat(600) + "b";
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let tree = thread.spawn(move || tree(text, &sentence)).unwrap().join().unwrap();
    assert!(tree.contains(&"[S=".repeat(600)));
}

#[test]
fn a_rejection_names_the_values_that_clash() {
    let grammar = Grammar::load("examples/agreement.fcfg").unwrap();
    let clashes = |sentence: &str| {
        let parse = parser(&grammar, "features").parse(sentence).unwrap();
        parse.clashes().unwrap().iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(clashes("this dogs sleeps"), ["NUM is sg in `this` and pl in `dogs`"]);
    assert_eq!(clashes("the dogs sleeps"), ["NUM is pl in `dogs` and sg in `sleeps`"]);
    assert_eq!(
        clashes("her sleep"),
        [
            "CASE is nom in `S -> NP VP` (line 2) and acc in `her`",
            "NUM is sg in `her` and pl in `sleep`"
        ]
    );
    assert!(clashes("she sleeps").is_empty() && clashes("the sleeps").is_empty());
}

fn facts(relation: &str, tuple: &[&str]) -> Facts {
    let tuple = tuple.iter().map(|&text| FactValue::Name(text.to_owned())).collect();
    Facts::from([(relation.to_owned(), vec![tuple])])
}

/// The result of a call on the two structures `a` and `b`, in a schema that has no grammar.
fn call(expression: &str, a: &str, b: &str) -> Option<String> {
    let rules = format!(
        "#[input] relation pair(Features, Features); relation result(Features);
         result({expression}) <-- pair(a, b); goal() <-- result(_);"
    );
    let schema = Schema::from_rules(&rules).unwrap();
    assert_eq!(schema.engine(), Engine::Agenda);
    let parser = Parser::new(&Grammar::empty(), &schema).with_facts(facts("pair", &[a, b]));
    let results = parser.unwrap().parse("").unwrap().query("result").unwrap();
    results.first().map(|tuple| tuple[0].to_string())
}

#[test]
fn any_schema_can_call_the_functions_on_structures() {
    let production = "S[N=?n] -> NP[N=?n] VP[N=?n]";
    for (expression, a, b, result) in [
        ("unify(a, b)", "A[F=?x, G=?x]", "A[F=1, H=?x]", Some("A[F=1,G=1]")),
        ("unify(a, b)", "A[F=?x, G=?x]", "A[F=p, G=q]", None),
        ("unify(a, b)", "A", "A/B", None),
        ("unify(a, b)", "A[F=[?x, b]]", "A[F=[a, ?x]]", Some("A[F=[a,b]]")),
        ("unify(a, b)", "A[F=[a]]", "A[F=[a, b]]", None),
        ("consume(a, b)", production, "NP[N=sg]", Some("S[N=sg] -> VP[N=sg]")),
        ("consume(a, b)", production, "NP[N=?m] -> N[N=?m]", Some("S[N=?a] -> N[N=?a] VP[N=?a]")),
        ("consume(a, b)", "S", "S", None),
        ("needed(consume(a, b))", production, "NP[N=sg]", Some("VP[N=sg]")),
        ("restrict(a, b)", "A[F=[G=p, H=q], K=r]/B[F=p]", "[F=[+G]]", Some("A[F=[G=p]]/B")),
        ("force(a, b)", "S[N=?n] -> A[F=p, N=?n]", "A[F=q, N=pl]", Some("S[N=pl]")),
    ] {
        assert_eq!(call(expression, a, b).as_deref(), result, "{expression} on {a} and {b}");
    }
}

#[test]
fn structures_that_differ_only_in_their_variables_are_equal() {
    let rules = "#[input] relation pair(Features, Features); goal() <-- pair(a, a);";
    let parser = Parser::new(&Grammar::empty(), &Schema::from_rules(rules).unwrap());
    let are_equal = |a, b| {
        let parse = parser.with_facts(facts("pair", &[a, b])).unwrap().parse("").unwrap();
        parse.verdict() == Verdict::Accept
    };
    assert!(are_equal("A[F=?x, G=?x, H=?y]", "A[G=?z, F=?z]"));
    assert!(!are_equal("A[F=(1)[K=p], G->(1)]", "A[F=[K=p], G=[K=p]]"));
}
