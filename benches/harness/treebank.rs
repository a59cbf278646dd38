//! A seeded, weighted grammar with the shape of one read off a treebank.
//!
//! It has few categories, many long flat productions with common beginnings, and Zipf's law
//! throughout. Its unary productions form cycles and let most phrases cover a single word, so that
//! nearly every phrase is found over nearly every span.

use std::io::{self, Write};

use fastrand::Rng;
use serde_json::{Value, json};

const PHRASES: usize = 25;
const TAGS: usize = 45;
const PHRASE_PRODUCTIONS: usize = 3_700;
const WORDS: usize = 12_000;
/// The commonest phrases all derive one another.
const PHRASES_IN_CYCLE: usize = 5;
/// Most words have one of the few open tags. The other tags share the commonest words.
const OPEN_TAGS: usize = 14;
const CLOSED_WORDS: usize = 400;
const LENGTHS: [usize; 20] = [1, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 5, 5, 5, 6, 7, 9];
/// The chance that a child is a phrase rather than a tag.
const PHRASE_SHARE: f64 = 0.42;
/// Each phrase among a production's children scales its weight by this, so that derivations end.
const NESTING_PENALTY: f64 = 0.55;

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    /// Phrases come first, then tags.
    Category(usize),
    Word(usize),
}

/// The right sides of each category with their weights, which sum to 1.
pub struct Treebank(Vec<Vec<(Vec<Symbol>, f64)>>);

impl Treebank {
    pub fn new(random: &mut Rng) -> Self {
        let mut grammar = Treebank(vec![Vec::new(); PHRASES + TAGS]);
        grammar.add_phrases(random);
        grammar.add_words(random);
        for right_sides in &mut grammar.0 {
            let total: f64 = right_sides.iter().map(|(_, weight)| weight).sum();
            right_sides.iter_mut().for_each(|(_, weight)| *weight /= total);
        }
        grammar
    }

    fn add_phrases(&mut self, random: &mut Rng) {
        let tag = |random: &mut Rng| Symbol::Category(PHRASES + zipf(random, TAGS));
        // A production of a tag alone makes every phrase productive.
        for phrase in 0..PHRASES {
            self.add(phrase, vec![tag(random)]);
        }
        while self.0.iter().map(Vec::len).sum::<usize>() < PHRASE_PRODUCTIONS - PHRASES_IN_CYCLE {
            let (lhs, length) = (steep(random, PHRASES), LENGTHS[random.usize(..LENGTHS.len())]);
            // A new production usually varies the end of an old one.
            let mut rhs = self.0[lhs][random.usize(..self.0[lhs].len())].0.clone();
            rhs.truncate(random.usize(..length).max(random.usize(..length)));
            while rhs.len() < length {
                let is_phrase = random.f64() < PHRASE_SHARE;
                let phrase = Symbol::Category(steep(random, PHRASES));
                rhs.push(if is_phrase { phrase } else { tag(random) });
            }
            self.add(lhs, rhs);
        }
        for phrase in 0..PHRASES_IN_CYCLE {
            self.add(phrase, vec![Symbol::Category((phrase + 1) % PHRASES_IN_CYCLE)]);
        }
    }

    fn add_words(&mut self, random: &mut Rng) {
        for word in 0..WORDS {
            // Common words are the most ambiguous.
            let (tags, ambiguity) =
                if word < CLOSED_WORDS { (TAGS, 0.5) } else { (OPEN_TAGS, 0.12) };
            let first = if word < TAGS { word } else { zipf(random, tags) };
            self.add(PHRASES + first, vec![Symbol::Word(word)]);
            while random.f64() < ambiguity {
                self.add(PHRASES + zipf(random, tags), vec![Symbol::Word(word)]);
            }
        }
    }

    /// The later a right side is added, the rarer it is.
    fn add(&mut self, lhs: usize, rhs: Vec<Symbol>) {
        let right_sides = &mut self.0[lhs];
        if right_sides.iter().all(|(known, _)| *known != rhs) {
            let phrases = rhs.iter().filter(|it| matches!(it, Symbol::Category(..PHRASES))).count();
            let weight = NESTING_PENALTY.powi(phrases as i32) / (right_sides.len() + 1) as f64;
            right_sides.push((rhs, weight));
        }
    }

    fn productions(&self) -> impl Iterator<Item = (usize, &[Symbol], f64)> {
        let by_category = self.0.iter().enumerate();
        by_category.flat_map(|(lhs, all)| all.iter().map(move |(rhs, it)| (lhs, &rhs[..], *it)))
    }

    /// Writes the grammar in NLTK's format.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "%start C0")?;
        for (lhs, rhs, weight) in self.productions() {
            write!(out, "C{lhs} ->")?;
            for symbol in rhs {
                match symbol {
                    Symbol::Category(number) => write!(out, " C{number}")?,
                    Symbol::Word(number) => write!(out, " 'w{number}'")?,
                }
            }
            writeln!(out, " [{weight:.12}]")?;
        }
        Ok(())
    }

    /// The grammar and these sentences as a fact file.
    pub fn fact_file(&self, sentences: impl Iterator<Item = String>) -> Value {
        let symbol = |symbol: &Symbol| match symbol {
            Symbol::Category(number) => json!(format!("C{number}")),
            Symbol::Word(number) => json!({"terminal": format!("w{number}")}),
        };
        let productions = self.productions().map(|(lhs, rhs, weight)| {
            let rhs: Value = rhs.iter().map(symbol).collect();
            json!({"lhs": format!("C{lhs}"), "rhs": rhs, "weight": weight})
        });
        let inputs = sentences.map(|it| json!({"tokens": Value::from_iter(it.split(' '))}));
        let grammar = json!({"start": "C0", "productions": Value::from_iter(productions)});
        json!({"version": 1, "grammar": grammar, "inputs": Value::from_iter(inputs)})
    }

    /// Samples by the weights until a sentence has the length.
    pub fn sentence(&self, random: &mut Rng, length: usize) -> String {
        loop {
            let (mut words, mut pending) = (Vec::new(), vec![Symbol::Category(0)]);
            while words.len() + pending.len() <= length {
                match pending.pop() {
                    Some(Symbol::Word(number)) => words.push(format!("w{number}")),
                    Some(Symbol::Category(lhs)) => {
                        pending.extend(self.draw_right_side(random, lhs).iter().rev());
                    }
                    None if words.len() == length => return words.join(" "),
                    None => break,
                }
            }
        }
    }

    fn draw_right_side(&self, random: &mut Rng, lhs: usize) -> &[Symbol] {
        let mut rest = random.f64();
        let drawn = self.0[lhs].iter().find(|(_, weight)| {
            rest -= weight;
            rest < 0.0
        });
        &drawn.unwrap_or(&self.0[lhs][0]).0
    }
}

/// A rank below `count`, with a probability that falls as its inverse.
fn zipf(random: &mut Rng, count: usize) -> usize {
    ((count as f64 + 1.0).powf(random.f64()) as usize - 1).min(count - 1)
}

/// A rank that falls off faster: in a treebank, three phrases have most of the productions.
fn steep(random: &mut Rng, count: usize) -> usize {
    zipf(random, count).min(zipf(random, count))
}
