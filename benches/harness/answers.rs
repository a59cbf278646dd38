//! Checks a process's records against the known answers, a line at a time.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde::Deserialize;

use crate::Result;
use crate::workloads::Workload;

#[derive(Clone, Default)]
pub struct Answers {
    pub inputs: usize,
    pub accepted: usize,
    /// Inputs on which a limit was reached, whether before the verdict or after it.
    pub unknown: usize,
    pub items: Option<u64>,
    /// Stands for the bytes of the whole output.
    pub digest: u64,
}

#[derive(Deserialize)]
struct Record {
    verdict: String,
    items: Option<u64>,
    reason: Option<String>,
    #[serde(default)]
    partial: bool,
}

pub fn check(output: &Path, workload: &Workload) -> Result<Answers> {
    let (mut answers, mut hasher) = (Answers::default(), DefaultHasher::new());
    let expected = workload.verdicts.iter().cycle();
    let lines = BufReader::new(File::open(output)?).lines();
    // gearley prints its warnings about a grammar among the records.
    let records = lines.filter(|line| !line.as_ref().is_ok_and(|it| it.starts_with("warning: ")));
    for (line, &is_sentence) in records.zip(expected) {
        let line = line?;
        line.hash(&mut hasher);
        let record: Record = serde_json::from_str(&line)?;
        answers.inputs += 1;
        match (record.verdict.as_str(), is_sentence) {
            ("accept", true) => answers.accepted += 1,
            ("reject", false) | ("unknown", _) => {}
            (verdict, _) => {
                let reason = record.reason.as_deref().unwrap_or("wrong verdict");
                return Err(format!("`{verdict}` on input {}: {reason}", answers.inputs).into());
            }
        }
        answers.unknown += usize::from(record.partial || record.verdict == "unknown");
        if let Some(items) = record.items {
            *answers.items.get_or_insert(0) += items;
        }
    }
    let inputs = workload.verdicts.len() * workload.repeats;
    if answers.inputs != inputs {
        return Err(format!("{} records for {inputs} inputs", answers.inputs).into());
    }
    Ok(Answers { digest: hasher.finish(), ..answers })
}
