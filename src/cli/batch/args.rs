//! The arguments of `chartlog batch`.

use std::path::{Path, PathBuf};

use chartlog::{Request, Result, Schema};

use crate::options::{FormatName, LimitOptions, Reading, SchemaChoice, Threads, Tokens};

const AFTER_HELP: &str = "\
Example:
  chartlog batch -g examples/english.cfg --count examples/english.txt

Exit status: 0 if every input was read, whatever its verdict; otherwise 2.";

/// Parse many inputs, and print one JSON line for each
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Fact files, JSON Lines or sentence files; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// A text grammar, or a fact file whose grammar is used [default: each fact file's own]
    #[arg(short, long, value_name = "FILE")]
    pub(super) grammar: Option<PathBuf>,
    /// Write the records to this file, and a journal for --resume to FILE.resume
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Keep the records that an interrupted run has left in the output, and add the rest
    #[arg(long, requires = "output")]
    pub(super) resume: bool,
    /// Read every file in this format [default: by its name, or a pipe by its content]
    #[arg(long, value_name = "FORMAT")]
    pub(super) input_format: Option<FormatName>,
    /// Show no progress bar and no summary
    #[arg(short, long)]
    pub(super) quiet: bool,
    /// Changes nothing: the records are always JSON
    #[arg(long = "json")]
    _json: bool,
    #[command(flatten)]
    pub(super) schema: SchemaChoice,
    #[command(flatten)]
    pub(super) threads: Threads,
    #[command(flatten)]
    pub(super) request: Request,
    #[command(flatten)]
    pub(super) reading: Reading,
    #[command(flatten)]
    pub(super) tokens: Tokens,
    #[command(flatten)]
    pub(super) limits: LimitOptions,
}

impl Args {
    pub(super) fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != "-")
    }

    pub(super) fn check_queries(&self, schema: Schema) -> Result<Schema> {
        self.request.query.iter().try_for_each(|relation| schema.check_relation(relation))?;
        Ok(schema)
    }
}
