//! A comparison as text: aligned, as Markdown, and as CSV.

use std::io::{self, Write};

use chartlog::display::{self, printable};
use chartlog::{Comparison, Figure};

use crate::terminal::{BAD, STRONG};

pub fn aligned(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    let style = if comparison.agree() { STRONG } else { BAD };
    writeln!(out, "{style}{}{style:#}", comparison.headline())?;
    if let Some(evidence) = comparison.evidence() {
        writeln!(out, "\n{evidence}")?;
    }
    for table in comparison.tables() {
        let rows = table.rows.iter().cloned();
        writeln!(
            out,
            "\n{}",
            display::table(&table.header, rows, |column| table.is_number(column))
        )?;
    }
    match comparison.reasons().join("\n").as_str() {
        "" => Ok(()),
        reasons => writeln!(out, "\n{reasons}"),
    }
}

pub fn markdown(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    writeln!(out, "**{}**", comparison.headline())?;
    if let Some(evidence) = comparison.evidence() {
        // Unlike a fence, an indented block cannot be closed by what it holds.
        writeln!(out)?;
        for line in evidence.lines() {
            writeln!(out, "{}", format!("    {line}").trim_end())?;
        }
    }
    for table in comparison.tables() {
        let rule = |column| if table.is_number(column) { "--:" } else { ":--" };
        let rules: Vec<&str> = (0..table.header.len()).map(rule).collect();
        writeln!(out, "\n| {} |\n| {} |", table.header.join(" | "), rules.join(" | "))?;
        for row in &table.rows {
            let cells: Vec<String> = row.iter().map(|cell| markdown_escape(cell)).collect();
            writeln!(out, "| {} |", cells.join(" | "))?;
        }
    }
    for reason in comparison.reasons() {
        writeln!(out, "\nNote on {}", markdown_escape(&reason))?;
    }
    Ok(())
}

fn markdown_escape(text: &str) -> String {
    let escape = |it: char| r"\`*_[]<>|&~$".contains(it).then_some('\\').into_iter().chain([it]);
    printable(text).chars().flat_map(escape).collect()
}

pub fn csv(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let rows = comparison.rows();
    writer.write_record(rows.iter().take(1).flatten().map(|(key, _)| key))?;
    for row in rows {
        writer.write_record(row.into_iter().map(|(_, figure)| match figure {
            Some(Figure::Text(text)) => without_formula(&printable(&text)),
            figure => figure.map(Figure::for_programs).unwrap_or_default(),
        }))?;
    }
    out.write_all(&writer.into_inner().map_err(|failure| failure.into_error())?)
}

/// A spreadsheet would run a cell that begins like a formula. An apostrophe keeps it text.
fn without_formula(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{text}")
}
