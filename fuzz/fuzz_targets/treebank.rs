//! Any bytes are trees or an error, and the grammar of the trees survives being written.

#![no_main]

use chartlog::{Grammar, ReadOptions, Treebank, TreebankOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for changes_trees in [false, true] {
        let (mut options, reading) = (TreebankOptions::default(), ReadOptions::default());
        (options.strip_functions, options.strip_empty) = (changes_trees, changes_trees);
        options.fold_rare = changes_trees.then(|| (1, "a".to_owned()));
        let mut treebank = Treebank::new(options);
        match treebank.read("f", bytes, &reading).and_then(|()| treebank.grammar()) {
            Ok(grammar) => {
                let again = Grammar::from_text_with(&grammar.to_file_text("grammar"), &reading);
                assert_eq!(again, Ok(grammar));
            }
            Err(error) => assert!(error.report(false).starts_with("error")),
        }
    }
});
