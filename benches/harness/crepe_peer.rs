//! The crepe baseline as a process of its own, with the same files as the other peers.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use crate::Result;
use crate::crepe_earley::{Grammar, Symbol};

pub fn run(productions: &Path, sentences: &Path) -> Result {
    let text = fs::read_to_string(productions)?;
    let mut numbers: HashMap<&str, Symbol> = HashMap::new();
    let mut number = |name| {
        let next = numbers.len() as Symbol;
        *numbers.entry(name).or_insert(next)
    };
    let mut lines = text.lines();
    let start = number(lines.next().ok_or("no start symbol")?);
    let productions = lines.map(|line| {
        let (lhs, rhs) = line.split_once(' ').unwrap_or((line, ""));
        (number(lhs), rhs.split_whitespace().map(&mut number).collect())
    });
    let grammar = Grammar { start, productions: productions.collect() };

    for sentence in fs::read_to_string(sentences)?.lines() {
        let find = |word| numbers.get(format!("'{word}").as_str()).copied();
        let tokens: Option<Vec<Symbol>> = sentence.split_whitespace().map(find).collect();
        let is_accepted = tokens.is_some_and(|tokens| grammar.accepts(&tokens));
        println!(r#"{{"verdict":"{}"}}"#, if is_accepted { "accept" } else { "reject" });
    }
    Ok(())
}
