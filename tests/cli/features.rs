//! Feature grammars on the command line.

use serde_json::json;

use crate::scratch::{Run, Scratch};

const GRAMMAR: &str = "\
S[SEM=<?v(?n)>] -> N[SEM=?n, NUM=?k] V[SEM=?v, NUM=?k]
N[SEM=<kim>, NUM=sg] -> 'Kim'
V[SEM=<\\x.(run(x) -> move(x))>, NUM=sg] -> 'runs'
V[NUM=pl] -> 'run' | 'walk'
N[NUM=pl] -> 'we'
";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("g.fcfg", GRAMMAR);
    scratch.write("in.txt", "Kim runs\nKim run\n");
    scratch
}

#[test]
fn a_logical_expression_is_refused_with_the_flag_that_drops_it() {
    scratch().run("parse -g g.fcfg Kim").ends(2, "--drop-feature SEM");
}

#[test]
fn trees_show_features_unless_they_are_to_be_bare() {
    let penn = |flags: &str| {
        let command = format!("parse -g g.fcfg --drop-feature SEM --format penn {flags}");
        Run::from(scratch().command(&command).arg("Kim runs").output().unwrap()).out
    };
    assert_eq!(penn(""), "(S (N[NUM=sg] Kim) (V[NUM=sg] runs))\n");
    assert_eq!(penn("--bare"), "(S (N Kim) (V runs))\n");
    let run = scratch().run("batch -g g.fcfg --drop-feature SEM --trees 1 --bare in.txt");
    assert_eq!(run.records()[0]["trees"][0]["tree"], json!(["S", ["N", "Kim"], ["V", "runs"]]));
}

#[test]
fn records_and_suites_tell_the_clash() {
    let scratch = scratch();
    let run = scratch.run("batch -g g.fcfg --drop-feature SEM --expected in.txt");
    let side = json!({"value": "pl", "production": "V -> 'run'", "line": 4, "words": "run"});
    assert_eq!(run.records()[1]["clashes"][0]["sides"][1], side);
    scratch.write("my.suite", "1: Kim run\n0: we runs\n");
    let run = scratch.run("test -g g.fcfg --drop-feature SEM my.suite");
    assert!(run.out.contains("  NUM is sg in `Kim` and pl in `run`\n"), "{}", run.out);
    assert!(!run.out.contains("`we`"), "{}", run.out);
}

#[test]
fn a_fact_file_gives_the_same_records() {
    let scratch = scratch();
    scratch.write("all.json", scratch.run("facts -g g.fcfg --drop-feature SEM in.txt").out);
    let from_text = scratch.run("batch -g g.fcfg --drop-feature SEM --trees 2 in.txt").records();
    assert_eq!(from_text.len(), 2);
    assert_eq!(scratch.run("batch --trees 2 all.json").records(), from_text);
}
