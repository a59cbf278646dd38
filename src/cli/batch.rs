//! `chartlog batch`: one JSON line for each input.

mod answer;
mod fingerprint;
mod jobs;
mod progress;
mod record_file;
mod writer;

use std::path::{Path, PathBuf};

use chartlog::pool;
use chartlog::{Error, ErrorKind, Request, Result, Schema};

use crate::files::output::refuse_overwriting;
use crate::files::sources::Sources;
use crate::options::{FormatName, LimitOptions, Reading, SchemaChoice, Threads, Tokens};
use crate::terminal::{self, Exit, Outcome};
use fingerprint::Fingerprinter;
use jobs::Jobs;
use progress::Progress;
use record_file::RecordFile;
use writer::Writer;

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
    files: Vec<PathBuf>,
    /// A text grammar, or a fact file whose grammar is used [default: each fact file's own]
    #[arg(short, long, value_name = "FILE")]
    grammar: Option<PathBuf>,
    /// Write the records to this file, and a journal for --resume to FILE.resume
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep the records that an interrupted run has left in the output, and add the rest
    #[arg(long, requires = "output")]
    resume: bool,
    /// Read every file in this format [default: by its name, or a pipe by its content]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<FormatName>,
    /// Show no progress bar and no summary
    #[arg(short, long)]
    quiet: bool,
    /// Changes nothing: the records are always JSON
    #[arg(long = "json")]
    _json: bool,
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

impl Args {
    fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != "-")
    }

    fn check_queries(&self, schema: Schema) -> Result<Schema> {
        self.request.query.iter().try_for_each(|relation| schema.check_relation(relation))?;
        Ok(schema)
    }
}

pub fn run(args: &Args) -> Outcome {
    if args.resume && args.output_file().is_none() {
        return Err(Error::new(ErrorKind::Usage, "standard output cannot be resumed").into());
    }
    let options = args.tokens.options(&args.reading, args.input_format);
    let sources = Sources::new(args.grammar.as_deref(), &args.reading, options)?;
    let mut jobs = Jobs::new(args, &sources)?;
    let mut inputs: Vec<PathBuf> =
        args.files.iter().cloned().chain(sources.given_paths()).collect();
    let rule_files = jobs.common_schema().into_iter().flat_map(Schema::sources);
    inputs.extend(rule_files.map(|(name, _)| PathBuf::from(name)));
    refuse_overwriting(args.output_file().unwrap_or(Path::new("-")), &inputs)?;

    let mut progress = Progress::new(args);
    let mut file = None;
    if let Some(path) = args.output_file() {
        file = open_output(args, path, inputs, &mut jobs, &mut progress)?;
        if file.is_none() {
            return Ok(Exit::Faulty);
        }
    }
    let is_sealed = file.as_ref().is_some_and(RecordFile::has_journal);
    let work = |job| answer::answer(job, &args.request, is_sealed);
    pool::run(args.threads.count(), jobs, work, &mut Writer::new(file.as_mut(), &mut progress))?;
    file.map(RecordFile::close).transpose()?;
    Ok(progress.finish(args.quiet))
}

/// Makes the file of `-o` ready for the next of `jobs`. If no input file can be used, this says
/// why and leaves the output alone, so that a slip in a name does not cost earlier results.
fn open_output(
    args: &Args,
    path: &Path,
    mut inputs: Vec<PathBuf>,
    jobs: &mut Jobs<'_>,
    progress: &mut Progress,
) -> Result<Option<RecordFile>> {
    let (mut fingerprinter, mut faults) = (Fingerprinter::default(), Vec::new());
    jobs.survey(|input, opened| match opened {
        Ok((source, schema)) => {
            inputs.extend(source.grammar_path().map(Path::to_owned));
            fingerprinter.add(args, input, source, schema)
        }
        Err(error) => {
            // The fault may lie in a grammar that the file names.
            inputs.extend(error.place().map(|place| PathBuf::from(&place.file)));
            faults.push(error.clone());
            Ok(())
        }
    })?;
    if faults.len() == args.files.len() {
        faults.iter().for_each(terminal::report);
        return Ok(None);
    }
    refuse_overwriting(path, &inputs)?;
    let (fingerprint, mut file) = (fingerprinter.finish(args), RecordFile::open(path)?);
    if args.resume && !file.is_empty()? {
        file.resume(&fingerprint, jobs, progress)?;
    } else {
        file.start(&fingerprint, &inputs)?;
    }
    Ok(Some(file))
}
