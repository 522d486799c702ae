//! Branch-and-cut on the bare LP: [`worker`] is the node loop, and [`crew`] runs it on several threads.

mod crew;
mod queue;
mod trial;
mod worker;

pub(super) use crew::{Tenure, search};
pub(super) use worker::{Sequel, Worker};
