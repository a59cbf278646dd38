//! Text grammars: what they mean, and what is said about faulty ones.

use chartlog::{ErrorKind, Formalism, Grammar, Input, ReadOptions};

fn read(text: &str) -> Grammar {
    text.parse().unwrap_or_else(|error| panic!("{text}\n{error:?}"))
}

fn productions(text: &str) -> String {
    let shown = read(text).to_string();
    shown.lines().filter(|line| !line.starts_with('%')).collect::<Vec<_>>().join("; ")
}

#[test]
fn ways_to_type_one_grammar() {
    let plain = "S -> NP V\nNP -> NP NP | 'café' | 'niño'\nV -> 'über'\n";
    for (old, new) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\u{2028}"),
        ("\n", "\n\n"),
        ("\n", "  # it's a note \\\n"),
        ("->", "→"),
        ("->", "::="),
        (" -> ", "->"),
        (" -> ", "→"),
        (" -> ", "::="),
        ("'", "\""),
        (" ", "\t"),
        (" ", "\u{a0}"),
        (" | ", "|"),
        (" | ", " \\\n  | "),
        (" | ", " | \\ # note\n # more\n "),
        (" | ", "\n  | "),
        ("é", "e\u{301}"),
        ("S ", "\u{feff}% start S\nS "),
    ] {
        let grammar = read(&plain.replace(old, new));
        assert_eq!(grammar, read(plain), "{new:?}");
        assert_eq!(grammar.warnings(), [], "{new:?}");
    }
}

#[test]
fn corners_of_nltk_keep_their_meaning() {
    for (text, meaning) in [
        ("S -> A'b'C\"d\"", "S -> A 'b' C 'd'"),
        ("S -> A' B'", "S -> A ' B'"),
        ("S -> '#' '|' '\\' '->' \"it's\"", "S -> '#' '|' '\\' '->' \"it's\""),
        ("A->B -> C->D VP/NP X^<a-b> 1 'a'", "A->B -> C->D VP/NP X^<a-b> 1 'a'"),
        ("A->B \\\n -> 'a'", "A->B -> 'a'"),
        ("S -> | 'a'", "S -> ε; S -> 'a'"),
        ("S -> [.5] 'a' | A[0.25] B | [0.25]", "S -> 'a' [0.5]; S -> A B [0.25]; S -> ε [0.25]"),
        ("S -> 'a   \\\n   b'", "S -> 'a b'"),
        ("S -> A \\\n\nA -> 'a'", "S -> A; A -> 'a'"),
        ("S -> ε\nε -> 'e' |", "S -> ε; ε -> 'e'; ε ->"),
    ] {
        assert_eq!(productions(text), meaning);
    }
}

#[test]
fn what_nltk_does_not_read() {
    for (text, meaning) in [
        ("S -> PRP$ -LRB- , S+VP\n-LRB-->'('", "S -> PRP$ -LRB- , S+VP; -LRB- -> '('"),
        ("S -> N' N'' 'a'\nN' ->\nN''->'->'", "S -> N' N'' 'a'; N' -> ε; N'' -> '->'"),
        ("S -> ε 'a' ε", "S -> 'a'"),
        ("S[X]->S[ Y ][2] | 'a' [0]", "S[X] -> S[Y] [2.0]; S[X] -> 'a' [0.0]"),
        ("S -> 'a' [1e-3] | 'b'", "S -> 'a' [0.001]; S -> 'b' [1.0]"),
        ("S -> 'a' | 'a' [2] | 'a' [3] | 'b' | 'b'", "S -> 'a' [5.0]; S -> 'b' [1.0]"),
    ] {
        assert_eq!(productions(text), meaning);
    }
}

#[test]
fn formalism_follows_the_indices_unless_it_is_declared() {
    assert_eq!(read("S -> 'a'").formalism(), Formalism::ContextFree);
    assert_eq!(read("S -> S[X]").formalism(), Formalism::Sequential);
    assert_eq!(read("S -> S[X]\n%formalism indexed").formalism(), Formalism::Indexed);
}

#[test]
fn grammars_differ_in_any_part() {
    let texts =
        ["S -> S", "S -> 'S'", "S -> S [1]", "S -> S [2]", "S[X] -> S", "S -> S[X]", "S -> S S"];
    for (one, other) in texts.iter().flat_map(|one| texts.map(|other| (*one, other))) {
        assert_eq!(read(one) == read(other), one == other, "{one} and {other}");
    }
}

#[test]
fn faults_are_named_and_placed() {
    for (text, expected) in [
        ("S -> A\nA 'a'", "2:3: expected `->` after `A`"),
        ("S-->A", "1:2: expected `->` after `S`"),
        ("A B -> 'a'", "1:3: expected `->` after `A`; a left side is a single category"),
        ("| 'a'", "1:1: expected a category to start a production, found `|`"),
        ("S -> A -> B", "1:8: a production has only one arrow"),
        ("S -> A\n\nA -> 'a", "3:6: this quote is not closed"),
        ("S -> N' V", "1:7: this quote is not closed; `N'` is a name only if it has a production"),
        ("S -> 'it\\'s'", "1:9: quotes have no escapes; write \"it's\""),
        ("S -> ‘a’", "1:6: `‘` is a curly quote"),
        ("S -> A [B]", "1:8: `[B]` is not a weight"),
        ("S -> 'a';", "1:9: a production ends with its line"),
        ("S -> C# D", "1:7: a name cannot have `#` in it"),
        ("S -> NP[NUM=?n]", "1:8: this is a feature structure"),
        ("S[-INV] -> A", "1:2: this is a feature structure"),
        ("S/?x -> A", "1:3: this is a feature structure"),
        ("S -> A[X Y]", "1:7: a category pushes or pops one index at most"),
        ("S -> A[X][Y]", "1:10: a category pushes or pops one index at most"),
        ("S -> A[X", "1:7: this `[` is not closed"),
        ("S -> 'a' [-0.5]", "1:10: the weight `-0.5` is negative"),
        ("S -> 'a' [1e999]", "1:10: the weight `1e999` is not finite"),
        ("S -> 'a' [1e-999]", "1:10: the weight `1e-999` is too small to tell from 0"),
        ("S -> 'a' [NaN]", "1:10: the weight `NaN` is not a number"),
        ("S -> A[0,5]", "1:7: the weight `0,5` is not a number"),
        ("S -> [1e308] | [1e308]", "1:16: the weights of this production add up to infinity"),
        ("%strat S", "1:2: unknown directive `%strat`; did you mean `start`?"),
        ("%start S T", "1:10: expected the end of the line, found `T`"),
        (
            "%start Top\nTOP ->",
            "1:8: the start symbol `Top` has no productions; did you mean `TOP`?",
        ),
        ("%formalism linear", "1:12: unknown formalism `linear`"),
        ("%formalism context-free\nS[X] ->", "2:2: the grammar is declared context-free"),
    ] {
        let error = Grammar::from_text(text).unwrap_err();
        assert!(error.to_string().starts_with(&format!("<grammar>:{expected}")), "{error}");
        assert_eq!(error.kind(), ErrorKind::Grammar);
    }
}

#[test]
fn a_report_shows_the_line_with_a_caret() {
    let expected = "\
error: the weight `-1` is negative
 --> <grammar>:2:10
  |
2 | A -> 'é' [-1]
  |          ^^^^
  |
  = help: give a probability or a count, not its logarithm";
    assert_eq!(Grammar::from_text("S -> A\nA -> 'é' [-1]").unwrap_err().report(false), expected);
}

#[test]
fn each_kind_of_doubt_is_one_warning() {
    for (text, expected) in [
        (
            "S -> she 'ran'",
            "1:6: the category `she` has no productions; if it is a word, quote it: 'she'",
        ),
        ("Noun -> Nuon 's'", "1:9: the category `Nuon` has no productions; did you mean `Noun`?"),
        (
            "S -> a b c d e f g 'h'",
            "1:6: 7 categories have no productions: `a`, `b`, `c`, `d`, `e` and 2",
        ),
        ("S ->\nS -> |", "2:6: `S -> ε` was already given on line 1 (the first of 2 repeats)"),
        ("S -> ''", "1:6: this is a word of no letters"),
        ("S -> ' ' | 'New York'", "1:12: this word has white space in it"),
        ("S -> 'a' [.5] 'b' [.5]", "1:19: this weight replaces an earlier one"),
        ("%start A\n%start S\nS ->", "2:8: this replaces an earlier `%start`"),
        ("S -> 'a' [1.0]\nS -> 'b'", "2:1: a production of `S` has no weight, so it weighs 1"),
    ] {
        let grammar = read(text);
        let [warning] = grammar.warnings() else { panic!("{text}: {:?}", grammar.warnings()) };
        assert!(warning.to_string().starts_with(&format!("<grammar>:{expected}")), "{warning}");
    }
}

#[test]
fn a_grammar_needs_a_production() {
    let error = Grammar::from_text("# nothing\n").unwrap_err();
    assert!(error.to_string().starts_with("<grammar> has no productions"), "{error}");
}

#[test]
fn a_production_has_a_greatest_length() {
    let of_length = |length| Grammar::from_text(&format!("S ->{}", " 'a'".repeat(length)));
    assert!(of_length(10_000).is_ok());
    assert_eq!(of_length(10_001).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn the_start_symbol_can_be_changed() {
    let grammar = read("S -> Noun\nNoun -> 'a'");
    assert_eq!(grammar.with_start("Noun").unwrap().start(), "Noun");
    assert_eq!(
        grammar.with_start("noun").unwrap_err().to_string(),
        "the start symbol `noun` has no productions in <grammar>; did you mean `Noun`?"
    );
}

#[test]
fn spaces_are_characters_only_for_a_grammar_that_has_them() {
    let mut options = ReadOptions::default();
    options.chars = true;
    let input = |grammar| read(grammar).input("e\u{301} b", &options);
    assert_eq!(input("S -> 'b'"), Input::from_tokens(["é", "b"]));
    assert_eq!(input("S -> ' '"), Input::from_tokens(["é", " ", "b"]));
}

#[test]
fn an_index_without_its_push_or_pop_gets_a_warning() {
    let warnings = |text: &str| -> String {
        Grammar::from_text(text).unwrap().warnings().iter().map(ToString::to_string).collect()
    };
    assert!(warnings("S -> S[X] |\nS[x] ->").contains("the index `X` is pushed, but never popped"));
    assert!(
        warnings("S -> 'a'\nS[X] ->").contains(":2:2: the index `X` is popped, but never pushed")
    );
    assert_eq!(warnings("%formalism indexed\nS -> S[X] |"), "");
}

#[test]
fn a_production_inside_a_continued_word_defines_no_name() {
    let error = Grammar::from_text("S -> ε 'a \\\nε -> b'").unwrap_err();
    assert!(error.to_string().contains("1:6: `ε` has a production only inside a continued line"));
}
