//! The options of the commands that take one sentence.

use std::path::PathBuf;

use chartlog::{Grammar, Input, InputFile, Parse, Result};

use crate::files::unused_facts::UnusedFacts;
use crate::options::{FormatName, LimitOptions, Reading, SchemaChoice, Tokens};
use crate::terminal;

#[derive(clap::Args)]
pub struct Sentence {
    /// The sentence, in quotes; - reads it from standard input
    sentence: String,
    /// A text grammar, or a fact file whose grammar is used
    #[arg(short, long, value_name = "FILE")]
    grammar: PathBuf,
    #[command(flatten)]
    schema: SchemaChoice,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    tokens: Tokens,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Sentence {
    /// Fails before any parsing if the schema lacks one of the `queried` relations.
    pub fn parse(&self, queried: &[String]) -> Result<Parse> {
        let grammar = self.reading.load(&self.grammar)?;
        let schema = self.schema.load(&grammar)?;
        queried.iter().try_for_each(|relation| schema.check_relation(relation))?;
        UnusedFacts::default().warn(grammar.facts(), [&schema]);
        let input = self.input(&grammar)?;
        self.tokens.parser(&grammar, &schema, self.limits.limits()).parse(input)
    }

    fn input(&self, grammar: &Grammar) -> Result<Input> {
        let options = self.tokens.options(&self.reading, Some(FormatName::Sentences));
        if self.sentence != "-" {
            return Ok(grammar.input(&self.sentence, &options));
        }
        let mut file = InputFile::open("-", &options)?;
        file.split_for(grammar);
        let lines: Vec<Input> =
            file.by_ref().map(|line| line.into_input()).collect::<Result<_>>()?;
        terminal::warn_of(&file.take_warnings());
        Ok(Input::from_tokens(lines.iter().flat_map(Input::edges).map(|(_, _, word)| word)))
    }
}
