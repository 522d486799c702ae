//! The user's expressions, as operands.
//!
//! Every operand of `+`, `-`, `*` and `/` passes through `term`, which makes each number an `f64`. So `2 * cost[k]` and
//! `1 - ε` compile, and `1 / 2` is a half. A place is borrowed, so that naming an expression does not move it.

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{BinOp, Expr, Lit, UnOp};

use crate::ast::bare;
use crate::tokens::regroup;

/// Where an expression starts and ends.
#[derive(Clone, Copy)]
pub struct Extent {
    start: Span,
    end: Span,
}

impl Extent {
    /// The spans point at the user's tokens for errors, but belong to the macro, so that lints leave them alone.
    pub fn of(expr: &Expr) -> Self {
        let mut spans = expr.to_token_stream().into_iter().map(|tree| Span::call_site().located_at(tree.span()));
        let start = spans.next().unwrap_or_else(Span::call_site);
        Self { start, end: spans.last().unwrap_or(start) }
    }

    /// Calls a function of the plumbing. An error in the call underlines the whole extent.
    pub fn call(self, function: &str, argument: TokenStream) -> TokenStream {
        let path = function.split("::").map(|segment| Ident::new(segment, self.start));
        let argument = regroup(Delimiter::Parenthesis, argument, self.end);
        quote_spanned!(self.start=> ::wdro::__private #(::#path)* #argument)
    }
}

/// A value of one of the five degrees.
pub fn term(expr: &Expr) -> TokenStream {
    arithmetic(bare(expr)).unwrap_or_else(|| Extent::of(expr).call("term", borrowed(expr)))
}

/// A term, converted by a function of the plumbing that has a message for the wrong degree.
pub fn checked_term(function: &str, expr: &Expr) -> TokenStream {
    Extent::of(expr).call(function, term(expr))
}

/// Any value, in one of the plumbing's roles.
pub fn checked(role: &str, expr: &Expr) -> TokenStream {
    Extent::of(expr).call(&format!("{role}::convert"), arithmetic(bare(expr)).unwrap_or_else(|| borrowed(expr)))
}

fn arithmetic(expr: &Expr) -> Option<TokenStream> {
    match expr {
        Expr::Binary(binary) => {
            let (left, sign) = (factor(&binary.left), &binary.op);
            let right = match sign {
                BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) => factor(&binary.right),
                BinOp::Div(_) => checked_term("Divisor::divisor", &binary.right),
                _ => return None,
            };
            Some(quote!(#left #sign #right))
        }
        Expr::Unary(syn::ExprUnary { op: sign @ UnOp::Neg(_), expr, .. }) => {
            let operand = factor(expr);
            Some(quote!(#sign #operand))
        }
        _ => None,
    }
}

/// A term that keeps its parentheses.
fn factor(expr: &Expr) -> TokenStream {
    if !matches!(expr, Expr::Paren(_) | Expr::Group(_)) {
        return term(expr);
    }
    regroup(Delimiter::Parenthesis, term(expr), Extent::of(expr).start).into()
}

fn borrowed(expr: &Expr) -> TokenStream {
    match bare(expr) {
        place @ (Expr::Path(_)
        | Expr::Field(_)
        | Expr::Index(_)
        | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), .. })) => {
            let Extent { start, end } = Extent::of(place);
            let place = regroup(Delimiter::Parenthesis, place.to_token_stream(), end);
            quote_spanned!(start=> &#place)
        }
        // As an `i32`, a literal such as 5_000_000_000 would not compile.
        Expr::Lit(syn::ExprLit { lit: Lit::Int(whole), .. }) if whole.suffix().is_empty() => {
            syn::LitFloat::new(&format!("{}f64", whole.base10_digits()), whole.span()).into_token_stream()
        }
        value => value.to_token_stream(),
    }
}
