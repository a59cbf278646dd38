//! Splits a rule file into tokens.

use super::rule_text::RuleText;
use super::syntax::Span;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Real,
    Word,
    Text,
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// A sign comes before the signs that it begins with.
const SIGNS: [&str; 34] = [
    "<--", "..=", "#![", "#[", "..", "++", "==", "!=", "<=", ">=", "&&", "(", ")", "[", "]", ",",
    ";", "!", "<", ">", "=", "+", "-", "*", "/", "%", ":-", ".", "||", "|", "{", "}", "::", "?",
];

pub fn tokens(source: &RuleText, file: usize) -> Result<Vec<Token<'_>>> {
    let text = source.text.as_str();
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let fault = |length: usize, message: &str| {
            source.error(Span { file, start: at, end: at + length }, message)
        };
        let (kind, length) = if first.is_whitespace() {
            (None, first.len_utf8())
        } else if rest.starts_with("//") {
            (None, rest.find('\n').unwrap_or(rest.len()))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            (None, comment.find("*/").ok_or_else(|| fault(2, "this comment is not closed"))? + 4)
        } else if let Some(length) = real_length(rest) {
            (Some(Kind::Real), length)
        } else if first.is_alphanumeric() || first == '_' {
            let kind = if first.is_ascii_digit() { Kind::Number } else { Kind::Name };
            let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
            (Some(kind), end.unwrap_or(rest.len()))
        } else if first == '\'' || first == '"' {
            let kind = if first == '"' { Kind::Text } else { Kind::Word };
            (Some(kind), quoted_length(rest).ok_or_else(|| fault(1, "this quote is not closed"))?)
        } else if let Some(sign) = SIGNS.iter().find(|&sign| rest.starts_with(sign)) {
            (Some(Kind::Sign), sign.len())
        } else if "‘’“”".contains(first) {
            let error = fault(first.len_utf8(), "this is a curly quote from a word processor");
            return Err(error.with_help("use a straight quote: ' or \""));
        } else {
            let message = format!("`{}` has no meaning in a rule file", first.escape_debug());
            return Err(fault(first.len_utf8(), &message));
        };
        let span = Span { file, start: at, end: at + length };
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], span }));
        at += length;
    }
    let end = tokens.last().map_or(0, |last: &Token<'_>| last.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: Span { file, start: end, end } });
    Ok(tokens)
}

/// The length of a number such as `0.5` or `1e-3`, if `rest` begins with one.
fn real_length(rest: &str) -> Option<usize> {
    let digits_after = |start: usize, prefixes: &[&str]| {
        let after = prefixes.iter().find_map(|prefix| rest[start..].strip_prefix(prefix))?;
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        (digits > 0).then_some(rest.len() - after.len() + digits)
    };
    let whole = digits_after(0, &[""])?;
    let fraction = digits_after(whole, &["."]);
    digits_after(fraction.unwrap_or(whole), &["e-", "e+", "e"]).or(fraction)
}

/// The length of the quoted text that `rest` begins with, if it closes on its line.
fn quoted_length(rest: &str) -> Option<usize> {
    let mut characters = rest.char_indices().take_while(|&(_, c)| c != '\n');
    let (_, quote) = characters.next()?;
    while let Some((at, character)) = characters.next() {
        if character == quote {
            return Some(at + 1);
        } else if character == '\\' {
            characters.next();
        }
    }
    None
}

/// The content of a quoted token. A backslash takes the next character as it is.
pub fn unquote(quoted: &str) -> String {
    let mut characters = quoted[1..quoted.len() - 1].chars();
    let mut content = String::new();
    while let Some(character) = characters.next() {
        content.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    content
}
