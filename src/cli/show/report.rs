//! What `parse` and `explain` both say about a result.

use std::io::{self, Write};

use chartlog::display::{self, printable};
use chartlog::{Parse, Record, Request, Value, Verdict};

use super::{prefix, rejection};
use crate::terminal::{self, BAD, GOOD, STRONG, remark};

pub fn record(parse: &Parse, request: &Request) -> Record {
    let record = Record::new("1", None, parse.parser().schema().name());
    record.with_parse(parse, request).with_option_names(terminal::flag)
}

/// The verdict with its reasons. `found` says what an acceptance has yielded, if anything.
pub fn verdict(out: &mut dyn Write, parse: &Parse, found: &str) -> io::Result<()> {
    let reason = parse.reason().unwrap_or_default();
    match parse.verdict() {
        Verdict::Accept => {
            let colon = if found.is_empty() { "" } else { ": " };
            writeln!(out, "{GOOD}accept{GOOD:#}{colon}{found}")?;
            if parse.is_partial() {
                remark(out, "partial", reason)?;
            }
            Ok(())
        }
        Verdict::Reject => {
            write!(out, "{BAD}reject{BAD:#}: ")?;
            rejection::describe(out, parse)
        }
        uncertain => remark(out, &uncertain.to_string(), reason),
    }
}

/// The answers to `--inside`, `--query` and `--stats`.
pub fn extras(out: &mut dyn Write, parse: &Parse, request: &Request) -> io::Result<()> {
    if request.inside && parse.verdict() == Verdict::Accept {
        writeln!(out)?;
        match parse.log_inside() {
            Ok(f64::INFINITY) => writeln!(out, "inside weight: infinite (the sum diverges)")?,
            Ok(log) => writeln!(out, "inside weight: {}", display::weight(log))?,
            Err(error) => remark(out, "no inside weight", &error.to_string())?,
        }
    }
    if request.prefix || request.next {
        prefix::describe(out, parse, request)?;
    }
    for relation in &request.query {
        match parse.query(relation) {
            Ok(tuples) => write_tuples(out, relation, &tuples)?,
            Err(error) => remark(out, "no tuples", &error.to_string())?,
        }
    }
    if request.stats {
        write_stats(out, parse)?;
    }
    Ok(())
}

/// Where standard output is for another program, what is meant for a person goes to standard error.
pub fn aside(parse: &Parse, request: &Request) -> io::Result<()> {
    let mut said = Vec::new();
    if parse.verdict() != Verdict::Accept || parse.is_partial() {
        verdict(&mut said, parse, "")?;
    }
    extras(&mut said, parse, request)?;
    if !said.is_empty() {
        terminal::note(String::from_utf8_lossy(&said).trim());
    }
    Ok(())
}

fn write_tuples(out: &mut dyn Write, relation: &str, tuples: &[Vec<Value>]) -> io::Result<()> {
    writeln!(out, "\n{STRONG}{relation}{STRONG:#}: {}", display::plural(tuples.len(), "tuple"))?;
    for tuple in tuples {
        let values: Vec<String> = tuple.iter().map(Value::to_string).collect();
        writeln!(out, "  {relation}({})", printable(&values.join(", ")))?;
    }
    Ok(())
}

fn write_stats(out: &mut dyn Write, parse: &Parse) -> io::Result<()> {
    let rows = parse.rule_stats().into_iter().map(|stats| {
        vec![stats.rule, stats.firings.to_string(), stats.new_items.to_string(), stats.place]
    });
    let table = display::table(&["rule", "firings", "new", "place"], rows, |column| {
        matches!(column, 1 | 2)
    });
    writeln!(
        out,
        "\n{table}\n\n{}: {} and {} in {}, after {} for the grammar",
        printable(parse.parser().schema().name()),
        display::plural(parse.items(), "item"),
        display::plural(parse.inferences(), "inference"),
        display::time(parse.elapsed()),
        display::time(parse.parser().preparation_time()),
    )
}
