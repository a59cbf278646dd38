//! `chartlog batch`: one JSON line for each input.
//!
//! `jobs.rs` streams the inputs, `answer.rs` makes each one's record on some thread, and `writer.rs`
//! writes the records in order. `record_file.rs` and `fingerprint.rs` let a killed run be resumed.

mod answer;
mod args;
mod fingerprint;
mod jobs;
mod progress;
mod record_file;
mod writer;

use std::path::{Path, PathBuf};

use chartlog::pool;
use chartlog::{Error, ErrorKind, Result, Schema};

use crate::files::inputs::InputOpener;
use crate::files::output::refuse_overwriting;
use crate::terminal::{self, Exit, Outcome};
pub use args::Args;
use fingerprint::Fingerprinter;
use jobs::Jobs;
use progress::Progress;
use record_file::RecordFile;
use writer::Writer;

pub fn run(args: &Args) -> Outcome {
    if args.resume && args.output_file().is_none() {
        return Err(Error::new(ErrorKind::Usage, "standard output cannot be resumed").into());
    }
    let options = args.tokens.options(&args.reading, args.input_format);
    let named = args.schema.named()?;
    let opener = InputOpener::for_schemata(
        named.as_slice(),
        args.grammar.as_deref(),
        &args.reading,
        options,
    )?;
    let mut jobs = Jobs::new(args, &opener, named)?;
    let mut inputs: Vec<PathBuf> = args.files.iter().cloned().chain(opener.given_paths()).collect();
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
        Ok((open_file, schema)) => {
            inputs.extend(open_file.grammar_path().map(Path::to_owned));
            fingerprinter.add(args, input, open_file, schema)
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
