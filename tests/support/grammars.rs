//! Seeded random grammars, with empty productions, cycles, useless symbols and a recursive start.

use fastrand::Rng;

pub const WORDS: [&str; 2] = ["a", "b"];
const NONTERMINALS: [&str; 4] = ["S", "A", "B", "C"];
const INDICES: [&str; 2] = ["X", "Y"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Word(&'static str),
    /// A name, and the index that is pushed on its stack.
    Nonterminal(&'static str, Option<&'static str>),
}

#[derive(Clone, Debug)]
pub struct Production {
    pub lhs: &'static str,
    pub pop: Option<&'static str>,
    pub rhs: Vec<Symbol>,
    pub weight: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct RandomGrammar(pub Vec<Production>);

impl RandomGrammar {
    pub fn context_free(seed: u64) -> Self {
        Self::new(seed, 0.0)
    }

    /// Pushes and pops, in any number of children.
    pub fn with_indices(seed: u64) -> Self {
        Self::new(seed, 0.35)
    }

    pub fn weighted(seed: u64, weights: &[f64]) -> Self {
        let (mut grammar, mut random) = (Self::context_free(seed), Rng::with_seed(!seed));
        grammar.0.iter_mut().for_each(|it| it.weight = random.choice(weights).copied());
        grammar
    }

    fn new(seed: u64, index_rate: f64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let names = &NONTERMINALS[..random.usize(1..=NONTERMINALS.len())];
        let index =
            |random: &mut Rng| (random.f64() < index_rate).then(|| INDICES[random.usize(..3) / 2]);
        let mut productions: Vec<Production> = Vec::new();
        for number in 0..random.usize(2..=4 + 2 * names.len()) {
            let lhs = if number == 0 { "S" } else { names[random.usize(..names.len())] };
            let (pop, length) = (index(random), [0, 1, 1, 1, 2, 2, 2, 3][random.usize(..8)]);
            let symbol = |_| match random.bool() {
                true => Symbol::Word(WORDS[random.usize(..WORDS.len())]),
                false => Symbol::Nonterminal(names[random.usize(..names.len())], index(random)),
            };
            let rhs: Vec<Symbol> = (0..length).map(symbol).collect();
            if !productions.iter().any(|it| (it.lhs, it.pop, &it.rhs) == (lhs, pop, &rhs)) {
                productions.push(Production { lhs, pop, rhs, weight: None });
            }
        }
        RandomGrammar(productions)
    }

    pub fn text(&self) -> String {
        let indexed = |name: &str, index: Option<&str>| {
            index.map_or(name.to_owned(), |it| format!("{name}[{it}]"))
        };
        let line = |production: &Production| {
            let rhs = production.rhs.iter().map(|symbol| match *symbol {
                Symbol::Word(word) => format!(" '{word}'"),
                Symbol::Nonterminal(name, push) => format!(" {}", indexed(name, push)),
            });
            let weight = production.weight.map(|weight| format!(" [{weight}]")).unwrap_or_default();
            format!(
                "{} ->{}{weight}\n",
                indexed(production.lhs, production.pop),
                rhs.collect::<String>()
            )
        };
        // A grammar that happens to have no words must keep its undefined categories.
        self.0.iter().map(line).collect::<String>() + "%format text\n"
    }

    pub fn load(&self) -> chartlog::Grammar {
        chartlog::Grammar::from_text(&self.text()).unwrap()
    }
}

/// Every string of `WORDS` up to a length, shortest first.
pub fn sentences(max_length: usize) -> Vec<Vec<&'static str>> {
    let of_length = |length| {
        (0..1usize << length).map(move |bits| (0..length).map(|at| WORDS[bits >> at & 1]).collect())
    };
    (0..=max_length).flat_map(of_length).collect()
}
