//! Names the flags that would turn a rejection into an accept.

use chartlog::display::printable;
use chartlog::{Cure, Input, Parser};

use crate::terminal;

/// The flags, as they are typed in a shell.
pub fn flags(cure: &Cure) -> String {
    let start = cure.start.as_ref().map(|start| {
        let is_plain = start.chars().all(|it| it.is_alphanumeric() || "_-/+.".contains(it));
        let typed =
            if is_plain { start.clone() } else { format!("'{}'", start.replace('\'', r"'\''")) };
        format!("--start{}{}", if start.starts_with('-') { '=' } else { ' ' }, printable(&typed))
    });
    let switches = [(cure.tokenize, "--tokenize"), (cure.ignore_case, "--ignore-case")];
    let switches = switches.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
    switches.chain(start).collect::<Vec<_>>().join(" ")
}

/// How many rejected inputs of a run are tried.
pub const MOST_TRIED: usize = 3;

/// An input that was rejected, with what is needed to try it again.
pub struct Rejected {
    parser: Parser,
    input: Input,
    id: String,
}

impl Rejected {
    pub fn new(parser: &Parser, input: &Input, id: &str) -> Rejected {
        Rejected { parser: parser.clone(), input: input.clone(), id: id.to_owned() }
    }
}

/// For a run that rejected most inputs: warns once, if some flags would make one of these pass.
pub fn suggest_for_many(rejected: impl IntoIterator<Item = Rejected>) {
    let cure_of = |it: Rejected| Some((it.parser.parse(it.input).ok()?.cure()?, it.id));
    if let Some((cure, id)) = rejected.into_iter().take(MOST_TRIED).find_map(cure_of) {
        let flags = flags(&cure);
        terminal::warn(&format!("most inputs are rejected; input {id} is accepted with {flags}"));
    }
}
