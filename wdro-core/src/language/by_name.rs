//! Finding a model's parts by their names, where a program does not hold their handles.

use std::collections::HashMap;
use std::fmt;
use std::panic::Location;

use super::convex::WorstCase;
use super::declared::Model;
use super::key::told_apart;
use crate::data::RandomVector;
use crate::error::{Fault, Mistake, Result};
use crate::expr::{Indices, Keys, Labels, Var, Vars};
use crate::model::{ChanceId, ConstraintId, Place, VariableFamily, numbered};
use crate::text::{nearest, quoted};

/// A model's variables and handles, under the names that it prints for them. [`Model::by_name`] makes one.
///
/// It is a copy, so the model can be changed while it is in use. A name that is missing, or that several parts share,
/// is an error.
#[derive(Clone)]
pub struct ByName {
    variables: Index<Var>,
    all_variables: Vec<Var>,
    arrays: Index<VariableFamily>,
    constraints: Index<ConstraintId>,
    chances: Index<ChanceId>,
    all_chances: Vec<ChanceId>,
    worst_cases: Index<WorstCase>,
    vectors: Vec<RandomVector>,
}

/// A name that several items share has none.
#[derive(Clone)]
struct Index<T>(HashMap<String, Option<T>>);

impl Model {
    /// Finds variables and handles by name, as in a model that was [opened](Self::open). This takes time in proportion
    /// to the model, and each lookup then takes next to none.
    pub fn by_name(&self) -> ByName {
        let families = self.names.families();
        let members = |family: &VariableFamily| {
            let first = family.first;
            family
                .columns
                .clone()
                .zip(0..)
                .map(move |(column, offset)| (self.names.variable(column), Var(first.0.saturating_add(offset))))
        };
        let constraints = self.constraints.iter().enumerate();
        let mut chances = Vec::new();
        for (position, added) in self.chances.iter().enumerate() {
            let (family, members) =
                (numbered(added.item.name.as_deref(), "chance constraint", position), &added.item.members);
            let keys = told_apart(members.iter().map(|member| member.key.clone()).collect());
            for (member, own) in members.iter().enumerate().filter(|(_, own)| !own.is_removed) {
                let name = own.name.clone().unwrap_or_else(|| Place::new(&family, &keys, member, members.len()).name());
                chances.push((name, ChanceId { id: added.id, member }));
            }
        }
        let variables: Vec<(String, Var)> = families.iter().flat_map(members).collect();
        ByName {
            all_variables: variables.iter().map(|(_, var)| *var).collect(),
            variables: variables.into_iter().collect(),
            arrays: families
                .iter()
                .filter(|own| *own.indices != Indices::Scalar)
                .map(|own| (own.name.clone(), own.clone()))
                .collect(),
            constraints: constraints
                .map(|(at, added)| (numbered(added.item.name.as_deref(), "constraint", at), ConstraintId(added.id)))
                .collect(),
            all_chances: chances.iter().map(|(_, id)| *id).collect(),
            chances: chances.into_iter().collect(),
            worst_cases: self.worst_cases().into_values().map(|(name, own)| (name, own.clone())).collect(),
            vectors: self.vectors.clone(),
        }
    }
}

impl ByName {
    /// Every variable, in the order in which they were declared.
    pub fn variables(&self) -> &[Var] {
        &self.all_variables
    }

    /// One variable, such as `stock` or `ship[Leeds, 3]`.
    #[track_caller]
    pub fn variable(&self, name: &str) -> Result<Var> {
        self.variables.find(name, "variable").copied()
    }

    /// An array, indexed by the text between its members' brackets.
    #[track_caller]
    pub fn array(&self, name: &str) -> Result<Vars<String>> {
        let family = self.arrays.find(name, "array")?;
        let (keys, mut labels) =
            (Vec::from_iter(family.columns.clone().filter_map(|column| family.label(column))), Labels::default());
        keys.iter().for_each(|key| labels.push(&[key]));
        Ok(Vars::new(Keys::listed(family.name.clone(), keys, labels).0, Some(family.first)))
    }

    /// A family of rows.
    #[track_caller]
    pub fn constraint(&self, name: &str) -> Result<ConstraintId> {
        self.constraints.find(name, "constraint").copied()
    }

    /// One chance constraint, such as `service` or `service["Leeds"]`.
    #[track_caller]
    pub fn chance(&self, name: &str) -> Result<ChanceId> {
        self.chances.find(name, "chance constraint").copied()
    }

    /// Every chance constraint, in the order declared.
    pub fn chances(&self) -> &[ChanceId] {
        &self.all_chances
    }

    /// A worst case in the objective or in a row.
    #[track_caller]
    pub fn worst_case(&self, name: &str) -> Result<WorstCase> {
        self.worst_cases.find(name, "worst case").cloned()
    }

    /// The random vectors of the file or the description that the model came from, in its order.
    pub fn vectors(&self) -> &[RandomVector] {
        &self.vectors
    }
}

impl fmt::Debug for ByName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ByName({} variables)", self.variables.0.len())
    }
}

impl<T> FromIterator<(String, T)> for Index<T> {
    fn from_iter<I: IntoIterator<Item = (String, T)>>(items: I) -> Self {
        let mut index = HashMap::new();
        for (name, item) in items {
            index.entry(name).and_modify(|shared| *shared = None).or_insert(Some(item));
        }
        Self(index)
    }
}

impl<T> Index<T> {
    #[track_caller]
    fn find(&self, name: &str, noun: &str) -> Result<&T> {
        let message = match self.0.get(name) {
            Some(Some(item)) => return Ok(item),
            Some(None) => format!("more than one {noun} is named {}", quoted(name)),
            None => format!("no {noun} is named {}; {}", quoted(name), nearest(name, self.0.keys())),
        };
        Err(Fault::new(Mistake::Key, message).at(Location::caller()))
    }
}
