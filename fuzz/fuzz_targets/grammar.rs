//! Any text is a grammar or an error, and a grammar survives being written in either format.

#![no_main]

use std::io::Cursor;

use chartlog::{Facts, Grammar, InputFile, ReadOptions, write_fact_file};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let grammar = match Grammar::from_text(text) {
        Ok(grammar) => grammar,
        Err(error) => return assert!(error.report(false).starts_with("error")),
    };
    for warning in grammar.warnings() {
        assert!(warning.report(false).starts_with("warning"));
    }
    assert_eq!(Grammar::from_text(&grammar.to_string()).as_ref(), Ok(&grammar));

    let mut json = Vec::new();
    write_fact_file(&mut json, &grammar, &Facts::new(), []).unwrap();
    let file = InputFile::from_reader("facts", Cursor::new(json), &ReadOptions::default()).unwrap();
    assert_eq!(file.grammar(), Some(&grammar));
});
