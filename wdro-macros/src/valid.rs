//! Refuses what is well formed but means nothing.

use quote::ToTokens;
use syn::{Error, Expr, Result};

use crate::ast::{
    Ambiguity, Centre, Chain, Chance, Conditions, Declaration, Event, Family, Kind, Level, Loss, Norm, Optimum,
    Relation, Set, Sign, Support, Variables, bare, literal,
};

const NORMS: &str = "`Norm::L1`, `Norm::L2`, `Norm::LInf` or `Norm::Lp(p)`";

fn refuse(tokens: impl ToTokens, message: impl std::fmt::Display) -> Result<()> {
    Err(Error::new_spanned(tokens, message))
}

pub fn variables(variables: &Variables) -> Result<()> {
    declarations(&variables.declarations)
}

fn declarations(declarations: &[Declaration]) -> Result<()> {
    for (position, declared) in declarations.iter().enumerate() {
        declaration(declared)?;
        if declarations[..position].iter().any(|earlier| earlier.name == declared.name) {
            return refuse(
                &declared.name,
                format!("`{}` is declared twice; give this one another name", declared.name),
            );
        }
    }
    Ok(())
}

fn declaration(declared: &Declaration) -> Result<()> {
    if let (Kind::Affine(_), [sign, ..]) = (&declared.kind, &declared.signs[..]) {
        return Err(sign.error(
            "a rule depends on ξ, so say how surely its bounds hold; write `robust!(y >= 0)`, or put them in a chance \
             constraint",
        ));
    }
    for sign in &declared.signs {
        match sign.relation {
            Relation::Equal | Relation::Assignment => {
                return Err(sign.error("a bound is `<=` or `>=`; to fix a variable write `1 <= x <= 1`"));
            }
            relation if relation.is_strict() => return Err(sign.error("a bound cannot be strict; write `<=` or `>=`")),
            _ => {}
        }
    }
    signs(&declared.signs)?;
    for set in &declared.sets {
        match bare(&set.set) {
            Expr::Range(range) if range.start.is_none() || range.end.is_none() => {
                return refuse(range, "an index set needs both ends; write `0..n`");
            }
            count if literal(count).is_some() => {
                let count = count.to_token_stream();
                return refuse(&count, format!("an index set is a range, not a count; write `0..{count}`"));
            }
            _ => {}
        }
    }
    match (declared.lower.as_ref().and_then(literal), &declared.upper) {
        (Some(lower), Some(upper)) if literal(upper).is_some_and(|upper| upper < lower) => {
            refuse(upper, format!("this upper bound is below the lower bound {lower}; write `lower <= x <= upper`"))
        }
        _ => Ok(()),
    }
}

/// What holds of the signs of every chain.
fn signs(signs: &[Sign]) -> Result<()> {
    for sign in signs {
        match sign.relation {
            Relation::Unequal => return Err(sign.error("`!=` cannot be modelled; write `<=` or `>=`")),
            Relation::Assignment => return Err(sign.error("`=` is no comparison; write `==`")),
            Relation::Reversed => return Err(sign.error("the `=` comes second; write `<=` or `>=`")),
            _ => {}
        }
    }
    let is_equation = |sign: &Sign| sign.relation == Relation::Equal;
    match signs {
        [_, _, third, ..] => Err(third.error("a chain has at most three sides; write `a <= b <= c; c <= d`")),
        [first, second] if is_equation(first) || is_equation(second) => {
            Err(second.error("an equation cannot be chained; write `a == b; b <= c`"))
        }
        [first, second] if first.relation.ascends() != second.relation.ascends() => {
            Err(second.error("the signs of a chain must point the same way; write `lower <= x <= upper`"))
        }
        _ => Ok(()),
    }
}

/// Checks every chain, and refuses each sign for which `objection` has a message.
fn conditions(conditions: &Conditions, objection: impl Fn(Relation) -> Option<&'static str>) -> Result<()> {
    conditions.0.iter().map(|repeated| &repeated.body).try_for_each(|chain: &Chain| {
        match chain.signs.iter().find_map(|sign| Some(sign.error(objection(sign.relation)?))) {
            Some(error) => Err(error),
            None => signs(&chain.signs),
        }
    })
}

pub fn constraint(rows: &Conditions) -> Result<()> {
    conditions(rows, |relation| match relation {
        Relation::Less => Some("a constraint cannot be strict, for its optimum might not exist; write `<=`"),
        Relation::Greater => Some("a constraint cannot be strict, for its optimum might not exist; write `>=`"),
        _ => None,
    })
}

pub fn optimum(optimum: &Optimum) -> Result<()> {
    safety_set(&optimum.set)
}

fn second_stage(set: &Set) -> Result<()> {
    if let Some(declared) = set.later.iter().find(|declared| !matches!(declared.kind, Kind::Continuous)) {
        let message = match declared.kind {
            Kind::Affine(_) => {
                "a second stage's variable already sees all of ξ; leave this out, or declare a rule with `variables!`"
            }
            _ => {
                "a second stage's variables are continuous; leave this out, or decide it before ξ is known, with `variables!`"
            }
        };
        return refuse(&declared.kind_tokens, message);
    }
    declarations(&set.later)?;
    conditions(&set.conditions, |relation| {
        relation.is_strict().then_some("a second stage's conditions cannot be strict; write `<=` or `>=`")
    })
}

pub fn safety_set(set: &Set) -> Result<()> {
    if !set.later.is_empty() {
        return second_stage(set);
    }
    conditions(&set.conditions, |relation| {
        matches!(relation, Relation::Equal | Relation::Assignment).then_some(
            "a condition cannot be an equation, which the least move of ξ would break; \
             write a band, as in `-tolerance <= ξ[0] - x <= tolerance`",
        )
    })
}

pub fn support(support: &Support) -> Result<()> {
    support.balls.iter().try_for_each(|ball| norm(&ball.body.norm))?;
    conditions(&support.faces, |relation| relation.is_strict().then_some("a support is closed; write `<=` or `>=`"))
}

pub fn chance(chance: &Chance) -> Result<()> {
    if let Event::Conditions(set) = &chance.event {
        safety_set(set)?;
    }
    match chance.sign.relation {
        Relation::AtLeast => {}
        Relation::AtMost | Relation::Less => {
            return Err(chance.sign.error(
                "a chance constraint bounds the probability of being safe from below; \
                 for `P[ξ[0] > x] <= ε` write `P[ξ[0] <= x] >= 1 - ε`",
            ));
        }
        _ => return Err(chance.sign.error("a probability is bounded with `>=`; write `P[..] >= 1 - ε`")),
    }
    match &chance.level {
        Level::Risk(risk) => share(risk, "a risk lies strictly between 0 and 1; for 95% write `>= 1 - 0.05`")?,
        Level::Probability(level) => {
            share(level, "a probability lies strictly between 0 and 1; for 95% write `>= 0.95`")?
        }
    }
    ambiguity(&chance.ambiguity)
}

pub fn loss(loss: &Loss) -> Result<()> {
    if let Some(risk) = &loss.risk {
        share(risk, "a risk lies strictly between 0 and 1; for the mean of the worst 5% write `at 0.05`")?;
    }
    match &loss.ambiguity {
        Ambiguity::Named { name, .. }
            if !["wasserstein", "wasserstein_p", "wasserstein_inf", "empirical"].iter().any(|known| name == known) =>
        {
            refuse(
                name,
                format!(
                    "`{name}` serves chance constraints only; write `over wasserstein(θ, Norm::L2)` or `over empirical()`"
                ),
            )
        }
        set => ambiguity(set),
    }
}

pub fn norm(norm: &Norm) -> Result<()> {
    norm_name(&norm.norm)
}

fn share(share: &Expr, message: &str) -> Result<()> {
    if literal(share).is_some_and(|value| value <= 0.0 || value >= 1.0) { refuse(share, message) } else { Ok(()) }
}

fn ambiguity(set: &Ambiguity) -> Result<()> {
    let Ambiguity::Named { family, .. } = set else { return Ok(()) };
    let (Family::Transport { radius, .. } | Family::Divergence { radius, .. }) = &**family else { return Ok(()) };
    if literal(radius).is_some_and(|radius| radius < 0.0) {
        return refuse(
            radius,
            "a radius cannot be negative; write a positive one, or 0 to trust the samples as they are",
        );
    }
    if norm_variant(radius).is_some() {
        return refuse(radius, "the radius comes first; write `wasserstein(θ, Norm::L2)`");
    }
    match &**family {
        Family::Transport { order: Some(order), .. } if literal(order).is_some_and(|order| order < 1.0) => {
            refuse(order, "the order comes first, and is 1 or more; write `wasserstein_p(2, θ, Norm::L2)`")
        }
        Family::Transport { metric, .. } => norm_name(metric),
        Family::Divergence { centre: Some(Centre::Kernel { bandwidth, .. }), .. }
            if literal(bandwidth).is_some_and(|bandwidth| bandwidth <= 0.0) =>
        {
            refuse(bandwidth, "a bandwidth must be positive; write `kde(0.1)`, or leave the estimate out")
        }
        _ => Ok(()),
    }
}

/// The `X` of `Norm::X`.
fn norm_variant(expr: &Expr) -> Option<&syn::Ident> {
    let Expr::Path(path) = bare(expr) else { return None };
    let mut segments = path.path.segments.iter().rev();
    let (variant, owner) = (segments.next()?, segments.next()?);
    (owner.ident == "Norm").then_some(&variant.ident)
}

fn norm_name(norm: &Expr) -> Result<()> {
    let unknown = |tokens: &dyn ToTokens| refuse(tokens, format!("unknown norm; write {NORMS}"));
    match bare(norm) {
        Expr::MethodCall(call) if norm_variant(&call.receiver).is_some() => norm_name(&call.receiver),
        Expr::Call(call) => match (norm_variant(&call.func), call.args.first()) {
            (Some(variant), Some(p)) if variant == "Lp" && literal(p).is_some_and(|p| p < 1.0) => {
                refuse(p, "an exponent below 1 gives no norm; write `Norm::Lp(p)` with p of 1 or more")
            }
            (Some(variant), _) if variant != "Lp" && variant.to_string().starts_with('L') => unknown(variant),
            _ => Ok(()),
        },
        Expr::Lit(literal) => unknown(literal),
        path => match norm_variant(path) {
            Some(variant) if !["L1", "L2", "LInf"].iter().any(|known| variant == known) => unknown(variant),
            _ => Ok(()),
        },
    }
}
