//! Keeps an output from destroying what it is made from.

use std::io;
use std::path::Path;

use chartlog::{Error, ErrorKind, Result};
use same_file::Handle;

/// Fails if `output` is one of `inputs`, by any name or link.
///
/// `-` is standard output as the output, and standard input as an input.
pub fn refuse_overwriting(
    output: &Path,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let Some(target) = regular_file(output, Handle::stdout) else { return Ok(()) };
    for input in inputs {
        let input = input.as_ref();
        if regular_file(input, Handle::stdin).as_ref() == Some(&target) {
            let name = if input == "-" { Path::new("standard input") } else { input };
            let message = format!("the output would overwrite {}, an input", name.display());
            return Err(Error::new(ErrorKind::Usage, message).with_help("write to another file"));
        }
    }
    Ok(())
}

/// Only a regular file can be overwritten, and merely opening a named pipe could wait for ever.
fn regular_file(path: &Path, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    let handle = if path == "-" {
        standard().ok()?
    } else {
        path.is_file().then(|| Handle::from_path(path))?.ok()?
    };
    handle.as_file().metadata().ok()?.is_file().then_some(handle)
}

/// The error for a file that could not be created or written.
pub fn cannot_write(path: &Path, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display()))
}
