//! A description that has passed every check, in the form that the later stages read.

mod check;
mod checked;
mod combinations;
mod compare;
mod conditional;
mod evaluate;
mod handles;
mod lower;
mod names;
mod notation;
mod place;
mod print;
mod rates;
mod shape;
mod stage;
mod support;

pub(crate) use checked::{
    Atom, Chance, Checked, Condition, Family, Function, Label, Loss, RandomPart, Requirement, Weighted,
};
pub(crate) use compare::Windows;
pub(crate) use evaluate::Evaluated;
pub use handles::{ChanceId, ConstraintId};
pub(crate) use handles::{Handles, Id};
pub(crate) use names::{Names, VariableFamily};
pub(crate) use place::{Place, numbered};
pub(crate) use shape::Shape;
pub(crate) use stage::{Stage, StagePart, StageRow};
pub(crate) use support::Region;

pub(crate) use crate::description::{Domain, Kind, Measure, Relation, Sense};
