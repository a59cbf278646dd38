//! Seeded random rule programs, with terms, negation, aggregates and stages.

use std::fmt;

use fastrand::Rng;

/// All values are below this, so an evaluator can simply try every assignment.
pub const DOMAIN: i32 = 4;
pub const VARIABLES: [&str; 4] = ["w", "x", "y", "z"];
const RELATIONS: usize = 6;
/// Relations come in layers of this many. A rule negates or aggregates only relations of lower
/// layers, or in a staged layer what comes before its head: by stage, and then by relation.
pub const LAYER: usize = 2;

#[derive(Clone, Copy)]
pub enum Term {
    Variable(usize),
    Number(i32),
    Any,
    /// The value that an aggregate folds.
    Folded,
}

pub struct Atom(pub usize, pub Vec<Term>);

#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    Count,
    Sum,
    Min,
    Max,
    SecondOfSorted,
}

pub enum Premise {
    Holds(Atom),
    Not(Atom),
    Less(Term, Term),
    AtMost(Term, Term),
    /// The first is less, or the second is 0.
    LessOrZero(Term, Term),
    /// The variable is the sum of the terms, modulo the domain.
    Sum(usize, Term, Term),
    UpTo(usize, Term),
    /// Holds always, by way of building and splitting lists, and binds the variable to the first term.
    ThroughList(usize, Term, Term),
    /// The variable is the fold, modulo the domain.
    Aggregate(usize, Fold, Atom),
}

pub struct Rule(pub Atom, pub Vec<Premise>);

pub struct Relation {
    arity: usize,
    /// Whether its values after the first are packed into a term.
    has_term: bool,
    /// Its first column is then the stage.
    pub is_staged: bool,
}

pub struct Program {
    /// The type of all numbers. Positions take other paths through the storage.
    number: &'static str,
    pub relations: Vec<Relation>,
    pub rules: Vec<Rule>,
}

fn known(random: &mut Rng, bound: &[usize]) -> Term {
    match random.choice(bound) {
        Some(&variable) if random.u8(..6) > 0 => Term::Variable(variable),
        _ => Term::Number(random.i32(0..DOMAIN)),
    }
}

impl Program {
    pub fn random(seed: u64) -> Program {
        let random = &mut Rng::with_seed(seed);
        let staged: Vec<bool> = (0..RELATIONS / LAYER).map(|_| random.bool()).collect();
        let relation = |at: usize| {
            let is_staged = staged[at / LAYER];
            let arity = random.usize(usize::from(is_staged)..=4);
            Relation { arity, has_term: arity > 1 && random.u8(..3) == 0, is_staged }
        };
        let relations = (0..RELATIONS).map(relation).collect();
        let mut program =
            Program { number: ["Pos", "Int"][seed as usize % 2], relations, rules: Vec::new() };
        program.rules =
            (0..5 * RELATIONS).map(|at| program.random_rule(random, at % RELATIONS)).collect();
        program
    }

    fn random_rule(&self, random: &mut Rng, head: usize) -> Rule {
        let (mut bound, mut body) = (Vec::new(), Vec::new());
        for _ in 0..random.usize(0..=5) {
            body.push(self.random_premise(random, head, &mut bound));
        }
        let terms: Vec<Term> =
            (0..self.relations[head].arity).map(|_| known(random, &bound)).collect();
        let guard = |premise: &Premise| {
            let (Premise::Holds(atom) | Premise::Not(atom) | Premise::Aggregate(.., atom)) =
                premise
            else {
                return None;
            };
            let may_share_stage =
                atom.0 < head || (atom.0 == head && matches!(premise, Premise::Holds(_)));
            let order = if may_share_stage { Premise::AtMost } else { Premise::Less };
            (self.relations[head].is_staged && atom.0 / LAYER == head / LAYER)
                .then(|| order(atom.1[0], terms[0]))
        };
        body.extend(body.iter().filter_map(guard).collect::<Vec<_>>());
        random.shuffle(&mut body);
        Rule(Atom(head, terms), body)
    }

    fn random_premise(&self, random: &mut Rng, head: usize, bound: &mut Vec<usize>) -> Premise {
        let (a, b, variable) =
            (known(random, bound), known(random, bound), random.usize(..VARIABLES.len()));
        let lower = head / LAYER * LAYER;
        let finished = if self.relations[head].is_staged { lower + LAYER } else { lower };
        let premise = match random.u8(..16) {
            0 | 1 if finished > 0 => return Premise::Not(self.question(random, finished, bound)),
            2 => return Premise::Less(a, b),
            3 => return Premise::LessOrZero(a, b),
            4 | 5 if finished > 0 => {
                let mut atom = self.question(random, finished, bound);
                let folds = [Fold::Count, Fold::Sum, Fold::Min, Fold::Max, Fold::SecondOfSorted];
                let fold = folds[if atom.1.len() > 1 { random.usize(..folds.len()) } else { 0 }];
                if fold != Fold::Count {
                    let column = random.usize(1..atom.1.len());
                    atom.1[column] = Term::Folded;
                }
                Premise::Aggregate(variable, fold, atom)
            }
            6 => Premise::Sum(variable, a, b),
            7 | 8 => Premise::UpTo(variable, a),
            9 => Premise::ThroughList(variable, a, b),
            _ => {
                let relation = random.usize(..lower + LAYER);
                let terms: Vec<Term> = (0..self.relations[relation].arity)
                    .map(|_| known(random, &[0, 1, 2, 3]))
                    .collect();
                for term in &terms {
                    bound.extend(if let Term::Variable(it) = term { Some(*it) } else { None });
                }
                return Premise::Holds(Atom(relation, terms));
            }
        };
        bound.push(variable);
        premise
    }

    /// An atom on one of the first `relations`, for a negation or an aggregate.
    fn question(&self, random: &mut Rng, relations: usize, bound: &[usize]) -> Atom {
        let relation = random.usize(..relations);
        let term =
            |column| if column > 0 && random.bool() { Term::Any } else { known(random, bound) };
        Atom(relation, (0..self.relations[relation].arity).map(term).collect())
    }

    fn atom(&self, Atom(relation, terms): &Atom) -> String {
        let mut arguments: Vec<String> = terms.iter().map(Term::to_string).collect();
        if self.relations[*relation].has_term {
            let parts = arguments.split_off(1);
            arguments.push(
                parts.iter().rfold("End".to_owned(), |rest, it| format!("More({it}, {rest})")),
            );
        }
        format!("r{relation}({})", arguments.join(", "))
    }

    /// `place` tells the temporary variables of one rule apart.
    fn premise(&self, premise: &Premise, place: usize) -> String {
        match premise {
            Premise::Holds(it) => self.atom(it),
            Premise::Not(it) => format!("!{}", self.atom(it)),
            Premise::Less(a, b) => format!("if {a} < {b}"),
            Premise::AtMost(a, b) => format!("if {a} <= {b}"),
            Premise::LessOrZero(a, b) => format!("if {a} < {b} || {b} == 0"),
            Premise::Sum(it, a, b) => format!("let {} = ({a} + {b}) % {DOMAIN}", VARIABLES[*it]),
            Premise::UpTo(it, a) => format!("for {} in 0..={a}", VARIABLES[*it]),
            Premise::ThroughList(it, a, b) => {
                format!("let [{}, .._] = [{a} + 0] ++ [{b} + 0]", VARIABLES[*it])
            }
            Premise::Aggregate(it, fold, atom) => {
                let call = ["count()", "sum(v)", "min(v)", "max(v)", "sorted(v)"][*fold as usize];
                let result = match fold {
                    Fold::SecondOfSorted => format!("[_, t{place}, .._]"),
                    _ => format!("t{place}"),
                };
                format!(
                    "agg {result} = {call} in {}, let {} = t{place} % {DOMAIN}",
                    self.atom(atom),
                    VARIABLES[*it]
                )
            }
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Variable(variable) => out.write_str(VARIABLES[*variable]),
            Term::Number(number) => number.fmt(out),
            Term::Any => out.write_str("_"),
            Term::Folded => out.write_str("v"),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let number = self.number;
        writeln!(
            out,
            r#"enum Values {{ #[show("")] End, #[show("{{0}} {{1}}")] More({number}, Values) }}"#
        )?;
        for (at, it) in self.relations.iter().enumerate() {
            let columns = if it.has_term { vec![number, "Values"] } else { vec![number; it.arity] };
            let stage = if it.is_staged { "#[stage(0)] " } else { "" };
            writeln!(out, "{stage}relation r{at}({});", columns.join(", "))?;
        }
        for Rule(head, body) in &self.rules {
            let mut body: Vec<String> =
                body.iter().zip(0..).map(|(it, at)| self.premise(it, at)).collect();
            // Some relations then depend on the input, and some on the grammar alone.
            body.extend((body.is_empty() || head.0 % 2 == 0).then(|| "length(_)".to_owned()));
            writeln!(out, "{} <-- {};", self.atom(head), body.join(", "))?;
        }
        let last = Atom(RELATIONS - 1, vec![Term::Any; self.relations[RELATIONS - 1].arity]);
        writeln!(out, "goal() <-- {};", self.atom(&last))
    }
}
