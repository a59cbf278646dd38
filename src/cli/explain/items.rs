//! Items of the chart: all of them, or those that got furthest.

use std::io::{self, Write};

use chartlog::display::{self, printable};
use chartlog::{ChartItem, Parse, Result, Verdict};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::terminal::{FAINT, STRONG};

const MOST_FURTHEST: usize = 12;

/// An item is turned into text only as it is written, since a chart can hold millions.
pub struct Item<'a>(ChartItem<'a>);

impl Serialize for Item<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut object = out.serialize_map(None)?;
        object.serialize_entry("item", &self.0.to_string())?;
        object.serialize_entry("relation", self.0.relation())?;
        object.serialize_entry("values", &self.0.values())?;
        object.serialize_entry("span", &self.0.span())?;
        object.serialize_entry("used", &self.0.is_used())?;
        object.end()
    }
}

pub fn all(parse: &Parse) -> Result<Vec<Item<'_>>> {
    Ok(parse.chart()?.map(Item).collect())
}

/// On a rejection, the longest of the items that end latest. Of items without spans, the newest.
pub fn furthest(parse: &Parse) -> Option<Vec<Item<'_>>> {
    if parse.verdict() != Verdict::Reject {
        return None;
    }
    let end = |item: &Item| item.0.span().map(|(_, end)| end);
    let mut items = all(parse).ok()?;
    let latest = items.iter().filter_map(end).max();
    items.retain(|item| end(item) == latest);
    if latest.is_none() {
        items.reverse();
    }
    items.sort_by_key(|item| item.0.span());
    items.truncate(MOST_FURTHEST);
    Some(items)
}

pub fn write_furthest(out: &mut dyn Write, items: &[Item]) -> io::Result<()> {
    match items.first().map(|item| item.0.span()) {
        None => writeln!(out, "\nno item was derived")?,
        Some(None) => writeln!(out, "\nthe last items to be derived:")?,
        Some(Some((_, end))) => writeln!(out, "\nthe items that got furthest, to position {end}:")?,
    }
    for Item(item) in items {
        writeln!(out, "  {}", printable(&item.to_string()))?;
    }
    if items.len() == MOST_FURTHEST {
        writeln!(out, "  {FAINT}(--chart lists all items){FAINT:#}")?;
    }
    Ok(())
}

pub fn write_chart(out: &mut dyn Write, items: &[Item]) -> io::Result<()> {
    let used = items.iter().filter(|item| item.0.is_used()).count();
    writeln!(
        out,
        "\nchart: {}, of which a parse uses {used} (*)",
        display::plural(items.len(), "item")
    )?;
    for Item(item) in items {
        let (mark, style) = if item.is_used() { ('*', STRONG) } else { (' ', FAINT) };
        writeln!(out, "{style}{mark} {}{style:#}", printable(&item.to_string()))?;
    }
    Ok(())
}
