//! What `parse` and `explain` say to a person: `report.rs` about any result, `rejection.rs` about
//! where a sentence fails, `cure.rs` about flags that would help,
//! `prefix.rs` about surprisal and next words, and `tuples.rs` about a
//! queried relation. Trees, proofs and tables are drawn by `chartlog::display`.

pub mod cure;
mod prefix;
mod rejection;
pub mod report;
mod tuples;
