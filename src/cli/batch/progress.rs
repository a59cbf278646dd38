//! What a run tells standard error: a progress bar, its faults, and a summary.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::time::Instant;

use chartlog::display::plural;
use chartlog::{Error, Verdict};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Deserialize;

use super::args::Args;
use super::jobs::Task;
use crate::files::inputs::is_stored;
use crate::show::cure::{self, Rejected};
use crate::terminal::{self, Exit};

/// How many faulty inputs are shown in full. Each has its record in any case.
const MOST_REPORTS: u64 = 5;

pub struct Progress {
    bar: ProgressBar,
    began: Instant,
    bytes: u64,
    verdicts: BTreeMap<Verdict, u64>,
    errors: u64,
    faulty_files: u64,
    kept: u64,
    first_rejected: Vec<Rejected>,
}

impl Progress {
    pub fn new(args: &Args) -> Progress {
        // A bar would garble records or typing on the same screen.
        let is_screen_in_use = (args.output_file().is_none() && io::stdout().is_terminal())
            || (args.files.iter().any(|path| path == "-") && io::stdin().is_terminal());
        let is_shown = !args.quiet && !is_screen_in_use && io::stderr().is_terminal();
        Progress {
            bar: if is_shown { bar(args) } else { ProgressBar::hidden() },
            began: Instant::now(),
            bytes: 0,
            verdicts: BTreeMap::new(),
            errors: 0,
            faulty_files: 0,
            kept: 0,
            first_rejected: Vec::new(),
        }
    }

    pub fn add(&mut self, verdict: Result<Verdict, &Error>, input_bytes: u64) {
        self.bytes += input_bytes;
        match verdict {
            Ok(verdict) => *self.verdicts.entry(verdict).or_default() += 1,
            Err(error) => {
                self.errors += 1;
                if self.errors <= MOST_REPORTS {
                    self.bar.suspend(|| terminal::report(error));
                }
            }
        }
    }

    /// Counts a record of an earlier run, so that summary and exit status cover the whole file.
    pub fn add_kept(&mut self, record: &[u8], task: &Task) {
        #[derive(Deserialize)]
        struct Kept<'a> {
            verdict: &'a str,
        }
        const VERDICTS: [Verdict; 4] =
            [Verdict::Accept, Verdict::Reject, Verdict::Unknown, Verdict::Unsupported];
        let name = serde_json::from_slice::<Kept>(record).map_or("error", |kept| kept.verdict);
        match (VERDICTS.into_iter().find(|it| it.to_string() == name), task.entry.input()) {
            (Some(verdict), _) => self.add(Ok(verdict), task.bytes),
            (None, Err(error)) => self.add(Err(error), task.bytes),
            (None, Ok(_)) => self.errors += 1,
        }
        self.kept += 1;
    }

    pub fn keep_rejected(&mut self, rejected: Rejected) {
        self.first_rejected
            .extend((self.first_rejected.len() < cure::MOST_TRIED).then_some(rejected));
    }

    pub fn add_faulty_file(&mut self, error: &Error) {
        self.faulty_files += 1;
        self.bar.suspend(|| terminal::report(error));
    }

    pub fn draw(&self) {
        if !self.bar.is_hidden() {
            self.bar.set_position(self.bytes);
            self.bar.set_message(plural(self.records(), "input"));
        }
    }

    pub fn finish(self, is_quiet: bool) -> Exit {
        self.bar.finish_and_clear();
        if !is_quiet && (self.records() > 0 || self.faulty_files == 0) {
            terminal::note(&self.summary());
        }
        let rejections = self.verdicts.get(&Verdict::Reject).copied().unwrap_or(0);
        if !is_quiet && rejections > self.records() / 2 {
            cure::suggest_for_many(self.first_rejected);
        }
        if self.errors + self.faulty_files == 0 { Exit::Done } else { Exit::Faulty }
    }

    fn records(&self) -> u64 {
        self.verdicts.values().sum::<u64>() + self.errors
    }

    fn summary(&self) -> String {
        let seconds = self.began.elapsed().as_secs_f64();
        let mut summary = format!("{} in {seconds:.2} s", plural(self.records(), "input"));
        let verdicts = self.verdicts.iter().map(|(verdict, count)| format!("{count} {verdict}"));
        let errors = (self.errors > 0).then(|| format!("{} error", self.errors));
        for (at, part) in verdicts.chain(errors).enumerate() {
            summary += &format!("{} {part}", if at == 0 { ':' } else { ',' });
        }
        if self.kept > 0 {
            summary += &format!("; {} kept from an earlier run", self.kept);
        }
        if self.faulty_files > 0 {
            summary += &format!("; {} skipped", plural(self.faulty_files, "faulty file"));
        }
        summary
    }
}

fn bar(args: &Args) -> ProgressBar {
    let sizes =
        args.files.iter().map(|path| Some(path.metadata().ok().filter(|_| is_stored(path))?.len()));
    let (bar, template) = match sizes.sum() {
        Some(bytes) => (ProgressBar::new(bytes), "{wide_bar} {percent}%  {msg}, {eta} left"),
        None => (ProgressBar::no_length(), "{spinner} {msg} in {elapsed}"),
    };
    let style = ProgressStyle::with_template(template);
    bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}
