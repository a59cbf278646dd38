//! Inputs on which schemata contradict each other.

use super::contender::{Cell, Contender, identity};
use super::corpus::{Case, Corpus};
use crate::display::{self, printable, proof_as_table};

const MOST_STEPS: usize = 100;
const LONGEST_TREE: usize = 2000;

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

/// The results for an input that reached no limit.
pub fn finished(contenders: &[Contender], case: usize) -> impl Iterator<Item = &Cell> {
    contenders.iter().map(move |it| &it.cells[case]).filter(|cell| cell.is_finished())
}

fn is_disputed(contenders: &[Contender], case: usize) -> bool {
    let records = || finished(contenders, case).map(|cell| &cell.record);
    differ(records().map(|it| it.verdict))
        || differ(records().filter_map(|it| it.count.as_ref()))
        || differ(finished(contenders, case).filter_map(|cell| cell.tree_digest))
        || records().any(|record| !record.warnings.is_empty())
}

/// Where two schemata give equally many trees but not the same, a tree that only one of them has.
fn odd_tree(contenders: &[Contender], case: &Case, index: usize) -> Option<String> {
    let cell = |contender: &'_ Contender| {
        let cell = &contender.cells[index];
        cell.record.count.clone().zip(cell.tree_digest).filter(|_| cell.is_finished())
    };
    let mut listed = contenders.iter().filter_map(|it| Some((it, cell(it)?)));
    let (first, (count, digest)) = listed.next()?;
    let (second, _) = listed.find(|(_, other)| other.0 == count && other.1 != digest)?;
    let trees = |contender: &Contender| {
        let trees = contender.parse_again(case)?.trees(count.parse().ok()?).ok()?;
        Some(trees.into_iter().map(|tree| (identity(&tree), tree)).collect::<Vec<_>>())
    };
    let [first, second] = [(first, trees(first)?), (second, trees(second)?)];
    [(&second, &first), (&first, &second)].into_iter().find_map(|((has, own), (lacks, other))| {
        let (_, tree) = own.iter().find(|tree| other.iter().all(|it| it.0 != tree.0))?;
        let tree = display::shortened(&tree.to_string(), LONGEST_TREE);
        let [has, lacks] = [has, lacks].map(|it| printable(it.schema.name()));
        Some(format!("\n\nA tree that {has} gives and {lacks} does not:\n\n  {}", printable(&tree)))
    })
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
    let answers = display::table(&["schema", "verdict", "trees"], rows, |column| column == 2);
    let mut accepting = contenders
        .iter()
        .filter(|it| it.cells[index].is_finished() && it.cells[index].is_accepted());
    let proof = accepting.find_map(|contender| {
        let proof = contender.parse_again(case)?.proof().ok()??;
        let name = printable(contender.schema.name());
        Some(format!("\n\nThe proof by {name}:\n\n{}", proof_as_table(&proof, MOST_STEPS)))
    });
    let (title, words) = (corpus.title(case), case.words());
    let warnings = contenders.iter().flat_map(|contender| {
        let warnings = contender.cells[index].record.warnings.iter();
        warnings.map(|it| format!("\n\n{}: {}", printable(contender.schema.name()), printable(it)))
    });
    let details: String = warnings.chain(odd_tree(contenders, case, index)).chain(proof).collect();
    format!("The shortest is {title}:\n\n  {words}\n\n{answers}{details}")
}
