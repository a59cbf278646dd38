//! `mcfg` against the definition of derivation, on seeded random grammars.

use std::collections::BTreeMap;

use chartlog::{Grammar, Input, Parser, Schema, Verdict};
use fastrand::Rng;

use crate::support::grammars::{WORDS, sentences};

const NAMES: [&str; 3] = ["S", "A", "B"];
const FAN_OUTS: [usize; 3] = [1, 2, 3];
const MOST_WORDS: usize = 4;

#[derive(Clone, Copy)]
enum Part {
    Word(&'static str),
    Variable { child: usize, component: usize },
}

struct Production {
    lhs: usize,
    components: Vec<Vec<Part>>,
    children: Vec<usize>,
}

/// The number of derivations of each tuple of strings.
type Counts = BTreeMap<Vec<Vec<&'static str>>, u64>;

/// A recursive production has a word, so every count is finite.
fn random_production(lhs: usize, rank: usize, random: &mut Rng) -> Production {
    let children: Vec<usize> = (0..rank).map(|_| random.usize(..NAMES.len())).collect();
    let mut parts = Vec::new();
    for (child, &symbol) in children.iter().enumerate() {
        parts.extend((0..FAN_OUTS[symbol]).map(|component| Part::Variable { child, component }));
    }
    let fewest_words = usize::from(children.iter().any(|&child| child <= lhs));
    for _ in 0..random.usize(fewest_words..=1) {
        parts.push(Part::Word(WORDS[random.usize(..WORDS.len())]));
    }
    random.shuffle(&mut parts);
    let mut components = vec![Vec::new(); FAN_OUTS[lhs]];
    parts.into_iter().for_each(|part| components[random.usize(..FAN_OUTS[lhs])].push(part));
    Production { lhs, components, children }
}

fn text(production: &Production) -> String {
    let part = |part: &Part| match *part {
        Part::Word(word) => format!("'{word}' "),
        Part::Variable { child, component } => format!("v{child}{component} "),
    };
    let left: Vec<String> =
        production.components.iter().map(|parts| parts.iter().map(part).collect()).collect();
    let mut line = format!("{}({}) ->", NAMES[production.lhs], left.join(", "));
    for (child, &symbol) in production.children.iter().enumerate() {
        let variables: Vec<_> = (0..FAN_OUTS[symbol]).map(|it| format!("v{child}{it}")).collect();
        line += &format!(" {}({})", NAMES[symbol], variables.join(","));
    }
    line + "\n"
}

/// Adds to `counts` what the production makes of the children's tuples in `known`.
fn apply(production: &Production, known: &[Counts], counts: &mut Counts) {
    let mut choices = vec![(Vec::<&Vec<Vec<&str>>>::new(), 1, 0)];
    for &child in &production.children {
        let mut longer = Vec::new();
        for (chosen, product, words) in &choices {
            for (tuple, count) in &known[child] {
                let words = words + tuple.iter().map(Vec::len).sum::<usize>();
                if words <= MOST_WORDS {
                    longer.push(([&chosen[..], &[tuple]].concat(), product * count, words));
                }
            }
        }
        choices = longer;
    }
    for (chosen, count, _) in choices {
        let spell = |part: &Part| match *part {
            Part::Word(word) => vec![word],
            Part::Variable { child, component } => chosen[child][component].clone(),
        };
        let components = production.components.iter();
        let tuple: Vec<Vec<_>> = components.map(|it| it.iter().flat_map(spell).collect()).collect();
        if tuple.concat().len() <= MOST_WORDS {
            *counts.entry(tuple).or_default() += count;
        }
    }
}

fn sentence_counts(productions: &[&Production]) -> Counts {
    let mut known = vec![Counts::new(); NAMES.len()];
    loop {
        let mut next = vec![Counts::new(); NAMES.len()];
        productions.iter().for_each(|it| apply(it, &known, &mut next[it.lhs]));
        if next == known {
            return known.swap_remove(0);
        }
        known = next;
    }
}

fn parser(grammar: &Grammar) -> Parser {
    Parser::new(grammar, &Schema::default_for(grammar).unwrap())
}

#[test]
fn counts_follow_the_definition_of_derivation() {
    let mut ambiguous = 0;
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let shapes = [(0, 1), (0, 2), (0, 3), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1)];
        let productions = shapes.map(|(lhs, rank)| random_production(lhs, rank, random));
        let text: String = productions.iter().map(text).collect();
        let parser = parser(&Grammar::from_text(&format!("%formalism mcfg\n{text}")).unwrap());
        let counts = sentence_counts(&productions.each_ref());
        for words in sentences(MOST_WORDS) {
            let expected = counts.get(std::slice::from_ref(&words)).copied().unwrap_or(0);
            let parse = parser.parse(Input::from_tokens(&words)).unwrap();
            assert_eq!(parse.count().unwrap(), expected, "{words:?} with\n{text}");
            ambiguous += usize::from(expected > 1);
        }
    }
    assert!(ambiguous > 40, "only {ambiguous} sentences were ambiguous");
}

#[test]
fn dutch_verbs_cross_their_subjects() {
    let parser = parser(&Grammar::load("examples/dutch.mcfg").unwrap());
    let parse = parser.parse("dat Jan Marie Piet zag helpen zwemmen").unwrap();
    let [tree] = &parse.trees(2).unwrap()[..] else { panic!("not one tree") };
    assert_eq!(
        tree.to_json(),
        r#"["Clause","dat",["NP","Jan"],["Finite","zag"],["Inf",["NP","Marie"],["Raising","helpen"],["Inf",["NP","Piet"],["Intransitive","zwemmen"]]]]"#
    );
    assert_eq!(tree.word_order().unwrap(), [0, 1, 4, 2, 5, 3, 6]);
    assert!(tree.to_string().starts_with("(Clause 0=dat (NP 1=Jan) (Finite 4=zag)"));
    let parse = parser.parse("dat Jan Marie zag helpen zwemmen").unwrap();
    assert_eq!(parse.verdict(), Verdict::Reject);
}

#[test]
fn a_schema_of_another_formalism_does_not_read_the_skeleton() {
    let grammar = Grammar::load("examples/dutch.mcfg").unwrap();
    for name in ["earley", "sig"] {
        let parser = Parser::new(&grammar, &Schema::built_in(name).unwrap());
        assert!(parser.unsupported().unwrap().ends_with("use `mcfg`"), "{name}");
    }
}
