//! Reads the statements of one rule file.

use super::include::RuleText;
use super::lexer::{self, Kind, Token};
use super::syntax::{
    Arithmetic, Attribute, Call, Clause, Comparison, Declaration, Expr, ExprKind, Name, Premise,
    Span, Statement, Type,
};
use crate::error::{Error, Result, suggest};

/// Bounds the depth of expressions and types, on which later stages recurse.
const MOST_OPERATORS: usize = 100;
const MOST_HEADS: usize = 16;

pub fn read(source: &RuleText, file: usize) -> Result<Vec<Statement>> {
    let mut reader = Reader { source, tokens: lexer::tokens(source, file)?, at: 0, operators: 0 };
    let mut statements = Vec::new();
    while reader.peek().kind != Kind::End {
        reader.operators = 0;
        reader.statement(&mut statements)?;
    }
    Ok(statements)
}

struct Reader<'a> {
    source: &'a RuleText,
    tokens: Vec<Token<'a>>,
    at: usize,
    operators: usize,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.at - 1].span)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let Token { kind, text, span } = self.peek();
        let found =
            if kind == Kind::End { "the end of the file".into() } else { format!("`{text}`") };
        let error = self.source.error(span, format!("expected {wanted}, found {found}"));
        match text {
            ":-" | "." => error.with_help("a clause is written `head(x) <-- premise(x);`"),
            "=" => error.with_help("compare with `if a == b`, and bind with `let a = b`"),
            _ => error,
        }
    }

    fn name(&mut self, wanted: &str) -> Result<Name> {
        if self.peek().kind != Kind::Name {
            return Err(self.unexpected(wanted));
        }
        let token = self.advance();
        Ok(Name { text: token.text.to_owned(), span: token.span })
    }

    fn count_operator(&mut self) -> Result<()> {
        self.operators += 1;
        if self.operators <= MOST_OPERATORS {
            return Ok(());
        }
        let message =
            format!("this statement has more than {MOST_OPERATORS} operators and brackets");
        Err(self.source.error(self.peek().span, message).with_help("split it"))
    }

    fn in_parentheses<T>(&mut self, element: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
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

    fn statement(&mut self, statements: &mut Vec<Statement>) -> Result<()> {
        if self.eat("#![") {
            statements.push(Statement::Setting(self.attribute()?));
            return Ok(());
        }
        let attributes = self.attributes()?;
        if attributes.is_empty() && self.eat("include") {
            statements.push(Statement::Include(self.included_name()?));
        } else if self.eat("relation") {
            let name = self.name("the relation's name")?;
            let columns = self.in_parentheses(Self::column_type)?;
            statements.push(Statement::Declaration(Declaration { attributes, name, columns }));
        } else {
            statements.extend(self.clauses(&attributes)?.into_iter().map(Statement::Clause));
        }
        self.expect(";")
    }

    fn included_name(&mut self) -> Result<Name> {
        self.expect("!")?;
        self.expect("(")?;
        if self.peek().kind != Kind::Text {
            return Err(self.unexpected("a name in double quotes"));
        }
        let token = self.advance();
        self.expect(")")?;
        Ok(Name { text: lexer::unquote(token.text), span: token.span })
    }

    fn attributes(&mut self) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while self.eat("#[") {
            attributes.push(self.attribute()?);
        }
        Ok(attributes)
    }

    fn attribute(&mut self) -> Result<Attribute> {
        let name = self.name("an attribute's name")?;
        let has_arguments = self.peek().text == "(";
        let arguments = if has_arguments { self.in_parentheses(Self::expr)? } else { Vec::new() };
        self.expect("]")?;
        Ok(Attribute { name, arguments })
    }

    fn column_type(&mut self) -> Result<Type> {
        let name = self.name("a type")?;
        if name.text == "List" {
            self.count_operator()?;
            self.expect("<")?;
            let element = self.column_type()?;
            self.expect(">")?;
            return Ok(Type::List(Box::new(element)));
        }
        let names = Type::SIMPLE.map(|simple| simple.to_string());
        if let Some(at) = names.iter().position(|known| *known == name.text) {
            return Ok(Type::SIMPLE[at].clone());
        }
        let error = self
            .source
            .error(name.span, format!("unknown type `{}`", name.text))
            .with_help(format!("the types are {} and List<T>", names.join(", ")));
        Err(suggest(error, &name.text, names.iter().map(String::as_str)))
    }

    /// A clause with several heads is one clause for each.
    fn clauses(&mut self, attributes: &[Attribute]) -> Result<Vec<Clause>> {
        let mut heads = vec![self.call("a clause or `relation`")?];
        while heads.len() < MOST_HEADS && self.eat(",") {
            heads.push(self.call("a conclusion")?);
        }
        let mut body = Vec::new();
        if self.eat("<--") {
            self.premise(&mut body)?;
            while self.eat(",") || matches!(self.peek().text, "if" | "let") {
                self.premise(&mut body)?;
            }
        }
        if self.peek().text != ";" {
            return Err(self.unexpected(if body.is_empty() {
                "`<--` or `;`"
            } else {
                "`,` or `;`"
            }));
        }
        let clause = |head| Clause { attributes: attributes.to_vec(), head, body: body.clone() };
        Ok(heads.into_iter().map(clause).collect())
    }

    fn call(&mut self, wanted: &str) -> Result<Call> {
        Ok(Call { name: self.name(wanted)?, arguments: self.in_parentheses(Self::expr)? })
    }

    fn premise(&mut self, body: &mut Vec<Premise>) -> Result<()> {
        let attributes = self.attributes()?;
        if let Some(other) =
            attributes.iter().find(|it| it.name.text != "side" || !it.arguments.is_empty())
        {
            return Err(self.source.error(other.name.span, "a premise takes only `#[side]`"));
        }
        if self.eat("!") {
            body.push(Premise::Not(self.call("a relation")?));
        } else if self.eat("if") {
            body.push(self.comparison()?);
            while self.eat("&&") {
                body.push(self.comparison()?);
            }
        } else if self.eat("let") {
            let pattern = self.expr()?;
            self.expect("=")?;
            body.push(Premise::Let(pattern, self.expr()?));
        } else if self.eat("for") {
            let variable = self.expr()?;
            self.expect("in")?;
            let from = self.expr()?;
            let inclusive = self.eat("..=");
            if !inclusive {
                self.expect("..")?;
            }
            body.push(Premise::For { variable, from, to: self.expr()?, inclusive });
        } else {
            body.push(Premise::Holds {
                call: self.call("a premise")?,
                side: !attributes.is_empty(),
            });
        }
        Ok(())
    }

    fn comparison(&mut self) -> Result<Premise> {
        let left = self.expr()?;
        match Comparison::ALL.into_iter().find(|comparison| self.eat(comparison.sign())) {
            Some(comparison) => Ok(Premise::If(left, comparison, self.expr()?)),
            None => Err(self.unexpected("a comparison such as `==` or `<`")),
        }
    }

    fn expr(&mut self) -> Result<Expr> {
        let left = self.operations(&[Arithmetic::Add, Arithmetic::Subtract], Self::product)?;
        if !self.eat("++") {
            return Ok(left);
        }
        self.count_operator()?;
        let right = self.expr()?;
        let span = left.span.to(right.span);
        Ok(Expr { kind: ExprKind::Concat(Box::new(left), Box::new(right)), span })
    }

    fn product(&mut self) -> Result<Expr> {
        let operators = [Arithmetic::Multiply, Arithmetic::Divide, Arithmetic::Remainder];
        self.operations(&operators, Self::operand)
    }

    fn operations(
        &mut self,
        operators: &[Arithmetic],
        operand: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let mut left = operand(self)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator.sign())) {
            self.count_operator()?;
            let right = operand(self)?;
            let span = left.span.to(right.span);
            left = Expr {
                kind: ExprKind::Arithmetic(operator, Box::new(left), Box::new(right)),
                span,
            };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr> {
        let Token { kind, text, span } = self.peek();
        if kind == Kind::End || (kind == Kind::Sign && !matches!(text, "(" | "[" | "-")) {
            return Err(self.unexpected("a variable or a value"));
        }
        self.advance();
        let is_call = kind == Kind::Name && self.peek().text == "(";
        if is_call || kind == Kind::Sign {
            self.count_operator()?;
        }
        let kind = match (kind, text) {
            _ if is_call => self.function(text, span)?,
            (Kind::Name, "_") => ExprKind::Wildcard,
            (Kind::Name, _) => ExprKind::Variable(text.to_owned()),
            (Kind::Word, _) => ExprKind::Word(lexer::unquote(text)),
            (Kind::Text, _) => ExprKind::Text(lexer::unquote(text)),
            (Kind::Number, _) => ExprKind::Number(text.parse().map_err(|_| {
                self.source.error(span, format!("`{text}` is not a whole number below 2^31"))
            })?),
            (Kind::Real, _) => ExprKind::Real(text.parse().unwrap_or(f64::NAN)),
            (_, "[") => self.list()?,
            (_, "-") => match self.operand()? {
                Expr { kind: ExprKind::Number(number), .. } => ExprKind::Number(-number),
                negated => {
                    let zero = Expr { kind: ExprKind::Number(0), span };
                    ExprKind::Arithmetic(Arithmetic::Subtract, Box::new(zero), Box::new(negated))
                }
            },
            _ => {
                let inner = self.expr()?;
                self.expect(")")?;
                inner.kind
            }
        };
        Ok(Expr { kind, span: self.since(span) })
    }

    fn function(&mut self, name: &str, span: Span) -> Result<ExprKind> {
        let arguments = self.in_parentheses(Self::expr)?;
        let boxed = |expr: &Expr| Box::new(expr.clone());
        Ok(match (name, &arguments[..]) {
            ("len", [list]) => ExprKind::Length(boxed(list)),
            ("min", [a, b]) => ExprKind::Arithmetic(Arithmetic::Min, boxed(a), boxed(b)),
            ("max", [a, b]) => ExprKind::Arithmetic(Arithmetic::Max, boxed(a), boxed(b)),
            _ => ExprKind::Apply(Name { text: name.to_owned(), span }, arguments),
        })
    }

    fn list(&mut self) -> Result<ExprKind> {
        let mut elements = Vec::new();
        while !self.eat("]") {
            if self.eat("..") {
                let rest = self.expr()?;
                self.expect("]")?;
                return Ok(ExprKind::List(elements, Some(Box::new(rest))));
            }
            elements.push(self.expr()?);
            if self.peek().text != "]" && !self.eat(",") {
                return Err(self.unexpected("`,` or `]`"));
            }
        }
        Ok(ExprKind::List(elements, None))
    }
}
