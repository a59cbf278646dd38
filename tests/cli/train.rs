//! `train`, and the flags and hints for reading sentences.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use chartlog::Grammar;

use crate::scratch::Scratch;

#[test]
fn training_reports_each_round_and_what_it_leaves_out() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> 'a' S | 'b'");
    scratch.write("in.txt", "a a a b\nb a\n");
    let run = scratch.run("train -g g.cfg in.txt -o out.pcfg");
    let run = run.ends(0, "round 1: log-likelihood -2.772589 of 1 input; 1 without a parse");
    assert!(run.err.contains("no parse were left out: 1 (ids: 2)") && !run.err.contains("round 4"));
    assert_eq!(scratch.read("out.pcfg"), "%start S\nS -> 'a' S [0.75]\nS -> 'b' [0.25]\n");
    assert_eq!(scratch.run_reading("train -g g.cfg -", "in.txt").out, scratch.read("out.pcfg"));

    scratch.run("train -g g.cfg in.txt -o g.cfg").ends(2, "would overwrite g.cfg");
    scratch.write("long.txt", format!("b\n{}b", "a ".repeat(500)));
    scratch
        .run("train -g g.cfg long.txt --max-items 100")
        .ends(3, "reached a limit were left out: 1");
    scratch.write("capitals.txt", "A B");
    scratch.run("train -g g.cfg capitals.txt -o none.pcfg").ends(1, "with --ignore-case");
    assert!(!scratch.path("none.pcfg").exists());
}

#[test]
fn a_killed_run_leaves_a_finished_round() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> S S [2] | S T | 'a' | 'b'\nT -> T S | 'a' [3] | 'b'");
    scratch.write("in.txt", "a b b a b a a a b b a\nb b b b a\n".repeat(20));
    let mut command = scratch.command("train -g g.cfg in.txt -o out --rounds 100000 --tolerance 0");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().starts_with("round 3:")));
    child.kill().unwrap();
    child.wait().unwrap();
    let grammar = Grammar::load(scratch.path("out")).unwrap();
    assert_eq!(grammar.production_count(), 7);
}

#[test]
fn a_treebank_grammar_parses_new_words() {
    let scratch = Scratch::new();
    scratch.write("t.mrg", "(S (N-SBJ ann) (V ran) (# #))\n(S (N bo) (V ran) (# #))");
    scratch.run("train --from-trees --strip-functions --rare 1 t.mrg -o g").ends(0, "from 2 trees");
    scratch.write("in.txt", "cy ran#");
    let run = scratch.run("batch -g g in.txt --tokenize --unknown <unk> --trees 1").ends(0, "");
    assert!(run.out.contains(r##"["S",["N","cy"],["V","ran"],["#","#"]]"##), "{run:?}");
    scratch.run("batch -g g in.txt --unknown unk").ends(2, "--unknown names `unk`");
}

#[test]
fn every_command_that_reads_sentences_can_tokenise_or_says_that_it_would_help() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> N 'bark' '.'\nN -> 'dogs' | '?'");
    scratch.write("in.txt", "wugs bark.\n");
    scratch.write("in.suite", "1 : wugs bark.\n");
    for command in [
        "parse -",
        "explain -",
        "batch -",
        "test in.suite",
        "compare -s earley -s cyk -",
        "train -",
    ] {
        let run =
            scratch.run_reading(&format!("{command} -g g.cfg --tokenize --unknown ?"), "in.txt");
        assert!(run.status == Some(0) && !run.out.contains("reject"), "{command}: {run:?}");
        let run = scratch.run_reading(&format!("{command} -g g.cfg --unknown ?"), "in.txt");
        let has_hint = (run.out.clone() + &run.err).contains("with --tokenize");
        assert!(has_hint || command.starts_with("compare"), "{command}: {run:?}");
    }
    assert!(
        scratch.run("facts -g g.cfg in.txt --tokenize").out.contains(r#"["wugs", "bark", "."]"#)
    );
}

#[test]
fn a_fact_of_the_wrong_type_gets_its_line_wherever_it_stands() {
    let scratch = Scratch::new();
    scratch.write("s.dl", "#[input] relation mark(Pos);\ngoal() <-- mark(0);");
    scratch.write(
        "shared.json",
        "{\"facts\": {\"mark\": [[0],\n[\"x\"]]},\n\"inputs\": [{\"text\": \"a\"}]}",
    );
    scratch
        .write("own.json", "{\"inputs\": [{\"text\": \"a\",\n\"facts\": {\"mark\": [[\"x\"]]}}]}");
    for command in ["batch", "parse a -g", "compare -s s.dl"] {
        for (file, place) in [("shared.json", "shared.json:2:1"), ("own.json", "own.json:2:20")] {
            let run = scratch.run(&format!("{command} {file} -s s.dl"));
            assert!((run.out.clone() + &run.err).contains(place), "{command} {file}: {run:?}");
        }
    }
}

#[test]
fn a_rejection_under_chars_points_at_its_character() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> 'if' L | L\nL -> 'i' | 'f'");
    let run = scratch.run("parse -g g.cfg --chars ifff").ends(1, "");
    assert!(run.out.contains("no sentence continues with 'f' (token 4)"), "{run:?}");
}

#[test]
fn training_and_testing_warn_once_of_faulty_rules() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> 'a' S | 'b'");
    scratch.write("in.txt", "a b\na a b\n");
    scratch.write("g.suite", "2: a b\n4: a a b\n");
    let twice = "relation copy(Dotted, Pos, Pos); copy(d, i, j) <-- item(d, i, j);
        item(e, i, k) <-- copy(d, i, j), dot(d, a, e), token(j, a, k);";
    scratch.write("twice.dl", format!("include!(\"earley\"); {twice}"));
    for command in ["train -g g.cfg -s twice.dl in.txt -q", "test -g g.cfg -s twice.dl g.suite"] {
        let run = scratch.run(command);
        assert_eq!(run.err.matches("has several proofs").count(), 1, "{run:?}");
    }
}

#[test]
fn training_does_not_advise_a_schema_without_a_grammar() {
    let scratch = Scratch::new();
    scratch.run("train -s eisner english.txt").ends(2, "`eisner` uses no grammar");
    assert!(!scratch.run("train english.txt").ends(2, "give one with -g").err.contains("-s"));
}
