//! The worst case of a loss at a fixed decision.

use crate::ambiguity::{LossCertificate, Tail, Weight};
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::expr::{Affine, Form, Slope};
use crate::model::{Loss, Measure};
use crate::program::Program;
use crate::reformulate::{Problem, Scaling, add_loss, ranges_of, with_support};
use crate::search::optimal_point;

impl Loss {
    pub(crate) fn certify(&self, x: &[f64]) -> Result<LossCertificate> {
        let fix = |value: &Affine| Affine::constant(value.at(x));
        let slope = |slope: &Slope| Slope { component: slope.component, value: fix(&slope.value) };
        let piece = |piece: &Form| Form { base: fix(&piece.base), normal: piece.normal.iter().map(slope).collect() };
        let loss = Loss { pieces: self.pieces.iter().map(piece).collect(), ..self.clone() };

        let outcome = |i| loss.pieces.iter().map(|piece| value_at(&loss, piece, i)).fold(f64::NEG_INFINITY, f64::max);
        let empirical = measure(&loss, (0..loss.vector.sample_count()).map(outcome).collect());
        let steepest = loss.pieces.iter().map(|piece| steepness(&loss, piece)).fold(0.0, f64::max);
        let mut worst_case = empirical + premium(&loss, steepest);
        if loss.radius > 0.0 && !loss.support.is_empty() {
            worst_case = worst_case.min(within_support(&loss)?);
        }
        Ok(LossCertificate { worst_case, empirical })
    }
}

fn value_at(loss: &Loss, piece: &Form, sample: usize) -> f64 {
    let terms = piece.normal.iter().map(|slope| slope.value.constant * loss.vector.column(slope.component)[sample]);
    piece.base.constant + terms.sum::<f64>()
}

fn steepness(loss: &Loss, piece: &Form) -> f64 {
    let weight = |slope: &Slope| Weight { component: slope.component, value: slope.value.constant };
    loss.ground.dual_norm(&piece.normal.iter().map(weight).collect::<Vec<_>>())
}

/// The mean of the outcomes, or of their worst share.
fn measure(loss: &Loss, mut outcomes: Vec<f64>) -> f64 {
    let Measure::Cvar { risk } = loss.measure else { return outcomes.iter().sum::<f64>() / outcomes.len() as f64 };
    let tail = Tail::new(risk, outcomes.len());
    let (worse, last, _) = outcomes.select_nth_unstable_by(tail.below(), |a, b| b.total_cmp(a));
    (worse.iter().sum::<f64>() + tail.last_weight() * *last) / tail.mass()
}

fn premium(loss: &Loss, slope: f64) -> f64 {
    loss.radius * slope / if let Measure::Cvar { risk } = loss.measure { risk } else { 1.0 }
}

/// Any nonnegative multipliers give an upper bound, by weak duality.
fn within_support(loss: &Loss) -> Result<f64> {
    let mut program = Program::default();
    let columns = add_loss(&mut program, loss);
    program.objective = columns.value;
    let (ranges, problem) = (ranges_of(&program, None), Problem::convex(program));
    let scaling = Scaling::of(&problem, &ranges, None);
    let point = optimal_point(&scaling.apply(problem), &Clock::unlimited())?
        .ok_or_else(|| Error::solver(format!("the worst case of {} could not be worked out", loss.label.name)))?;

    let (mut outcomes, mut steepest) = (Vec::new(), 0.0_f64);
    for (sample, firsts) in columns.multipliers.chunks(loss.pieces.len()).enumerate() {
        let mut outcome = f64::NEG_INFINITY;
        for (piece, first) in loss.pieces.iter().zip(firsts) {
            let multiplier =
                |face: usize| Affine::constant((point[first + face] * scaling.columns[first + face]).max(0.0));
            let charged = with_support(piece, &loss.support, multiplier);
            (outcome, steepest) =
                (outcome.max(value_at(loss, &charged, sample)), steepest.max(steepness(loss, &charged)));
        }
        outcomes.push(outcome);
    }
    Ok(measure(loss, outcomes) + premium(loss, steepest))
}
