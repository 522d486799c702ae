//! The macros of `wdro`.
