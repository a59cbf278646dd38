//! Any text is a schema or an error that can be shown.

#![no_main]

use chartlog::Schema;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = Schema::from_rules(text) {
        assert!(error.report(false).starts_with("error"));
    }
});
