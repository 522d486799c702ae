//! The route of a solve, for a user to read.

use std::fmt;

use super::opening::Opening;
use super::options::{Method, Options};
use super::prepared::{Prepared, Variant};
use super::relaxations::{PERFECT_INFORMATION, with_perfect_information};
use super::restrictions::Restriction;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::language::Model;
use crate::model::{Checked, Kind};
use crate::recourse::{Expansion, Purpose};
use crate::reformulate::Block;
use crate::search::{Context, Stage, Start, plan};
use crate::text::{counted, plain};

/// How a model will be solved: its class, and then the reductions, the starts and the engines in the order in which
/// they run. The solve ends at the first step that closes the gap. [`Model::plan`] makes one.
///
/// It is for people to read, and its wording may change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    class: String,
    reductions: Vec<String>,
    starts: Vec<String>,
    engines: Vec<String>,
    at_half_time: Vec<String>,
}

impl Model {
    /// The steps that [`solve_with`](Self::solve_with) would take. This reformulates the model, but does not search.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows((1..=10).map(|day| [f64::from(day), f64::from(day % 3)]))?;
    /// let mut model = Model::new();
    /// variables!(model; stock[0..2] >= 0: integer);
    /// model.minimize(stock.sum());
    /// model.add(chance_constraint!(P[stock[k] >= ξ[k] for k in 0..2] >= 0.7 over wasserstein(0.1, Norm::L2)));
    /// let plan = model.plan(&Options::new().tree(wdro::Tree::Own))?.to_string();
    /// assert!(plan.contains("branch and cut in wdro's tree") && !plan.contains("SCIP"));
    /// # Ok::<(), wdro::Error>(())
    /// ```
    pub fn plan(&self, options: &Options) -> Result<Plan> {
        let clock = options.start_clock();
        Plan::of(&self.check()?, options, &clock, None)
    }
}

impl Plan {
    /// `start` is a decision to start from.
    pub(super) fn of(stated: &Checked, options: &Options, clock: &Clock, start: Option<&[f64]>) -> Result<Self> {
        let (method, options) = (options.method, options.for_search()?);
        let expansion = Expansion::of(stated, Purpose::Search, clock)?;
        let mut this = Self {
            class: size_of(stated),
            reductions: reductions(stated, expansion.as_ref(), method),
            ..Self::default()
        };
        if let Some(expansion) =
            expansion.as_ref().filter(|own| own.generates_conditions() || !own.cost_pools.is_empty())
        {
            this.starts
                .extend(Opening::of(expansion, method, &options).map(|opening| opening.description().to_owned()));
            this.engines
                .push("Benders' method: solve a master problem by a plan of its own, add cuts, and repeat".into());
            return Ok(this);
        }

        let expanded = expansion.map(|expansion| expansion.model());
        let Some(prepared) =
            Prepared::presolved(expanded.as_ref().unwrap_or(stated), method, Variant::USUAL, None, clock)?
        else {
            return Err(clock.check().err().unwrap_or(Error::LimitReached {}));
        };
        let mut kinds: Vec<&str> = prepared.problem.blocks.iter().map(kind_of).collect();
        kinds.sort_unstable();
        kinds.dedup();
        this.class.extend(kinds.into_iter().map(|kind| format!(", {kind}")));
        let context = Context::new(&prepared.problem, &options, clock, &prepared);
        let applying = |own: &Restriction| own.applies(&context, method).then(|| own.description().to_owned());
        this.starts.extend(Restriction::FIRST.iter().filter(|_| start.is_none()).filter_map(applying));
        this.at_half_time.extend(applying(&Restriction::CvarAtHalfTime));
        this.at_half_time
            .extend(with_perfect_information(prepared.model, &context, method).map(|_| PERFECT_INFORMATION.to_owned()));
        // A restriction's decision is the start of the search.
        let start = if this.starts.is_empty() { start } else { Some(&[][..]) };
        for step in plan(&context, method.formulation(), start.map_or(Start::Cold, Start::Earlier)) {
            match step.stage() {
                Stage::Start => this.starts.push(step.description(&context)),
                Stage::Engine => this.engines.push(step.description(&context)),
            }
        }
        Ok(this)
    }
}

fn size_of(model: &Checked) -> String {
    let integers = model.variables.iter().filter(|domain| domain.kind == Kind::Integer).count();
    let rows = model.constraints.iter().map(|family| family.rows.len()).sum();
    let [variables, rows, chances] =
        [(model.variables.len(), "variable"), (rows, "row"), (model.chances.len(), "chance constraint")]
            .map(|(count, noun)| counted(count, noun));
    format!("{variables} ({integers} integer), {rows}, {chances}")
}

fn kind_of(block: &Block) -> &'static str {
    match (block.is_bilinear(), block.varies()) {
        _ if block.order.is_higher() => "a ball of higher order",
        (true, _) => "bilinear",
        (false, true) => "random coefficients",
        (false, false) => "random right-hand sides",
    }
}

fn reductions(model: &Checked, expansion: Option<&Expansion>, method: Method) -> Vec<String> {
    let mut steps = Vec::new();
    let robust = model.constraints.iter().flat_map(|family| &family.rows).filter(|row| row.random.is_some()).count();
    steps.extend((robust > 0).then(|| format!("dualise {}", counted(robust, "robust row"))));
    let losses = model.losses().len();
    steps.extend((losses > 0).then(|| format!("dualise {}", counted(losses, "worst case"))));
    let listed = expansion.map_or(0, |expansion| expansion.cut_pools.values().filter(|own| own.is_listed()).count());
    steps.extend(
        (listed > 0).then(|| format!("project out {} by Fourier–Motzkin elimination", counted(listed, "second stage"))),
    );
    steps.extend(
        expansion.iter().flat_map(|expansion| &expansion.caveats).map(|caveat| format!("restrict {}", plain(caveat))),
    );
    let formulation = match method {
        Method::Exact => "write the chance constraints exactly, in the split formulation",
        Method::BigM => "write the chance constraints exactly, as the paper's big-M program",
        Method::Cvar => "replace the chance constraints by their CVaR approximation",
        Method::Bonferroni => "share each joint constraint's risk among its conditions, by Bonferroni's inequality",
    };
    steps.extend((!model.chances.is_empty()).then(|| formulation.to_owned()));
    steps.push("presolve and scale".to_owned());
    steps
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "plan for {}", self.class)?;
        let stages = [
            ("reduce", &self.reductions),
            ("start", &self.starts),
            ("engine", &self.engines),
            ("at half of a time limit", &self.at_half_time),
        ];
        let steps = stages.into_iter().flat_map(|(stage, steps)| steps.iter().map(move |step| (stage, step)));
        steps.zip(1..).try_for_each(|((stage, step), number)| write!(f, "\n{number:3}. {stage}: {step}"))
    }
}
