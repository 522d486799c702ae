//! The open nodes that the workers share, and the bound that they and the closed ones give.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::search::node::Node;
use crate::search::state::{Bound, lock};

/// With more nodes open than this, workers finish their own subtrees first, so that memory stays bounded.
const CROWDED: usize = 100_000;

struct Waiting {
    node: Node,
    ticket: u64,
}

/// The least bound first, and the oldest among equals.
impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        let deeper = || self.node.depth.cmp(&other.node.depth);
        other
            .node
            .bound()
            .value
            .total_cmp(&self.node.bound().value)
            .then_with(deeper)
            .then(other.ticket.cmp(&self.ticket))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.ticket == other.ticket
    }
}

impl Eq for Waiting {}

struct State {
    open: BinaryHeap<Waiting>,
    tickets: u64,
    busy: usize,
    /// The least bound of any part of the space that has been put aside.
    closed: Bound,
    halted: bool,
}

pub(super) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

/// A worker's hold on the queue while it has nodes of its own. Others wait until it is dropped, even by a panic.
pub(super) struct Shift<'a>(&'a Queue);

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).busy -= 1;
        self.0.changed.notify_all();
    }
}

impl Queue {
    pub fn new() -> Self {
        let state = State { open: BinaryHeap::new(), tickets: 0, busy: 0, closed: Bound::EMPTY, halted: false };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    pub fn push(&self, nodes: impl IntoIterator<Item = Node>) {
        let mut state = lock(&self.state);
        for node in nodes {
            state.tickets += 1;
            let ticket = state.tickets;
            state.open.push(Waiting { node, ticket });
        }
        self.changed.notify_all();
    }

    /// Waits for a node. There is none once the search is over.
    pub fn pop(&self) -> Option<(Node, Shift<'_>)> {
        let waiting = |state: &mut State| state.open.is_empty() && state.busy > 0 && !state.halted;
        let mut state = self.changed.wait_while(lock(&self.state), waiting).unwrap_or_else(PoisonError::into_inner);
        let node = if state.halted { None } else { state.open.pop() }?.node;
        state.busy += 1;
        Some((node, Shift(self)))
    }

    pub fn close(&self, bound: Bound) {
        let mut state = lock(&self.state);
        state.closed = state.closed.union(bound);
    }

    pub fn halt(&self) {
        lock(&self.state).halted = true;
        self.changed.notify_all();
    }

    pub fn len(&self) -> usize {
        lock(&self.state).open.len()
    }

    pub fn is_crowded(&self) -> bool {
        self.len() > CROWDED
    }

    /// The least bound among the open nodes.
    pub fn best(&self) -> f64 {
        lock(&self.state).open.peek().map_or(f64::INFINITY, |waiting| waiting.node.bound().value)
    }

    /// The bound on the whole problem, once no worker holds a node.
    pub fn bound(&self) -> Bound {
        // A node that SCIP has bounded is closed, so the open ones' bounds are our own.
        let open = Bound::checked(self.best());
        open.union(lock(&self.state).closed)
    }
}
