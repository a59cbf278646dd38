//! The commands on formalisms beyond context-free grammars: each serves them, or says that it cannot.

use serde_json::json;

use crate::scratch::Scratch;

fn with_examples() -> Scratch {
    let scratch = Scratch::new();
    for name in ["dutch.mcfg", "coordination.json", "wh-movement.json"] {
        scratch.write(name, std::fs::read(format!("examples/{name}")).unwrap());
    }
    scratch
}

#[test]
fn the_general_commands_serve_every_formalism() {
    let cases = [
        ("-g dutch.mcfg", "dat Jan Marie zag zwemmen", "dat Jan zag zwemmen"),
        ("-g coordination.json -s ccg", "Anna cooks and Ben eats beans", "Anna cooks and"),
        ("-g wh-movement.json -s tag", "who do you think Anna likes", "who Anna likes"),
    ];
    for (grammar, good, bad) in cases {
        let scratch = with_examples();
        scratch.write("suite", format!("1 : {good}\n0 : {bad}\n"));
        scratch.write("good", good);
        scratch.write("inputs", format!("{good}\n{bad}\n"));
        scratch.run(&format!("test {grammar} suite")).ends(0, "");
        let run = scratch.run_reading(&format!("explain {grammar} -"), "good").ends(0, "");
        assert!(run.out.starts_with("accept: a proof"), "{grammar}");
        let run = scratch.run(&format!("compare {grammar} --json inputs")).ends(0, "");
        assert_eq!(run.column("count"), json!(["1", "0"]), "{grammar}");

        let (file, schema) = grammar.split_at(grammar.find(" -s").unwrap_or(grammar.len()));
        scratch.write("all.json", scratch.run(&format!("facts {file} inputs")).ends(0, "").out);
        let run = scratch.run(&format!("batch --count all.json {schema}"));
        assert_eq!(run.column("count"), json!(["1", "0"]), "{grammar}");
    }
}

#[test]
fn a_command_for_context_free_grammars_refuses_an_mcfg() {
    let commands = [
        "analyze",
        "generate --max-length 5",
        "generate --max-length 5 --random 1",
        "verify --max-length 2",
    ];
    for command in commands {
        with_examples()
            .run(&format!("{command} -g dutch.mcfg"))
            .ends(2, "the components of an MCFG");
    }
}

#[test]
fn schemata_are_listed_by_formalism() {
    let listing = Scratch::new().run("schemata").out;
    let mut formalisms: Vec<&str> =
        listing.lines().skip(1).map(|line| line.split_whitespace().nth(1).unwrap()).collect();
    formalisms.dedup();
    assert_eq!(formalisms[0], "context-free");
    for name in ["context-free", "sequential", "mcfg", "ccg", "tag"] {
        assert_eq!(formalisms.iter().filter(|&&it| it == name).count(), 1, "{listing}");
    }
}
