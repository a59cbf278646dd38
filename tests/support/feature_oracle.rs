//! Random small feature grammars, and their trees counted by brute force.
//!
//! Nothing here uses the library. Derivations are tried one at a time from the top, with the
//! textbook's recursive unification on a fresh copy of the graph.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use fastrand::Rng;

const NAMES: [&str; 3] = ["S", "A", "B"];
const FEATURES: [&str; 3] = ["F", "G", "H"];
const VARIABLES: [&str; 3] = ["?x", "?y", "?z"];
const MOST_STEPS: u32 = 500;
const SLASH: &str = "*slash*";
const TYPE: &str = "*type*";

#[derive(Clone, PartialEq)]
enum Value {
    Atom(&'static str),
    Variable(&'static str),
    Map(BTreeMap<&'static str, Value>),
}

#[derive(Clone, PartialEq)]
enum Symbol {
    Word(&'static str),
    Category(Value),
}

/// The start category is that of the first left side.
pub struct FeatureGrammar(Vec<(Value, Vec<Symbol>)>);

impl FeatureGrammar {
    /// A production without words has only later names on its right, so trees are finitely many.
    pub fn random(seed: u64) -> FeatureGrammar {
        let random = &mut Rng::with_seed(seed);
        let mut productions = Vec::new();
        for number in 0..random.usize(6..12) {
            let rank = if number < NAMES.len() { number } else { random.usize(..NAMES.len()) };
            let has_word = random.u8(..3) > 0;
            let names = if has_word { &NAMES[..] } else { &NAMES[rank + 1..] };
            let name = |random: &mut Rng, usual| match has_word && random.u8(..24) == 0 {
                true => Value::Variable("?c"),
                false => Value::Atom(usual),
            };
            let mut rhs = Vec::new();
            for _ in 0..random.usize(..3).min(2 * names.len()) {
                let usual = names[random.usize(..names.len())];
                let name = name(random, usual);
                rhs.push(Symbol::Category(category(random, Some(name), 2)));
            }
            if has_word {
                let word = Symbol::Word(if random.bool() { "a" } else { "b" });
                rhs.insert(random.usize(..=rhs.len()), word);
            }
            let name = name(random, NAMES[rank]);
            let production = (category(random, Some(name), 2), rhs);
            if !productions.contains(&production) {
                productions.push(production);
            }
        }
        FeatureGrammar(productions)
    }

    /// Gives up if that takes too long, as it can where many categories are empty.
    pub fn count(&self, words: &[&str]) -> Option<u64> {
        let mut graph = Graph::default();
        let start = graph.add(&self.0[0].0, &mut BTreeMap::new());
        self.derivations(&graph, &[Goal::Category(start)], words, &mut { MOST_STEPS })
    }

    /// The ways to derive `words` from `goals`.
    fn derivations(
        &self,
        graph: &Graph,
        goals: &[Goal],
        words: &[&str],
        steps: &mut u32,
    ) -> Option<u64> {
        if goals.iter().filter(|goal| matches!(goal, Goal::Word(_))).count() > words.len() {
            return Some(0);
        }
        let (wanted, rest) = match goals {
            [] => return Some(u64::from(words.is_empty())),
            [Goal::Word(word), rest @ ..] if *word == words[0] => {
                return self.derivations(graph, rest, &words[1..], steps);
            }
            [Goal::Word(_), ..] => return Some(0),
            [Goal::Category(wanted), rest @ ..] => (*wanted, rest),
        };
        *steps = steps.checked_sub(1)?;
        let expand = |(lhs, rhs): &(Value, Vec<Symbol>)| {
            let (mut graph, mut variables) = (graph.clone(), BTreeMap::new());
            let lhs = graph.add(lhs, &mut variables);
            if !graph.unify(wanted, lhs) {
                return Some(0);
            }
            let goals = rhs.iter().map(|symbol| match symbol {
                Symbol::Word(word) => Goal::Word(word),
                Symbol::Category(value) => Goal::Category(graph.add(value, &mut variables)),
            });
            let goals: Vec<Goal> = goals.chain(rest.iter().copied()).collect();
            self.derivations(&graph, &goals, words, steps)
        };
        self.0.iter().map(expand).sum()
    }
}

fn category(random: &mut Rng, name: Option<Value>, depth: u8) -> Value {
    let mut map: BTreeMap<_, _> = name.map(|name| (TYPE, name)).into_iter().collect();
    for feature in FEATURES {
        let value = match random.u8(..16) {
            0 | 1 => Value::Atom(["p", "q", "A"][random.usize(..3)]),
            2..=5 => Value::Variable(VARIABLES[random.usize(..VARIABLES.len())]),
            6 | 7 if depth > 0 => category(random, None, depth - 1),
            _ => continue,
        };
        map.insert(feature, value);
    }
    let gap = match random.u8(..20) {
        0 if depth > 0 => category(random, Some(Value::Atom("A")), 0),
        1 if depth > 0 => category(random, Some(Value::Variable("?x")), 0),
        _ => Value::Atom("False"),
    };
    map.insert(SLASH, gap);
    Value::Map(map)
}

#[derive(Clone, Copy)]
enum Goal {
    Word(&'static str),
    Category(usize),
}

#[derive(Clone)]
enum Node {
    Unknown,
    Atom(&'static str),
    Map(BTreeMap<&'static str, usize>),
    SameAs(usize),
}

#[derive(Clone, Default)]
struct Graph(Vec<Node>);

impl Graph {
    fn add(&mut self, value: &Value, variables: &mut BTreeMap<&'static str, usize>) -> usize {
        let node = match value {
            Value::Atom(atom) => Node::Atom(atom),
            Value::Map(map) => {
                Node::Map(map.iter().map(|(&name, it)| (name, self.add(it, variables))).collect())
            }
            Value::Variable(name) => match variables.get(name) {
                Some(&known) => return known,
                None => {
                    variables.insert(name, self.0.len());
                    Node::Unknown
                }
            },
        };
        self.0.push(node);
        self.0.len() - 1
    }

    fn find(&self, node: usize) -> usize {
        if let Node::SameAs(other) = self.0[node] { self.find(other) } else { node }
    }

    fn unify(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        match (self.0[a].clone(), self.0[b].clone()) {
            _ if a == b => {}
            (Node::Unknown, _) => self.0[a] = Node::SameAs(b),
            (_, Node::Unknown) => self.0[b] = Node::SameAs(a),
            (Node::Atom(a), Node::Atom(b)) => return a == b,
            (Node::Map(mut both), Node::Map(of_b)) => {
                let pairs: Vec<_> = of_b
                    .into_iter()
                    .map(|(name, it)| (*both.entry(name).or_insert(it), it))
                    .collect();
                (self.0[a], self.0[b]) = (Node::Map(both), Node::SameAs(a));
                return pairs.into_iter().all(|(a, b)| self.unify(a, b));
            }
            _ => return false,
        }
        true
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let map = match self {
            Value::Atom(text) | Value::Variable(text) => return out.write_str(text),
            Value::Map(map) => map,
        };
        map.get(TYPE).map_or(Ok(()), |name| name.fmt(out))?;
        out.write_char('[')?;
        for (feature, value) in map.iter().filter(|(feature, _)| FEATURES.contains(feature)) {
            write!(out, "{feature}={value}, ")?;
        }
        match &map[SLASH] {
            Value::Atom(_) => write!(out, "]"),
            gap => write!(out, "]/{gap}"),
        }
    }
}

impl fmt::Display for FeatureGrammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "%formalism features")?;
        for (lhs, rhs) in &self.0 {
            write!(out, "{lhs} ->")?;
            for symbol in rhs {
                match symbol {
                    Symbol::Word(word) => write!(out, " '{word}'")?,
                    Symbol::Category(category) => write!(out, " {category}")?,
                }
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
