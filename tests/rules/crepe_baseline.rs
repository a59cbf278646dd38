//! `earley` derives exactly the items of the same four rules written directly in crepe.

#[path = "../../benches/harness/crepe_earley.rs"]
mod crepe_earley;

use crate::support::grammars::{Production, RandomGrammar, Symbol, sentences};
use chartlog::{Engine, Input, Parser, Schema, Value, Verdict};
use crepe_earley::EarleyItem;

/// Every name is one letter, and words and nonterminals differ in case.
fn number(name: &str) -> crepe_earley::Symbol {
    name.as_bytes()[0].into()
}

fn for_crepe(grammar: &RandomGrammar) -> crepe_earley::Grammar {
    let symbol = |&(Symbol::Word(name) | Symbol::Nonterminal(name, _)): &Symbol| number(name);
    let production = |it: &Production| (number(it.lhs), it.rhs.iter().map(symbol).collect());
    crepe_earley::Grammar {
        start: number("S"),
        productions: grammar.0.iter().map(production).collect(),
    }
}

/// An item as `Parse::query` gives it.
fn as_tuple(grammar: &RandomGrammar, (production, dot, from, to): EarleyItem) -> Vec<Value> {
    let Production { lhs, rhs, .. } = &grammar.0[production as usize];
    let show = |symbol: &Symbol| match symbol {
        Symbol::Word(word) => format!("'{word}'"),
        Symbol::Nonterminal(name, _) => name.to_string(),
    };
    let mut rhs: Vec<String> = rhs.iter().map(show).collect();
    rhs.insert(dot as usize, "·".to_owned());
    let dotted = Value::Text(format!("{lhs} → {}", rhs.join(" ")));
    vec![dotted, Value::Number(from.cast_signed()), Value::Number(to.cast_signed())]
}

#[test]
fn earley_derives_the_same_items_as_crepe() {
    let earley = |engine| Schema::built_in("earley").unwrap().with_engine(engine).unwrap();
    let schemata = [Engine::Compiled, Engine::Agenda].map(earley);
    for seed in 0..200 {
        let grammar = RandomGrammar::context_free(seed);
        let (baseline, loaded) = (for_crepe(&grammar), grammar.load());
        let parsers = schemata.each_ref().map(|schema| Parser::new(&loaded, schema));
        for sentence in sentences(4) {
            let tokens: Vec<_> = sentence.iter().copied().map(number).collect();
            let mut items: Vec<_> =
                baseline.items(&tokens).into_iter().map(|item| as_tuple(&grammar, item)).collect();
            items.sort_unstable();
            let verdict = if baseline.accepts(&tokens) { Verdict::Accept } else { Verdict::Reject };
            for parser in &parsers {
                let parse = parser.parse(Input::from_tokens(&sentence)).unwrap();
                let engine = parser.schema().engine();
                let case = format!("{engine:?}, seed {seed}, {sentence:?}\n{}", grammar.text());
                assert_eq!(parse.query("item").unwrap(), items, "{case}");
                assert_eq!(parse.verdict(), verdict, "{case}");
            }
        }
    }
}
