//! `chartlog batch`: one JSON line for each input.

pub mod output;
pub mod sources;

use std::path::PathBuf;

use chartlog::{Error, ErrorKind, InputFile};

use crate::options::{LimitOptions, Reading, SchemaChoice, Threads, Tokens};
use crate::record::{Record, Request};
use crate::terminal::{self, Exit, Outcome};

/// Parse many inputs, and print one JSON line for each
#[derive(clap::Args)]
pub struct Args {
    /// Fact files, JSON Lines or sentence files; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A text grammar, or a fact file whose grammar is used
    #[arg(short, long, value_name = "FILE")]
    grammar: Option<PathBuf>,
    #[command(flatten)]
    schema: SchemaChoice,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    tokens: Tokens,
    #[command(flatten)]
    limits: LimitOptions,
}

pub fn run(args: &Args) -> Outcome {
    let mut exit = Exit::Done;
    for path in &args.files {
        let file = InputFile::open(path, &args.tokens.options(&args.reading, None))?;
        let grammar = match (&args.grammar, file.grammar()) {
            (Some(path), _) => args.reading.load(path)?,
            (None, Some(grammar)) => args.reading.adopt(grammar)?,
            (None, None) => {
                return Err(Error::new(ErrorKind::Usage, "give a grammar with -g").into());
            }
        };
        let schema = args.schema.load(&grammar)?;
        let parser = args
            .tokens
            .parser(&grammar, &schema, args.limits.limits())
            .with_facts(file.facts().clone())?;
        terminal::print(|out| {
            for entry in file {
                let record = Record::new(entry.id(), entry.meta(), schema.name());
                let record = match entry.into_input().and_then(|input| parser.parse(input)) {
                    Ok(parse) => record.with_parse(&parse, &args.request),
                    Err(error) => {
                        exit = Exit::Faulty;
                        record.with_error(&error)
                    }
                };
                serde_json::to_writer(&mut *out, &record).map_err(std::io::Error::from)?;
                writeln!(out)?;
            }
            Ok(())
        })?;
    }
    Ok(exit)
}
