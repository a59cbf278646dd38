//! Trees from the definitions of derivation, with no chart parser.
//!
//! For stacks, these are definitions 3 and 5 of van Eijck, Sequentially Indexed Grammars.

use std::collections::HashMap;

use chartlog::Formalism;

use super::grammars::{RandomGrammar, Symbol};

/// A tree in the JSON form of result records, and its weight.
pub type Tree = (String, f64);
type Words<'a> = &'a [&'static str];
type Stack = Vec<&'static str>;

/// Lists trees up to a height. It gives up, with `None`, where there are too many to list.
pub struct Oracle<'a> {
    grammar: &'a RandomGrammar,
    formalism: Formalism,
    known: HashMap<(&'static str, Stack, Words<'a>, usize), Option<Vec<Tree>>>,
}

const MOST_TREES: usize = 300;
const MOST_CASES: usize = 20_000;

impl<'a> Oracle<'a> {
    pub fn new(grammar: &'a RandomGrammar, formalism: Formalism) -> Self {
        Oracle { grammar, formalism, known: HashMap::new() }
    }

    pub fn trees(&mut self, words: Words<'a>, height: usize) -> Option<Vec<Tree>> {
        self.derive("S", Vec::new(), words, height)
    }

    fn derive(
        &mut self,
        name: &'static str,
        stack: Stack,
        words: Words<'a>,
        height: usize,
    ) -> Option<Vec<Tree>> {
        let key = (name, stack, words, height);
        if !self.known.contains_key(&key) {
            (self.known.len() < MOST_CASES).then_some(())?;
            let trees = self.expand(name, &key.1, words, height);
            self.known.insert(key.clone(), trees);
        }
        self.known[&key].clone()
    }

    fn expand(
        &mut self,
        name: &str,
        stack: &[&'static str],
        words: Words<'a>,
        height: usize,
    ) -> Option<Vec<Tree>> {
        let label =
            if stack.is_empty() { name.to_owned() } else { format!("{name}[{}]", stack.join(" ")) };
        let mut trees = Vec::new();
        for production in self.grammar.0.iter().filter(|it| it.lhs == name && height > 0) {
            let Some(rest) = stack.strip_prefix(production.pop.as_slice()) else { continue };
            for (children, weight) in self.sequences(&production.rhs, rest, words, height - 1)? {
                trees.push((
                    format!("[\"{label}\"{children}]"),
                    weight * production.weight.unwrap_or(1.0),
                ));
            }
        }
        (trees.len() <= MOST_TREES).then_some(trees)
    }

    fn sequences(
        &mut self,
        rhs: &[Symbol],
        stack: &[&'static str],
        words: Words<'a>,
        height: usize,
    ) -> Option<Vec<Tree>> {
        let is_divided = self.formalism == Formalism::Sequential;
        let Some((&first, rest)) = rhs.split_first() else {
            let is_used_up = words.is_empty() && (stack.is_empty() || !is_divided);
            return Some(Vec::from_iter(is_used_up.then(|| (String::new(), 1.0))));
        };
        let shares = match first {
            Symbol::Nonterminal(..) if is_divided => {
                (0..=stack.len()).map(|at| stack.split_at(at)).collect()
            }
            _ => vec![(stack, stack)],
        };
        let mut sequences = Vec::new();
        for (own_words, later_words) in (0..=words.len()).map(|at| words.split_at(at)) {
            for &(own, later) in &shares {
                let tails = self.sequences(rest, later, later_words, height);
                if tails.as_ref().is_some_and(Vec::is_empty) {
                    continue;
                }
                let heads = match first {
                    Symbol::Word(word) => {
                        Vec::from_iter((own_words == [word]).then(|| (format!("\"{word}\""), 1.0)))
                    }
                    Symbol::Nonterminal(name, push) => {
                        self.derive(name, [push.as_slice(), own].concat(), own_words, height)?
                    }
                };
                for (head, weight) in heads {
                    sequences.extend(
                        tails
                            .as_ref()?
                            .iter()
                            .map(|tail| (format!(",{head}{}", tail.0), weight * tail.1)),
                    );
                    (sequences.len() <= MOST_TREES).then_some(())?;
                }
            }
        }
        Some(sequences)
    }
}

/// How deep the brackets of a tree in JSON nest. Labels with stacks are skipped.
pub fn height(json: &str) -> usize {
    let brackets = json.split('"').step_by(2).flat_map(str::chars);
    let depths = brackets.scan(0, |depth, it| {
        *depth += usize::from(it == '[');
        *depth -= usize::from(it == ']');
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
