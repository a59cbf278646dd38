//! From text to tokens: tokenising, characters, unknown words, and the cure for a rejection.

use chartlog::{Grammar, Input, Parse, Parser, ParserOptions, ReadOptions, Schema};

fn with_words(words: &str) -> Grammar {
    let lines: String = words.split(' ').map(|word| format!("1 S {word}\n")).collect();
    Grammar::from_text(&format!("%format gr\n{lines}")).unwrap()
}

fn parse(grammar: &Grammar, options: &ParserOptions, input: impl Into<Input>) -> Parse {
    Parser::with_options(grammar, &Schema::default_for(grammar).unwrap(), options)
        .parse(input)
        .unwrap()
}

fn trees(parse: &Parse) -> Vec<String> {
    let mut trees: Vec<_> = parse.trees(9).unwrap().iter().map(ToString::to_string).collect();
    assert_eq!(parse.warnings(), [""; 0]);
    trees.sort();
    trees
}

#[test]
fn tokenising_parts_punctuation_and_keeps_the_grammars_words() {
    let mut options = ReadOptions::default();
    options.tokenize = true;
    for (words, text, tokens) in [
        (
            "x",
            "Well, (she) can't... Ann's dogs' well-known 3.14!",
            "Well , ( she ) ca n't ... Ann 's dogs ' well-known 3.14 !",
        ),
        ("x", "$1,000.50 at 10:30; x+y", "$ 1,000.50 at 10:30 ; x + y"),
        ("Mr. U.S. can't", "Mr., (U.S.) can't.", "Mr. , ( U.S. ) can't ."),
        ("dog barks", "dogbarks.", "dogbarks ."),
        ("well - known", "well-known well-read", "well - known well-read"),
        ("l' homme 's", "l’homme’s", "l' homme 's"),
        ("`` '' -LRB- -RRB-", "(\"so\")", "-LRB- `` so '' -RRB-"),
        ("é", "e\u{301}? ¿qué?", "é ? ¿ qué ?"),
    ] {
        assert_eq!(with_words(words).input(text, &options).to_string(), tokens);
    }
    options.ignore_case = true;
    assert_eq!(with_words("mr.").input("MR.,", &options).to_string(), "MR. ,");
}

#[test]
fn a_word_of_several_characters_is_one_leaf() {
    let mut options = ReadOptions::default();
    options.chars = true;
    let grammar =
        Grammar::from_text("S -> (K | L)+\nK -> 'if' | 'go to'\nL -> 'i' | 'f' | 'x'").unwrap();
    let trees =
        |text| trees(&parse(&grammar, &ParserOptions::default(), grammar.input(text, &options)));
    assert_eq!(trees("ifx"), ["(S (K if) (L x))", "(S (L i) (L f) (L x))"]);
    assert_eq!(trees("x go to"), ["(S (L x) (K go_to))"]);
    let parse = parse(&grammar, &ParserOptions::default(), grammar.input("goto?", &options));
    assert_eq!(parse.unknown_words().collect::<Vec<_>>(), ["?"]);
}

#[test]
fn an_unknown_word_is_parsed_as_its_stand_in_and_shown_as_itself() {
    let grammar = Grammar::from_text("S -> N+ 'bark'\nN -> 'UNK' [0.25] | 'dogs' [0.75]").unwrap();
    let mut options = ParserOptions::default();
    (options.unknown, options.ignore_case) = (Some("UNK".into()), true);
    let sentence = parse(&grammar, &options, "wugs UNK Dogs blicks bark");
    assert_eq!(trees(&sentence), ["(S (N wugs) (N UNK) (N dogs) (N blicks) bark)"]);
    assert_eq!(sentence.unknown_words().collect::<Vec<_>>(), ["wugs", "blicks"]);

    let lattice = Input::from_edges([(0, 1, "wugs"), (0, 1, "rugs"), (1, 2, "bark")]).unwrap();
    assert_eq!(
        trees(&parse(&grammar, &options, lattice)),
        ["(S (N rugs) bark)", "(S (N wugs) bark)"]
    );

    assert_eq!(options.check(&grammar), Ok(()));
    options.unknown = Some("UNKK".into());
    assert!(options.check(&grammar).unwrap_err().to_string().contains("did you mean `UNK`?"));
}

#[test]
fn a_cure_has_the_fewest_changes_that_give_an_accept() {
    let grammar = Grammar::from_text("S -> N 'bark' '.'\nTop -> S S\nN -> 'dogs'").unwrap();
    for (sentence, cure) in [
        ("dogs bark.", Some((true, false, None))),
        ("Dogs bark .", Some((false, true, None))),
        ("Dogs bark.", Some((true, true, None))),
        ("dogs bark . dogs bark .", Some((false, false, Some("Top")))),
        ("DOGS", Some((false, true, Some("N")))),
        ("bark dogs.", None),
        ("dogs bark .", None),
    ] {
        let found = parse(&grammar, &ParserOptions::default(), sentence).cure();
        let found = found.as_ref().map(|it| (it.tokenize, it.ignore_case, it.start.as_deref()));
        assert_eq!(found, cure, "{sentence}");
    }
}

#[test]
fn another_start_is_found_in_every_formalism() {
    for text in [
        "%formalism features\nNP[N=s] -> 'dogs'\nS -> NP[N=s] 'bark'",
        "%formalism features\nS[+Q] -> 'who'\nS[-Q] -> 'dogs' 'bark'",
        "%formalism features\nNP[N=s] -> 'dogs'\nS -> ?x[N=s] 'bark'",
        "%formalism mcfg\nT -> 'who'\nA('dogs', 'bark') ->\nS(x y) -> A(x, y)",
    ] {
        let grammar = Grammar::from_text(text).unwrap();
        let start = |sentence| parse(&grammar, &ParserOptions::default(), sentence).cure()?.start;
        assert_eq!(
            (start("dogs bark").as_deref(), start("bark dogs")),
            (Some("S"), None),
            "{text}"
        );
    }
}
