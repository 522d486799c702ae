//! A whole model, with helpers in place of its robust rows and of its second stages.

use std::collections::BTreeMap;

use super::costs::{CostPool, Means, Rigour, Valuation};
use super::cut_pool::CutPool;
use super::helpers::Helpers;
use super::losses::{self, Cuts, Written};
use super::robust::RobustRows;
use crate::clock::Clock;
use crate::error::{Error, Fault, Result};
use crate::expr::{Affine, Entry};
use crate::limits::{MAX_COEFFICIENTS, check_size};
use crate::model::{Atom, Chance, Checked, Domain, Family, Function, Kind, Label, Relation, Requirement, Weighted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Conditions and cuts can be added later.
    Search,
    /// The same, with copies of each second stage in a loss, where cuts have failed.
    SearchWithCopies,
    /// As for a search, but generated conditions keep to no box.
    SearchWithoutBoxes,
    Export,
}

pub(crate) struct Expansion {
    /// The user's variables and rows keep their places, and the helpers follow.
    model: Checked,
    /// The number of the user's variables.
    pub declared: usize,
    /// By the positions of their chance constraints.
    pub cut_pools: BTreeMap<usize, CutPool>,
    pub cost_pools: Vec<CostPool>,
    /// By the ids of the losses that are not plain.
    pub losses: BTreeMap<u64, Written>,
    /// For each thing that is safe but may ask too much, a sentence that names it.
    pub caveats: Vec<String>,
    /// A convex function whose least, at a fixed decision, leaves no helper of a row looser than it need be.
    pub looseness: Function,
}

impl Expansion {
    /// There is none for a model that needs none.
    pub fn of(stated: &Checked, purpose: Purpose, clock: &Clock) -> Result<Option<Self>> {
        let staged: Vec<_> = stated.losses().into_iter().filter(|loss| !loss.is_plain()).collect();
        let is_robust = stated.constraints.iter().flat_map(|family| &family.rows).any(|row| row.random.is_some());
        let cut_pool = |(position, chance)| Some((position, CutPool::new(chance, purpose)?));
        let cut_pools: BTreeMap<_, _> = stated.chances.iter().enumerate().filter_map(cut_pool).collect();
        if staged.is_empty() && !is_robust && cut_pools.is_empty() {
            return Ok(None);
        }

        let (mut robust, mut size) = (RobustRows::default(), 0);
        for family in &stated.constraints {
            for random in family.rows.iter().filter_map(|row| row.random.as_deref()) {
                size += robust.size(random);
                check_size(size, MAX_COEFFICIENTS, "coefficients in the robust rows")
                    .map_err(|fault| fault.at(&family.label.origin))?;
                clock.check()?;
            }
        }
        let (mut model, mut losses, mut caveats, mut loose) = (stated.clone(), BTreeMap::new(), Vec::new(), Vec::new());
        for CutPool { chance, stage, .. } in cut_pools.values().filter(|cut_pool| cut_pool.is_widened) {
            let caveat = "is too large to be exact in this norm, so a ball in the 1-norm surrounds its own";
            caveats.push(format!("{}: {} {caveat}", chance.label.name, stage.described()));
        }
        let mut cost_pools = Vec::new();
        for loss in staged {
            // Cuts approach a loss from below, so a decision would meet a limit on it only at the very end.
            let is_limited = stated.functions().skip(1).any(|row| row.weight_of(loss).is_some());
            let cuts = if matches!(purpose, Purpose::Search | Purpose::SearchWithoutBoxes) && !is_limited {
                Cuts::Into(&mut cost_pools)
            } else {
                Cuts::Barred
            };
            let written = Helpers::add(&mut model, &loss.label, |helpers| {
                losses::write(helpers, loss, stated.variables.len(), cuts, clock)
            })?;
            caveats.extend(written.caveat.as_ref().map(|caveat| format!("{}: {caveat}", loss.label.name)));
            losses.insert(loss.id.0, written);
        }
        model.objective = substituted(&stated.objective, &losses).unwrap_or_else(|| stated.objective.clone());
        for (family, own) in stated.constraints.iter().enumerate() {
            let rows = Helpers::add(&mut model, &own.label, |helpers| {
                let mut rows = own.rows.clone();
                for (position, row) in rows.iter_mut().enumerate() {
                    let is_loose = if let Some(random) = row.random.take() {
                        let at = |fault: Fault| fault.about(&own.row_name(position)).at(&own.label.origin);
                        clock.check()?;
                        *row = robust.write(helpers, row, &random).map_err(at)?;
                        helpers.has_columns() && row.relation != Relation::Equal
                    } else {
                        substituted(&row.function, &losses).map(|function| row.function = function).is_some()
                    };
                    loose
                        .extend(is_loose.then(|| {
                            (if row.relation == Relation::AtMost { 1.0 } else { -1.0 }, row.function.clone())
                        }));
                }
                Result::Ok(rows)
            })?;
            model.constraints[family].rows = rows;
        }
        let looseness = combined(loose.iter().map(|(sign, function)| (*sign, function)));
        Ok(Some(Self { model, declared: stated.variables.len(), cut_pools, cost_pools, losses, caveats, looseness }))
    }

    /// Whether some second stage has too many conditions to list, so that they are added as they are needed.
    pub fn generates_conditions(&self) -> bool {
        self.cut_pools.values().any(|cut_pool| !cut_pool.is_listed())
    }

    /// Whether such a second stage must keep to a box that its moves can reach.
    pub fn generates_conditions_in_a_box(&self) -> bool {
        self.cut_pools.values().any(CutPool::can_reach_a_face)
    }

    /// Whether it has integers, and optimality cuts or such a second stage in which ξ multiplies only numbers.
    pub fn suits_a_warm_start(&self) -> bool {
        let is_watched = |cut_pool: &CutPool| !cut_pool.is_listed() && cut_pool.stage.has_constant_normals();
        self.model.variables.iter().any(|domain| domain.kind == Kind::Integer)
            && (self.cut_pools.values().any(is_watched) || !self.cost_pools.is_empty())
    }

    /// With the conditions and the cuts that are known so far.
    pub fn model(&self) -> Checked {
        let mut model = self.model.clone();
        for (&position, cut_pool) in &self.cut_pools {
            model.chances[position] = Chance { recourse: None, ..cut_pool.chance.clone() };
        }
        self.with_cuts(model)
    }

    /// A master problem, with all the optimality cuts that are known now in the place of its own.
    pub fn with_cuts(&self, mut master: Checked) -> Checked {
        master.constraints.retain(|family| self.cost_pools.iter().all(|pool| pool.id != family.id));
        for CostPool { loss, id, cuts, .. } in &self.cost_pools {
            let row =
                |cut: &Affine| Requirement { function: cut.clone().into(), random: None, relation: Relation::AtLeast };
            let label = Label { name: format!("{}.cut", loss.label.name), origin: loss.label.origin.clone() };
            master.constraints.push(Family {
                id: *id,
                label,
                rows: cuts.iter().map(row).collect(),
                keys: Default::default(),
            });
        }
        master
    }

    pub fn cut_count(&self) -> usize {
        self.cost_pools.iter().map(|pool| pool.cuts.len()).sum()
    }

    /// As [`CostPool::examine_all`].
    pub fn examine_costs(&mut self, point: &mut [f64], rigour: Rigour, means: Means) -> Result<Valuation> {
        CostPool::examine_all(&mut self.cost_pools, point, rigour, means)
    }

    /// The same, if that is all of them.
    pub fn whole_model(&self) -> Result<Checked> {
        let Some(CutPool { chance, .. }) = self.cut_pools.values().find(|cut_pool| !cut_pool.is_listed()) else {
            return Ok(self.model());
        };
        let message = format!(
            "the second stage of {} has too many conditions to list, so no program stands for it; solving finds the few that \
             it needs",
            chance.label.name
        );
        Err(Error::unsupported(message, &chance.label.origin))
    }

    /// Requires each second stage whose conditions are not all listed to be feasible somewhere between its samples, as
    /// it is for every decision. A direction of the model is then one of the user's, whichever conditions are known.
    pub fn anchor(&mut self) -> Result<()> {
        for CutPool { chance, stage, .. } in self.cut_pools.values().filter(|cut_pool| !cut_pool.is_listed()) {
            if !stage.has_constant_normals() {
                let message = format!(
                    "{} multiplies ξ by decisions in a large second stage, and nothing else keeps the objective from improving \
                     without end; give the variables finite bounds",
                    chance.label.name
                );
                return Err(Error::unsupported(message, &chance.label.origin));
            }
            Helpers::add(&mut self.model, &chance.label, |helpers| {
                let columns: Vec<Affine> = stage.variables.iter().map(|&domain| helpers.column(domain)).collect();
                let samples = chance.ball.centre.samples().column_iter();
                let outcome: Vec<Affine> =
                    samples.map(|own| helpers.column(Domain::between(own.min(), own.max()))).collect();
                for row in &stage.rows {
                    let own = row.own.entries.iter().map(|&Entry { column, value }| (value, &columns[column]));
                    let random = row.rest.normal.iter().map(|slope| (slope.value.constant, &outcome[slope.component]));
                    helpers.require(Affine::combine(own.chain(random).chain([(1.0, &row.rest.base)])), row.relation);
                }
            });
        }
        Ok(())
    }
}

/// A function with what stands for its losses, if any has a stand-in.
fn substituted(function: &Function, losses: &BTreeMap<u64, Written>) -> Option<Function> {
    let written = |term: &Weighted| if let Atom::Loss(loss) = &term.atom { losses.get(&loss.id.0) } else { None };
    let values: Vec<_> = function.atoms.iter().filter_map(|term| Some((term.weight, &written(term)?.value))).collect();
    if values.is_empty() {
        return None;
    }
    let atoms = function.atoms.iter().filter(|term| written(term).is_none()).cloned().collect();
    let rest = Function { affine: function.affine.clone(), atoms };
    Some(combined(values.into_iter().chain([(1.0, &rest)])))
}

fn combined<'a>(parts: impl Iterator<Item = (f64, &'a Function)> + Clone) -> Function {
    let scaled = |(factor, own): (f64, &'a Function)| {
        own.atoms.iter().map(move |term| Weighted { weight: factor * term.weight, ..term.clone() })
    };
    let atoms = parts.clone().flat_map(scaled).filter(|term| term.weight != 0.0).collect();
    Function { affine: Affine::combine(parts.map(|(factor, own)| (factor, &own.affine))), atoms }
}
