//! Digests by which `--resume` knows that it carries on the same run.

use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use chartlog::{Entry, Error, ErrorKind, Facts, Result, Schema, write_fact_file};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Args;
use crate::files::sources::{Source, is_stored};

/// All that the records depend on and that is known before the first.
#[derive(Deserialize, Serialize)]
pub struct Fingerprint {
    version: String,
    grammar: String,
    schema: String,
    options: String,
    input: String,
}

impl Fingerprint {
    /// What `other` has that this has not, in words.
    pub fn difference(&self, other: &Fingerprint) -> Option<&'static str> {
        let parts = [
            (self.version == other.version, "by another version of chartlog"),
            (self.grammar == other.grammar, "with another grammar"),
            (self.schema == other.schema, "with another schema"),
            (self.options == other.options, "with other options"),
            (self.input == other.input, "from other input"),
        ];
        parts.into_iter().find(|&(is_same, _)| !is_same).map(|(_, difference)| difference)
    }
}

/// Builds a [`Fingerprint`], file by file.
#[derive(Default)]
pub struct Fingerprinter {
    grammar: Hasher,
    schema: Hasher,
    input: Hasher,
    files: usize,
}

impl Fingerprinter {
    pub fn add(
        &mut self,
        args: &Args,
        path: &Path,
        source: &Source,
        schema: &Schema,
    ) -> Result<()> {
        // Common parts count once, so that one more file is not taken for another grammar.
        if self.files == 0 || args.grammar.is_none() {
            write_fact_file(&mut self.grammar, source.grammar(), &Facts::new(), [])
                .map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()))?;
            self.schema.add((schema.name(), schema.engine()));
            schema.sources().for_each(|(_, text)| self.schema.add(text));
        }
        self.files += 1;
        self.input.add(source.facts());
        // A pipe cannot be read ahead, so only the seals of its records vouch for it.
        if is_stored(path) {
            let length = File::open(path).and_then(|mut file| io::copy(&mut file, &mut self.input));
            self.input.add(length.ok());
        }
        Ok(())
    }

    pub fn finish(mut self, args: &Args) -> Fingerprint {
        let mut options = Hasher::default();
        options.add((&args.request, args.limits.limits(), &args.tokens));
        options.add((args.reading.encoding, args.input_format));
        if args.files.len() > 1 {
            self.input.add(&args.files);
        }
        Fingerprint {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            grammar: self.grammar.hex(),
            schema: self.schema.hex(),
            options: options.hex(),
            input: self.input.hex(),
        }
    }
}

/// Ties one record to the input that it answers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Seal(pub [u8; Seal::BYTES]);

impl Seal {
    pub const BYTES: usize = 8;

    pub fn begin(entry: &Entry) -> Sealer {
        let mut hasher = Hasher::default();
        // An error's `Debug` draws a whole report, which is slow.
        hasher.add((entry.id(), entry.meta(), entry.input().map_err(ToString::to_string)));
        Sealer(hasher)
    }
}

/// A [`Seal`] that has seen the input and waits for the record.
pub struct Sealer(Hasher);

impl Sealer {
    pub fn seal(self, record: &[u8]) -> Seal {
        let digest = self.0.0.chain_update(record).finalize();
        Seal(std::array::from_fn(|at| digest[at]))
    }
}

#[derive(Default)]
struct Hasher(Sha256);

impl Hasher {
    fn add(&mut self, value: impl Debug) {
        // Writing to a hasher cannot fail.
        drop(writeln!(self, "{value:?}"));
    }

    fn hex(self) -> String {
        self.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
