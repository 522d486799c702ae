//! Every macro but `variables!`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Expr;

use super::local;
use super::operand::{checked, checked_term, term};
use crate::ast::{
    Ambiguity, Centre, Chain, Chance, Clause, Conditions, Event, Family, Level, Loss, Norm, Relation, Repeated, Step,
    bare,
};

/// Runs statements once for each pass of a clause.
fn repeat(clause: &Clause, body: TokenStream) -> TokenStream {
    clause.0.iter().rev().fold(body, |body, step| match step {
        Step::Loop { pattern, set } => {
            let set = bare(set);
            quote!(for #pattern in ::core::iter::IntoIterator::into_iter(#set) { #body })
        }
        Step::Filter(filter) => quote!(if #filter { #body }),
    })
}

pub fn sum(sum: &Repeated<Expr>) -> TokenStream {
    let (total, term) = (local("total"), term(&sum.body));
    let loops = repeat(&sum.clause, quote!(::wdro::__private::accumulate(&mut #total, #term);));
    quote!({
        let mut #total = ::core::default::Default::default();
        #loops
        #total
    })
}

/// A `Constraint` or a `SafetySet` of every comparison, whose sides are checked by the function `side`.
fn comparisons(conditions: &Conditions, owner: &TokenStream, side: &str, equation: Equation) -> TokenStream {
    let all = local("all");
    let loops = conditions.0.iter().map(|Repeated { body, clause }| {
        let members = chain(body, owner, side, equation);
        repeat(clause, quote!(::core::iter::Extend::extend(&mut #all, #members);))
    });
    quote!({
        let mut #all = <#owner as ::core::default::Default>::default();
        #(#loops)*
        #all
    })
}

/// How `==` is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Equation {
    OneRow,
    TwoInequalities,
}

/// An array of a chain's comparisons. Each side is evaluated once.
fn chain(chain: &Chain, owner: &TokenStream, side: &str, equation: Equation) -> TokenStream {
    let names: Vec<Ident> = (0..chain.sides.len()).map(|position| local(&format!("side{position}"))).collect();
    let sides = chain.sides.iter().map(|expr| checked_term(side, expr));
    let members = chain.signs.iter().enumerate().map(|(position, sign)| {
        let (left, right) = (&names[position], &names[position + 1]);
        let right = if position + 1 < chain.signs.len() { quote!(&#right) } else { quote!(#right) };
        match sign.relation {
            Relation::Less => quote!(#owner::less_than(#left, #right)),
            Relation::AtMost => quote!(#owner::at_most(#left, #right)),
            Relation::Greater => quote!(#owner::greater_than(#left, #right)),
            Relation::AtLeast => quote!(#owner::at_least(#left, #right)),
            _ if equation == Equation::OneRow => quote!(#owner::equal(#left, #right)),
            _ => quote!(#owner::at_most(&#left, &#right), #owner::at_least(#left, #right)),
        }
    });
    quote!({
        #(let #names = #sides;)*
        [#(#members),*]
    })
}

pub fn constraint(rows: &Conditions) -> TokenStream {
    comparisons(rows, &quote!(::wdro::Constraint), "Certain::into_convex", Equation::OneRow)
}

pub fn safety_set(set: &Conditions) -> TokenStream {
    comparisons(set, &quote!(::wdro::SafetySet), "Piece::into_bi_affine", Equation::TwoInequalities)
}

pub fn support(set: &Conditions) -> TokenStream {
    let set = comparisons(set, &quote!(::wdro::SafetySet), "SupportSide::convert", Equation::TwoInequalities);
    quote!(::wdro::Support::new(#set))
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
    let loops = repeat(&chance.clause, quote!(::core::iter::Extend::extend(&mut #family, [#one]);));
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
        Family::Empirical => quote!(::wdro::Ambiguity::#name()),
        Family::Transport { radius, metric } => {
            let (radius, metric) = (checked("Radius", radius), checked("GroundMetric", metric));
            quote!(::wdro::Ambiguity::#name(#radius, #metric))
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

pub fn loss(loss: &Loss) -> TokenStream {
    let (pieces, ambiguity) = (list(&loss.pieces, "Piece::into_bi_affine"), ambiguity(&loss.ambiguity));
    match loss.risk.as_ref().map(|risk| checked("Risk", risk)) {
        Some(risk) => quote!(::wdro::WorstCase::cvar(#pieces, #risk, #ambiguity)),
        None => quote!(::wdro::WorstCase::expectation(#pieces, #ambiguity)),
    }
}
