//! Result records: what was found for one input, in the form that is written as JSON.
//!
//! A [`Request`] (`request.rs`) says what to compute, and a [`Record`] (`result.rs`) holds the
//! answers, some in the types of `parts.rs`. `json.rs` writes JSON that is safe to print, and
//! `many.rs` makes the records of many inputs on several threads.
//!
//! To add a result, add a field at the end of `Request`, which is thereby a flag of the command and
//! a keyword in Python. Then add a field to `Record`, fill it in `Record::add_answers`, and describe
//! it in docs/record.schema.json. `src/cli/show/report.rs` shows it to a person.

mod json;
mod many;
mod parts;
mod request;
mod result;

pub use json::{JsonWriter, write_json_line};
pub use parts::{LogWeight, TreeRecord, TupleRecord};
pub use request::Request;
pub use result::Record;
