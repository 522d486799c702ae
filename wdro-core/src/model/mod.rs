//! What the user declared.

mod checked;

pub(crate) use checked::{
    Atom, Chance, Checked, Condition, Domain, Family, Function, Id, Kind, Label, Loss, Measure, Relation, Requirement,
    Sense, Weighted,
};
