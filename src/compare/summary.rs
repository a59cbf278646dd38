//! One schema's totals, its ratios to the best, and how its cost grows.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::contender::{Cell, Contender};
use super::corpus::Corpus;
use crate::display::plural;
use crate::driver::Verdict;

/// Two points always lie on a line, so they show nothing.
const FEWEST_LENGTHS: usize = 3;

#[derive(Clone, Copy)]
pub enum Cost {
    Items,
    Inferences,
    Seconds,
}

impl Cost {
    pub const ALL: [Cost; 3] = [Cost::Items, Cost::Inferences, Cost::Seconds];

    pub fn of(self, cell: &Cell) -> f64 {
        match self {
            Cost::Items => cell.record.items.unwrap_or(0) as f64,
            Cost::Inferences => cell.record.inferences.unwrap_or(0) as f64,
            Cost::Seconds => cell.record.seconds.unwrap_or(0.0),
        }
    }
}

pub struct Summary<'a> {
    pub contender: &'a Contender,
    /// All contenders, this one included.
    rivals: &'a [Contender],
    corpus: &'a Corpus,
}

impl<'a> Summary<'a> {
    pub fn new(contender: &'a Contender, rivals: &'a [Contender], corpus: &'a Corpus) -> Self {
        Summary { contender, rivals, corpus }
    }

    fn cells(&self) -> std::slice::Iter<'a, Cell> {
        self.contender.cells.iter()
    }

    fn answered(&self) -> impl Iterator<Item = &'a Cell> {
        self.cells().filter(|cell| cell.is_answered())
    }

    pub fn tally(&self, verdict: Verdict) -> usize {
        self.cells().filter(|cell| cell.record.verdict == Some(verdict)).count()
    }

    /// The sum over the inputs that it answered, if there are any.
    pub fn total(&self, cost: Cost) -> Option<f64> {
        self.answered().map(|cell| cost.of(cell)).reduce(|sum, value| sum + value)
    }

    /// The trees of the inputs that it answered, in digits or as `infinite`.
    pub fn trees(&self) -> Option<String> {
        let counts: Option<Vec<&str>> =
            self.answered().map(|it| it.record.count.as_deref()).collect();
        let numbers =
            counts.filter(|counts| !counts.is_empty())?.into_iter().map(str::parse::<BigUint>);
        let sum: Result<BigUint, _> = numbers.sum();
        Some(sum.map_or_else(|_| "infinite".to_owned(), |sum| sum.to_string()))
    }

    pub fn is_partial(&self) -> bool {
        self.cells().any(|cell| cell.record.partial)
    }

    /// The share of items that a parse uses, on the inputs that it accepted.
    pub fn used(&self) -> Option<f64> {
        let counted = self.cells().filter_map(|cell| cell.used.zip(cell.record.items));
        let (used, items) = counted.fold((0, 0), |sums, it| (sums.0 + it.0, sums.1 + it.1));
        (items > 0).then(|| used as f64 / items as f64)
    }

    /// Its cost on the inputs that it finished, over the least that any schema had on the very same.
    pub fn ratio(&self, cost: Cost) -> Option<f64> {
        let cost_for = |contender: &Contender| -> Option<f64> {
            let same = self.cells().zip(&contender.cells).filter(|(own, _)| own.is_finished());
            same.map(|(_, cell)| cell.is_finished().then(|| cost.of(cell))).sum()
        };
        let best =
            self.rivals.iter().filter_map(cost_for).filter(|&it| it > 0.0).reduce(f64::min)?;
        Some(cost_for(self.contender)? / best)
    }

    /// The length and result of each input that says something about growth. A rejected one does
    /// not: its cost depends on where it fails.
    pub fn measured(&self) -> impl Iterator<Item = (u32, &'a Cell)> {
        let all = self.corpus.cases.iter().map(|case| case.length()).zip(self.cells());
        all.filter(|(length, cell)| *length > 0 && cell.is_finished() && cell.is_accepted())
    }

    /// The k for which the cost is nearest to a multiple of the length to the power k.
    pub fn growth(&self, cost: Cost) -> Option<f64> {
        let points = self.measured().map(|(length, cell)| (length, cost.of(cell)));
        exponent(&points.filter(|&(_, cost)| cost > 0.0).collect::<Vec<_>>())
    }

    /// In a word or two, why some results are missing or incomplete.
    pub fn note(&self) -> String {
        let notes = [
            (self.tally(Verdict::Unknown) > 0, "ran out"),
            (self.tally(Verdict::Unsupported) > 0, "unsupported"),
            (self.is_partial(), "partial"),
            (self.cells().any(|cell| cell.record.verdict.is_none()), "error"),
        ];
        notes.iter().filter(|note| note.0).map(|note| note.1).collect::<Vec<_>>().join(", ")
    }

    /// Why results are missing, in a sentence: the reason of the shortest input that has one.
    pub fn reason(&self) -> Option<String> {
        let cells = self.corpus.cases.iter().zip(self.cells());
        let reasons = cells.filter_map(|(case, cell)| Some((case, cell.record.reason.as_ref()?)));
        let (_, reason) = reasons.min_by_key(|(case, _)| case.length())?;
        let name = self.contender.schema.name();
        Some(match self.contender.skipped {
            0 => format!("{name}: {reason}"),
            skipped => format!("{name}: {reason} ({} not tried)", plural(skipped, "input")),
        })
    }
}

/// The slope of the least-squares line through the points, on logarithmic axes.
fn exponent(points: &[(u32, f64)]) -> Option<f64> {
    if points.iter().map(|point| point.0).collect::<BTreeSet<_>>().len() < FEWEST_LENGTHS {
        return None;
    }
    let logs = || points.iter().map(|&(length, cost)| (f64::from(length).ln(), cost.ln()));
    let mean = logs().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
    let covariance: f64 = logs().map(|(x, y)| (x - mean) * y).sum();
    let slope = covariance / logs().map(|(x, _)| (x - mean).powi(2)).sum::<f64>();
    // Rounding errors would show a constant cost as -0.00.
    Some(if slope.abs() < 1e-9 { 0.0 } else { slope })
}

#[cfg(test)]
mod tests {
    use super::exponent;

    #[test]
    fn a_power_law_gives_its_exponent() {
        let cubic = [2, 5, 9, 9].map(|length| (length, 7.0 * f64::from(length).powi(3)));
        assert!(exponent(&cubic).is_some_and(|fitted| (fitted - 3.0).abs() < 1e-9));
        assert_eq!(exponent(&cubic[1..]), None);
    }
}
