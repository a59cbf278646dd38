//! The rule language, the two engines, and the schemata in `rules/`.

mod crepe_baseline;
mod engines;
mod features;
mod language;
mod random_programs;
mod rule_files;
mod schemata;

#[path = "../support/mod.rs"]
mod support;
