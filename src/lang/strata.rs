//! Orders relations so that each is finished before a later one reads or negates it.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::program::{IndexVec, Origin, Program, RelationId};
use super::syntax::Premise;
use crate::error::Result;

/// The groups of mutually recursive derived relations, each after those that it depends on.
pub fn stratify(program: &Program) -> Result<Vec<Vec<RelationId>>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: IndexVec<RelationId, NodeIndex> =
        program.relations.iter().map(|_| graph.add_node(())).collect();
    for rule in &program.rules {
        for literal in &rule.body {
            if let Some(read) = literal.reads() {
                graph.add_edge(nodes[rule.head.relation], nodes[read], ());
            }
        }
    }
    let mut groups = Vec::new();
    for component in kosaraju_scc(&graph) {
        let mut group: Vec<RelationId> = component.iter().map(|node| node.index().into()).collect();
        group.sort_unstable();
        if program.relations[group[0]].origin == Origin::Derived {
            refuse_negation_within(program, &group)?;
            groups.push(group);
        }
    }
    Ok(groups)
}

fn refuse_negation_within(program: &Program, group: &[RelationId]) -> Result<()> {
    for rule in program.rules.iter().filter(|rule| group.contains(&rule.head.relation)) {
        for premise in &rule.clause.body {
            if let Premise::Not(call) = premise
                && program.find(&call.name.text).is_some_and(|negated| group.contains(&negated))
            {
                let (head, negated) = (&rule.clause.head.name.text, &call.name.text);
                let message = format!(
                    "negation through recursion: `{negated}` depends on `{head}`, which negates it"
                );
                let help = "a relation can be negated only by rules that it does not depend on";
                return Err(program.error(call.name.span, message).with_help(help));
            }
        }
    }
    Ok(())
}
