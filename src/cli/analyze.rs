//! `chartlog analyze`.

use chartlog::{Error, ErrorKind};

use crate::terminal::Outcome;

/// Not available yet
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Outcome {
    Err(Error::new(ErrorKind::Usage, "this command is not available yet").into())
}
