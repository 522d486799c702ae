//! `a <= b`, `lo <= e <= hi`, and lists of them.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Expr, Result};

use super::clause::{Repeated, term};
use crate::tokens::{Split, Tokens};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    /// A lone `=`.
    Assignment,
    /// `=<` or `=>`.
    Reversed,
}

pub struct Sign {
    pub relation: Relation,
    pub tokens: TokenStream,
}

/// Sides with a sign between each two. There is at least one sign.
pub struct Chain {
    pub sides: Vec<Expr>,
    pub signs: Vec<Sign>,
}

/// Chains with `;` between them.
pub struct Conditions(pub Vec<Repeated<Chain>>);

impl Relation {
    fn at(tokens: Tokens<'_>, position: usize) -> Option<(Self, usize)> {
        let pairs = [
            ('<', '=', Self::AtMost),
            ('>', '=', Self::AtLeast),
            ('=', '=', Self::Equal),
            ('!', '=', Self::Unequal),
            ('=', '<', Self::Reversed),
            ('=', '>', Self::Reversed),
        ];
        let singles = [('<', Self::Less), ('>', Self::Greater), ('=', Self::Assignment)];
        let pair = pairs.iter().find(|(first, second, _)| tokens.is_pair(position, *first, *second));
        let single = || singles.iter().find(|(sign, _)| tokens.is_sign(position, *sign));
        pair.map(|&(.., relation)| (relation, 2)).or_else(|| single().map(|&(_, relation)| (relation, 1)))
    }

    pub fn ascends(self) -> bool {
        matches!(self, Self::Less | Self::AtMost)
    }

    pub fn is_strict(self) -> bool {
        matches!(self, Self::Less | Self::Greater)
    }
}

impl Sign {
    pub fn split(tokens: Tokens<'_>) -> Option<Split<'_>> {
        tokens.split(|position| Relation::at(tokens, position).map(|(_, length)| length))
    }

    /// The signs, and the tokens around them.
    pub fn separate(tokens: Tokens<'_>) -> (Vec<Tokens<'_>>, Vec<Self>) {
        let (mut sides, mut signs, mut rest) = (Vec::new(), Vec::new(), tokens);
        while let Some(split) = Self::split(rest) {
            sides.push(split.before);
            let sign = |(relation, _)| Self { relation, tokens: split.at.to_token_stream() };
            signs.extend(Relation::at(split.at, 0).map(sign));
            rest = split.after;
        }
        sides.push(rest);
        (sides, signs)
    }

    pub fn error(&self, message: &str) -> syn::Error {
        syn::Error::new_spanned(&self.tokens, message)
    }
}

impl Chain {
    fn parse(tokens: Tokens<'_>) -> Result<Self> {
        let joiner = |at| match () {
            () if tokens.is_pair(at, '&', '&') => Some(2),
            () => (tokens.is_sign(at, ',') || tokens.is_word(at, "and")).then_some(1),
        };
        if let Some(split) = tokens.split(joiner) {
            if split.after.is_empty() && split.at.is_sign(0, ',') {
                return Self::parse(split.before);
            }
            return Err(split.at.error("conditions are joined by `;`; write `a <= b; c <= d`"));
        }
        if let Some(split) = tokens.split(|at| tokens.is_pair(at, '|', '|').then_some(2)) {
            let message = "\"or\" cannot be modelled: every condition must hold; write `a <= b; c <= d` for \"and\"";
            return Err(split.at.error(message));
        }
        let (sides, signs) = Sign::separate(tokens);
        if signs.is_empty() {
            return Err(tokens.error("expected a comparison; write `left <= right` or `left >= right`"));
        }
        Ok(Self { sides: sides.into_iter().map(term).collect::<Result<_>>()?, signs })
    }
}

impl Conditions {
    pub fn parse(tokens: Tokens<'_>) -> Result<Self> {
        let groups = if tokens.is_empty() { vec![tokens] } else { tokens.list(';') };
        groups.into_iter().map(|group| Repeated::parse(group, Chain::parse)).collect::<Result<_>>().map(Self)
    }
}
