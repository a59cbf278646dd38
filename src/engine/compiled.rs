//! The files under `rules/`, with the ascent programs that the build script made of them.

use super::frame::Frame;

pub struct RuleFile {
    /// The path under `rules/`, without `.dl`.
    pub name: &'static str,
    pub text: &'static str,
    /// One function for each stratum of the file's plan, or none if the build did not compile it.
    pub(super) strata: &'static [for<'a> fn(&'a Frame<'a>)],
}

impl RuleFile {
    pub fn is_compiled(&self) -> bool {
        !self.strata.is_empty()
    }
}

pub use generated::RULE_FILES;

#[allow(unused, for_loops_over_fallibles, non_snake_case, clippy::all)]
mod generated {
    use super::super::lists::Lists;
    use super::super::{agenda, provider};
    use super::{Frame, RuleFile};
    use crate::lang::syntax::Arithmetic;
    use crate::lang::unification::Operation;

    include!(concat!(env!("OUT_DIR"), "/rules.rs"));
}
