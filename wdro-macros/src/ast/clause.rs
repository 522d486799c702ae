//! `for pattern in iterator, … if filter`, the same in every macro.

use syn::{Expr, Pat, Result};

use super::comparison::Sign;
use crate::tokens::Tokens;

const EXAMPLE: &str = "`for i in 0..n, j in 0..m if i != j`";

/// Nested loops and filters, outermost first. It is empty where no `for` was written.
#[derive(Default)]
pub struct Clause(pub Vec<Step>);

pub enum Step {
    Loop { pattern: Box<Pat>, set: Expr },
    Filter(Expr),
}

/// Something that stands once for each pass of a clause.
pub struct Repeated<T> {
    pub body: T,
    pub clause: Clause,
}

impl Clause {
    /// Reads what follows `for`.
    fn parse(tokens: Tokens<'_>) -> Result<Self> {
        let (mut steps, mut rest, mut is_filter) = (Vec::new(), tokens, false);
        loop {
            let separator = |at| {
                let comma = usize::from(rest.is_sign(at, ','));
                let word = usize::from(rest.is_word(at + comma, "if") || rest.is_word(at + comma, "for"));
                (comma + word > 0).then_some(comma + word)
            };
            let split = rest.split(separator);
            let step = split.as_ref().map_or(rest, |split| split.before);
            steps.push(if is_filter { Step::filter(step)? } else { Step::parse(step)? });
            let Some(split) = split else { break };
            if split.after.is_empty() && split.at.trees.len() == 1 && split.at.is_sign(0, ',') {
                break;
            }
            is_filter = split.at.is_word(split.at.trees.len() - 1, "if");
            rest = split.after;
        }
        Ok(Self(steps))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Step {
    fn parse(tokens: Tokens<'_>) -> Result<Self> {
        let Some(split) = tokens.split_word("in") else {
            return Err(tokens.error(format!("a `for` clause needs `index in set`; write {EXAMPLE}")));
        };
        let pattern = split.before.rust_with(Pat::parse_single, &format!("an index before `in`, as in {EXAMPLE}"))?;
        Ok(Self::Loop {
            pattern: Box::new(pattern),
            set: split.after.rust(&format!("a set after `in`, as in {EXAMPLE}"))?,
        })
    }

    fn filter(tokens: Tokens<'_>) -> Result<Self> {
        tokens.rust(&format!("a condition after `if`, as in {EXAMPLE}")).map(Self::Filter)
    }
}

impl<T> Repeated<T> {
    pub fn parse(tokens: Tokens<'_>, body: impl FnOnce(Tokens<'_>) -> Result<T>) -> Result<Self> {
        match tokens.split_word("for") {
            Some(split) => Ok(Self { body: body(split.before)?, clause: Clause::parse(split.after)? }),
            None => Ok(Self { body: body(tokens)?, clause: Clause::default() }),
        }
    }
}

/// A term, which holds no comparison.
pub fn term(tokens: Tokens<'_>) -> Result<Expr> {
    if let Some(split) = Sign::split(tokens) {
        let message = "a term cannot hold a comparison; compare the whole, as in `sum!(x[i] for i in 0..n) <= 1`, or \
                       for one row each write `constraint!(x[i] <= 1 for i in 0..n)`";
        return Err(split.at.error(message));
    }
    if let Some(split) = tokens.split_word("if") {
        return Err(split.at.error("a filter follows the index sets; write `x[i] for i in 0..n if i != k`"));
    }
    tokens.rust("an expression, such as `2 * x[i] + 1`")
}

/// `a, b, c[k] for k in 0..n; d`. A clause repeats the one term before it, and runs to the next `;`.
pub fn terms(tokens: Tokens<'_>) -> Result<Vec<Repeated<Expr>>> {
    let mut terms = Vec::new();
    for group in tokens.list(';') {
        let Repeated { body, clause } = Repeated::parse(group, |body| body.list(',').into_iter().map(term).collect())?;
        let mut body: Vec<Expr> = body;
        let last = body.pop().ok_or_else(|| group.take(1).error("expected a term, as in `x[i] for i in 0..n`"))?;
        terms.extend(body.into_iter().map(|body| Repeated { body, clause: Clause::default() }));
        terms.push(Repeated { body: last, clause });
    }
    Ok(terms)
}

pub fn sum(tokens: Tokens<'_>) -> Result<Repeated<Expr>> {
    if tokens.split_word("for").is_none() {
        return Err(tokens.error("a sum needs a `for` clause; write `sum!(cost[i] * x[i] for i in 0..n)`"));
    }
    Repeated::parse(tokens, term)
}
