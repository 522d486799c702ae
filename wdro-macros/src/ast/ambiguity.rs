//! What follows `over`.

use proc_macro2::{Delimiter, Ident, TokenTree};
use syn::{Expr, Result};

use crate::tokens::{Inside, Tokens};

const SETS: [&str; 9] = [
    "wasserstein",
    "wasserstein_p",
    "wasserstein_inf",
    "empirical",
    "kl",
    "chi_squared",
    "variation",
    "moments",
    "gaussian",
];
const NORMS: &str = "`Norm::L1`, `Norm::L2`, `Norm::LInf` or `Norm::Lp(p)`";

pub enum Ambiguity {
    /// The name is that of the constructor too.
    Named { name: Ident, family: Box<Family> },
    /// `{ expression }`.
    Value(Box<Expr>),
}

pub enum Family {
    WithoutRadius,
    Transport { order: Option<Box<Expr>>, radius: Expr, metric: Expr },
    Divergence { radius: Expr, centre: Option<Centre> },
}

pub enum Centre {
    /// `kde(h)`, and any methods called on it.
    Kernel {
        bandwidth: Expr,
        methods: proc_macro2::TokenStream,
    },
    Value(Expr),
}

impl Ambiguity {
    pub fn parse(tokens: Tokens<'_>) -> Result<Self> {
        let (set, length) = match tokens.trees.first() {
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                let inside = Inside::of(tokens.trees.first(), Delimiter::Brace);
                let value = inside.and_then(|inside| inside.tokens().rust("").ok());
                (Self::Value(value.map_or_else(|| tokens.take(1).rust("an `Ambiguity`"), Ok)?), 1)
            }
            Some(TokenTree::Ident(name)) => {
                (Self::Named { name: name.clone(), family: Box::new(Family::parse(name, tokens)?) }, 2)
            }
            _ => {
                return Err(
                    tokens.error("expected an ambiguity set after `over`; write `over wasserstein(θ, Norm::L2)`")
                );
            }
        };
        if !tokens.skip(length).is_empty() {
            let message =
                "nothing more belongs after the ambiguity set; give a name outside the macro, with `.named(\"..\")`";
            return Err(tokens.skip(length).error(message));
        }
        Ok(set)
    }
}

impl Family {
    fn parse(name: &Ident, tokens: Tokens<'_>) -> Result<Self> {
        let (name, head) = (name.to_string(), tokens.take(1));
        let Some(&known) = SETS.iter().find(|known| **known == name) else { return Err(head.error(unknown(&name))) };
        let usage = match known {
            "empirical" | "moments" | "gaussian" => format!("{known}()"),
            "wasserstein_p" => "wasserstein_p(2, θ, Norm::L2)".to_owned(),
            "wasserstein" | "wasserstein_inf" => format!("{known}(θ, Norm::L2)"),
            _ => format!("{known}(0.05)"),
        };
        let Some(inside) = Inside::of(tokens.trees.get(1), Delimiter::Parenthesis) else {
            return Err(head.error(format!("`{known}` needs its parentheses; write `{usage}`")));
        };
        let (arguments, parentheses) = (inside.tokens().list(','), tokens.skip(1).take(1));
        let radius = |tokens: &Tokens<'_>| tokens.rust(&format!("a radius, as in `{usage}`"));
        let metric = |tokens: &Tokens<'_>| tokens.rust(&format!("a norm: {NORMS}"));
        match (known, arguments.as_slice()) {
            ("empirical" | "moments" | "gaussian", []) => Ok(Self::WithoutRadius),
            ("moments" | "gaussian", _) => Err(inside.tokens().error(format!(
                "`{known}` takes its mean and covariance from the samples, and has no radius; write `{usage}`"
            ))),
            ("wasserstein_p", [order, second, third]) => Ok(Self::Transport {
                order: Some(Box::new(order.rust(&format!("an order, as in `{usage}`"))?)),
                radius: radius(second)?,
                metric: metric(third)?,
            }),
            ("wasserstein_p", _) => {
                Err(parentheses.error(format!("this ball needs an order, a radius and a norm; write `{usage}`")))
            }
            ("empirical", _) => {
                Err(inside.tokens().error("the empirical distribution has no radius; write `empirical()`"))
            }
            (_, []) => Err(parentheses.error(format!("the radius is missing; write `{usage}`"))),
            (_, [_, _, extra, ..]) => Err(extra.error(format!("one argument too many; write `{usage}`"))),
            ("wasserstein" | "wasserstein_inf", [_]) => Err(parentheses
                .error(format!("a Wasserstein ball needs a radius and a norm; write `{usage}`, with {NORMS}"))),
            ("wasserstein" | "wasserstein_inf", [first, second]) => {
                Ok(Self::Transport { order: None, radius: radius(first)?, metric: metric(second)? })
            }
            (_, [first, rest @ ..]) => {
                Ok(Self::Divergence { radius: radius(first)?, centre: rest.first().map(Centre::parse).transpose()? })
            }
        }
    }
}

impl Centre {
    fn parse(tokens: &Tokens<'_>) -> Result<Self> {
        match Inside::of(tokens.trees.get(1), Delimiter::Parenthesis).filter(|_| tokens.is_word(0, "kde")) {
            Some(inside) => Ok(Self::Kernel {
                bandwidth: inside.tokens().rust("one bandwidth, as in `kde(0.1)`")?,
                methods: quote::ToTokens::into_token_stream(tokens.skip(2)),
            }),
            None => tokens.rust("a kernel estimate, as in `kde(0.1)`").map(Self::Value),
        }
    }
}

fn unknown(name: &str) -> String {
    let likeness = |known: &str| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), known);
    match SETS.iter().filter(|known| likeness(known) >= 0.6).max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(known) => format!("unknown ambiguity set `{name}`; did you mean `{known}`?"),
        None => format!(
            "unknown ambiguity set `{name}`; write `wasserstein(θ, norm)`, `wasserstein_p(p, θ, norm)`, \
             `wasserstein_inf(θ, norm)`, `empirical()`, `kl(d)`, `chi_squared(d)`, `variation(d)`, `moments()` or \
             `gaussian()`, or put an `Ambiguity` value in braces: `over {{ {name} }}`"
        ),
    }
}
