//! Trees from the definitions of derivation, with no chart parser.
