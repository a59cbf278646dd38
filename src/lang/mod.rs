//! The rule language: from the text of a rule file to a plan, and from there to ascent or LaTeX.
//!
//! `build.rs` compiles this folder too, so it uses nothing of the crate but its errors.

pub mod ascent;
mod attributes;
mod check;
mod contributors;
mod factor;
mod flatten;
pub mod given;
mod ids;
pub mod include;
pub mod latex;
mod lexer;
pub mod ops;
pub mod plan;
pub mod program;
mod reader;
mod roles;
mod strata;
pub mod syntax;
pub mod template;
mod types;
pub mod weight;

use crate::error::Result;

/// Reads, checks and plans a rule file with all that it includes.
pub fn compile(root: include::RuleText, library: &dyn include::Library) -> Result<plan::Plan> {
    let (sources, statements) = include::load(root, library)?;
    plan::plan(check::check(sources, statements)?)
}
