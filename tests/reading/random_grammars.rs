//! Random grammars, which must be read back the same from every dialect.

use chartlog::Grammar;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::dialects::load;

pub const WORDS: [&str; 2] = ["né", "dogs"];
const CATEGORIES: [&str; 3] = ["S", "VP/NP", "PRP$"];

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

type Choices = Vec<(Vec<Part>, Option<f64>)>;

#[derive(Clone, Debug)]
pub enum Part {
    Word(usize),
    Category(usize),
    Group(Choices),
    Repeat(Box<Part>, char),
}

/// The alternatives of each category.
#[derive(Clone, Debug)]
pub struct RandomGrammar(pub Vec<Choices>);

/// How one dialect spells symbols. `{}` stands for the name.
#[derive(Clone, Copy)]
struct Spelling {
    word: &'static str,
    category: &'static str,
    has_bnf_brackets: bool,
}

const QUOTED: Spelling = Spelling { word: "'{}'", category: "{}", has_bnf_brackets: false };
const UNQUOTED: Spelling = Spelling { word: "{}", ..QUOTED };
const BNF: Spelling = Spelling { word: "\"{}\"", category: "<{}>", has_bnf_brackets: true };

impl Spelling {
    fn part(self, part: &Part) -> String {
        match part {
            Part::Word(word) => self.word.replace("{}", WORDS[*word]),
            Part::Category(category) => self.category.replace("{}", CATEGORIES[*category]),
            Part::Group(choices) => format!("({})", self.choices(choices)),
            Part::Repeat(body, '?') if self.has_bnf_brackets => format!("[ {} ]", self.part(body)),
            Part::Repeat(body, '*') if self.has_bnf_brackets => format!("{{{}}}", self.part(body)),
            Part::Repeat(body, sign) if matches!(**body, Part::Repeat(..)) => {
                format!("({}){sign}", self.part(body))
            }
            Part::Repeat(body, sign) => format!("{}{sign}", self.part(body)),
        }
    }

    fn parts(self, parts: &[Part]) -> String {
        parts.iter().map(|part| self.part(part)).collect::<Vec<_>>().join(" ")
    }

    fn choices(self, choices: &Choices) -> String {
        let choice = |(parts, weight): &(Vec<Part>, Option<f64>)| {
            self.parts(parts) + &weight.map(|it| format!(" [{it}]")).unwrap_or_default()
        };
        choices.iter().map(choice).collect::<Vec<_>>().join(" | ")
    }
}

impl RandomGrammar {
    pub fn as_text(&self) -> String {
        self.by_category(QUOTED, "{lhs} -> {rhs}")
    }

    fn by_category(&self, spelling: Spelling, template: &str) -> String {
        let line = |(lhs, choices)| {
            let lhs = spelling.part(&Part::Category(lhs));
            template.replace("{lhs}", &lhs).replace("{rhs}", &spelling.choices(choices)) + "\n"
        };
        self.0.iter().enumerate().map(line).collect()
    }

    /// One production a line. The weights of each category are even, and so sum to 1.
    fn by_production(&self, spelling: Spelling, template: &str) -> String {
        let mut text = String::new();
        for (lhs, choices) in self.0.iter().enumerate() {
            for (parts, _) in choices {
                let line = template.replace("{lhs}", &spelling.part(&Part::Category(lhs)));
                let line = line.replace("{weight}", &format!("{:?}", 1.0 / choices.len() as f64));
                text += &(line.replace("{rhs}", &spelling.parts(parts)) + "\n");
            }
        }
        text
    }
}

fn can_be_empty(part: &Part) -> bool {
    match part {
        Part::Word(_) => false,
        // Whether it can is not known here.
        Part::Category(_) => true,
        Part::Group(choices) => choices.iter().any(|(parts, _)| parts.iter().all(can_be_empty)),
        Part::Repeat(body, sign) => *sign != '+' || can_be_empty(body),
    }
}

/// Alternatives of which none repeats another.
fn choices(part: impl Strategy<Value = Part>) -> impl Strategy<Value = Choices> {
    let choice = (vec(part, 0..3), select(&[None, None, Some(0.5), Some(3.0)][..]));
    vec(choice, 1..4).prop_map(|mut choices| {
        let mut seen = std::collections::BTreeSet::new();
        // Parentheses round a single sequence change nothing, so they are left out of the comparison.
        let symbols = |parts: &[Part]| QUOTED.parts(parts).replace(['(', ')', ' '], "");
        choices.retain(|(parts, _)| seen.insert(symbols(parts)));
        choices
    })
}

/// A category uses only later ones, and nothing empty is repeated, so all counts are finite.
fn grammars(depth: u32) -> impl Strategy<Value = RandomGrammar> {
    let category = move |lhs: usize| {
        let symbol = (0..WORDS.len() + CATEGORIES.len() - lhs - 1).prop_map(move |number| {
            number
                .checked_sub(WORDS.len())
                .map_or(Part::Word(number), |it| Part::Category(lhs + 1 + it))
        });
        choices(symbol.prop_recursive(depth, 12, 3, |part| {
            let repeat = (part.clone(), select(&['?', '*', '+'][..])).prop_map(|(body, sign)| {
                let is_safe = !can_be_empty(&body) || sign == '?' && matches!(body, Part::Category(_));
                let with_word = Part::Group(vec![(vec![body.clone(), Part::Word(0)], None)]);
                Part::Repeat(Box::new(if is_safe { body } else { with_word }), sign)
            });
            let has_symbols = |choices: &Choices| choices.iter().any(|(parts, _)| !parts.is_empty());
            prop_oneof![2 => repeat, 1 => choices(part).prop_filter("empty", has_symbols).prop_map(Part::Group)]
        }))
    };
    (0..CATEGORIES.len()).map(category).collect::<Vec<_>>().prop_map(RandomGrammar)
}

pub fn with_ebnf() -> impl Strategy<Value = RandomGrammar> {
    grammars(3)
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn plain_grammars_are_the_same_in_every_dialect(random in grammars(0)) {
        let expected = Grammar::from_text(&random.by_production(QUOTED, "{lhs} -> {rhs} [{weight}]")).unwrap();
        for template in [
            "{lhs} -> {rhs} ({weight})",
            "{lhs} -> {rhs} :{weight}",
            "{lhs} -> {rhs} # {weight}",
            "{lhs} → {rhs} {weight}",
            "{weight} {lhs} -> {rhs}",
        ] {
            for spelling in [QUOTED, UNQUOTED] {
                let text = random.by_production(spelling, template);
                // `S -> 1.0` alone could as well have a word.
                if expected.to_string().contains('\'') {
                    prop_assert_eq!(&load("g.cfg", &text), &expected, "{}", text);
                }
            }
        }
        prop_assert_eq!(&load("g.gr", &random.by_production(UNQUOTED, "{weight}\t{lhs}\t{rhs}")), &expected);
        let printed = random.by_production(QUOTED, "    {lhs} -> {rhs} [{weight}]");
        let header = format!("Grammar with {} productions (start state = S)\n", printed.lines().count());
        prop_assert_eq!(&load("g.cfg", &(header + &printed)), &expected);
    }

    #[test]
    fn ebnf_is_the_same_in_every_dialect_that_has_it(random in with_ebnf()) {
        let expected = Grammar::from_text(&random.as_text()).unwrap();
        prop_assert_eq!(&load("g.cfg", &random.by_category(UNQUOTED, "{lhs} -> {rhs}")), &expected);
        prop_assert_eq!(&load("g.cfg", &expected.to_string()), &expected);
        prop_assert_eq!(&load("g.json", &expected.to_file_text("g.json")), &expected);

        let in_angles = Spelling { category: "<{}>", ..QUOTED };
        let expected = load("g.cfg", &random.by_category(in_angles, "{lhs} -> {rhs}"));
        for template in ["{lhs} ::= {rhs}", "{lhs} ::=\n  {rhs}\n  ;", "{lhs} = {rhs} ."] {
            let text = format!("{}<end> ::= \"end\"", random.by_category(BNF, template));
            let text = load("g.bnf", &text).to_string();
            prop_assert!(text.starts_with(&expected.to_string()), "{}\n{}", text, expected);
        }
    }
}
