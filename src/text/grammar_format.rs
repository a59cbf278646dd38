//! The names of the notations for grammars.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, ErrorKind, Result, suggest};

/// A notation for grammars. It is recognised unless [`ReadOptions`](crate::ReadOptions) name one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrammarFormat {
    /// `text`: words in quotes and weights in square brackets. Nothing is guessed.
    Text,
    /// `unquoted`: as `text`, but a name without productions is a word, even if it is a number.
    Unquoted,
    /// `comment-weights`: a weight such as `# 0.3` follows each production, whatever the sums.
    CommentWeights,
    /// `nltk`: what `print(grammar)` gives in NLTK.
    Nltk,
    /// `gr`: a weight, a left side and a right side on each line.
    Gr,
    /// `bnf`: BNF and EBNF, as in `<noun phrase> ::= "the" <noun> ;`.
    Bnf,
    /// `mcfg`: a multiple context-free grammar.
    Mcfg,
    /// `features`: a feature grammar, as NLTK writes them.
    Features,
    /// `json`: the grammar of a fact file.
    Json,
}

/// Each format with its name, and the extensions of the files that are in it.
const FORMATS: &[(GrammarFormat, &str, &[&str])] = &[
    (GrammarFormat::Text, "text", &[]),
    (GrammarFormat::Unquoted, "unquoted", &[]),
    (GrammarFormat::CommentWeights, "comment-weights", &[]),
    (GrammarFormat::Nltk, "nltk", &[]),
    (GrammarFormat::Gr, "gr", &["gr"]),
    (GrammarFormat::Bnf, "bnf", &["bnf", "ebnf"]),
    (GrammarFormat::Mcfg, "mcfg", &["mcfg"]),
    (GrammarFormat::Features, "features", &["fcfg"]),
    (GrammarFormat::Json, "json", &["json"]),
];

impl GrammarFormat {
    /// The names of all formats.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FORMATS.iter().map(|&(_, name, _)| name)
    }

    /// Whether this is the notation of a formalism that has the same name, and no other notation.
    pub(crate) fn is_formalism(self) -> bool {
        matches!(self, Self::Mcfg | Self::Features)
    }

    /// The format that an extension, in lower case, stands for.
    pub(crate) fn of_extension(extension: &str) -> Option<Self> {
        FORMATS.iter().find(|(_, _, extensions)| extensions.contains(&extension)).map(|row| row.0)
    }
}

impl FromStr for GrammarFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        FORMATS.iter().find(|row| row.1 == name).map(|row| row.0).ok_or_else(|| {
            let names = Self::names().collect::<Vec<_>>().join("`, `");
            let error = Error::new(ErrorKind::Usage, format!("unknown grammar format `{name}`"))
                .with_help(format!("the formats are `{names}`"));
            suggest(error, name, Self::names())
        })
    }
}

impl fmt::Display for GrammarFormat {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(FORMATS.iter().find(|row| row.0 == *self).map_or("", |row| row.1))
    }
}
