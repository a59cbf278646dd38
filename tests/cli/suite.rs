//! `chartlog test`, as a user runs it.

use crate::scratch::Scratch;
use serde_json::json;

#[test]
fn the_example_suite_passes() {
    let run = Scratch::new().run("test -g english.cfg english.suite");
    assert_eq!(run.ends(0, "").out, "4 of 4 passed\n");
}

#[test]
fn mismatches_are_listed_with_their_lines() {
    let scratch = Scratch::new();
    scratch.write("s", "# two slips\n2 : he met a man\nTrue : he met a dog\nFalse : he\nhe\n");
    let expected = "\
s:2: expected 2, found 1: he met a man
s:3: expected True, found False: he met a dog
  not in the grammar: dog
1 of 3 passed; 1 without an expectation
";
    assert_eq!(scratch.run("test -g english.cfg s").ends(1, "").out, expected);
    let run = scratch.run("test -g english.cfg --json s").ends(1, "1 of 3 passed");
    assert_eq!(run.column("passed"), json!([false, false, true, null]));
    assert_eq!(run.column("id"), json!([2, 3, 4, 5]));
}

#[test]
fn an_uncertain_result_never_passes() {
    let scratch = Scratch::new();
    scratch.write("s", "0 : he met a man with\nFalse : he met a man with\n");
    scratch.write("indices.cfg", "S -> A[X]\nA[X] -> 'he'\n");
    for (options, verdict) in
        [("-g english.cfg --max-items 2", "unknown"), ("-g indices.cfg -s earley", "unsupported")]
    {
        let run = scratch.run(&format!("test {options} s")).ends(1, "");
        assert_eq!(run.out.matches(&format!("found {verdict}")).count(), 2, "{run:?}");
    }
}

#[test]
fn a_suite_that_checks_nothing_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("s", "# nothing yet\n");
    scratch.run("test -g english.cfg s").ends(2, "no sentences");
    scratch.run("test -g english.cfg english.txt").ends(2, "says what to expect");
}
