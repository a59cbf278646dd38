//! Runs the command in a scratch folder that starts with the English examples.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        let scratch = Scratch(TempDir::new().unwrap());
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        for extension in ["cfg", "pcfg", "txt", "json", "suite"] {
            let name = format!("english.{extension}");
            fs::copy(examples.join(&name), scratch.path(&name)).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_chartlog"));
        command.args(arguments.split_whitespace()).current_dir(&self.0).env("NO_COLOR", "1");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    pub fn run_reading(&self, arguments: &str, stdin: &str) -> Run {
        let stdin = fs::File::open(self.path(stdin)).unwrap();
        self.command(arguments).stdin(stdin).output().unwrap().into()
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    pub fn records(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The value of `key` in each record, as a JSON array.
    pub fn column(&self, key: &str) -> Value {
        self.records().iter().map(|record| record[key].clone()).collect()
    }

    /// Asserts the exit status, and that standard error holds `message`.
    #[track_caller]
    pub fn ends(self, status: i32, message: &str) -> Run {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert!(self.err.contains(message), "no `{message}` in {self:?}");
        self
    }
}
