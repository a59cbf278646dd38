//! A rule file as it was written.

/// A range of bytes in one of a program's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub enum Statement {
    Include(Name),
    /// `#![name(..)]`, which speaks of the whole file.
    Setting(Attribute),
    Declaration(Declaration),
    Clause(Clause),
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Name,
    pub arguments: Vec<Expr>,
}

pub struct Declaration {
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub columns: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Symbol,
    Production,
    Dotted,
    Mark,
    Pos,
    Int,
    List(Box<Type>),
}

impl Type {
    pub const SIMPLE: [Type; 6] =
        [Type::Symbol, Type::Production, Type::Dotted, Type::Mark, Type::Pos, Type::Int];

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Pos | Type::Int)
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Type::List(element) => write!(out, "List<{element}>"),
            simple => write!(out, "{simple:?}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub attributes: Vec<Attribute>,
    pub head: Call,
    pub body: Vec<Premise>,
}

/// A relation with its arguments.
#[derive(Clone, Debug)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum Premise {
    Holds { call: Call, side: bool },
    Not(Call),
    If(Expr, Comparison, Expr),
    Let(Expr, Expr),
    For { variable: Expr, from: Expr, to: Expr, inclusive: bool },
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Variable(String),
    Wildcard,
    Number(i32),
    /// A number with a fraction or an exponent, for a rule's weight.
    Real(f64),
    /// `'word'`
    Word(String),
    /// `"text"`: a nonterminal in a clause, plain text in an attribute.
    Text(String),
    /// `[a, b, ..rest]`
    List(Vec<Expr>, Option<Box<Expr>>),
    Concat(Box<Expr>, Box<Expr>),
    Length(Box<Expr>),
    /// `name(a, b)`: a term, or in a weight a function of real numbers.
    Apply(Name, Vec<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
}

impl Arithmetic {
    pub fn sign(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Min => "min",
            Self::Max => "max",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::Unequal, Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    pub fn sign(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }

    #[inline(always)]
    pub fn holds(self, left: u32, right: u32) -> bool {
        let order = left.cast_signed().cmp(&right.cast_signed());
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}
