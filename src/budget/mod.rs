//! Limits on time and memory.
//!
//! [`Limits`] (`limits.rs`) is what a user asks for. A [`Budget`] (`spending.rs`) is what is left of
//! that for one piece of work: recognition, a search for proofs, a pass over the forest or writing
//! out an answer. An [`Interrupt`] (`interrupt.rs`) ends a budget early. Start with `spending.rs`.

mod interrupt;
mod limits;
mod spending;

pub use interrupt::Interrupt;
pub use limits::Limits;
pub use spending::{Budget, Stop};
