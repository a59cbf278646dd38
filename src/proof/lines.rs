//! A proof, as the library shows it.

use crate::lang::latex;

/// A proof of the goal, with each item proved once and before it is used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The last step concludes the goal.
    pub steps: Vec<ProofStep>,
}

/// One line of a [`Proof`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProofStep {
    /// The conclusion, in its relation's notation.
    pub item: String,
    /// The label of the rule that draws it.
    pub rule: String,
    /// The earlier steps that it follows from, counted from 0.
    pub premises: Vec<usize>,
    /// The other premises: facts of the grammar and the input, and entries of side tables.
    pub conditions: Vec<String>,
}

impl Proof {
    /// A LaTeX document with the steps as a numbered table.
    pub fn to_latex(&self) -> String {
        let line = |(step, number): (&ProofStep, usize)| {
            let premises: Vec<String> =
                step.premises.iter().map(|premise| (premise + 1).to_string()).collect();
            let (item, rule) = (latex::escape(&step.item), latex::escape(&step.rule));
            format!("{number} & {item} & \\textsc{{{rule}}} & {} \\\\\n", premises.join(", "))
        };
        let lines: String = self.steps.iter().zip(1..).map(line).collect();
        let head =
            "\\begin{longtable}{r p{0.55\\linewidth} l l}\n & Item & Rule & From \\\\ \\hline\n";
        latex::document(&format!("{head}{lines}\\end{{longtable}}\n"))
    }
}
