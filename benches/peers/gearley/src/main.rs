//! Recognises sentences with gearley, from the same two files as the other peers.
//!
//! Usage: gearley-peer PRODUCTIONS SENTENCES

use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::{env, fs};

use cfg::earley::Grammar;
use cfg::{ContextFreeRef, GrammarRule, Symbol};
use gearley::forest::NullForest;
use gearley::grammar::InternalGrammar;
use gearley::recognizer::Recognizer;

fn main() -> Result<(), Box<dyn Error>> {
    match &env::args().skip(1).collect::<Vec<_>>()[..] {
        [flag] if flag == "--version" => println!("0.0.4"),
        [productions, sentences] => {
            let productions = fs::read_to_string(productions)?;
            let (grammar, words) = prepare(&productions).ok_or("a line has no symbol")?;
            for sentence in fs::read_to_string(sentences)?.lines() {
                let tokens = sentence.split_ascii_whitespace().map(|word| words.get(word).copied());
                let verdict = if accepts(&grammar, tokens) { "accept" } else { "reject" };
                println!(r#"{{"verdict":"{verdict}"}}"#);
            }
        }
        _ => return Err("usage: gearley-peer PRODUCTIONS SENTENCES".into()),
    }
    Ok(())
}

/// Reads the start symbol's line and the productions. Returns the grammar and its words.
fn prepare(text: &str) -> Option<(InternalGrammar, HashMap<&str, Symbol>)> {
    let (mut grammar, mut symbols) = (Grammar::new(), HashMap::new());
    for (number, line) in text.lines().enumerate() {
        let names = line.split_ascii_whitespace();
        let line: Vec<Symbol> =
            names.map(|name| *symbols.entry(name).or_insert_with(|| grammar.sym())).collect();
        let (&lhs, rhs) = line.split_first()?;
        if number == 0 {
            grammar.set_start(lhs);
        } else {
            grammar.rule(lhs).rhs(rhs);
        }
    }
    // gearley drops the words that no sentence can have, and its lookahead would panic on them.
    let proper = grammar.binarize().make_proper();
    let kept: HashSet<Symbol> = proper.rules().flat_map(|rule| rule.rhs().to_vec()).collect();
    symbols.retain(|_, symbol| kept.contains(symbol));
    let words = symbols.into_iter().filter_map(|(name, it)| Some((name.strip_prefix('\'')?, it)));
    Some((InternalGrammar::from_proper_binarized_grammar(proper), words.collect()))
}

/// A token is `None` if the grammar lacks its word.
fn accepts(grammar: &InternalGrammar, tokens: impl Iterator<Item = Option<Symbol>>) -> bool {
    let mut recognizer = Recognizer::new(grammar, NullForest);
    let mut tokens = tokens.peekable();
    while let Some(token) = tokens.next() {
        let Some(word) = token else { return false };
        recognizer.begin_earleme();
        // The hint keeps right recursion linear.
        recognizer.lookahead_hint(tokens.peek().copied().flatten());
        recognizer.scan(word, ());
        if !recognizer.end_earleme() {
            return false;
        }
    }
    recognizer.is_finished()
}
