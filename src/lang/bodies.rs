//! Reads the body of a clause.
//!
//! Alternatives are multiplied out here, so later passes see only lists of premises that must all
//! hold: `h <-- a, (b | c);` becomes the two bodies `a, b` and `a, c`.

use super::cursor::Cursor;
use super::syntax::{Aggregate, Comparison, Premise, Summary};
use crate::error::Result;

const MOST_ALTERNATIVES: usize = 64;

/// Lists of premises, of which any one is enough.
pub type Bodies = Vec<Vec<Premise>>;

/// The cases in which a condition is true, and those in which it is false. No two overlap, so a
/// weighted rule counts once even if both sides of an `||` hold, and the left side guards the right.
struct Cases {
    holds: Bodies,
    fails: Bodies,
}

impl Cases {
    fn negated(self) -> Cases {
        Cases { holds: self.fails, fails: self.holds }
    }
}

impl Cursor<'_> {
    /// `a, b | c`
    pub fn alternatives(&mut self) -> Result<Bodies> {
        let mut bodies = self.conjunction()?;
        while self.eat("|") || self.eat("||") {
            bodies.extend(self.conjunction()?);
            self.check_count(bodies.len())?;
        }
        Ok(bodies)
    }

    fn conjunction(&mut self) -> Result<Bodies> {
        let mut bodies = self.premise()?;
        while self.eat(",") || matches!(self.peek().text, "if" | "let") {
            let next = self.premise()?;
            bodies = self.both(bodies, &next)?;
        }
        Ok(bodies)
    }

    fn check_count(&self, alternatives: usize) -> Result<()> {
        if alternatives <= MOST_ALTERNATIVES {
            return Ok(());
        }
        let message =
            format!("multiplied out, this clause has more than {MOST_ALTERNATIVES} cases");
        Err(self.source.error(self.peek().span, message).with_help("split it"))
    }

    /// Each of `first` followed by each of `second`.
    fn both(&self, mut first: Bodies, second: &Bodies) -> Result<Bodies> {
        self.check_count(first.len() * second.len())?;
        if let [only] = &second[..] {
            first.iter_mut().for_each(|body| body.extend_from_slice(only));
            return Ok(first);
        }
        let joined =
            |a: &Vec<Premise>| -> Bodies { second.iter().map(|b| [&a[..], b].concat()).collect() };
        Ok(first.iter().flat_map(joined).collect())
    }

    fn premise(&mut self) -> Result<Bodies> {
        let attributes = self.attributes()?;
        if let Some(other) =
            attributes.iter().find(|it| it.name.text != "side" || !it.arguments.is_empty())
        {
            return Err(self.source.error(other.name.span, "a premise takes only `#[side]`"));
        }
        let premise = if attributes.is_empty() && self.eat("(") {
            self.count_operator()?;
            let bodies = self.alternatives()?;
            return self.expect(")").map(|()| bodies);
        } else if self.eat("if") {
            if self.peek().text == "let" && !self.compares_next() {
                let error = self.source.error(self.peek().span, "there is no `if let` here");
                return Err(error
                    .with_help("write `let pattern = value`, which fails if they do not match"));
            }
            return Ok(self.any_condition()?.holds);
        } else if self.eat("!") {
            Premise::Not(self.call("a relation")?)
        } else if self.eat("let") {
            let pattern = self.expr()?;
            self.expect("=")?;
            Premise::Let(pattern, self.expr()?)
        } else if self.eat("for") {
            self.range()?
        } else if self.eat_keyword("agg") {
            Premise::Aggregate(self.aggregate()?)
        } else {
            Premise::Holds { call: self.call("a premise")?, side: !attributes.is_empty() }
        };
        Ok(vec![vec![premise]])
    }

    /// Whether a comparison follows the next token, which is then a variable whatever its name.
    fn compares_next(&self) -> bool {
        self.rest().get(1).is_some_and(|next| Comparison::with_sign(next.text).is_some())
    }

    /// `x in a..b`, `x in a..=b` or `x in list`
    fn range(&mut self) -> Result<Premise> {
        let variable = self.expr()?;
        self.expect("in")?;
        let from = self.expr()?;
        let inclusive = self.eat("..=");
        if !inclusive && !self.eat("..") {
            return Ok(Premise::Each { element: variable, list: from });
        }
        Ok(Premise::For { variable, from, to: self.expr()?, inclusive })
    }

    /// `n = count() in r(x, _)` or `m = min(c) in r(x, c)`
    fn aggregate(&mut self) -> Result<Aggregate> {
        let result = self.expr()?;
        self.expect("=")?;
        let name = self.name("an aggregate such as `count()`")?;
        let variables = self.in_parentheses(|it| it.name("a variable"))?;
        let summary = Summary::ALL.into_iter().find(|it| it.name() == name.text);
        let summary = match (summary, &variables[..]) {
            (None, []) if name.text == "count" => None,
            (Some(summary), [variable]) => Some((summary, variable.clone())),
            _ => {
                let message = format!("there is no aggregate `{}` with these arguments", name.text);
                let help =
                    "the aggregates are count(), sum(x), min(x), max(x), sorted(x) and cycles(x)";
                return Err(self.source.error(self.since(name.span), message).with_help(help));
            }
        };
        self.expect("in")?;
        Ok(Aggregate { result, summary, call: self.call("a relation")? })
    }

    /// `a || b`, which is `!(!a && !b)`.
    fn any_condition(&mut self) -> Result<Cases> {
        let mut cases = self.all_conditions()?;
        while self.eat("||") {
            let next = self.all_conditions()?;
            cases = self.and(cases.negated(), &next.negated())?.negated();
            self.check_count(cases.holds.len())?;
        }
        Ok(cases)
    }

    fn all_conditions(&mut self) -> Result<Cases> {
        let mut cases = self.condition()?;
        while self.eat("&&") {
            self.count_operator()?;
            let next = self.condition()?;
            cases = self.and(cases, &next)?;
        }
        Ok(cases)
    }

    fn and(&self, Cases { holds, mut fails }: Cases, second: &Cases) -> Result<Cases> {
        fails.extend(self.both(holds.clone(), &second.fails)?);
        Ok(Cases { holds: self.both(holds, &second.holds)?, fails })
    }

    fn condition(&mut self) -> Result<Cases> {
        if self.eat("!") {
            self.count_operator()?;
            return Ok(self.condition()?.negated());
        }
        if self.opens_condition() && self.eat("(") {
            self.count_operator()?;
            let cases = self.any_condition()?;
            return self.expect(")").map(|()| cases);
        }
        let left = self.expr()?;
        let Some(comparison) = Comparison::with_sign(self.peek().text) else {
            return Err(self.unexpected("a comparison such as `==` or `<`"));
        };
        self.advance();
        let right = self.expr()?;
        let case = |comparison| vec![vec![Premise::If(left.clone(), comparison, right.clone())]];
        Ok(Cases { holds: case(comparison), fails: case(comparison.opposite()) })
    }

    /// Tells `(a < b || …)` from `(a + b) < …`, by a comparison between the brackets.
    fn opens_condition(&self) -> bool {
        let mut depth = 0;
        let mut inside = self.rest().iter().take_while(|token| {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            depth > 0
        });
        inside.any(|token| Comparison::with_sign(token.text).is_some())
    }
}
