//! What a macro expands to after an error, so that the code around it draws no second message.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Error;

use crate::ast::{Declaration, Sign, Variables};
use crate::tokens::Tokens;

/// The compiler gives `compile_error!` a type that passes every check.
pub fn expression(_: Tokens<'_>, error: Error) -> TokenStream {
    error.into_compile_error()
}

/// Binds every name that may have been meant as a variable to such a value.
pub fn variables(input: Tokens<'_>, error: Error) -> TokenStream {
    let declarations = input.split_sign(';').map_or(input, |split| split.after);
    let names = Variables::entries(declarations).into_iter().filter_map(|entry| {
        let sides = Sign::separate(entry.split_sign(':').map_or(entry, |split| split.before)).0;
        Declaration::name(sides[Declaration::position(&sides)].take(1))
    });
    let (error, broken) = (error.into_compile_error(), syn::Ident::new("broken", Span::mixed_site()));
    quote! {
        let #broken = #error;
        #(let #names = #broken;)*
    }
}
