//! Every macro but `variables!`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Expr;

use super::keys::member_key;
use super::operand::{checked, checked_term, term};
use super::variables::declaration;
use super::{local, repeat};
use crate::ast::{
    Ambiguity, Ball, Centre, Chain, Chance, Clause, Conditions, Event, Family, Level, Loss, Norm, Optimum, Relation,
    Repeated, Set, Support,
};

pub fn sum(sum: &Repeated<Expr>) -> TokenStream {
    let (total, term) = (local("total"), term(&sum.body));
    let loops = repeat(&sum.clause, quote!(::wdro::__private::accumulate(&mut #total, #term);));
    quote!({
        let mut #total = ::core::default::Default::default();
        #loops
        #total
    })
}

/// How comparisons are written.
#[derive(Clone, Copy)]
struct Dialect {
    /// `Constraint` or `SafetySet`.
    owner: &'static str,
    /// What the names of its functions start with.
    prefix: &'static str,
    /// The function that checks a side.
    side: &'static str,
}

const CERTAIN: Dialect = Dialect { owner: "Constraint", prefix: "", side: "Certain::into_convex" };
const ROBUST: Dialect = Dialect { owner: "Constraint", prefix: "always_", side: "RobustSide::convert" };
const SAFE: Dialect = Dialect { owner: "SafetySet", prefix: "", side: "Piece::into_piecewise" };
const SUPPORTED: Dialect = Dialect { side: "SupportSide::convert", ..SAFE };

/// One value for all the comparisons.
fn comparisons(conditions: &Conditions, dialect: Dialect) -> TokenStream {
    let owner = Ident::new(dialect.owner, Span::call_site());
    let all = local("all");
    let loops = conditions.0.iter().map(|Repeated { body, clause }| {
        let members = chain(body, dialect);
        repeat(clause, extend(&all, members, clause))
    });
    quote!({
        #[allow(unused_mut)]
        let mut #all = <::wdro::#owner as ::core::default::Default>::default();
        #(#loops)*
        #all
    })
}

/// Adds an array of members to a family, under the key of this pass. That is spelt first, since they may move an index.
fn extend(family: &Ident, members: TokenStream, clause: &Clause) -> TokenStream {
    if clause.is_empty() {
        return quote!(::core::iter::Extend::extend(&mut #family, #members););
    }
    let (key, member, spelt) = (local("key"), local("member"), member_key(clause));
    quote! {
        let #key = #spelt;
        ::core::iter::Extend::extend(&mut #family, #members.map(|#member| ::wdro::__private::Member::keyed(#member, &#key)));
    }
}

/// An array of a chain's comparisons. Each side is evaluated once.
fn chain(chain: &Chain, Dialect { owner, prefix, side }: Dialect) -> TokenStream {
    let function = |name: &str| {
        let [owner, name] = [owner, &format!("{prefix}{name}")].map(|word| Ident::new(word, Span::call_site()));
        quote!(::wdro::#owner::#name)
    };
    let names: Vec<Ident> = (0..chain.sides.len()).map(|position| local(&format!("side{position}"))).collect();
    let sides = chain.sides.iter().map(|expr| checked_term(side, expr));
    let members = chain.signs.iter().enumerate().map(|(position, sign)| {
        let (left, right) = (&names[position], &names[position + 1]);
        let right = if position + 1 < chain.signs.len() { quote!(&#right) } else { quote!(#right) };
        let function_of_sign = match sign.relation {
            Relation::Less => function("less_than"),
            Relation::AtMost => function("at_most"),
            Relation::Greater => function("greater_than"),
            Relation::AtLeast => function("at_least"),
            _ if owner == CERTAIN.owner => function("equal"),
            _ => {
                let [at_most, at_least] = ["at_most", "at_least"].map(function);
                return quote!(#at_most(&#left, &#right), #at_least(#left, #right));
            }
        };
        quote!(#function_of_sign(#left, #right))
    });
    quote!({
        #(let #names = #sides;)*
        [#(#members),*]
    })
}

pub fn constraint(rows: &Conditions) -> TokenStream {
    comparisons(rows, CERTAIN)
}

pub fn robust(rows: &Conditions) -> TokenStream {
    comparisons(rows, ROBUST)
}

pub fn safety_set(set: &Set) -> TokenStream {
    let conditions = comparisons(&set.conditions, SAFE);
    if set.later.is_empty() { conditions } else { in_second_stage(set, quote!(exists(#conditions))) }
}

pub fn optimum(Optimum { sense, objective, set }: &Optimum) -> TokenStream {
    let (objective, conditions) = (checked_term(SAFE.side, objective), comparisons(&set.conditions, SAFE));
    let function = if sense == "minimize" { quote!(minimum) } else { quote!(maximum) };
    in_second_stage(set, quote!(#function(#objective, #conditions)))
}

/// Calls a method of a `Recourse` in a block of its own, which its variables do not outlive.
fn in_second_stage(set: &Set, call: TokenStream) -> TokenStream {
    let later = local("later");
    let declarations = set.later.iter().map(|declared| declaration(&Expr::Verbatim(quote!(#later)), declared));
    quote!({
        let mut #later = ::wdro::Recourse::new();
        #(#declarations)*
        #later.#call
    })
}

pub fn support(Support { faces, balls }: &Support) -> TokenStream {
    let (support, faces) = (local("support"), comparisons(faces, SUPPORTED));
    let balls = balls.iter().map(|Repeated { body: Ball { norm, radius }, clause }| {
        let (name, entries, radius) =
            (checked("PlainNorm", &norm.norm), list(&norm.entries, "SupportEntry::convert"), checked("Radius", radius));
        repeat(clause, quote!(#support = #support.within(#name, #entries, #radius);))
    });
    quote!({
        #[allow(unused_mut)]
        let mut #support = ::wdro::Support::new(#faces);
        #(#balls)*
        #support
    })
}

pub fn chance(chance: &Chance) -> TokenStream {
    let risk = match &chance.level {
        Level::Risk(risk) => checked("Risk", risk),
        Level::Probability(level) => {
            let level = checked("Risk", level);
            quote!(::wdro::__private::complement(#level))
        }
    };
    let ambiguity = ambiguity(&chance.ambiguity);
    let one = match &chance.event {
        Event::Membership { vector, set } => {
            let (vector, set) = (checked("Subject", vector), checked("Set", set));
            quote!(::wdro::ChanceConstraint::new(#set, #risk, #ambiguity).about(&#vector))
        }
        Event::Conditions(conditions) => {
            let set = safety_set(conditions);
            quote!(::wdro::ChanceConstraint::new(#set, #risk, #ambiguity))
        }
    };
    if chance.clause.is_empty() {
        return one;
    }
    let family = local("family");
    let loops = repeat(&chance.clause, extend(&family, quote!([#one]), &chance.clause));
    quote!({
        let mut #family = <::wdro::ChanceFamily as ::core::default::Default>::default();
        #loops
        #family
    })
}

fn ambiguity(set: &Ambiguity) -> TokenStream {
    let (name, family) = match set {
        Ambiguity::Value(value) => return checked("AmbiguitySet", value),
        Ambiguity::Named { name, family } => (Ident::new(&name.to_string(), Span::call_site()), &**family),
    };
    match family {
        Family::WithoutRadius => quote!(::wdro::Ambiguity::#name()),
        Family::Transport { order, radius, metric } => {
            let order = order.iter().map(|order| checked("BallOrder", order));
            let (radius, metric) = (checked("Radius", radius), checked("GroundMetric", metric));
            quote!(::wdro::Ambiguity::#name(#(#order,)* #radius, #metric))
        }
        Family::Divergence { radius, centre } => {
            let radius = checked("Radius", radius);
            let centre = centre.iter().map(|centre| match centre {
                Centre::Value(value) => checked("Estimate", value),
                Centre::Kernel { bandwidth, methods } => {
                    let bandwidth = checked("Bandwidth", bandwidth);
                    quote!(::wdro::Kde::new(#bandwidth) #methods)
                }
            });
            quote!(::wdro::Ambiguity::#name(#radius) #(.around(#centre))*)
        }
    }
}

/// A `Vec` of terms, each checked by the function `role`.
fn list(terms: &[Repeated<Expr>], role: &str) -> TokenStream {
    let list = local("list");
    let loops = terms.iter().map(|Repeated { body, clause }| {
        let term = checked_term(role, body);
        repeat(clause, quote!(::std::vec::Vec::push(&mut #list, #term);))
    });
    quote!({
        let mut #list = ::std::vec::Vec::new();
        #(#loops)*
        #list
    })
}

pub fn norm(norm: &Norm) -> TokenStream {
    let (name, entries) = (checked("PlainNorm", &norm.norm), list(&norm.entries, "NormEntry::convert"));
    quote!(::wdro::Convex::norm(#name, #entries))
}

pub fn abs(argument: &Expr) -> TokenStream {
    let argument = checked_term("Argument::convert", argument);
    quote!(::wdro::__private::Extreme::abs(#argument))
}

pub fn square(argument: &Expr) -> TokenStream {
    let argument = checked_term("Squared::convert", argument);
    quote!(::wdro::Convex::square(#argument))
}

pub fn sum_squares(arguments: &[Repeated<Expr>]) -> TokenStream {
    let arguments = list(arguments, "Squared::convert");
    quote!(::wdro::Convex::sum_squares(#arguments))
}

/// `max` or `min`, whose degree is that of its most general argument.
pub fn extreme(function: &str, arguments: &[Repeated<Expr>]) -> TokenStream {
    let (function, lists) =
        (Ident::new(function, Span::call_site()), arguments.chunks(1).map(|own| list(own, "Argument::convert")));
    let arguments = lists.reduce(|first, second| quote!(::wdro::__private::joined(#first, #second)));
    quote!(::wdro::__private::Extreme::#function(#arguments))
}

pub fn loss(loss: &Loss) -> TokenStream {
    let (pieces, ambiguity) = (list(&loss.pieces, SAFE.side), ambiguity(&loss.ambiguity));
    match loss.risk.as_ref().map(|risk| checked("Risk", risk)) {
        Some(risk) => quote!(::wdro::WorstCase::cvar(#pieces, #risk, #ambiguity)),
        None => quote!(::wdro::WorstCase::expectation(#pieces, #ambiguity)),
    }
}
