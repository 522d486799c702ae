//! One coordinate of a random vector.
//!
//! `2.0 * ξ[k]` needs `ξ[k]` to be `Copy`, so a component cannot own its samples. It carries the vector's identity,
//! and an expression finds the samples in a table of the vectors that are alive.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock, Weak};

use super::vector::{RandomVector, Shared, VectorId};

static ALIVE: RwLock<BTreeMap<VectorId, Weak<Shared>>> = RwLock::new(BTreeMap::new());

/// One coordinate of a [`RandomVector`]: `ξ[0]` or `ξ["fish"]`.
#[derive(Clone, Copy, Debug)]
pub struct Component {
    pub(crate) vector: VectorId,
    pub(crate) index: u32,
}

impl Component {
    /// The vector that this is part of, unless it has been dropped.
    pub(crate) fn vector(self) -> Option<RandomVector> {
        ALIVE.read().unwrap_or_else(PoisonError::into_inner).get(&self.vector)?.upgrade().map(RandomVector)
    }
}

pub(super) fn register(id: VectorId, shared: &Arc<Shared>) {
    ALIVE.write().unwrap_or_else(PoisonError::into_inner).insert(id, Arc::downgrade(shared));
}

pub(super) fn forget(id: VectorId) {
    ALIVE.write().unwrap_or_else(PoisonError::into_inner).remove(&id);
}
