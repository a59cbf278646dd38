//! `--prefix` and `--next` for a person: surprisal word by word, and the likeliest next words.

use std::io::{self, Write};

use chartlog::display;
use chartlog::{NextWord, Parse, Prefix, Request};

use crate::terminal::remark;

const MOST_NEXT_WORDS: usize = 10;

pub fn describe(out: &mut dyn Write, parse: &Parse, request: &Request) -> io::Result<()> {
    writeln!(out)?;
    let prefix = match parse.prefix() {
        Ok(prefix) => prefix,
        Err(error) => return remark(out, "no prefix weights", &error.to_string()),
    };
    if request.prefix {
        write_surprisals(out, parse, &prefix)?;
    }
    if request.prefix && request.next {
        writeln!(out)?;
    }
    if request.next {
        match prefix.next_words() {
            Ok(next) => write_next_words(out, next)?,
            Err(error) => remark(out, "no next words", &error.to_string())?,
        }
    }
    prefix.warnings().iter().try_for_each(|warning| remark(out, "warning", warning))
}

fn write_surprisals(out: &mut dyn Write, parse: &Parse, prefix: &Prefix) -> io::Result<()> {
    let words = std::iter::once("").chain(parse.input().edges().map(|(_, _, word)| word));
    let surprisals = prefix.surprisals().map(|bits| match bits {
        None => "undefined".to_owned(),
        Some(f64::INFINITY) => "infinite".to_owned(),
        Some(bits) => format!("{bits:.3}"),
    });
    let surprisals = std::iter::once(String::new()).chain(surprisals);
    let rows = words.zip(surprisals).zip(prefix.log_weights()).enumerate();
    let rows = rows.map(|(number, ((word, surprisal), &log))| {
        vec![number.to_string(), word.to_owned(), surprisal, display::weight(log)]
    });
    let header = ["k", "word", "surprisal in bits", "weight of the prefix"];
    writeln!(out, "{}", display::table(&header, rows, |column| matches!(column, 0 | 2)))
}

fn write_next_words(out: &mut dyn Write, mut next: Vec<NextWord>) -> io::Result<()> {
    if next.is_empty() {
        return writeln!(out, "next: nothing, since no sentence of any weight begins this way");
    }
    next.sort_by(|a, b| b.probability.unwrap_or(0.0).total_cmp(&a.probability.unwrap_or(0.0)));
    let others = next.split_off(next.len().min(MOST_NEXT_WORDS));
    let rows = next.into_iter().map(|next| {
        let probability = match next.probability {
            None => "undefined".to_owned(),
            Some(small @ ..1e-4) => format!("{small:.2e}"),
            Some(probability) => format!("{probability:.6}"),
        };
        vec![next.word.unwrap_or_else(|| "(the end)".to_owned()), probability]
    });
    writeln!(out, "{}", display::table(&["next word", "probability"], rows, |column| column == 1))?;
    if !others.is_empty() {
        writeln!(out, "and {} more, which --json lists", others.len())?;
    }
    Ok(())
}
