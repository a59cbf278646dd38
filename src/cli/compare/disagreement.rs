//! Inputs on which schemata contradict each other.

use super::Comparison;
use super::contender::{Cell, Contender};
use super::corpus::Corpus;
use crate::show::proof;
use crate::show::text;
use crate::terminal::printable;

const MOST_STEPS: usize = 100;

pub struct Disagreement {
    /// On how many inputs the schemata disagree.
    pub inputs: usize,
    /// The shortest of them, as an index into the corpus's cases.
    pub case: usize,
    /// That input, what each schema says of it, and a proof.
    pub evidence: String,
}

impl Disagreement {
    pub fn shortest(corpus: &Corpus, contenders: &[Contender]) -> Option<Disagreement> {
        let mut disputed = corpus.shortest_first();
        disputed.retain(|&case| is_disputed(contenders, case));
        let case = *disputed.first()?;
        Some(Disagreement {
            inputs: disputed.len(),
            case,
            evidence: evidence(corpus, contenders, case),
        })
    }
}

fn finished(contenders: &[Contender], case: usize) -> impl Iterator<Item = &Cell> {
    contenders.iter().map(move |it| &it.cells[case]).filter(|cell| cell.is_finished())
}

fn is_disputed(contenders: &[Contender], case: usize) -> bool {
    let records = || finished(contenders, case).map(|cell| &cell.record);
    differ(records().map(|it| it.verdict)) || differ(records().filter_map(|it| it.count.as_ref()))
}

fn differ<T: PartialEq>(mut values: impl Iterator<Item = T>) -> bool {
    values.next().is_some_and(|first| values.any(|other| other != first))
}

fn evidence(corpus: &Corpus, contenders: &[Contender], index: usize) -> String {
    let case = &corpus.cases[index];
    let rows = contenders.iter().map(|contender| {
        let cell = &contender.cells[index];
        let bound = if cell.record.partial { "at least " } else { "" };
        let count = cell.record.count.as_ref().map(|count| format!("{bound}{count}"));
        vec![contender.schema.name().to_owned(), cell.verdict(), count.unwrap_or_default()]
    });
    let answers = text::table(&["schema", "verdict", "trees"], rows, |column| column == 2);
    let mut accepting = contenders
        .iter()
        .filter(|it| it.cells[index].is_finished() && it.cells[index].is_accepted());
    let proof = accepting.find_map(|contender| {
        let proof = contender.parse_again(case)?.proof().ok()??;
        let name = printable(contender.schema.name());
        Some(format!("\n\nThe proof by {name}:\n\n{}", proof::table(&proof, MOST_STEPS)))
    });
    let (title, words) = (corpus.title(case), case.words());
    format!("The shortest is {title}:\n\n  {words}\n\n{answers}{}", proof.unwrap_or_default())
}

impl Comparison<'_> {
    /// Whether the schemata agree, in one sentence that claims no more than was checked.
    pub fn headline(&self) -> String {
        let total = self.corpus.cases.len();
        let is_checked = |&case: &usize| finished(self.contenders, case).count() > 1;
        let (checked, inputs) =
            ((0..total).filter(is_checked).count(), text::plural(total, "input"));
        let mut cells = self.contenders.iter().flat_map(|contender| &contender.cells);
        match &self.disagreement {
            Some(it) => format!("The schemata disagree on {} of {inputs}.", it.inputs),
            None if checked == 0 => "No input was finished by two schemata.".to_owned(),
            None if cells.all(Cell::is_finished) => format!("The schemata agree on {inputs}."),
            None => {
                format!("No disagreement. Two or more schemata finished {checked} of {inputs}.")
            }
        }
    }
}
