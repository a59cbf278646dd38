//! Weighted facts, terms, and fact files without a grammar.

use chartlog::FactValue::{Name, Number, Term, Weight, Word};
use chartlog::{FactWeight, Facts, Grammar, write_fact_file};

use crate::fact_files::{fits_schema, open};

const WEIGHTED: &str = r#"{"version": 1,
"facts": {"lexicon": [[{"terminal": "a"}, {"Fwd": [{"Atom": ["S"]}, {"Nil": []}]}]]},
"inputs": [{"tokens": ["a"], "facts": {"arc": [
{"tuple": [0, 1], "weight": 0.9},
{"tuple": [1, 0], "log_weight": -1234.5},
{"tuple": [1, 1], "weight": 0},
{"tuple": [0, 0]}]}}]}"#;

#[test]
fn weights_and_terms_are_read() {
    let mut file = open(WEIGHTED).unwrap();
    let atom = Term("Atom".into(), vec![Name("S".into())]);
    let category = Term("Fwd".into(), vec![atom, Term("Nil".into(), vec![])]);
    assert_eq!(file.facts()["lexicon"], [[Word("a".into()), category]]);
    let weight = |log| Weight(FactWeight::from_log(log).unwrap());
    let arcs = [
        vec![Number(0), Number(1), weight(0.9_f64.ln())],
        vec![Number(1), Number(0), weight(-1234.5)],
        vec![Number(1), Number(1), weight(f64::NEG_INFINITY)],
        vec![Number(0), Number(0)],
    ];
    assert_eq!(file.next().unwrap().input().unwrap().facts()["arc"], arcs);
}

#[test]
fn tuples_of_numbers_mean_the_same_with_their_keys_in_any_order() {
    let read = |tuple: &str, more: &str| {
        chartlog::facts_from_json(&format!(r#"{{"arc": [{tuple}]{more}}}"#))
            .map(|it| it["arc"].clone())
    };
    let wanted = [[Number(0), Number(1), Weight(FactWeight::new(0.5).unwrap())]];
    // A name among the facts makes the reader take its slower way.
    for more in ["", r#", "name": [["a"]]"#] {
        assert_eq!(read(r#"{"tuple": [0, 1], "weight": 0.5}"#, more).unwrap(), wanted);
        assert_eq!(read(r#"{"weight": 0.5, "tuple": [0, 1]}"#, more).unwrap(), wanted);
        assert!(read(r#"{"weight": 0.5, "tuple": [0, 1], "weight": 0.5}"#, more).is_err());
    }
    assert!(read("[0, 1]", r#", "arc": []"#).is_err());
}

#[test]
fn a_file_without_a_grammar_is_written_back() {
    let (file, mut written) = (open(WEIGHTED).unwrap(), Vec::new());
    let facts = file.facts().clone();
    write_fact_file(&mut written, &Grammar::empty(), &facts, file).unwrap();
    let written = String::from_utf8(written).unwrap();
    assert!(written.contains(r#"{"tuple": [0, 1], "weight": 0.9}"#), "{written}");
    assert!(fits_schema(WEIGHTED) && fits_schema(&written));
    let again = open(&written).unwrap();
    assert_eq!((again.grammar(), again.facts()), (None, &facts));
    assert!(again.eq(open(WEIGHTED).unwrap()));
}

#[test]
fn a_bad_weight_or_term_gets_its_line_and_cause() {
    for (tuple, message) in [
        (r#"{"tuple": [0], "weight": -0.5}"#, "2:26: the weight `-0.5` is negative"),
        (r#"{"tuple": [0], "weight": "NaN"}"#, "2:26: expected a number as the weight"),
        (r#"{"tuple": [0], "log_weight": null}"#, "2:30: expected a finite number"),
        (r#"{"tuple": [0], "weight": 1, "log_weight": 0}"#, "2:43: a tuple has a `weight` or"),
        (r#"{"weight": 1}"#, "2:1: the key `tuple` is missing"),
        (r#"[0, 0.5]"#, "a tuple with a weight looks like"),
        (r#"[{"Atom": "S"}]"#, "2:11: expected the fields of the term `Atom` as an array"),
        (r#"[{"A": [], "B": []}]"#, "2:2: a word or a term is an object with one key"),
    ] {
        let text = format!("{{\"version\": 1, \"facts\": {{\"r\": [\n{tuple}]}}}}");
        let error = open(&text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
        assert!(!fits_schema(&text), "{tuple}");
    }
}

#[test]
fn a_repeated_production_is_written_again_so_that_numbers_hold() {
    let grammar = Grammar::from_text("S -> 'a' [0.25] | 'a' [0.25] | 'b' [0.5]").unwrap();
    let mut written = Vec::new();
    write_fact_file(&mut written, &grammar, &Facts::new(), []).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&written).unwrap();
    assert_eq!(json["grammar"]["productions"][2]["rhs"][0]["terminal"], "b");
    assert_eq!(open(str::from_utf8(&written).unwrap()).unwrap().grammar(), Some(&grammar));
}
