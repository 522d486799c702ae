//! The propagators, which narrow a node without splitting it. A new one is a file here, and a line in
//! [`Propagators::new`].

mod budget;
mod covers;
mod distance;
mod extremes;
mod hopeless;
mod lengths;
mod packed;
mod pairwise;
mod peeling;
mod quantiles;
mod rank_one;
mod reduced_cost;
mod region;
mod shaving;
mod tighten;

pub(super) use tighten::{Effort, bound_root};

use crate::error::Result;
#[cfg(test)]
use crate::search::debug::Known;
use crate::search::node::Node;
use crate::search::relaxation::Relaxation;
use crate::search::state::{Bound, Context};

/// The node holds no canonical point.
#[derive(Debug, PartialEq, Eq)]
struct Empty;

/// What a propagator has done after an LP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Nothing,
    /// The node is narrower, and the LP still stands at its optimum.
    Narrowed,
    /// The LP must be solved again.
    Resolve,
    /// Nothing in the node costs less than the cutoff.
    Exhausted,
}

/// A propagator acts at any of four moments.
trait Propagator {
    #[cfg(test)]
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }

    /// Once, before the search. Every canonical point must stay.
    fn at_root(&mut self, _: &Context, _: &mut Node) {}

    /// Before each of a node's LPs. Every canonical point must stay.
    fn before_lp(&mut self, _: &Context, _: &mut Node) -> Result<(), Empty> {
        Ok(())
    }

    /// At an LP's optimum. Every canonical point that costs less than the cutoff must stay.
    fn after_lp(&mut self, _: &mut Relaxation, _: &mut Node, _: Visit) -> Result<Change> {
        Ok(Change::Nothing)
    }

    /// The same where the LP is unbounded. It must not ask for the same node to be solved again twice.
    fn along_ray(&mut self, _: &mut Relaxation, _: &mut Node) -> Result<Change> {
        Ok(Change::Nothing)
    }
}

/// Whether a node has just been taken from the queue, or its LP has been solved again at a propagator's request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Visit {
    First,
    Again,
}

pub(super) struct Propagators(Vec<Box<dyn Propagator>>);

impl Propagators {
    pub fn new() -> Self {
        Self(vec![
            Box::new(distance::DistanceScreen),
            Box::new(shaving::Shaving),
            Box::new(hopeless::Hopeless),
            Box::new(packed::Packed),
            Box::new(lengths::Lengths),
            Box::new(budget::Budget),
            Box::new(covers::Covers),
            Box::new(quantiles::QuantileBounds),
            Box::new(covers::Covers),
            Box::new(reduced_cost::ReducedCosts),
            Box::<tighten::Tightening>::default(),
            Box::<rank_one::RankOneTightening>::default(),
        ])
    }

    /// The root, with all that can be known of it without an LP.
    pub fn root(&mut self, context: &Context) -> Node {
        let mut root = Node::root(context);
        for propagator in &mut self.0 {
            propagator.at_root(context, &mut root);
            #[cfg(test)]
            Known::all(context).assert_kept_by(propagator.name(), [&root]);
        }
        root
    }

    /// A node that turns out to be empty gets an infinite bound.
    pub fn before_lp(&mut self, context: &Context, node: &mut Node) {
        for propagator in &mut self.0 {
            #[cfg(test)]
            let known = Known::within(context, node);
            let left = propagator.before_lp(context, node).map(|()| &*node);
            #[cfg(test)]
            known.assert_kept_by(propagator.name(), left.iter().copied());
            if left.is_err() {
                return node.raise(Bound::EMPTY);
            }
        }
    }

    pub fn after_lp(&mut self, relaxation: &mut Relaxation, node: &mut Node, visit: Visit) -> Result<Change> {
        self.until_resolve(relaxation, node, |own, relaxation, node| own.after_lp(relaxation, node, visit))
    }

    pub fn along_ray(&mut self, relaxation: &mut Relaxation, node: &mut Node) -> Result<Change> {
        self.until_resolve(relaxation, node, |own, relaxation, node| own.along_ray(relaxation, node))
    }

    fn until_resolve(
        &mut self,
        relaxation: &mut Relaxation,
        node: &mut Node,
        act: impl Fn(&mut dyn Propagator, &mut Relaxation, &mut Node) -> Result<Change>,
    ) -> Result<Change> {
        let mut change = Change::Nothing;
        for propagator in &mut self.0 {
            if change < Change::Resolve {
                #[cfg(test)]
                let known = Known::within(relaxation.context, node);
                change = change.max(act(propagator.as_mut(), relaxation, node)?);
                #[cfg(test)]
                known
                    .below_the_cutoff()
                    .assert_kept_by(propagator.name(), (change != Change::Exhausted).then_some(&*node));
            }
        }
        Ok(change)
    }
}
