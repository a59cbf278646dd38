//! Any text is an error that can be shown, or a schema that can be printed and run.

#![no_main]

use std::time::Duration;

use chartlog::{Grammar, Parser, ParserOptions, Schema};

fn try_out(schema: &Schema) {
    assert!(schema.to_latex().contains("\\end{document}"));
    assert!(schema.to_ascent().contains("goal"));
    let grammar = Grammar::from_text("S -> S A | 'a'\nA -> 'b' |").unwrap();
    let mut options = ParserOptions::default();
    options.limits.max_items = 500;
    options.limits.timeout = Some(Duration::from_millis(50));
    let parse = Parser::with_options(&grammar, schema, &options).parse("a b").unwrap();
    // These may fail, but must not panic or hang.
    drop((parse.count(), parse.trees(2), parse.proof()));
    for relation in schema.relations() {
        parse.query(relation).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Schema::from_rules(text) {
        Ok(schema) => try_out(&schema),
        Err(error) => assert!(error.report(false).starts_with("error")),
    }
});
