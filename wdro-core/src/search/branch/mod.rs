//! The branching rules. A new one is a file here, and a line in [`RULES`].

mod count;
mod integer;
mod level;
mod sample;
mod shortage;
mod window;

use shortage::Shortage;

use crate::search::lp::Master;
use crate::search::node::Node;
use crate::search::state::Context;

/// The name in the statistics of the rows that branching imposes.
const FAMILY: &str = "branching";

/// In order of preference.
const RULES: [&dyn BranchingRule; 5] =
    [&window::Windows, &integer::IntegerRanges, &count::Count, &level::Levels, &sample::Samples];

/// Children that between them hold every canonical point of their parent, the most promising first.
pub(super) struct Branching {
    pub children: Vec<Node>,
    pub on: On,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum On {
    Block,
    Integer,
}

/// A node, and its LP's last answer.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub context: &'a Context<'a>,
    pub node: &'a Node,
    pub master: &'a Master<'a>,
}

/// A rule may offer a branching at any of three moments.
trait BranchingRule {
    /// Before any cut, if cutting would be wasted on the node.
    fn before_cuts(&self, _: &Context, _: &Node) -> Option<Branching> {
        None
    }

    /// At the LP's optimum, to cut it off. `shortage` is of the block that the LP underpays most, if it underpays any.
    fn at_optimum(&self, scene: Scene, shortage: Option<&Shortage>) -> Option<Branching>;

    /// To make progress where the LP is no guide: it is unbounded, has failed, or has a point that only seems right.
    fn blindly(&self, _: Scene) -> Option<Branching> {
        None
    }
}

pub(super) fn before_cuts(context: &Context, node: &Node) -> Option<Branching> {
    RULES.iter().find_map(|rule| rule.before_cuts(context, node))
}

/// There is none if the LP's integers are whole and it pays for every sample.
pub(super) fn at_optimum(scene: Scene) -> Option<Branching> {
    let shortage = Shortage::greatest(scene);
    RULES.iter().find_map(|rule| rule.at_optimum(scene, shortage.as_ref()))
}

/// There is none if every sample's fate is settled and every integer fixed. Samples come first, since they are finite.
pub(super) fn blindly(scene: Scene) -> Option<Branching> {
    RULES.iter().rev().find_map(|rule| rule.blindly(scene))
}
