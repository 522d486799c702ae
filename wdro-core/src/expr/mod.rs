//! Variables, and expressions in them and in a random vector.

mod canonical;

pub(crate) use canonical::{Affine, Entry, Form, Slope};
