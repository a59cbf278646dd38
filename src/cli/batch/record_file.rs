//! The file of `-o`, and beside it the journal that lets a killed run be carried on.
//!
//! The journal is one line of JSON, the run's [`Fingerprint`], and then a [`Seal`] for each record.
//! It appears atomically, and only while the output is empty. From then on both files only grow,
//! so after a kill the records that are whole are a prefix of the final output. A power cut can
//! also lose the end of either file, or leave zeros there. Records without a seal are made again.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use chartlog::{Error, ErrorKind, Result};
use serde::Deserialize;

use super::fingerprint::{Fingerprint, Seal};
use super::jobs::Job;
use super::progress::Progress;
use crate::files::output::{cannot_write, refuse_overwriting};

pub struct RecordFile {
    path: PathBuf,
    records: File,
    /// A device or a pipe has none.
    journal: Option<File>,
}

impl RecordFile {
    /// Opens and locks the file, and leaves what it holds as it is.
    pub fn open(path: &Path) -> Result<RecordFile> {
        let is_special = path.exists() && !path.is_file();
        let records = OpenOptions::new()
            .read(!is_special)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)
            .map_err(|cause| cannot_write(path, &cause))?;
        // A file system that has no locks is no reason to refuse the work.
        if !is_special && matches!(records.try_lock(), Err(TryLockError::WouldBlock)) {
            let message = format!("another run is writing {}", path.display());
            return Err(Error::new(ErrorKind::Usage, message)
                .with_help("wait for it to end, or write to another file"));
        }
        Ok(RecordFile { path: path.to_owned(), records, journal: None })
    }

    pub fn has_journal(&self) -> bool {
        self.journal.is_some()
    }

    /// Empties the file and begins its journal, which must be none of `inputs`.
    pub fn start(&mut self, fingerprint: &Fingerprint, inputs: &[PathBuf]) -> Result<()> {
        if !self.path.is_file() {
            return Ok(());
        }
        let path = self.journal_path();
        let draft = path.with_added_extension("tmp");
        refuse_overwriting(&path, inputs)?;
        refuse_overwriting(&draft, inputs)?;
        let begin = || {
            let mut journal = File::create(&draft)?;
            writeln!(journal, "{}", serde_json::to_string(fingerprint)?)?;
            journal.sync_all()?;
            self.records.set_len(0)?;
            fs::rename(&draft, &path)?;
            Ok(journal)
        };
        self.journal = Some(begin().map_err(|cause| cannot_write(&path, &cause))?);
        Ok(())
    }

    /// Whether there is anything to resume from.
    pub fn is_empty(&self) -> Result<bool> {
        if !self.path.is_file() {
            return Err(self.refusal("it is not a regular file"));
        }
        Ok(self.records.metadata().map_err(|cause| self.unreadable(&cause))?.len() == 0)
    }

    /// Takes from `jobs` those that have their records, and drops whatever follows these records.
    /// Neither file is changed until all has been checked.
    pub fn resume(
        &mut self,
        fingerprint: &Fingerprint,
        jobs: &mut impl Iterator<Item = Job>,
        progress: &mut Progress,
    ) -> Result<()> {
        let path = self.journal_path();
        let faulty = |cause: &dyn std::error::Error| {
            self.refusal(&format!("its journal {} cannot be read: {cause}", path.display()))
        };
        let journal = OpenOptions::new().read(true).write(true).open(&path);
        let journal = journal.map_err(|cause| faulty(&cause))?;
        let (mut seals, mut header) = (BufReader::new(&journal), String::new());
        seals.read_line(&mut header).map_err(|cause| faulty(&cause))?;
        let earlier = serde_json::from_str(&header).map_err(|cause| faulty(&cause))?;
        let schema = self.first_schema().map_err(|cause| self.unreadable(&cause))?;
        if let Some(difference) = fingerprint.difference(&earlier, schema.as_deref()) {
            return Err(self.refusal(&format!("it was made {difference}")));
        }
        if fingerprint.leaves_rules_unchecked(&earlier) {
            crate::terminal::warn(
                "the journal is from the first release, so the rule file is known only by its name; if you have changed it since, start afresh",
            );
        }
        let (count, bytes) = self.replay(seals, jobs, progress)?;
        cut(&self.records, bytes).map_err(|cause| cannot_write(&self.path, &cause))?;
        cut(&journal, header.len() as u64 + count * Seal::BYTES as u64)
            .map_err(|cause| cannot_write(&path, &cause))?;
        self.journal = Some(journal);
        Ok(())
    }

    /// The schema that the first record names, if that record is whole.
    fn first_schema(&self) -> io::Result<Option<String>> {
        #[derive(Deserialize)]
        struct Named {
            schema: String,
        }
        let (mut records, mut first) = (BufReader::new(&self.records), Vec::new());
        records.read_until(b'\n', &mut first)?;
        records.rewind()?;
        Ok(serde_json::from_slice(&first).ok().map(|record: Named| record.schema))
    }

    /// Checks each whole, sealed record against its input. Gives their number and their bytes.
    fn replay(
        &self,
        mut seals: impl Read,
        jobs: &mut impl Iterator<Item = Job>,
        progress: &mut Progress,
    ) -> Result<(u64, u64)> {
        let mut records = BufReader::new(&self.records);
        let (mut count, mut bytes, mut record, mut seal) = (0, 0, Vec::new(), Seal::default());
        loop {
            record.clear();
            records.read_until(b'\n', &mut record).map_err(|cause| self.unreadable(&cause))?;
            let is_whole = record.ends_with(b"\n") && !record.contains(&0);
            let is_sealed = seals.read_exact(&mut seal.0).is_ok() && seal != Seal::default();
            if !is_whole || !is_sealed {
                return Ok((count, bytes));
            }
            count += 1;
            let task = jobs.find_map(|job| match job {
                Job::Input(task) => Some(task),
                Job::Fault(error) => {
                    progress.add_faulty_file(&error);
                    None
                }
            });
            let Some(task) = task.filter(|task| Seal::begin(&task.entry).seal(&record) == seal)
            else {
                let cause = format!("line {count} was made from other input, or has been changed");
                return Err(self.refusal(&cause));
            };
            progress.add_kept(&record, &task);
            bytes += record.len() as u64;
        }
    }

    /// Seals go first, so that a kill never leaves a record without one.
    pub fn append(&mut self, records: &[u8], seals: &[u8]) -> Result<()> {
        let sealed = self.journal.as_mut().map_or(Ok(()), |journal| journal.write_all(seals));
        sealed
            .and_then(|()| self.records.write_all(records))
            .map_err(|cause| cannot_write(&self.path, &cause))
    }

    /// Some file systems report a full disk only now.
    pub fn close(self) -> Result<()> {
        let Some(journal) = &self.journal else { return Ok(()) };
        let synced = journal.sync_data().and_then(|()| self.records.sync_data());
        synced.map_err(|cause| cannot_write(&self.path, &cause))
    }

    /// It lies beside the file itself, whatever link has led there.
    fn journal_path(&self) -> PathBuf {
        let real = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        real.with_added_extension("resume")
    }

    fn unreadable(&self, cause: &io::Error) -> Error {
        self.refusal(&format!("it cannot be read: {cause}"))
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::new(ErrorKind::Usage, format!("cannot resume {}: {cause}", self.path.display()))
            .with_help("leave out --resume to start again, or write to another file")
    }
}

fn cut(mut file: &File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(SeekFrom::Start(length)).map(drop)
}
