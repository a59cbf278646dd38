//! `chartlog batch` and `chartlog facts`, as a user runs them.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::scratch::{Run, Scratch};
use serde_json::json;

#[test]
fn output_is_the_same_on_any_number_of_threads() {
    let scratch = Scratch::new();
    scratch.write("many.txt", scratch.read("english.txt").repeat(100));
    let run = |threads| scratch.run(&format!("batch -g english.pcfg --trees 2 many.txt {threads}"));
    let one = run("-j 1").ends(0, "400 accept, 100 reject");
    assert_eq!(one.column("id"), json!(Vec::from_iter(1..=500)));
    assert_eq!(run("-j 7").out, one.out);
    let quiet = run("--quiet --json");
    assert_eq!((quiet.out, quiet.err), (one.out, String::new()));
}

#[test]
fn the_work_is_done_even_if_no_thread_starts() {
    let scratch = Scratch::new();
    let mut command = scratch.command("batch -j 4 english.json");
    let run = Run::from(command.env("RUST_MIN_STACK", (1u64 << 60).to_string()).output().unwrap());
    assert_eq!(run.ends(0, "4 inputs").out, scratch.run("batch english.json").out);
}

#[test]
fn each_line_of_a_pipe_is_answered_before_the_next() {
    let scratch = Scratch::new();
    for threads in [1, 3] {
        let mut command = scratch.command(&format!("batch -q -g english.cfg -j {threads} -"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for (sentence, verdict) in [("he", "reject"), ("he met a man", "accept")] {
            writeln!(child.stdin.as_ref().unwrap(), "{sentence}").unwrap();
            assert!(answers.next().unwrap().unwrap().contains(verdict));
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_bad_input_or_file_costs_only_itself() {
    let scratch = Scratch::new();
    scratch.write("in.jsonl", "{\"txet\": \"he\"}\n{\"text\": \"he met a man\"}\n");
    let run = scratch.run("batch -g english.cfg in.jsonl absent.txt in.jsonl");
    let run = run.ends(2, "in.jsonl:1:2").ends(2, "^").ends(2, "absent.txt");
    assert_eq!(run.column("verdict"), json!(["error", "accept", "error", "accept"]));
    assert_eq!(run.records()[0]["file"], "in.jsonl");
    assert_eq!(scratch.run("batch -g english.cfg in.jsonl").column("file"), json!([null, null]));
}

#[test]
fn an_explosive_input_costs_only_its_record() {
    let scratch = Scratch::new();
    let productions = "S -> 'a' S[X] | 'a' S[Y] | A\nA[X] -> 'b' A\nA[Y] -> 'c' A\nA ->";
    scratch.write("g.cfg", format!("%formalism indexed\n{productions}\n"));
    scratch.write("in.txt", format!("{}{}\na b\n", "a ".repeat(60), "b ".repeat(60)));
    let run = scratch.run("batch -g g.cfg --max-items 50000 in.txt").ends(0, "1 unknown");
    assert_eq!(run.column("verdict"), json!(["unknown", "accept"]));
}

#[test]
fn a_given_grammar_wins_and_one_is_needed() {
    let scratch = Scratch::new();
    scratch.write("a.cfg", "S -> 'a'");
    scratch.run("batch -g a.cfg english.json").ends(0, ": 4 reject");
    scratch.run("batch english.txt").ends(2, "no grammar for english.txt");
}

#[test]
fn the_format_can_be_named() {
    let scratch = Scratch::new();
    scratch.write("in.log", r#"{"text": "he met a man"}"#);
    scratch.run("batch -g english.cfg --input-format jsonl in.log").ends(0, "1 accept");
}

#[test]
fn mistyped_relations_are_named() {
    let scratch = Scratch::new();
    let run = scratch.run("batch --query gaol english.json").ends(2, "did you mean `goal`");
    assert_eq!(run.out, "");

    scratch.write("own.dl", "include!(\"earley\");\n#[input] relation bracket(Pos, Pos);\n");
    scratch.write("in.jsonl", "{\"text\": \"he\", \"facts\": {\"braket\": [[0, 1]]}}\n".repeat(3));
    let run = scratch.run("batch -g english.cfg -s own.dl in.jsonl").ends(0, "mean `bracket`");
    assert_eq!(run.err.matches("mean `bracket`").count(), 1);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new();
    scratch.write("many.txt", scratch.read("english.txt").repeat(2000));
    for command in ["batch", "facts"] {
        let mut command = scratch.command(&format!("{command} -g english.cfg many.txt"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(Run::from(child.wait_with_output().unwrap()).ends(0, "").err, "");
    }
}

#[test]
fn a_closed_pipe_does_not_hide_a_negative_result() {
    let scratch = Scratch::new();
    scratch.write("lax.dl", "include!(\"earley\");\ngoal() <-- length(1);");
    scratch.write("one.suite", "1 : she she");
    let commands = [
        "parse she",
        "explain she",
        "test one.suite",
        "verify -s lax.dl --max-length 1",
        "compare -s lax.dl -s cyk --sentence she",
    ];
    for command in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = scratch.command(&format!("{command} -g english.cfg")).stdout(writer).output();
        assert_eq!(Run::from(output.unwrap()).ends(1, "").err, "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let scratch = Scratch::new();
    for command in ["batch english.json", "facts english.json"] {
        scratch.run(&format!("{command} -o /dev/full")).ends(2, "cannot write /dev/full");
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        Run::from(scratch.command(command).stdout(full).output().unwrap()).ends(2, "cannot write");
    }
}

#[test]
fn an_output_never_overwrites_an_input() {
    let scratch = Scratch::new();
    fs::hard_link(scratch.path("english.txt"), scratch.path("link.txt")).unwrap();
    scratch.write("own.dl", "include!(\"part.dl\");\n");
    scratch.write("part.dl", "include!(\"earley\");\n");
    let refuses = |arguments: &str, output| {
        let before = scratch.read(output);
        let run = scratch.run_reading(&format!("{arguments} -o {output}"), "english.txt");
        run.ends(2, "would overwrite");
        assert_eq!(scratch.read(output), before);
    };
    for command in ["batch", "facts"] {
        refuses(&format!("{command} -g english.cfg english.txt"), "link.txt");
        refuses(&format!("{command} -g english.cfg -"), "english.txt");
        refuses(&format!("{command} -g english.cfg english.txt"), "english.cfg");
        refuses(&format!("{command} -g english.json english.txt"), "english.cfg");
        refuses(&format!("{command} -g english.pcfg english.txt english.json"), "english.cfg");
    }
    refuses("batch -s own.dl english.json", "own.dl");
    refuses("batch -s own.dl english.json", "part.dl");

    let appended = fs::File::options().append(true).open(scratch.path("english.txt")).unwrap();
    let mut command = scratch.command("batch -g english.cfg english.txt");
    Run::from(command.stdout(appended).output().unwrap()).ends(2, "would overwrite");
}

#[test]
fn a_fact_file_gives_the_records_of_what_it_was_made_from() {
    let scratch = Scratch::new();
    for inputs in ["english.txt", "english.json"] {
        scratch.run(&format!("facts -g english.pcfg {inputs} -o all.json")).ends(0, "");
        let direct = scratch.run(&format!("batch --trees 3 -g english.pcfg {inputs}"));
        assert_eq!(scratch.run("batch --trees 3 all.json").ends(0, "accept").out, direct.out);
    }
}

#[test]
fn facts_says_what_it_cannot_carry_over() {
    let scratch = Scratch::new();
    scratch.write("in.jsonl", "{\"text\": 7}\n{\"text\": \"he\"}\n");
    scratch.run("facts -g english.cfg in.jsonl -o all.json").ends(2, "left out: 1");
    assert_eq!(scratch.run("batch all.json").column("id"), json!([2]));
    scratch.write("other.json", r#"{"grammar": "english.pcfg", "facts": {"mark": [[1]]}}"#);
    scratch.run("facts english.json other.json").ends(2, "different grammars");
    scratch.run("facts -g english.cfg english.json other.json").ends(2, "different `facts`");
}

#[test]
fn paths_that_differ_only_in_case_count_for_themselves() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> 'a'");
    let edges = [r#"[0,1,"A"],[0,1,"a"]"#, r#"[0,1,"A",1],[0,1,"a",1]"#, r#"[0,1,"A"],[0,1,"A"]"#];
    scratch.write("in.jsonl", edges.map(|it| format!("{{\"edges\":[{it}]}}\n")).concat());
    let run = scratch.run("batch -g g.cfg --ignore-case --count in.jsonl").ends(0, "");
    assert_eq!(run.column("count"), json!(["2", "2", "1"]));
}

#[test]
fn a_query_says_that_a_limit_cut_it_short_even_if_the_rejection_is_certain() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> S S | 'a'");
    scratch.write("in.txt", "a a a a a a a a b\n");
    let record = |flags: &str| {
        scratch.run(&format!("batch -g g.cfg -s earley in.txt {flags}")).records().remove(0)
    };
    let cut = record("--max-items 20 --query item --count");
    assert_eq!((&cut["verdict"], cut.get("derivations")), (&json!("reject"), None));
    assert!(cut["reason"].as_str().unwrap().ends_with("raise --max-items"), "{cut}");
    assert!(["--max-items 20", "--query item"].iter().all(|it| record(it).get("reason").is_none()));
    let run = scratch.run("parse -g g.cfg -s earley --max-items 20 --query item --chars aaaaaab");
    assert!(run.out.contains("tuples may be missing"), "{run:?}");
}
