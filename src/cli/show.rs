//! What `parse` and `explain` say to a person: `report.rs` about any result, and `rejection.rs`
//! about where a sentence fails. Trees, proofs and tables are drawn by `chartlog::display`.

mod rejection;
pub mod report;
