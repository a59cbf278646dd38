//! A proof as numbered lines, and as a graph.

use chartlog::Proof;
use serde::Serialize;

use crate::show::export::dot_escape;
use crate::show::text;

/// A step, with the numbers that a reader sees: they count from 1.
#[derive(Serialize)]
pub struct Line<'a> {
    step: usize,
    item: &'a str,
    rule: &'a str,
    premises: Vec<usize>,
    conditions: &'a [String],
}

pub fn lines(proof: &Proof) -> impl Iterator<Item = Line<'_>> {
    proof.steps.iter().zip(1..).map(|(step, number)| Line {
        step: number,
        item: &step.item,
        rule: &step.rule,
        premises: step.premises.iter().map(|premise| premise + 1).collect(),
        conditions: &step.conditions,
    })
}

/// The first `most` lines.
pub fn table(proof: &Proof, most: usize) -> String {
    let rows = lines(proof).take(most).map(|line| {
        let premises: Vec<String> = line.premises.iter().map(usize::to_string).collect();
        vec![line.step.to_string(), line.item.to_owned(), line.rule.to_owned(), premises.join(", ")]
    });
    let table = text::table(&["", "item", "rule", "from"], rows, |column| column == 0);
    match proof.steps.len().saturating_sub(most) {
        0 => table,
        more => format!("{table}\n… and {}", text::plural(more, "more step")),
    }
}

pub fn dot(proof: &Proof) -> String {
    let mut dot = "digraph proof {\n  node [shape=box, style=rounded];\n".to_owned();
    for Line { step, item, rule, premises, .. } in lines(proof) {
        dot += &format!("  s{step} [label=\"{}\\n{}\"];\n", dot_escape(item), dot_escape(rule));
        for premise in premises {
            dot += &format!("  s{premise} -> s{step};\n");
        }
    }
    dot + "}\n"
}
