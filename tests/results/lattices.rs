//! Lattices with weights, empty edges, several final positions and any numbering.

use chartlog::{
    Count, Entry, FactValue, Facts, Grammar, Input, InputFile, LatticeEdge, Limits, Parser,
    ReadOptions, Schema, Semiring, Value, Verdict, Visit,
};
use fastrand::Rng;

use crate::support::grammar_schemata;
use crate::support::grammars::{RandomGrammar, WORDS};

fn parser(grammar: &str, schema: &str) -> Parser {
    Parser::new(&Grammar::from_text(grammar).unwrap(), &Schema::built_in(schema).unwrap())
}

fn read(json: &str) -> chartlog::Result<Input> {
    let stream = std::io::Cursor::new(json.to_owned());
    let mut file = InputFile::from_reader("in", stream, &ReadOptions::default())?;
    file.next().unwrap().into_input()
}

fn random_lattice(seed: u64) -> Input {
    let random = &mut Rng::with_seed(seed);
    let mut positions = vec![0, 3, 4, 10, 200_000_000];
    random.shuffle(&mut positions[1..]);
    positions.truncate(random.usize(2..=5));
    let chain = (1..positions.len()).map(|to| (to - 1, to));
    let others = (0..random.usize(..5)).map(|_| {
        let to = random.usize(1..positions.len());
        (random.usize(..to), to)
    });
    let spans: Vec<(usize, usize)> = chain.chain(others).collect();
    let edge = |(from, to): (usize, usize)| {
        let word = WORDS.get(random.usize(..=WORDS.len())).copied();
        let edge = LatticeEdge::new(positions[from], positions[to], word);
        if random.bool() { edge.with_weight(0.1 + random.f64()) } else { edge }
    };
    let edges: Vec<LatticeEdge> = spans.into_iter().map(edge).collect();
    let finals: Vec<u32> = positions.iter().copied().filter(|_| random.bool()).collect();
    Input::from_lattice(edges, (!finals.is_empty()).then_some(&finals)).unwrap()
}

/// The words and the log of the weight of every path.
fn paths(lattice: &Input) -> Vec<(Vec<String>, f64)> {
    let (mut paths, mut pending) = (Vec::new(), vec![(0, Vec::new(), 0.0)]);
    while let Some((position, words, log)) = pending.pop() {
        for edge in lattice.lattice_edges().iter().filter(|edge| edge.from == position) {
            let longer = [&words[..], edge.word.as_slice()].concat();
            pending.push((edge.to, longer, log + edge.weight.map_or(0.0, f64::ln)));
        }
        paths.extend(lattice.final_positions().contains(&position).then_some((words, log)));
    }
    paths
}

/// Says whether the lattice was accepted and could be compared.
fn agrees_with_its_paths(parser: &Parser, lattice: &Input) -> bool {
    let (mut count, mut inside, mut best) = (Count::from(0), 0.0, f64::NEG_INFINITY);
    let is_settled = |it: &chartlog::Parse| it.reason().is_none() && it.count().is_ok();
    for (words, log) in paths(lattice) {
        let parse = parser.parse(Input::from_tokens(words)).unwrap();
        if !is_settled(&parse) {
            return false;
        }
        count = count.plus(&parse.count().unwrap());
        inside += (log + parse.log_inside().unwrap()).exp();
        best =
            parse.trees(1).unwrap().iter().fold(best, |best, it| best.max(log + it.log_weight()));
    }
    let parse = parser.parse(lattice.clone()).unwrap();
    let context = format!("{parser:?} on {lattice:?} with\n{}", parser.grammar());
    assert!(is_settled(&parse), "{parse:?}: {context}");
    assert_eq!(parse.count().unwrap(), count, "{context}");
    let is_near = |a: f64, b: f64| a == b || (a - b).abs() < 1e-7;
    assert!(is_near(parse.log_inside().unwrap(), inside.ln()), "{context}");
    let trees = parse.trees(20).unwrap();
    assert_eq!(Count::from(trees.len() as u64), count.min(20.into()), "{context}");
    assert!(trees.first().is_none_or(|it| is_near(it.log_weight(), best)), "{context}");
    assert_eq!(parse.warnings(), [""; 0], "{context}");
    !trees.is_empty()
}

fn check(schema: &Schema) {
    let mut accepted = 0;
    for seed in 0..20 {
        let grammar = RandomGrammar::weighted(seed, &[0.05, 0.1, 0.15]).load();
        let parser = Parser::new(&grammar, schema);
        let lattices = (0..3).map(|number| random_lattice(3 * seed + number));
        accepted += lattices.filter(|lattice| agrees_with_its_paths(&parser, lattice)).count();
    }
    assert!(accepted > 5, "{schema:?} accepted {accepted}");
}

#[test]
fn every_schema_gives_a_lattice_the_trees_and_weights_of_its_paths() {
    grammar_schemata().for_each(|name| check(&Schema::built_in(name).unwrap()));
}

#[test]
fn indexed_schemata_are_not_cut_short_by_an_early_final_position() {
    let edges =
        "a a b b c c".split(' ').zip(0..).map(|(it, at)| LatticeEdge::new(at, at + 1, Some(it)));
    let lattice = Input::from_lattice(edges, Some(&[0, 1, 6])).unwrap();
    for schema in ["sig", "sig-paper", "sig-naive"] {
        let parser = parser(include_str!("../../examples/abc.cfg"), schema);
        assert!(agrees_with_its_paths(&parser, &lattice), "{schema}");
    }
}

#[test]
fn trees_and_marginals_name_the_edges() {
    let json =
        r#"{"edges": [[0, 8, "a", 3], [0, 8, "b"], [8, 2, null], [2, 5, "c"]], "final": [5]}"#;
    let parse = parser("S -> 'a' 'c' | 'b' 'c'", "earley").parse(read(json).unwrap()).unwrap();
    let best = serde_json::to_string(parse.trees(1).unwrap()[0].facts()).unwrap();
    assert_eq!(best, r##"{"#edge":[[0,"a",8],[2,"c",5],[8,2]]}"##);
    let marginals = parse.marginals().unwrap();
    let expected: Vec<f64> = marginals["#edge"].iter().map(|it| it.expected).collect();
    assert_eq!(expected, [0.75, 0.25, 1.0, 1.0]);
}

/// It finds the last position first, and names it only once.
#[test]
fn a_schema_of_ones_own_may_read_from_right_to_left() {
    let rules = "
        relation rest(Dotted, Pos, Pos);
        relation whole(Symbol);
        relation phrase(Symbol, Pos, Pos);
        rest(d, j, j) <-- position(j), completes(d, _);
        rest(d, i, k) <-- token(i, a, j), dot(d, a, e), rest(e, j, k);
        rest(d, i, k) <-- phrase(y, i, j), dot(d, y, e), rest(e, j, k);
        phrase(x, i, j) <-- production(p, x), begins(p, d), rest(d, i, j);
        whole(x) <-- length(n), phrase(x, 0, n);
        goal() <-- start(x), whole(x);";
    check(&Schema::from_rules(rules).unwrap());
}

#[test]
fn facts_and_output_keep_the_numbers_that_were_given() {
    let rules = r#"include!("cyk");
        #[input] relation chosen(Pos, Pos);
        relation phrase(Symbol, Pos, Pos);
        phrase(x, i, j) <-- chosen(i, j), span(x, i, j), nonterminal(x), if i < j;"#;
    let grammar = Grammar::from_text("S -> 'a' B 'c'\nB -> 'b'").unwrap();
    let parser = Parser::new(&grammar, &Schema::from_rules(rules).unwrap());
    let chosen = vec![vec![FactValue::Number(9), FactValue::Number(5)]];
    let input =
        read(r#"{"edges": [[0, 9, "a"], [9, 5, "b"], [5, 2, "c"]], "final": [2]}"#).unwrap();
    let parse = parser.parse(input.with_facts(Facts::from([("chosen".into(), chosen)]))).unwrap();
    let phrase = [Value::Text("B".into()), Value::Number(9), Value::Number(5)];
    assert_eq!(parse.query("phrase").unwrap(), [phrase]);
    let tree = parse.trees(1).unwrap().remove(0);
    let word = |visit| if let Visit::Word(word) = visit { word.position() } else { None };
    assert_eq!(Vec::from_iter(tree.walk().filter_map(word)), [0, 9, 5]);
    assert_eq!(tree.to_string(), "(S a (B b) c)");
    let sentence = parse.chart().unwrap().find(|it| it.to_string() == "⟨S, 0, 2⟩").unwrap();
    assert_eq!(sentence.span(), Some((0, 2)));

    let faulty =
        r#"{"edges": [[0, 9, "a"], [9, 7, null], [7, 5, "b"], [5, 2, "a"]], "final": [2]}"#;
    let expected = parser.parse(read(faulty).unwrap()).unwrap().expected().unwrap().unwrap();
    assert_eq!((expected.position, expected.words), (5, vec!["c".to_owned()]));
}

#[test]
fn an_edge_counts_once_unless_it_has_a_weight() {
    let count =
        |json: &str| parser("S -> 'a'", "earley").parse(read(json).unwrap()).unwrap().count();
    assert_eq!(count(r#"{"edges": [[0, 1, "a"], [0, 1, "a"]]}"#).unwrap(), 1);
    assert_eq!(count(r#"{"edges": [[0, 1, "a", 0.5], [0, 1, "a", 0.5]]}"#).unwrap(), 2);
    assert_eq!(
        count(r#"{"edges": [[0, 1, "a"], [2, 0, "a"], [3, 0, null]], "final": [1]}"#).unwrap(),
        1
    );
}

#[test]
fn a_faulty_lattice_is_refused_at_its_place() {
    for (json, column, cause) in [
        (
            r#"[[0, 4, "a"], [2, 4, null], [4, 7, "b"], [7, 2, "c"], [7, 9, "d"]]"#,
            52,
            "7 → 2 → 4 → 7",
        ),
        (r#"[[0, 1, "a"], [1, 0, "b"]]"#, 25, "the edge from 1 to 0 closes a cycle"),
        (r#"[[0, 1, "a", -2.3]]"#, 24, "is negative"),
        (r#"[[0, 1, "a", "heavy"]]"#, 24, "a number"),
        (r#"[[0, 1]]"#, 12, "[from, to, word]"),
        (r#"[[0, 1, 5]]"#, 19, "or null"),
        (r#"[[0, 1, "a"]], "final": [1, 8]"#, 39, "final position 8"),
        (r#"[[0, 1, "a"]], "final": []"#, 35, "at least one"),
    ] {
        let error = read(&format!(r#"{{"edges": {json}}}"#)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("in:1:{column}:")) && error.contains(cause), "{error}");
    }
    assert!(read(r#"{"text": "a", "final": [1]}"#).is_err());
    let edge = LatticeEdge::new(0, 1, None).with_weight(f64::NAN);
    assert!(Input::from_lattice([edge], None).is_err());
}

#[test]
fn a_lattice_reads_back_as_it_was_written() {
    let grammar = Grammar::from_text("S -> 'a'").unwrap();
    for lattice in (0..50).map(random_lattice) {
        let (mut written, entry) = (Vec::new(), Entry::new(1, Ok(lattice.clone())));
        chartlog::write_fact_file(&mut written, &grammar, &Facts::new(), [entry]).unwrap();
        assert_eq!(read(&String::from_utf8(written).unwrap()).unwrap(), lattice);
    }
}

#[test]
fn time_stamps_take_the_same_work_as_small_numbers() {
    for schema in ["earley", "earley-fast", "cyk", "left-corner", "sig"] {
        let work = [1, 100_000_000].map(|step| {
            let edges =
                (0..20).flat_map(|at| [1, 2].map(|words| (at * step, (at + words) * step, "a")));
            let parse = parser("S -> S S | 'a'", schema).parse(Input::from_edges(edges).unwrap());
            let parse = parse.unwrap();
            ((parse.items(), parse.count().unwrap()), parse.inferences())
        });
        assert_eq!(work[0].0, work[1].0, "{schema}");
        // The order of derivation, and with it a few inferences, may depend on the numbers.
        assert!(work[0].1.abs_diff(work[1].1) <= work[0].1 / 50, "{schema}: {work:?}");
    }
}

#[test]
fn long_runs_of_empty_edges_are_counted_or_stopped_at_the_limit() {
    let parser = parser("S -> 'a'", "earley");
    let two_ways = |at| [0.25, 0.75].map(|it| LatticeEdge::new(at, at + 1, None).with_weight(it));
    let edges = (1..20_000).flat_map(two_ways).chain([LatticeEdge::new(0, 1, Some("a"))]);
    let parse = parser.parse(Input::from_lattice(edges, None).unwrap()).unwrap();
    assert!(parse.log_inside().unwrap().abs() < 1e-9);

    let mut limits = Limits::default();
    limits.max_items = 10_000;
    let optional_word = |at| [None, Some("a")].map(|word| LatticeEdge::new(at, at + 1, word));
    let lattice = Input::from_lattice((0..1000).flat_map(optional_word), None).unwrap();
    let parse = parser.with_limits(limits).parse(lattice).unwrap();
    assert_eq!(parse.verdict(), Verdict::Unknown);
    assert!(parse.reason().unwrap().contains("empty edges"));
}
