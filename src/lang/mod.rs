//! The rule language: from the text of a rule file to a plan, and from there to ascent or LaTeX.
//!
//! [`compile`] runs four passes, and is the place to start:
//!
//! | Pass | Files | Result |
//! |---|---|---|
//! | Read | `include`, `reader`, `bodies`, `expressions`, `cursor`, `lexer` | `syntax`: the statements as written |
//! | Check | `check`, `attributes`, `enums`, `flatten`, `types`, `quantify`, `roles`, `contributors` | `program`: typed relations and flat rules |
//! | Plan | `planner`, `views`, `strata`, `order`, `factor`, `timing` | `plan`: strata of steps, made of `ops` |
//! | Write | `ascent`, `latex` | text |
//!
//! `build.rs` compiles this folder too, so it uses nothing of the crate but its errors.

pub mod ascent;
mod attributes;
mod bodies;
mod check;
mod contributors;
mod cursor;
mod enums;
mod expressions;
mod factor;
mod flatten;
pub mod given;
mod ids;
pub mod include;
pub mod latex;
mod lexer;
pub mod ops;
mod order;
pub mod plan;
mod planner;
pub mod program;
mod quantify;
mod reader;
mod roles;
mod rule_text;
mod strata;
pub mod syntax;
pub mod template;
mod timing;
mod types;
pub mod unification;
mod views;
pub mod weight;

use crate::error::Result;

/// Reads, checks and plans a rule file with all that it includes.
pub fn compile(root: include::RuleText, library: &dyn include::Library) -> Result<plan::Plan> {
    let (sources, statements) = include::load(root, library)?;
    planner::plan(check::check(sources, statements)?)
}
