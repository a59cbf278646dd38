//! Any text is a test suite or an error that can be shown.

#![no_main]

use chartlog::Suite;

libfuzzer_sys::fuzz_target!(|text: &str| match Suite::from_text(text) {
    Ok(suite) => assert!(suite.cases().is_sorted_by(|one, next| one.line < next.line)),
    Err(error) => assert!(error.report(false).starts_with("error")),
});
