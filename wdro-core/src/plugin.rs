//! The parts of the solver that only save time. As in SCIP they are called plugins, and each can be switched off.
//!
//! Tests switch some off so that the others must carry a tiny model alone. The benchmark does so to see what each
//! gains.

macro_rules! plugins {
    ($($plugin:ident: $name:literal,)*) => {
        /// A part of the solver without which every claim still holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Plugin {
            $(#[doc = $name] $plugin,)*
        }

        impl Plugin {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$plugin),*];

            /// What the book calls it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$plugin => $name,)*
                }
            }
        }
    };
}

plugins! {
    CvarStart: "CVaR start",
    Restrictions: "decisions from restrictions",
    PerfectInformation: "perfect information bound",
    Decomposition: "Lagrangian decomposition",
    BendersWarmStart: "Benders warm start",
    LookAhead: "looking ahead in a rolling window",
    Rounding: "rounding of a node's LP",
    Rins: "RINS",
    SubMip: "sub-MIP with the samples fixed",
    LocalSearch: "local search from SCIP's points",
    Screening: "screening by distance",
    BoundTightening: "bound tightening by LPs",
    Peeling: "peeling",
    RankOneTightening: "bound tightening of rank-one conditions",
    ReducedCostFixing: "reduced-cost fixing",
    Shaving: "shaving and bisection of a few integers",
    DualBounds: "dual bound strengthening",
    LagrangianBound: "Lagrangian bound",
    RankOne: "rank-one conditions and binary knapsacks",
    Envelope: "convex envelope cuts",
    ShortfallCuts: "shortfall cuts",
    KnapsackHull: "knapsack hull cuts",
    KnapsackBound: "knapsack bound cuts",
    ProductHull: "hull of the product in SCIP's tree",
    InOut: "in-out separation",
    ThresholdBranching: "branching on the threshold",
    CountBranching: "branching on the count",
    ItemBranching: "branching on the most variable item",
    StrongBranching: "strong branching",
    OwnTreeFirst: "wdro's tree before SCIP's",
    InteriorPoint: "interior-point method",
    SampleAggregation: "aggregation of samples",
}

/// A set of plugins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Plugins(u64);

impl Plugins {
    pub const fn with(self, plugin: Plugin) -> Self {
        Self(self.0 | 1 << plugin as u32)
    }

    pub fn contains(self, plugin: Plugin) -> bool {
        self.with(plugin) == self
    }
}
