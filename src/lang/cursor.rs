//! A place in the tokens of a rule file, with the small steps that all parts of the reader share.

use super::lexer::{self, Kind, Token};
use super::rule_text::RuleText;
use super::syntax::{Name, Span};
use crate::error::{Error, Result};

/// Bounds the depth of expressions and types, on which later passes recurse.
const MOST_OPERATORS: usize = 100;

pub struct Cursor<'a> {
    pub source: &'a RuleText,
    tokens: Vec<Token<'a>>,
    at: usize,
    /// How many operators and brackets the current statement has had.
    pub operators: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a RuleText, file: usize) -> Result<Self> {
        Ok(Cursor { source, tokens: lexer::tokens(source, file)?, at: 0, operators: 0 })
    }

    /// The tokens that are left. The last is always `Kind::End`.
    pub fn rest(&self) -> &[Token<'a>] {
        &self.tokens[self.at..]
    }

    /// Passes a word that is a keyword only where no `(` follows, and can name a relation too.
    pub fn eat_keyword(&mut self, word: &str) -> bool {
        self.rest().get(1).is_some_and(|next| next.text != "(") && self.eat(word)
    }

    pub fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    pub fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.at - 1].span)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn unexpected(&self, wanted: &str) -> Error {
        let Token { kind, text, span } = self.peek();
        let found =
            if kind == Kind::End { "the end of the file".into() } else { format!("`{text}`") };
        let error = self.source.error(span, format!("expected {wanted}, found {found}"));
        match text {
            ":-" | "." => error.with_help("a clause is written `head(x) <-- premise(x);`"),
            "=" => error.with_help("compare with `if a == b`, and bind with `let a = b`"),
            "?" => error.with_help("a pattern needs no `?`: write `r(Fwd(x, y))`"),
            "{" => error.with_help("rules hold no Rust code; list several heads with commas"),
            _ => error,
        }
    }

    pub fn name(&mut self, wanted: &str) -> Result<Name> {
        if self.peek().kind != Kind::Name {
            return Err(self.unexpected(wanted));
        }
        let token = self.advance();
        Ok(Name { text: token.text.to_owned(), span: token.span })
    }

    pub fn count_operator(&mut self) -> Result<()> {
        self.operators += 1;
        if self.operators <= MOST_OPERATORS {
            return Ok(());
        }
        let message =
            format!("this statement has more than {MOST_OPERATORS} operators and brackets");
        Err(self.source.error(self.peek().span, message).with_help("split it"))
    }

    pub fn in_parentheses<T>(
        &mut self,
        mut element: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect("(")?;
        let mut elements = Vec::new();
        while !self.eat(")") {
            elements.push(element(self)?);
            if self.peek().text != ")" && !self.eat(",") {
                return Err(self.unexpected("`,` or `)`"));
            }
        }
        Ok(elements)
    }
}
