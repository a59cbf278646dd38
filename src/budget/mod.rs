//! Limits on time and memory.
//!
//! [`Limits`] is what a user asks for. A [`Budget`] is what is left of that for one piece of work:
//! recognition, a search for proofs, a pass over the forest or writing out an answer. Start with
//! `spending.rs`. An [`Interrupt`] ends a budget early.

mod interrupt;
mod limits;
mod spending;

pub use interrupt::Interrupt;
pub use limits::Limits;
pub use spending::{Budget, Stop};
