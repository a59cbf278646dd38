//! What to compute for each input. The comment on a field is also the help of its flag.

use serde::{Deserialize, Serialize};

/// What a [`Record`](crate::Record) holds beyond the verdict. The default asks for nothing.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Results"))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Request {
    /// Count the trees, exactly
    #[cfg_attr(feature = "cli", arg(long))]
    pub count: bool,
    /// Give up to K trees, best first
    #[cfg_attr(feature = "cli", arg(long, value_name = "K"))]
    pub trees: Option<usize>,
    /// Give the log of the sum of all trees' weights
    #[cfg_attr(feature = "cli", arg(long))]
    pub inside: bool,
    /// On a rejection, give the position and the words that could have come there
    #[cfg_attr(feature = "cli", arg(long))]
    pub expected: bool,
    /// Give the time, the inferences, and the work of each rule
    #[cfg_attr(feature = "cli", arg(long))]
    pub stats: bool,
    /// Give the tuples of a relation; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "RELATION"))]
    pub query: Vec<String>,
    /// Give, for each k, the log of the weight of all sentences that begin with the first k words
    #[cfg_attr(feature = "cli", arg(long))]
    pub prefix: bool,
    /// Give the words that can follow the input, with their probabilities
    #[cfg_attr(feature = "cli", arg(long))]
    pub next: bool,
}
