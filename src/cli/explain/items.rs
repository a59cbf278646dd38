//! Items of the chart: all of them, or those that got furthest.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::time::Instant;

use chartlog::display::{self, printable};
use chartlog::{ChartItem, Error, ErrorKind, Parse, Result, Value, Verdict};
use serde::{Serialize, Serializer};

use crate::terminal::{FAINT, STRONG};

const MOST_FURTHEST: usize = 12;

/// An item as JSON.
#[derive(Serialize)]
pub struct Described<'a> {
    item: String,
    relation: &'a str,
    values: Vec<Value>,
    span: Option<(u32, u32)>,
    used: bool,
}

/// Items that become text only as they are written, since a chart can hold millions. The list ends
/// early when the time for the input is up, or at an item that is too large to write out.
pub struct Listing<'a> {
    items: Vec<ChartItem<'a>>,
    deadline: Option<Instant>,
    stop: OnceCell<Error>,
}

impl<'a> Listing<'a> {
    fn new(parse: &Parse, items: Vec<ChartItem<'a>>) -> Listing<'a> {
        let left = parse.parser().limits().timeout.map(|it| it.saturating_sub(parse.elapsed()));
        let deadline = left.and_then(|left| Instant::now().checked_add(left));
        Listing { items, deadline, stop: OnceCell::new() }
    }

    /// Why the list ended early when it was written, if it did.
    pub fn stop(&self) -> Option<&Error> {
        self.stop.get()
    }

    fn describe(&self, item: ChartItem<'a>) -> Result<Described<'a>> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let error = Error::new(ErrorKind::Limit, "time ran out in writing the items");
            return Err(error.with_help("raise --timeout"));
        }
        let values = item.try_values()?;
        let (relation, span, used) = (item.relation(), item.span(), item.is_used());
        Ok(Described { item: item.to_string(), relation, values, span, used })
    }

    fn described(&self) -> impl Iterator<Item = Described<'a>> {
        let keep_error = |error| _ = self.stop.set(error);
        self.items.iter().map_while(move |&item| self.describe(item).map_err(keep_error).ok())
    }
}

impl Serialize for Listing<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.described())
    }
}

pub fn all(parse: &Parse) -> Result<Listing<'_>> {
    Ok(Listing::new(parse, parse.chart()?.collect()))
}

/// On a rejection, the longest of the items that end latest. Of items without spans, the newest.
pub fn furthest(parse: &Parse) -> Option<Listing<'_>> {
    if parse.verdict() != Verdict::Reject {
        return None;
    }
    let end = |item: &ChartItem| item.span().map(|(_, end)| end);
    let mut items = all(parse).ok()?.items;
    let latest = items.iter().filter_map(end).max();
    items.retain(|item| end(item) == latest);
    if latest.is_none() {
        items.reverse();
    }
    items.sort_by_key(|item| item.span());
    items.truncate(MOST_FURTHEST);
    Some(Listing::new(parse, items))
}

pub fn write_furthest(out: &mut dyn Write, listing: &Listing) -> io::Result<()> {
    let items = &listing.items;
    match items.first().map(|item| item.span()) {
        None => writeln!(out, "\nno item was derived")?,
        Some(None) => writeln!(out, "\nthe last items to be derived:")?,
        Some(Some((_, end))) => writeln!(out, "\nthe items that got furthest, to position {end}:")?,
    }
    for Described { item, .. } in listing.described() {
        writeln!(out, "  {}", printable(&item))?;
    }
    if items.len() == MOST_FURTHEST {
        writeln!(out, "  {FAINT}(--chart lists all items){FAINT:#}")?;
    }
    Ok(())
}

pub fn write_chart(out: &mut dyn Write, listing: &Listing) -> io::Result<()> {
    let items = &listing.items;
    let used = items.iter().filter(|item| item.is_used()).count();
    writeln!(
        out,
        "\nchart: {}, of which a parse uses {used} (*)",
        display::plural(items.len(), "item")
    )?;
    for Described { item, used, .. } in listing.described() {
        let (mark, style) = if used { ('*', STRONG) } else { (' ', FAINT) };
        writeln!(out, "{style}{mark} {}{style:#}", printable(&item))?;
    }
    Ok(())
}
