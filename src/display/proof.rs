//! A proof as numbered lines, and as a graph.

use serde::Serialize;

use super::export::dot_escape;
use super::text;
use crate::proof::Proof;

/// A step, with the numbers that a reader sees: they count from 1.
#[derive(Debug, Serialize)]
pub struct ProofLine<'a> {
    step: usize,
    item: &'a str,
    rule: &'a str,
    premises: Vec<usize>,
    conditions: &'a [String],
}

/// The steps of a proof, ready to be written as JSON.
pub fn proof_lines(proof: &Proof) -> impl Iterator<Item = ProofLine<'_>> {
    proof.steps.iter().zip(1..).map(|(step, number)| ProofLine {
        step: number,
        item: &step.item,
        rule: &step.rule,
        premises: step.premises.iter().map(|premise| premise + 1).collect(),
        conditions: &step.conditions,
    })
}

/// The first `most` steps, as aligned columns.
pub fn proof_as_table(proof: &Proof, most: usize) -> String {
    let rows = proof_lines(proof).take(most).map(|line| {
        let premises: Vec<String> = line.premises.iter().map(usize::to_string).collect();
        vec![line.step.to_string(), line.item.to_owned(), line.rule.to_owned(), premises.join(", ")]
    });
    let table = text::table(&["", "item", "rule", "from"], rows, |column| column == 0);
    match proof.steps.len().saturating_sub(most) {
        0 => table,
        more => format!("{table}\n… and {}", text::plural(more, "more step")),
    }
}

/// A Graphviz graph, with an edge from each premise to its conclusion.
pub fn proof_as_dot(proof: &Proof) -> String {
    let mut dot = "digraph proof {\n  node [shape=box, style=rounded];\n".to_owned();
    for ProofLine { step, item, rule, premises, .. } in proof_lines(proof) {
        dot += &format!("  s{step} [label=\"{}\\n{}\"];\n", dot_escape(item), dot_escape(rule));
        for premise in premises {
            dot += &format!("  s{premise} -> s{step};\n");
        }
    }
    dot + "}\n"
}
