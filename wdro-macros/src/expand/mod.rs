//! Writes the calls that a node stands for.

mod operand;
mod statements;
mod variables;

pub use statements::{chance, constraint, loss, norm, safety_set, sum, support};
pub use variables::variables;

use proc_macro2::{Ident, Span};

/// A local name that the user's code cannot see.
fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}
