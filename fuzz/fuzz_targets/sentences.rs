//! Any sentence can be tokenised or spelt out for any words, and none of it gets lost.

#![no_main]

use chartlog::{Grammar, Input, ReadOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((words, sentence)) = text.split_once('\n') else { return };
    let Ok(grammar) = Grammar::from_text(&format!("%format gr\n1 S {words}")) else { return };
    for (chars, ignore_case) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut options = ReadOptions::default();
        (options.chars, options.tokenize, options.ignore_case) = (chars, !chars, ignore_case);
        let input = grammar.input(sentence, &options);
        // Tokenising may respell quotes and brackets.
        if !input.is_lattice()
            && sentence.is_ascii()
            && !sentence.contains(['"', '(', ')', '{', '}'])
        {
            let joined = |input: &Input| input.edges().map(|edge| edge.2).collect::<String>();
            assert_eq!(joined(&input), joined(&Input::from_text(sentence)));
        }
    }
});
