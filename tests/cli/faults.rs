//! Cases in which the command could give a wrong or harmful answer without a word.

use std::fs::File;
use std::io::Read;
use std::process::Stdio;
use std::time::Duration;

use serde_json::json;

use crate::scratch::{Run, Scratch};

const EARLEY: &str = "include!(\"earley\");\n";

#[test]
fn a_utf8_file_stays_utf8_whatever_encoding_is_named() {
    let scratch = Scratch::new();
    let legacy = |text| encoding_rs::WINDOWS_1251.encode(text).0.into_owned();
    scratch.write("g.cfg", "S -> 'мир' | 'Рё'\n");
    scratch.write("legacy.txt", legacy("мир\n"));
    scratch.write("utf8.txt", "мир\n");
    // The first line alone would be valid UTF-8.
    scratch.write("deceptive.txt", legacy("Рё\nмир\n"));
    let command = "batch -g g.cfg --encoding cp1251";
    let run = scratch.run(&format!("{command} legacy.txt utf8.txt deceptive.txt"));
    assert_eq!(run.column("verdict"), json!(["accept", "accept", "accept", "accept"]));
    for name in ["legacy.txt", "utf8.txt"] {
        let run = scratch.run_reading(&format!("{command} -"), name);
        assert_eq!(run.column("verdict"), json!(["accept"]), "{name}");
    }
}

#[test]
fn json_holds_no_raw_control_or_line_separator() {
    let scratch = Scratch::new();
    let word = "\u{9b}31m\u{7f}\u{2028}\u{85}é";
    let grammar = json!({"productions": [{"lhs": "S", "rhs": [{"terminal": word}]}]});
    let input = json!({"id": word, "tokens": [word], "meta": {word: word}});
    scratch.write("f.json", json!({"grammar": grammar, "inputs": [input]}).to_string());
    for command in [
        "batch --trees 1 --query token f.json",
        "compare -s earley -s cyk --json f.json",
        "facts f.json",
        "analyze --json --symbol S -g f.json",
        "generate --json --max-length 1 -g f.json",
    ] {
        let out = scratch.run(command).ends(0, "").out;
        assert!(out.contains(r"\u009b31m\u007f\u2028\u0085é"), "{command}: {out}");
        assert!(!out.contains(['\u{9b}', '\u{7f}', '\u{2028}', '\u{85}']), "{command}: {out}");
    }
}

#[test]
fn an_error_quotes_no_raw_control() {
    let scratch = Scratch::new();
    scratch.write("f.json", "{\"\u{9b}31m\": 1}");
    assert!(!scratch.run("batch f.json").ends(2, "unknown key").err.contains('\u{9b}'));
}

#[test]
fn a_sentence_gets_the_facts_of_the_input_that_has_its_words() {
    let scratch = Scratch::new();
    let rules = "#[input] relation allowed(Pos);\nrelation goal();\n\
                 goal() <-- length(n), allowed(n), start(_);\n";
    scratch.write("own.dl", rules);
    let inputs = json!([
        {"id": "yes", "text": "she", "facts": {"allowed": [[1]]}},
        {"id": 7, "text": "she", "facts": {"allowed": [[2]]}},
        {"text": "she saw", "facts": {"allowed": [[2]]}},
    ]);
    scratch.write("f.json", json!({"grammar": "english.cfg", "inputs": inputs}).to_string());
    let explain = |words: &str| {
        let output = scratch.command("explain -g f.json -s own.dl").arg(words).output();
        Run::from(output.unwrap())
    };
    assert_eq!(explain("she saw").ends(0, "").err, "");
    explain("she").ends(0, "inputs \"yes\" and 7");
    explain("he").ends(1, "no input of f.json has these words");
    scratch.run("explain -g f.json -s own.dl --id yes").ends(0, "");
    scratch.run("parse -g f.json -s own.dl --id 7").ends(1, "");
    scratch.run("parse -g f.json -s own.dl --id 8").ends(2, "no input with the id 8");
}

#[test]
fn a_chart_is_written_only_while_there_is_time() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> 'a' S | 'b'");
    scratch.write("in.txt", "a ".repeat(1000));
    let mut command = scratch.command("explain -g g.cfg -s earley --chart --json --timeout 2 -");
    command.stdin(File::open(scratch.path("in.txt")).unwrap());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The chart is far larger than a pipe holds, so the writing waits here until its time is up.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    std::thread::sleep(Duration::from_secs(2));
    let run = Run::from(child.wait_with_output().unwrap()).ends(3, "the chart is not whole");
    assert!(run.out.ends_with("\"chart_is_partial\":true}\n"));
}

#[test]
fn a_rejection_by_a_users_rules_is_not_blamed_on_the_grammar() {
    let scratch = Scratch::new();
    let never = "#![formalism(indexed)]\nrelation goal();\ngoal() <-- start(_), length(9);\n";
    scratch.write("never.dl", never);
    scratch.write("plain.cfg", "S -> 'a'");
    scratch.write("indexed.cfg", "%formalism indexed\nS -> A[X]\nA[X] -> 'a'");
    for grammar in ["plain.cfg", "indexed.cfg"] {
        let out = scratch.run(&format!("parse -g {grammar} -s never.dl a")).ends(1, "").out;
        assert!(out.contains("`never` find") && out.contains("no proof"), "{out}");
    }
}

#[test]
fn compare_notices_other_trees_with_the_same_count() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> A | B\nA -> 'a'\nB -> 'a'");
    for (name, label) in [("first", "A"), ("second", "B")] {
        let rules = format!(
            "relation goal();\ngoal() <-- start(s), production(p, s), begins(p, d), \
             dot(d, \"{label}\", _), production(_q, \"{label}\"), token(0, _, 1);\n"
        );
        scratch.write(&format!("{name}.dl"), rules);
    }
    let out = scratch.run("compare -g g.cfg -s first.dl -s second.dl --sentence a").ends(1, "").out;
    assert!(out.contains("(S (B a))"), "{out}");
}

#[test]
fn advice_names_flags_and_never_the_librarys_options() {
    let scratch = Scratch::new();
    scratch.write("own.dl", EARLEY);
    for command in [
        "batch -g english.cfg english.txt",
        "test -g english.cfg english.suite",
        "parse -g english.cfg she",
        "parse -g english.cfg --json she",
        "compare -g english.cfg -s own.dl english.txt",
        "compare -g english.cfg -s own.dl --html - english.txt",
        "generate -g english.cfg --max-length 9",
        "verify -g english.cfg --max-length 9",
    ] {
        let run = scratch.run(&format!("{command} --max-items 2"));
        let said = run.out + &run.err;
        assert!(
            said.contains("raise --max-items") && !said.contains("Limits::"),
            "{command}: {said}"
        );
    }
}

#[test]
fn the_page_shows_the_grammars_name_and_groups_digits() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> S S | 'a'");
    scratch.write("in.txt", "a ".repeat(12));
    let mut command = scratch.command("compare -s earley -s cyk in.txt --html - -g");
    let page =
        String::from_utf8(command.arg(scratch.path("g.cfg")).output().unwrap().stdout).unwrap();
    assert!(page.contains("compare · g.cfg<") && page.contains(">58,786<"));
}

#[test]
fn a_schema_that_uses_no_grammar_needs_none() {
    let scratch = Scratch::new();
    let rules = "#[input] relation spare(Pos);\n#[item] relation pair(Pos);\nrelation goal();\n\
                 pair(k) <-- token(0, w, j), token(j, w, k);\ngoal() <-- pair(n), length(n);\n\
                 goal() <-- spare(n), length(n);\n";
    scratch.write("twice.dl", rules);
    scratch.write("in.txt", "a a\na b\n");
    scratch.write("suite", "True : a a\nFalse : a b\n");
    scratch.write("f.json", r#"{"facts": {"spare": [[1]]}, "inputs": []}"#);
    let run = scratch.run("batch -s twice.dl in.txt").ends(0, "");
    assert_eq!(run.column("verdict"), json!(["accept", "reject"]));
    assert_eq!(run.column("unknown_words"), json!([null, null]));
    scratch.write("one.txt", "b\n");
    for command in ["batch one.txt", "compare --json one.txt", "compare --json --sentence b"] {
        let run = scratch.run(&format!("{command} -s twice.dl -g f.json")).ends(0, "");
        assert_eq!(run.column("verdict"), json!(["accept"]), "{command}");
    }
    scratch.run("test -s twice.dl suite").ends(0, "");
    scratch.run("compare -s twice.dl -s twice.dl in.txt").ends(0, "");
    scratch.run("compare -s twice.dl -s twice.dl --sentence a").ends(0, "");
    for command in ["parse", "explain"] {
        scratch.run(&format!("{command} -s twice.dl --chars aa")).ends(0, "");
        scratch.run(&format!("{command} -s twice.dl -g f.json b")).ends(0, "");
        let out = scratch.run(&format!("{command} -s twice.dl b")).ends(1, "").out;
        assert!(out.starts_with("reject: the rules of `twice` find no proof\n"), "{out}");
        scratch.run(&format!("{command} -s earley a")).ends(2, "give one with -g");
    }
    scratch.run("compare -s twice.dl -s earley in.txt").ends(2, "no grammar");
}

/// The Spark example is tested on the same lines, in python/tests/test_many.py.
#[test]
fn the_rarer_line_ends_count_as_lines() {
    let scratch = Scratch::new();
    scratch.write("in.txt", "a\u{2028}b\n\u{2029}\nc\u{85}\nd\n");
    assert_eq!(scratch.run("batch -g english.cfg in.txt").column("id"), json!([1, 2, 4, 6]));
}
