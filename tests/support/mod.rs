//! What the integration tests share. Each test crate uses a part of it.
#![allow(dead_code)]

pub mod feature_oracle;
pub mod grammars;
pub mod oracle;

/// The built-in schemata that must find just the trees of a grammar's productions.
pub fn grammar_schemata() -> impl Iterator<Item = &'static str> {
    let reads_grammars = |name: &&str| {
        let schema = chartlog::Schema::built_in(name).unwrap();
        schema.uses_grammar() && !schema.mends_input()
    };
    chartlog::Schema::names().filter(reads_grammars)
}
