//! Templates such as `⟨{0}, {1}, {2}⟩`, which say how a relation's tuples are printed.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(String),
    Column(usize, Style),
    /// `{proof}`: the productions that a shortest proof of the tuple uses.
    Proof,
}

/// How a list is printed. Other values have one form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `[a b]`
    Plain,
    /// `{0:words}`: `a b`, or `ε`.
    Words,
    /// `{0:reversed}`: as `words`, from the last to the first.
    Reversed,
    /// `{0:prefix}`: `[b, a, X]` as `X → a b ·…`.
    Prefix,
}

/// Turns the name between braces into the place of its value, or says what is wrong with it.
pub type FindField<'a> = dyn FnMut(&str) -> Result<usize, String> + 'a;

/// Finds fields that are written as the numbers of this many columns.
pub fn column(columns: usize) -> impl FnMut(&str) -> Result<usize, String> {
    move |field| match field.parse() {
        Ok(column) if column < columns => Ok(column),
        _ => Err(format!("`{{{field}}}` is not one of the {columns} columns, which count from 0")),
    }
}

pub fn read(template: &str, find: &mut FindField<'_>) -> Result<Vec<Piece>, String> {
    let mut parts = template.split('{');
    let mut pieces: Vec<Piece> =
        parts.next().map(|text| Piece::Text(text.into())).into_iter().collect();
    for part in parts {
        let (field, text) = part.split_once('}').ok_or("a `{` in this template is not closed")?;
        pieces.extend([read_field(field, find)?, Piece::Text(text.into())]);
    }
    Ok(pieces)
}

fn read_field(field: &str, find: &mut FindField<'_>) -> Result<Piece, String> {
    let (column, style) = match field.split_once(':') {
        None if field == "proof" => return Ok(Piece::Proof),
        None => (field, Style::Plain),
        Some((column, "words")) => (column, Style::Words),
        Some((column, "reversed")) => (column, Style::Reversed),
        Some((column, "prefix")) => (column, Style::Prefix),
        Some((_, other)) => {
            return Err(format!("unknown style `{other}`: use `words`, `reversed` or `prefix`"));
        }
    };
    Ok(Piece::Column(find(column)?, style))
}

/// `name({0}, {1}, …)`, for a relation without a template.
pub fn plain(name: &str, columns: usize) -> Vec<Piece> {
    let mut pieces = vec![Piece::Text(format!("{name}("))];
    for column in 0..columns {
        pieces.extend((column > 0).then(|| Piece::Text(", ".into())));
        pieces.push(Piece::Column(column, Style::Plain));
    }
    pieces.push(Piece::Text(")".into()));
    pieces
}
