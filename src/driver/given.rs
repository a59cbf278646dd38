//! A grammar and an input as the facts that `rules/lib/given.dl` and `marks.dl` declare.

use hashbrown::HashMap;

use super::vocabulary::{Mark, Vocabulary};
use crate::engine::Rows;
use crate::grammar::{Grammar, Input, Symbol, SymbolKind};
use crate::lang::program::{Constant, Origin, Program, RelationId};

fn given(program: &Program, per_input: bool) -> impl Iterator<Item = (RelationId, &str)> {
    let relations = program.relations.iter().enumerate();
    let given =
        relations.filter(move |(_, it)| it.origin == Origin::Given && it.per_input == per_input);
    given.map(|(id, relation)| (id, relation.name.as_str()))
}

pub fn of_grammar(program: &Program, vocabulary: &mut Vocabulary) -> Vec<(RelationId, Rows)> {
    let constant = |constant: &Constant| match constant {
        Constant::Word(word) => vocabulary.symbol(SymbolKind::Word, word),
        Constant::Nonterminal(name) => match vocabulary.grammar.find(SymbolKind::Nonterminal, name)
        {
            Some(nonterminal) => nonterminal,
            None => vocabulary.symbol(SymbolKind::Index, name),
        },
    };
    let constants: Vec<Symbol> = program.constants.iter().map(constant).collect();
    given(program, false)
        .map(|(id, name)| (id, grammar_rows(name, vocabulary, &constants)))
        .collect()
}

fn grammar_rows(relation: &str, vocabulary: &Vocabulary, constants: &[Symbol]) -> Rows {
    let grammar = &vocabulary.grammar;
    let productions =
        || grammar.productions().zip(0..).map(|(it, p)| (p, it, vocabulary.dotted(p, 0)));
    let elements = || productions().flat_map(|(_, it, first)| it.rhs.iter().zip(first..));
    let nonterminals = || grammar.symbols(SymbolKind::Nonterminal);
    match relation {
        "start" => Rows::of([[grammar.start_symbol()]]),
        "terminal" => Rows::of(grammar.symbols(SymbolKind::Word).map(|word| [word])),
        "nonterminal" => Rows::of(nonterminals().map(|symbol| [symbol])),
        "production" => Rows::of(productions().map(|(p, it, _)| [p, it.lhs])),
        "begins" => Rows::of(productions().map(|(p, _, first)| [p, first])),
        "ends" => Rows::of(productions().map(|(p, it, first)| [p, first + it.rhs.len() as u32])),
        "dot" => Rows::of(elements().map(|(element, d)| [d, element.symbol, d + 1])),
        "completes" => {
            Rows::of(productions().map(|(_, it, first)| [first + it.rhs.len() as u32, it.lhs]))
        }
        "within" => {
            Rows::of(productions().flat_map(|(p, it, first)| {
                (first..=first + it.rhs.len() as u32).map(move |d| [d, p])
            }))
        }
        "pops" => Rows::of(productions().filter_map(|(p, it, _)| Some([p, it.pop?]))),
        "pushes" => Rows::of(elements().filter_map(|(element, d)| Some([d, element.push?]))),
        "end_marker" => Rows::of([[vocabulary.end_marker()]]),
        "constant" => Rows::of(constants.iter().zip(0..).map(|(&symbol, number)| [number, symbol])),
        "mark" => Rows::of((0..grammar.symbol_count()).map(|it| [it, Mark::Symbol(it).number()])),
        "opening" => Rows::of(nonterminals().map(|it| [it, Mark::Opening(it).number()])),
        "closing" => Rows::of(nonterminals().map(|it| [it, Mark::Closing(it).number()])),
        "state" => {
            Rows::of((0..vocabulary.dotted_count()).map(|it| [it, Mark::State(it).number()]))
        }
        _ => Rows::default(),
    }
}

/// A grammar's words by their lower-case form.
pub struct Caseless(HashMap<String, Vec<Symbol>>);

impl Caseless {
    pub fn new(grammar: &Grammar) -> Caseless {
        let mut words: HashMap<String, Vec<Symbol>> = HashMap::new();
        for word in grammar.symbols(SymbolKind::Word) {
            words.entry(grammar.name(word).to_lowercase()).or_default().push(word);
        }
        Caseless(words)
    }
}

/// An input's `token` facts, and the words in it that the grammar lacks, each once.
pub fn tokens(
    input: &Input,
    vocabulary: &mut Vocabulary,
    caseless: Option<&Caseless>,
) -> (Rows, Vec<Symbol>) {
    let (mut tokens, mut unknown) = (Rows::new(3), Vec::new());
    for (from, to, word) in input.edges() {
        // A token stands for each spelling that the grammar has, so the input becomes a lattice.
        if let Some(spellings) = caseless.and_then(|it| it.0.get(&word.to_lowercase())) {
            spellings.iter().for_each(|&spelling| tokens.push(&[from, spelling, to]));
            continue;
        }
        let symbol = vocabulary.symbol(SymbolKind::Word, word);
        unknown.extend((symbol > vocabulary.end_marker()).then_some(symbol));
        tokens.push(&[from, symbol, to]);
    }
    let mut seen = hashbrown::HashSet::new();
    unknown.retain(|&symbol| seen.insert(symbol));
    (if input.is_lattice() { tokens.without_duplicates() } else { tokens }, unknown)
}

pub fn of_input(
    program: &Program,
    input: &Input,
    mut tokens: Rows,
    max_stack: u32,
) -> Vec<(RelationId, Rows)> {
    let rows = |(id, relation): (RelationId, &str)| match relation {
        "token" => (id, std::mem::take(&mut tokens)),
        "length" => (id, Rows::of([[input.length()]])),
        "position" if input.is_lattice() => {
            let ends = input.edges().flat_map(|(from, to, _)| [[from], [to]]);
            (id, Rows::of(std::iter::once([0]).chain(ends)).without_duplicates())
        }
        "position" => (id, Rows::of((0..=input.length()).map(|position| [position]))),
        "max_stack" => (id, Rows::of([[max_stack]])),
        _ => (id, Rows::default()),
    };
    given(program, true).map(rows).collect()
}
