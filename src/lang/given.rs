//! The relations that the driver fills from the grammar and the input.
//!
//! A built-in file declares one with `#[given(grammar)]` or `#[given(input)]`, under the name
//! listed here. `src/driver/given.rs` makes its tuples.

macro_rules! given_relations {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Given {
            $($variant,)*
        }

        impl Given {
            pub fn named(name: &str) -> Option<Given> {
                match name {
                    $($name => Some(Given::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

given_relations! {
    // rules/lib/given.dl
    Start "start",
    Terminal "terminal",
    Nonterminal "nonterminal",
    Production "production",
    Begins "begins",
    Ends "ends",
    Dot "dot",
    Completes "completes",
    Within "within",
    Pops "pops",
    Pushes "pushes",
    EndMarker "end_marker",
    Constant "constant",
    Token "token",
    Length "length",
    Position "position",
    MaxStack "max_stack",
    // rules/lib/marks.dl
    Mark "mark",
    Opening "opening",
    Closing "closing",
    State "state",
    // rules/lib/features.dl
    Structure "structure",
    StartStructure "start_structure",
    // rules/lib/restrictor.dl
    CommonPaths "common_paths",
    // rules/lib/mcfg.dl
    Child "child",
    Component "component",
    WordPart "word_part",
    VariablePart "variable_part",
}
