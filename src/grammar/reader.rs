//! Reads text grammars: NLTK's format, with indices and a few more ways to write things.

use std::cell::OnceCell;

use hashbrown::HashSet;

use super::builder::{Builder, Draft, parse_formalism};
use super::message::{Span, shorten};
use super::scanner::{Scanner, left_side, name_length, primed_name_length};
use super::weight::parse_weight;
use super::{Element, Grammar, Symbol, SymbolKind};
use crate::error::{Error, Result, Warning, suggest};
use crate::text::{Document, guess_warning, is_space};

pub(super) const EPSILON: &str = "ε";

pub(super) fn read(document: Document) -> Result<Grammar> {
    let document = document.into_plain_text();
    if super::mcfg::is_mcfg(&document) {
        return super::mcfg::read(&document);
    }
    let mut reader = Reader {
        document: &document,
        scanner: Scanner::new(document.excerpt()),
        builder: Builder::new(document.excerpt(), document.text.len()),
        left_sides: OnceCell::new(),
        special_uses: Vec::new(),
        special_left_sides: HashSet::new(),
        last_left_side: None,
        rhs: Vec::new(),
        first_guess: None,
        first_overruled: None,
    };
    while reader.scanner.peek().is_some() {
        reader.line()?;
    }
    reader.finish()
}

/// Whether this is a name only if it has a production.
fn is_special(name: &str) -> bool {
    name == EPSILON || name.contains('\'')
}

#[derive(Clone, Copy)]
struct LeftSide {
    symbol: Symbol,
    pop: Option<Symbol>,
}

struct Reader<'a> {
    document: &'a Document,
    scanner: Scanner<'a>,
    builder: Builder<'a>,
    /// Collected only if a prime or ε turns up, whose meaning depends on them.
    left_sides: OnceCell<HashSet<&'a str>>,
    /// Where such names were met, on the right and on the left. `left_sides` is only a look ahead,
    /// which a word that runs over several lines can mislead.
    special_uses: Vec<(&'a str, Span)>,
    special_left_sides: HashSet<&'a str>,
    last_left_side: Option<LeftSide>,
    rhs: Vec<Element>,
    /// The first symbol whose spelling rests on a guess at the encoding.
    first_guess: Option<usize>,
    /// The first weight or directive that replaces an earlier one, with what to say about it.
    first_overruled: Option<(Span, &'static str)>,
}

impl<'a> Reader<'a> {
    fn finish(mut self) -> Result<Grammar> {
        if let Some((name, span)) =
            self.special_uses.iter().find(|it| !self.special_left_sides.contains(it.0))
        {
            let message =
                format!("`{}` has a production only inside a continued line", shorten(name));
            return Err(self
                .scanner
                .error(span.clone(), message)
                .with_help("join that line to the one before"));
        }
        if let Some(offset) = self.first_guess {
            self.builder.warn(guess_warning(self.document.excerpt(), offset));
        }
        if let Some((span, message)) = self.first_overruled {
            self.builder.warn(Warning(self.scanner.error(span, message)));
        }
        self.builder.finish()
    }

    fn line(&mut self) -> Result<()> {
        self.scanner.skip_space();
        if self.scanner.eat("%") {
            self.directive()?;
        } else if !self.scanner.at_line_end() {
            let left = match self.last_left_side {
                Some(left) if self.scanner.eat("|") => left,
                _ => self.left_side()?,
            };
            self.last_left_side = Some(left);
            self.alternative(left)?;
            while self.scanner.eat("|") {
                self.alternative(left)?;
            }
        }
        self.scanner.skip_line();
        Ok(())
    }

    fn directive(&mut self) -> Result<()> {
        const DIRECTIVES: [&str; 2] = ["start", "formalism"];
        let (directive, span) = self.directive_part("`start` or `formalism`")?;
        if !DIRECTIVES.contains(&directive) {
            let message = format!("unknown directive `%{}`", shorten(directive));
            let help = "the directives are `%start` and `%formalism`; a comment starts with `#`";
            let error = self.scanner.error(span, message).with_help(help);
            return Err(suggest(error, directive, DIRECTIVES.into_iter()));
        }
        let (value, span) = self.directive_part("a name")?;
        if directive == "start" {
            let earlier = self.builder.start.replace((value.to_owned(), span.clone()));
            if earlier.is_some_and(|(earlier, _)| earlier != value) {
                self.first_overruled.get_or_insert((span, "this replaces an earlier `%start`"));
            }
        } else {
            let error = |message| self.scanner.error(span.clone(), message);
            let formalism = parse_formalism(value, error)?;
            if self.builder.formalism.replace(formalism).is_some_and(|other| other != formalism) {
                return Err(self.scanner.error(span, "this contradicts an earlier `%formalism`"));
            }
        }
        self.scanner.skip_space();
        if self.scanner.at_line_end() {
            Ok(())
        } else {
            Err(self.scanner.unexpected("the end of the line"))
        }
    }

    fn directive_part(&mut self, expected: &str) -> Result<(&'a str, Span)> {
        self.scanner.skip_space();
        match primed_name_length(self.scanner.rest()) {
            0 => Err(self.scanner.unexpected(expected)),
            length => Ok(self.scanner.take(length)),
        }
    }

    /// Reads up to and with the arrow.
    fn left_side(&mut self) -> Result<LeftSide> {
        let (name, span) = self.scanner.take(left_side(self.scanner.rest()).len());
        if name.is_empty() {
            return Err(self.scanner.unexpected("a category to start a production"));
        }
        // `S-->NP` has Prolog's arrow, but `-LRB-->'('` has ours.
        if name.ends_with('-') && !name.starts_with('-') && self.scanner.rest().starts_with("->") {
            self.scanner.offset -= 1;
            return Err(self.missing_arrow(&name[..name.len() - 1]));
        }
        self.special_left_sides.extend(is_special(name).then_some(name));
        let symbol = self.symbol(SymbolKind::Nonterminal, name, span);
        let pop = self.index()?;
        self.scanner.skip_space();
        if !self.scanner.eat_arrow() {
            return Err(self.missing_arrow(name));
        }
        Ok(LeftSide { symbol, pop })
    }

    fn missing_arrow(&self, name: &str) -> Error {
        if self.scanner.rest().starts_with(['?', '’']) {
            return self.scanner.unexpected("`->`");
        }
        let help = if self.scanner.peek() == Some(b'[') {
            "an index follows its category without a space, and a weight goes on the right side"
        } else if name_length(self.scanner.rest()) > 0
            && self.scanner.rest_of_line().contains(" ->")
        {
            "a left side is a single category"
        } else {
            "a production looks like `S -> NP VP`; to continue one, end its line with `\\`"
        };
        self.scanner.error_here(format!("expected `->` after `{}`", shorten(name))).with_help(help)
    }

    /// Reads up to a bar or the end of the line.
    fn alternative(&mut self, left: LeftSide) -> Result<()> {
        self.scanner.skip_space();
        let (line, mut span) = (self.scanner.line, self.scanner.offset..self.scanner.offset);
        let mut weight = None;
        self.rhs.clear();
        loop {
            let start = self.scanner.offset;
            match self.scanner.peek() {
                None | Some(b'\n' | b'#' | b'|') => break,
                Some(quote @ (b'\'' | b'"')) => {
                    let word = self.scanner.word(quote)?;
                    let symbol = self.symbol(SymbolKind::Word, &word, start..self.scanner.offset);
                    self.rhs.push(Element { symbol, push: None });
                }
                Some(b'[') => {
                    if weight.replace(self.weight()?).is_some() {
                        let message = "this weight replaces an earlier one; is a `|` missing?";
                        self.first_overruled.get_or_insert((start..self.scanner.offset, message));
                    }
                }
                Some(_) => self.category()?,
            }
            span.end = self.scanner.offset;
            self.scanner.skip_space();
        }
        let LeftSide { symbol: lhs, pop } = left;
        self.builder.add(Draft { lhs, pop, detail: 0, rhs: &self.rhs, weight, line, span })
    }

    fn category(&mut self) -> Result<()> {
        if self.scanner.at_arrow() {
            let error = self.scanner.error_here("a production has only one arrow");
            return Err(error.with_help("start each production on a new line"));
        }
        let rest = self.scanner.rest();
        let mut length = name_length(rest);
        if length == 0 {
            return Err(self.scanner.unexpected("a category or a quoted word"));
        }
        // In NLTK `A'b'` is a category and a word, and no left side has a prime.
        if rest[length..].starts_with('\'') {
            length = self.defined_primed_name(rest).map_or(length, str::len);
        }
        let (name, span) = self.scanner.take(length);
        if self.scanner.peek() == Some(b'#') {
            let error = self.scanner.error_here("a name cannot have `#` in it");
            return Err(error.with_help("if a comment starts here, put a space before it"));
        }
        if name != EPSILON || self.is_left_side(name) {
            self.special_uses.extend(is_special(name).then(|| (name, span.clone())));
            let symbol = self.symbol(SymbolKind::Nonterminal, name, span);
            let push = self.index()?;
            self.rhs.push(Element { symbol, push });
        }
        Ok(())
    }

    fn defined_primed_name(&self, rest: &'a str) -> Option<&'a str> {
        // The bound keeps a long line of `A'b'A'b'…` from being scanned again at each name.
        const LONGEST_PRIMED_NAME: usize = 1024;
        let rest = &rest[..rest.floor_char_boundary(LONGEST_PRIMED_NAME)];
        Some(&rest[..primed_name_length(rest)]).filter(|name| self.is_left_side(name))
    }

    fn is_left_side(&self, name: &str) -> bool {
        let collect = || {
            let mut scanner = Scanner::new(self.document.excerpt());
            let mut names = HashSet::new();
            while scanner.peek().is_some() {
                scanner.skip_space();
                let (name, _) = scanner.take(left_side(scanner.rest()).len());
                let is_whole = scanner.peek() != Some(b'[') || scanner.brackets().is_ok();
                scanner.skip_space();
                if is_whole && scanner.at_arrow() {
                    names.insert(name);
                }
                scanner.skip_line();
            }
            names
        };
        self.left_sides.get_or_init(collect).contains(name)
    }

    /// Reads the index that directly follows a category, if there is one.
    fn index(&mut self) -> Result<Option<Symbol>> {
        let mut index = None;
        while self.scanner.peek() == Some(b'[') {
            let (text, span) = self.scanner.brackets()?;
            if looks_like_number(text) {
                self.scanner.offset = span.start;
                break;
            }
            if looks_like_features(text) {
                return Err(self.scanner.feature_error(span));
            }
            if index.is_some() || text.contains(|next| is_space(next) || next == ',') {
                let error = self.scanner.error(span, "a category pushes or pops one index at most");
                return Err(
                    error.with_help("for more, go through a category for each further index")
                );
            }
            if text.is_empty() || primed_name_length(text) < text.len() {
                return Err(self
                    .scanner
                    .error(span, "expected the name of an index, as in `A[X]`"));
            }
            index = Some(self.symbol(SymbolKind::Index, text, span));
        }
        Ok(index)
    }

    fn weight(&mut self) -> Result<f64> {
        let (text, span) = self.scanner.brackets()?;
        if looks_like_number(text) || text.parse::<f64>().is_ok() {
            parse_weight(text, |message| self.scanner.error(span, message))
        } else if looks_like_features(text) {
            Err(self.scanner.feature_error(span))
        } else {
            Err(self
                .scanner
                .error(span, format!("`[{}]` is not a weight", shorten(text)))
                .with_help(
                    "an index follows a category without a space, as in `A[X]`; \
                 the optional parts of EBNF are not supported",
                ))
        }
    }

    fn symbol(&mut self, kind: SymbolKind, name: &str, span: Span) -> Symbol {
        if self.document.is_guessed(self.scanner.line) && !name.is_ascii() {
            self.first_guess.get_or_insert(span.start);
        }
        self.builder.symbol(kind, name, span)
    }
}

fn looks_like_number(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '−'])
        .starts_with(|next: char| next.is_numeric() || next == '.')
}

fn looks_like_features(text: &str) -> bool {
    let before_quotes = text.split(['\'', '"']).next().unwrap_or(text);
    before_quotes.contains('=') || text.starts_with(['+', '-', '?'])
}
