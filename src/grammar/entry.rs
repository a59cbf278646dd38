//! One input of a file, and its form in JSON.

use super::Input;
use super::fact_reader::read_facts;
use super::input::Splitter;
use super::json::Json;
use super::lattice_json::read_lattice;
use crate::error::{Error, Result};

/// One input of an [`InputFile`](crate::InputFile), or the reason why it could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    id: String,
    meta: Option<String>,
    input: Result<Input>,
}

impl Entry {
    /// An entry whose id is `number`.
    pub fn new(number: usize, input: Result<Input>) -> Self {
        Self { id: number.to_string(), meta: None, input }
    }

    /// The id as JSON text: the input's own string or number exactly as it was written, or else
    /// the number of its line or position, counted from 1.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The input's `meta` as JSON text on one line.
    pub fn meta(&self) -> Option<&str> {
        self.meta.as_deref()
    }

    /// The input.
    ///
    /// # Errors
    ///
    /// If it was faulty. The other entries of its file are not affected.
    pub fn input(&self) -> Result<&Input, &Error> {
        self.input.as_ref()
    }

    /// Like [`input`](Self::input), by value.
    ///
    /// # Errors
    ///
    /// If the input was faulty.
    pub fn into_input(self) -> Result<Input> {
        self.input
    }

    /// Reads an input object. A faulty one keeps its id and `meta`, where they can be read.
    pub(super) fn from_json(json: Json<'_>, number: usize, splitter: Splitter) -> Self {
        let members = match json.members(r#"an input such as {"text": "a b"}"#) {
            Ok(members) => members,
            Err(error) => return Self::new(number, Err(error)),
        };
        let read = || {
            let keys = ["id", "text", "tokens", "edges", "final", "facts", "meta"];
            let [id, text, tokens, edges, finals, facts, meta] = members.select(keys)?;
            if let Some(id) = id.filter(|id| !is_id(id)) {
                return Err(id.expected("a string or a number as the id"));
            }
            meta.map_or(Ok(()), Json::check_depth)?;
            if let (Some(finals), None) = (finals, edges) {
                return Err(finals.error("only a lattice, given as `edges`, has final positions"));
            }
            let input = match (text, tokens, edges) {
                (Some(text), None, None) => splitter.split(&text.string("a string")?),
                (None, Some(tokens), None) => read_tokens(tokens)?,
                (None, None, Some(edges)) => read_lattice(edges, finals)?,
                _ => {
                    return Err(
                        json.error("an input needs exactly one of `text`, `tokens` and `edges`")
                    );
                }
            };
            let (facts, fact_places) = read_facts(facts)?;
            Ok(Input { facts, fact_places, ..input })
        };
        let id = members.get("id").filter(is_id);
        Self {
            id: id.map_or_else(|| number.to_string(), |id| id.text().to_owned()),
            meta: members.get("meta").filter(|meta| meta.check_depth().is_ok()).map(Json::compact),
            input: read(),
        }
    }
}

fn is_id(json: &Json<'_>) -> bool {
    json.is_string() || json.is_number()
}

fn read_tokens(json: Json<'_>) -> Result<Input> {
    let tokens = json.array("an array of tokens")?;
    let tokens = tokens.into_iter().map(|token| token.string("a token as a string"));
    Ok(Input::from_tokens(tokens.collect::<Result<Vec<_>>>()?))
}
