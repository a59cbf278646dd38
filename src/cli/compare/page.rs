//! A comparison as one HTML file. Its script draws the plot, the charts and the proofs.

use std::collections::BTreeMap;

use html_escape::encode_text;
use serde_json::json;

use super::Comparison;
use super::columns::Table;
use super::sample::{self, Drawings};
use super::summary::{Cost, Summary};
use crate::terminal::printable;

const TEMPLATE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPTS: [&str; 3] = [
    include_str!("page/elements.js"),
    include_str!("page/plot.js"),
    include_str!("page/sample.js"),
];

/// Lengths within about 6% of each other share a point of the plot.
const POINTS_PER_DOUBLING: f64 = 12.0;

pub fn html(comparison: &Comparison) -> String {
    let mut drawings = Drawings::default();
    let series = |summary: &Summary| json!({ "name": printable(summary.contender.schema.name()), "points": points(summary) });
    let data = json!({
        "schemata": comparison.summaries.iter().map(series).collect::<Vec<_>>(),
        "samples": sample::samples(comparison, &mut drawings),
        "inputs": comparison.corpus.cases.len(),
        "disagree": comparison.disagreement.is_some(),
    });
    let mut grammars: Vec<&str> = comparison.corpus.grammars.iter().map(|it| it.file()).collect();
    grammars.dedup();
    let slot = |name: &str| match name {
        "style" => STYLE.to_owned(),
        "script" => SCRIPTS.join("\n"),
        "grammar" => escape(&grammars.join(", ")),
        "verdict" => verdict(comparison),
        "tables" => comparison.tables().iter().map(table).collect(),
        "reasons" => comparison.reasons().iter().map(|it| element("li", &escape(it))).collect(),
        "drawings" => drawings.0.iter().map(|svg| element("template", svg)).collect(),
        // Without a `<`, no word can end the script element or open a comment in it.
        "data" => data.to_string().replace('<', "\\u003c"),
        _ => String::new(),
    };
    // One pass, so that nothing that fills a slot is itself searched for slots.
    let fill = |(at, part): (usize, &str)| if at % 2 == 0 { part.to_owned() } else { slot(part) };
    TEMPLATE.split("@@").enumerate().map(fill).collect()
}

/// The mean length, items, inferences and seconds of the inputs of about each length.
fn points(summary: &Summary) -> Vec<[f64; 4]> {
    let mut groups: BTreeMap<u32, Vec<[f64; 4]>> = BTreeMap::new();
    for (length, cell) in summary.measured() {
        let (length, [items, inferences, seconds]) =
            (f64::from(length), Cost::ALL.map(|it| it.of(cell)));
        let group = (length.log2() * POINTS_PER_DOUBLING) as u32;
        groups.entry(group).or_default().push([length, items, inferences, seconds]);
    }
    let mean = |group: Vec<[f64; 4]>| {
        std::array::from_fn(|at| group.iter().map(|it| it[at]).sum::<f64>() / group.len() as f64)
    };
    groups.into_values().map(mean).collect()
}

fn verdict(comparison: &Comparison) -> String {
    let headline = escape(&comparison.headline());
    match &comparison.disagreement {
        Some(it) => {
            format!("<h1 class=\"bad\">{headline}</h1>\n<pre>{}</pre>", encode_text(&it.evidence))
        }
        None => element("h1", &headline),
    }
}

fn table(table: &Table) -> String {
    let cell = |tag: &str, column: usize, text: &str| {
        let class = if table.is_number(column) { " class=\"number\"" } else { "" };
        format!("<{tag}{class}>{}</{tag}>", escape(text))
    };
    let header: String = table.header.iter().zip(0..).map(|(it, at)| cell("th", at, it)).collect();
    let row = |row: &Vec<String>| {
        element("tr", &row.iter().zip(0..).map(|(it, at)| cell("td", at, it)).collect::<String>())
    };
    let rows: String = table.rows.iter().map(row).collect();
    format!(
        "<div class=\"scroll\"><table><thead><tr>{header}</tr></thead>\n<tbody>{rows}</tbody></table></div>\n"
    )
}

fn element(tag: &str, html: &str) -> String {
    format!("<{tag}>{html}</{tag}>\n")
}

fn escape(text: &str) -> String {
    encode_text(&printable(text)).into_owned()
}
