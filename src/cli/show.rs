//! Results as a person reads them, for every command that has such output.

pub mod draw;
pub mod export;
mod layout;
pub mod proof;
mod rejection;
pub mod report;
pub mod text;
