//! Standard output, standard error and the exit status.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use chartlog::{Error, ErrorKind, Verdict, Warning};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    /// Rejected, or a mismatch.
    Negative = 1,
    /// Bad usage or a bad file.
    Faulty = 2,
    /// A limit was reached, or the schema does not support the grammar.
    Uncertain = 3,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Exit {
        match verdict {
            Verdict::Accept => Exit::Done,
            Verdict::Reject => Exit::Negative,
            Verdict::Unknown | Verdict::Unsupported => Exit::Uncertain,
        }
    }
}

/// What ends a command early.
#[derive(Debug)]
pub enum Failure {
    Error(Error),
    /// Standard output could not be written.
    Output(io::Error),
}

pub type Outcome<T = Exit> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Error(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

pub fn exit_code(outcome: Outcome) -> ExitCode {
    let error = match outcome {
        Ok(exit) => return ExitCode::from(exit as u8),
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Output(error)) => {
            Error::new(ErrorKind::Io, format!("cannot write the output: {error}"))
        }
        Err(Failure::Error(error)) => error,
    };
    report(&error);
    ExitCode::from(Exit::Faulty as u8)
}

/// Gives `write` a buffered standard output, and flushes it even if `write` fails.
pub fn print<T>(write: impl FnOnce(&mut dyn Write) -> Outcome<T>) -> Outcome<T> {
    let mut out = BufWriter::new(io::stdout().lock());
    let (result, flushed) = (write(&mut out), out.flush());
    let value = result?;
    flushed?;
    Ok(value)
}

/// As `print`, for text with styles. They are dropped unless the terminal and `NO_COLOR` allow them.
pub fn print_styled<T>(write: impl FnOnce(&mut dyn Write) -> Outcome<T>) -> Outcome<T> {
    let choice = AutoStream::choice(&io::stdout());
    let buffered: Box<dyn Write> = Box::new(BufWriter::new(io::stdout()));
    let mut out = AutoStream::new(buffered, choice);
    let (result, flushed) = (write(&mut out), out.flush());
    let value = result?;
    flushed?;
    Ok(value)
}

/// Text from a file, with the characters that would act on a terminal made visible.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let visible =
        |it: char| if it.is_control() { it.escape_debug().to_string() } else { it.to_string() };
    text.chars().map(visible).collect()
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(text: &str) {
    drop(writeln!(anstream::stderr(), "{text}"));
}

fn has_coloured_errors() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

pub fn report(error: &Error) {
    note(&error.report(has_coloured_errors()));
}

pub fn warn_of(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| note(&warning.report(has_coloured_errors())));
}

pub fn warn(message: &str) {
    note(&format!("{DOUBTFUL}warning{DOUBTFUL:#}: {}", printable(message)));
}
