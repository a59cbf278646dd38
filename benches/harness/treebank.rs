//! A seeded, weighted grammar with the shape of one read off a treebank: few categories, many long
//! flat productions, unary cycles, and Zipf's law throughout.

use std::io::{self, Write};

use fastrand::Rng;

const PHRASES: usize = 25;
const TAGS: usize = 45;
const PHRASE_PRODUCTIONS: usize = 4_000;
const WORDS: usize = 12_000;
/// The commonest phrases all derive one another.
const PHRASES_IN_CYCLE: usize = 5;
const LENGTHS: [usize; 16] = [1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 6, 7, 8];

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    /// Phrases come first, then tags.
    Category(u16),
    Word(u16),
}

/// The right sides of each category, commonest first.
pub struct Treebank(Vec<Vec<Vec<Symbol>>>);

impl Treebank {
    pub fn new(random: &mut Rng) -> Self {
        let category = |number: usize| Symbol::Category(number as u16);
        let tag = |random: &mut Rng| PHRASES + zipf(random, TAGS);
        let mut grammar = Treebank(vec![Vec::new(); PHRASES + TAGS]);
        // A production of tags alone makes every phrase productive.
        for phrase in 0..PHRASES {
            grammar.add(phrase, vec![category(tag(random)), category(tag(random))]);
        }
        for phrase in 0..PHRASES_IN_CYCLE {
            grammar.add(phrase, vec![category((phrase + 1) % PHRASES_IN_CYCLE)]);
        }
        while grammar.0.iter().map(Vec::len).sum::<usize>() < PHRASE_PRODUCTIONS {
            let (lhs, length) = (zipf(random, PHRASES), LENGTHS[random.usize(..LENGTHS.len())]);
            let child = |_| if random.f64() < 0.35 { zipf(random, PHRASES) } else { tag(random) };
            grammar.add(lhs, (0..length).map(child).map(category).collect());
        }
        for word in 0..WORDS {
            let first = if word < TAGS { PHRASES + word } else { tag(random) };
            let second = (random.f64() < 0.15).then(|| tag(random));
            for lhs in [first].into_iter().chain(second) {
                grammar.add(lhs, vec![Symbol::Word(word as u16)]);
            }
        }
        grammar
    }

    fn add(&mut self, lhs: usize, rhs: Vec<Symbol>) {
        if !self.0[lhs].contains(&rhs) {
            self.0[lhs].push(rhs);
        }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        for (lhs, right_sides) in self.0.iter().enumerate() {
            for (rank, rhs) in right_sides.iter().enumerate() {
                write!(out, "C{lhs} ->")?;
                for symbol in rhs {
                    match symbol {
                        Symbol::Category(number) => write!(out, " C{number}")?,
                        Symbol::Word(number) => write!(out, " 'w{number}'")?,
                    }
                }
                writeln!(out, " [{:.9}]", zipf_probability(rank, right_sides.len()))?;
            }
        }
        Ok(())
    }

    /// Samples by the weights until a sentence has the length.
    pub fn sentence(&self, random: &mut Rng, length: usize) -> String {
        loop {
            let (mut words, mut pending) = (Vec::new(), vec![Symbol::Category(0)]);
            while words.len() + pending.len() <= length {
                match pending.pop() {
                    Some(Symbol::Word(number)) => words.push(format!("w{number}")),
                    Some(Symbol::Category(lhs)) => {
                        let right_sides = &self.0[usize::from(lhs)];
                        pending.extend(right_sides[zipf(random, right_sides.len())].iter().rev());
                    }
                    None if words.len() == length => return words.join(" "),
                    None => break,
                }
            }
        }
    }
}

/// A rank below `count`, with a probability that falls as its inverse.
fn zipf(random: &mut Rng, count: usize) -> usize {
    ((count as f64 + 1.0).powf(random.f64()) as usize - 1).min(count - 1)
}

fn zipf_probability(rank: usize, count: usize) -> f64 {
    (1.0 / (rank as f64 + 1.0)).ln_1p() / (count as f64).ln_1p()
}
