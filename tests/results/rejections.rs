//! Where a sentence went wrong, and what could have come there.

use crate::support::grammars::{RandomGrammar, WORDS, sentences};
use chartlog::{Grammar, Input, Parser, ParserOptions, Schema, Verdict};

/// Whether some sentence begins with `prefix`: CYK finds one in a lattice that goes on with anything.
fn can_continue(cyk: &Parser, prefix: &[&str]) -> bool {
    const LONGEST_REST: u32 = 24;
    let (known, end) = (prefix.len() as u32, prefix.len() as u32 + LONGEST_REST);
    let mut edges: Vec<_> = prefix.iter().zip(0..).map(|(&word, at)| (at, at + 1, word)).collect();
    edges
        .extend((known..end).flat_map(|at| {
            WORDS.into_iter().flat_map(move |it| [(at, at + 1, it), (at, end, it)])
        }));
    let inputs = [Input::from_tokens(prefix), Input::from_edges(edges).unwrap()];
    inputs.into_iter().any(|input| cyk.parse(input).unwrap().verdict() == Verdict::Accept)
}

#[test]
fn position_and_words_are_exact_on_random_grammars() {
    let mut rejected = 0;
    for grammar in (0..60).map(|seed| RandomGrammar::context_free(seed).load()) {
        let cyk = Parser::new(&grammar, &Schema::built_in("cyk").unwrap());
        for words in sentences(3) {
            let Some(expected) = cyk.parse(Input::from_tokens(&words)).unwrap().expected().unwrap()
            else {
                continue;
            };
            let position =
                (1..=words.len()).take_while(|&it| can_continue(&cyk, &words[..it])).count();
            let next = WORDS
                .into_iter()
                .filter(|&word| can_continue(&cyk, &[&words[..position], &[word]].concat()));
            let next: Vec<String> = next.map(String::from).collect();
            assert_eq!(
                (expected.position as usize, expected.words),
                (position, next),
                "{words:?} with\n{grammar}"
            );
            rejected += 1;
        }
    }
    assert!(rejected > 300);
}

#[test]
fn unknown_words_are_named_with_near_spellings() {
    let (grammar, schema) =
        (Grammar::load("examples/english.cfg").unwrap(), Schema::built_in("earley").unwrap());
    let parse = Parser::new(&grammar, &schema).parse("She saw a telscope with a telscope").unwrap();
    assert_eq!(parse.unknown_words().collect::<Vec<_>>(), ["She", "telscope"]);
    assert_eq!(
        (parse.verdict(), parse.parser().grammar().near_words("telscope")),
        (Verdict::Reject, vec!["telescope"])
    );

    let mut options = ParserOptions::default();
    options.ignore_case = true;
    let parse = Parser::with_options(&grammar, &schema, &options).parse("She SAW he").unwrap();
    assert_eq!(parse.trees(1).unwrap()[0].to_string(), "(S (NP she) (VP (V saw) (NP he)))");
}
