//! Runs contestants in turns, and gathers their times.

use std::cell::Cell;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::answers::{self, Answers};
use crate::peers::Peer;
use crate::process::{self, Ending, MEMORY_CAP_MEGABYTES};
use crate::workloads::Workload;
use crate::{Result, report};

pub struct Bench {
    binary: PathBuf,
    folder: PathBuf,
    pub peers: Vec<Peer>,
    runs: usize,
    cap: Duration,
    failures: Cell<usize>,
}

pub struct Contestant<'a> {
    pub label: String,
    pub command: Command,
    /// What its output is checked against, if that is one record for each input.
    pub workload: Option<&'a Workload>,
    /// It has this time even under a lower cap.
    pub allowance: Duration,
}

#[derive(Default)]
pub struct Outcome {
    pub label: String,
    pub times: Vec<f64>,
    pub peak: f64,
    pub answers: Option<Answers>,
    pub stop: Option<Stop>,
}

/// Why a contestant is not run again.
pub enum Stop {
    Killed(String),
    Failed(String),
}

impl<'a> Contestant<'a> {
    pub fn new(label: &str, command: Command, workload: Option<&'a Workload>) -> Self {
        Self { label: label.to_owned(), command, workload, allowance: Duration::ZERO }
    }
}

impl Outcome {
    pub fn median(&self) -> Option<f64> {
        let (mut times, last) = (self.times.clone(), self.times.len().checked_sub(1)?);
        times.sort_by(f64::total_cmp);
        self.stop.is_none().then(|| times[last / 2].midpoint(times[last.div_ceil(2)]))
    }

    /// Work that was cut short meets no target, however quick it was.
    fn is_complete(&self) -> bool {
        self.stop.is_none() && self.answers.as_ref().is_none_or(|answers| answers.unknown == 0)
    }

    pub fn seconds(&self) -> Option<f64> {
        self.median().filter(|_| self.is_complete())
    }

    pub fn megabytes(&self) -> Option<f64> {
        self.is_complete().then_some(self.peak)
    }

    pub fn items(&self) -> Option<f64> {
        Some(self.answers.as_ref().filter(|_| self.is_complete())?.items? as f64)
    }

    pub fn time_over(&self, other: &Outcome) -> Option<f64> {
        Some(self.seconds()? / other.seconds()?)
    }

    pub fn memory_over(&self, other: &Outcome) -> Option<f64> {
        Some(self.megabytes()? / other.megabytes()?)
    }

    fn wants_another_run(&self, runs: usize) -> bool {
        let affordable = match self.times.first() {
            Some(5.0..) => 1,
            Some(3.0..) => 3,
            _ => runs,
        };
        self.stop.is_none() && self.times.len() < runs.min(affordable)
    }
}

impl Bench {
    pub fn new(binary: PathBuf, folder: PathBuf, peers: Vec<Peer>, runs: usize, cap: u64) -> Self {
        Self { binary, folder, peers, runs, cap: Duration::from_secs(cap), failures: Cell::new(0) }
    }

    pub fn binary(&self) -> &Path {
        &self.binary
    }

    /// Where the last output of a contestant in a race is.
    pub fn output(&self, title: &str, label: &str) -> PathBuf {
        self.folder.join(file_stem(&format!("{title} {label}"))).with_extension("out")
    }

    pub fn failures(&self) -> usize {
        self.failures.get()
    }

    pub fn count_failure(&self) {
        self.failures.update(|failures| failures + 1);
    }

    pub fn chartlog(&self, subcommand: &str, grammar: &Path) -> Command {
        let mut command = Command::new(&self.binary);
        command.args([subcommand, "-g"]).arg(grammar);
        command
    }

    /// `chartlog batch`, on one thread unless `options` has `-j`.
    pub fn batch<'a>(&self, label: &str, work: &'a Workload, options: &[&str]) -> Contestant<'a> {
        let mut command = self.chartlog("batch", &work.grammar);
        if !options.contains(&"-j") {
            command.args(["-j", "1"]);
        }
        command.args(options).arg(&work.inputs);
        Contestant::new(label, command, Some(work))
    }

    pub fn race<const N: usize>(&self, title: &str, field: [Contestant; N]) -> [Outcome; N] {
        let mut outcomes = self.race_all(title, field.into()).into_iter();
        std::array::from_fn(|_| outcomes.next().expect("one outcome for each contestant"))
    }

    /// Prints a table too. Taking turns spreads any drift in the machine's speed over all.
    pub fn race_all(&self, title: &str, mut field: Vec<Contestant>) -> Vec<Outcome> {
        println!("\n## {title}\n");
        let blank = |it: &Contestant| Outcome { label: it.label.clone(), ..Outcome::default() };
        let mut outcomes: Vec<Outcome> = field.iter().map(blank).collect();
        for _ in 0..self.runs {
            for (contestant, outcome) in field.iter_mut().zip(&mut outcomes) {
                if outcome.wants_another_run(self.runs)
                    && let Err(error) = self.run_once(title, contestant, outcome)
                {
                    outcome.stop = Some(Stop::Failed(error.to_string()));
                    self.count_failure();
                }
            }
        }
        report::print_outcomes(&outcomes);
        outcomes
    }

    fn run_once(&self, title: &str, contestant: &mut Contestant, outcome: &mut Outcome) -> Result {
        let output = self.output(title, &contestant.label);
        let errors = output.with_extension("err");
        let command = &mut contestant.command;
        fs::write(output.with_extension("sh"), format!("{command:?}\n"))?;
        command.stdin(Stdio::null()).stdout(File::create(&output)?).stderr(File::create(&errors)?);

        let cap = self.cap.max(contestant.allowance);
        match process::measure(command, cap)? {
            Ending::OutOfTime => outcome.stop = Some(Stop::Killed(format!("{} s", cap.as_secs()))),
            Ending::OutOfMemory => {
                outcome.stop = Some(Stop::Killed(format!("{MEMORY_CAP_MEGABYTES} MB")));
            }
            Ending::Exited { status, .. } if !status.success() => {
                let errors = fs::read_to_string(errors)?;
                let cause = errors.lines().find(|line| line.starts_with("error"));
                let cause = cause.or(errors.lines().last()).unwrap_or("no message");
                return Err(format!("{status}: {cause}").into());
            }
            Ending::Exited { seconds, megabytes, .. } => {
                let check = |workload| answers::check(&output, workload);
                outcome.answers = contestant.workload.map(check).transpose()?;
                outcome.times.push(seconds);
                outcome.peak = outcome.peak.max(megabytes);
            }
        }
        Ok(())
    }
}

fn file_stem(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase()
}
