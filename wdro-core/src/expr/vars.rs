//! Decision variables, alone and in arrays.

use std::fmt;
use std::iter::Copied;
use std::num::NonZeroU64;
use std::ops::Index;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::handover;
use super::keys::{Key, Keys};
use super::linear::Linear;
use super::values::Values;

/// One decision variable. It belongs to the model that declared it, and to clones made of that model afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub(crate) NonZeroU64);

impl Var {
    /// Stands in for the variables of a declaration that was refused. No model has it.
    pub(crate) const REFUSED: Self = Self(NonZeroU64::MAX);

    /// The first of `count` consecutive variables that differ from every other in the process, and follow them.
    pub(crate) fn reserve(count: usize) -> Self {
        static TAKEN: AtomicU64 = AtomicU64::new(0);
        Self(NonZeroU64::MIN.saturating_add(TAKEN.fetch_add(count as u64, Ordering::Relaxed)))
    }
}

/// An array of variables, indexed by `K`: `usize` for one range, a tuple for several, or any `Hash + Eq + Clone` key.
///
/// `variables!` binds an array as `&Vars`, which is `Copy`. Indexing by a key that was not declared panics, and names
/// the variable.
///
/// ```
/// # use wdro_core::{Bounds, Model, Vars};
/// let mut model = Model::new();
/// let ship: Vars<(usize, usize)> = model.array("ship", (0..2, 0..3), |_| Bounds::free().at_least(0));
/// let open: Vars<&str> = model.keyed("open", ["north", "south"], |_| Bounds::binary());
/// model.minimize(ship.sum() + 2 * ship[(1, 2)] + 100 * open["north"]);
/// assert_eq!(ship.len(), 6);
/// assert_eq!(open.get("west"), None);
/// ```
#[derive(Clone)]
pub struct Vars<K = usize> {
    keys: Arc<Keys<K>>,
    /// `None` if the declaration was refused. Every key then gives [`Var::REFUSED`], so that the model can say why.
    vars: Option<Arc<[Var]>>,
}

impl<K> Vars<K> {
    pub(crate) fn new(keys: Keys<K>, first: Option<Var>) -> Self {
        let run = |first: Var| (0..keys.list.len() as u64).map(|offset| Var(first.0.saturating_add(offset))).collect();
        Self { vars: first.map(run), keys: Arc::new(keys) }
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.as_slice().len()
    }

    /// Whether there are no variables.
    pub fn is_empty(&self) -> bool {
        self.as_slice().is_empty()
    }

    /// The variable of a key, if one was declared.
    pub fn get(&self, key: impl Key<K>) -> Option<Var> {
        self.as_slice().get(self.keys.position(&key)?).copied()
    }

    /// The keys, in the order declared.
    pub fn keys(&self) -> &[K] {
        &self.keys.list
    }

    /// The variables, in the order of their keys.
    pub fn iter(&self) -> Copied<std::slice::Iter<'_, Var>> {
        self.as_slice().iter().copied()
    }

    /// The sum of all the variables.
    pub fn sum(&self) -> Linear {
        self.iter().sum()
    }

    /// A value for each variable, under the same keys.
    pub(crate) fn values(&self, value: impl FnMut(Var) -> f64) -> Values<K> {
        Values::new(Arc::clone(&self.keys), self.iter().map(value).collect())
    }

    fn as_slice(&self) -> &[Var] {
        self.vars.as_deref().unwrap_or_default()
    }
}

impl<K, Q: Key<K>> Index<Q> for Vars<K> {
    type Output = Var;

    #[inline]
    #[track_caller]
    fn index(&self, key: Q) -> &Var {
        let Some(vars) = &self.vars else { return &Var::REFUSED };
        match self.keys.position(&key) {
            Some(position) => &vars[position],
            None => self.keys.missing(&key),
        }
    }
}

impl<'a, K> IntoIterator for &'a Vars<K> {
    type Item = Var;
    type IntoIter = Copied<std::slice::Iter<'a, Var>>;

    fn into_iter(self) -> Self::IntoIter {
        handover::offer::<Self, K>(&self.keys);
        self.iter()
    }
}

impl<K> fmt::Debug for Vars<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Vars({} variables named {:?})", self.len(), self.keys.name)
    }
}
