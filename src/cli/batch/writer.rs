//! Writes records as they come, to standard output or to the file of `-o`.

use std::io::{self, Write};

use chartlog::pool::Sink;

use super::answer::Answer;
use super::progress::Progress;
use super::record_file::RecordFile;
use crate::terminal::{Failure, Outcome};

const BUFFER_BYTES: usize = 64 << 10;

pub struct Writer<'a> {
    file: Option<&'a mut RecordFile>,
    progress: &'a mut Progress,
    records: Vec<u8>,
    seals: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub fn new(file: Option<&'a mut RecordFile>, progress: &'a mut Progress) -> Writer<'a> {
        Writer { file, progress, records: Vec::new(), seals: Vec::new() }
    }

    fn write_buffered(&mut self) -> Outcome<()> {
        match &mut self.file {
            Some(file) => file.append(&self.records, &self.seals)?,
            None => {
                let mut out = io::stdout().lock();
                out.write_all(&self.records)?;
                out.flush()?;
            }
        }
        self.records.clear();
        self.seals.clear();
        Ok(())
    }
}

impl Sink<Answer> for Writer<'_> {
    type Error = Failure;

    fn accept(&mut self, answer: Answer) -> Outcome<()> {
        let line = match answer {
            Answer::Line(line) => line,
            Answer::Fault(error) => {
                self.progress.add_faulty_file(&error);
                return Ok(());
            }
        };
        self.progress.add(line.verdict.as_ref().copied(), line.input_bytes);
        line.rejected.into_iter().for_each(|it| self.progress.keep_rejected(*it));
        self.records.extend_from_slice(&line.text);
        self.seals.extend(line.seal.iter().flat_map(|seal| seal.0));
        if self.records.len() >= BUFFER_BYTES || (line.is_awaited && self.file.is_none()) {
            self.write_buffered()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Outcome<()> {
        self.progress.draw();
        self.write_buffered()
    }
}
