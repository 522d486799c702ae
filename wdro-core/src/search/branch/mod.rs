//! The branching rules. A new one is a file here, and a line in [`RULES`].

mod count;
mod integer;
mod item;
mod level;
mod range;
mod sample;
mod shortage;
mod window;

pub(super) use integer::{bisect, split_column};
pub(super) use item::split_an_item;
pub(super) use level::{divide_level, split_level};
use shortage::Shortage;
pub(super) use window::halve_window;

use crate::search::lp::{Master, Subject};
use crate::search::node::{BlockView, Node, Quantity};
use crate::search::state::Context;
use crate::tolerance::LP_FEASIBILITY;

/// The name in the statistics of the rows that branching imposes.
const FAMILY: &str = "branching";

/// In order of preference.
const RULES: [&dyn BranchingRule; 6] =
    [&range::Ranges, &window::Windows, &item::Items, &integer::IntegerRanges, &count::Count, &sample::Samples];

/// Children that between them hold every canonical point of their parent, the most promising first.
pub(crate) struct Branching {
    pub children: Vec<Node>,
    pub on: On,
    /// If a continuous range is split, its width as a share of its size, up to 1.
    pub breadth: Option<f64>,
}

/// What is split. Branchings on the same thing tend to do alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum On {
    Window {
        block: usize,
    },
    Count {
        block: usize,
    },
    Level {
        block: usize,
        condition: usize,
    },
    Length {
        block: usize,
        condition: usize,
    },
    Sample {
        block: usize,
    },
    Range(Quantity),
    Integer,
    /// An integer too, but chosen for the sake of its block.
    Item,
}

/// A node, and its LP's last answer.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub context: &'a Context<'a>,
    pub node: &'a Node,
    pub master: &'a Master<'a>,
}

impl Scene<'_> {
    /// What a unit of slack costs in each of a block's conditions. One without a price is still better than none.
    fn prices(self, view: BlockView) -> Vec<f64> {
        let mut prices = vec![LP_FEASIBILITY; view.block.conditions.len()];
        for (cut, dual) in self.master.binding_cuts() {
            if let Subject::Condition { block, condition } = cut.subject
                && block == view.position
            {
                prices[condition] += dual;
            }
        }
        prices
    }
}

/// A rule may offer a branching at any of three moments.
trait BranchingRule {
    /// Before any cut, if cutting would be wasted on the node.
    fn before_cuts(&self, _: &Context, _: &Node) -> Option<Branching> {
        None
    }

    /// At the LP's optimum, to cut it off. `shortages` are of the blocks that it breaks, the most underpaid first.
    fn at_optimum(&self, scene: Scene, shortages: &[Shortage]) -> Option<Branching>;

    /// The same where offers are tried against each other, so that a rule need not be sure of its own.
    fn candidates(&self, scene: Scene, shortages: &[Shortage]) -> Vec<Branching> {
        self.at_optimum(scene, shortages).into_iter().collect()
    }

    /// To make progress where the LP is no guide: it is unbounded, has failed, or has a point that only seems right.
    fn blindly(&self, _: Scene) -> Option<Branching> {
        None
    }
}

pub(super) fn before_cuts(context: &Context, node: &Node) -> Option<Branching> {
    RULES.iter().find_map(|rule| rule.before_cuts(context, node))
}

/// The branchings to choose from. There is none if the LP's integers are whole and its point meets every block.
pub(super) fn at_optimum(scene: Scene) -> Vec<Branching> {
    let shortages = Shortage::all(scene);
    if scene.context.is_spatial() {
        RULES.iter().flat_map(|rule| rule.candidates(scene, &shortages)).collect()
    } else {
        let mut offers = RULES.iter().filter_map(|rule| rule.at_optimum(scene, &shortages));
        let first = offers.next();
        // Where levels are stored, the samples may well matter more than the integers.
        let is_contested = scene.context.has_levels() && first.as_ref().is_some_and(|first| first.on == On::Integer);
        first.into_iter().chain(offers.take(usize::from(is_contested))).collect()
    }
}

/// There is none if every sample's fate is settled and every integer fixed. Samples come early, since they are finite,
/// but after the items of a knapsack, which settle its samples.
pub(super) fn blindly(scene: Scene) -> Option<Branching> {
    item::split_any_item(scene).or_else(|| RULES.iter().rev().find_map(|rule| rule.blindly(scene)))
}
