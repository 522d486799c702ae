//! Which faces of a support a loss is charged for, and which samples share their multipliers.

use std::collections::BTreeMap;

use super::convex::signs;
use crate::ambiguity::Exponent;
use crate::expr::{Affine, Form, Slope};
use crate::model::Loss;
use crate::program::Program;

/// How many classes a coarse support has.
const CLASSES: usize = 4;

/// How closely the support of a loss is written, where its samples cannot share their multipliers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// The samples fall into a few classes by their nearest face, and each is given only the room that its whole class
    /// has. That is a relaxation, which is exact where the support does not bind.
    Coarse,
    /// Each sample has multipliers of its own.
    Full,
}

/// Samples with common multipliers.
#[derive(Debug)]
pub(crate) struct Class {
    pub samples: Vec<usize>,
    /// For each face, the least room among the samples, if that stands in for their own.
    pub rooms: Option<Vec<f64>>,
}

/// For each piece, the faces that can stop a move which raises it.
pub(super) fn faces(program: &Program, loss: &Loss) -> Vec<Vec<usize>> {
    let is_box = is_box(loss);
    let can_stop = |piece: &Form, face: &Form| {
        if !is_box {
            return !piece.normal.is_empty();
        }
        let Slope { component, value: inward } = &face.normal[0];
        let Ok(own) = piece.normal.binary_search_by_key(component, |slope| slope.component) else { return false };
        signs(program, &piece.normal[own].value).iter().any(|sign| sign * inward.constant < 0.0)
    };
    let count = if loss.radius > 0.0 { loss.support.faces.len() } else { 0 };
    loss.pieces.iter().map(|piece| (0..count).filter(|&c| can_stop(piece, &loss.support.faces[c])).collect()).collect()
}

/// Whether each face is on one component, and the metric keeps the components apart.
fn is_box(loss: &Loss) -> bool {
    loss.support.faces.iter().all(|face| face.normal.len() == 1) && loss.ground.unit(0).is_some()
}

/// In a box under the 1-norm and at order 1, each component moves to its box face or not at all, and which does not depend on the
/// sample.
pub(super) fn classes(loss: &Loss, faces: &[Vec<usize>], detail: Detail) -> Vec<Class> {
    let count = loss.vector.sample_count();
    let is_separable = is_box(loss)
        && !loss.ground.order().is_higher()
        && (loss.ground.exponent() == Exponent::ONE || loss.vector.dim() == 1);
    if is_separable || faces.iter().all(Vec::is_empty) {
        vec![Class { samples: (0..count).collect(), rooms: None }]
    } else if detail == Detail::Full || count <= 2 * CLASSES {
        (0..count).map(|sample| Class { samples: vec![sample], rooms: None }).collect()
    } else {
        coarse_classes(loss, faces)
    }
}

fn coarse_classes(loss: &Loss, faces: &[Vec<usize>]) -> Vec<Class> {
    let mut samples: Vec<usize> = (0..loss.vector.sample_count()).collect();
    let (mut nearest, mut used) = (vec![f64::INFINITY; samples.len()], faces.concat());
    used.sort_unstable();
    used.dedup();
    for face in used.into_iter().map(|face| &loss.support.faces[face]) {
        let (rooms, steepness) = (loss.values(face, &samples), loss.ground.steepness(face));
        nearest.iter_mut().zip(rooms).for_each(|(nearest, room)| *nearest = nearest.min(room / steepness));
    }
    samples.sort_by(|&a, &b| nearest[a].total_cmp(&nearest[b]));
    let class = |samples: &[usize]| {
        let mut samples = samples.to_vec();
        samples.sort_unstable();
        let least = |face: &Form| loss.values(face, &samples).into_iter().fold(f64::INFINITY, f64::min).max(0.0);
        Class { rooms: Some(loss.support.faces.iter().map(least).collect()), samples }
    };
    samples.chunks(samples.len().div_ceil(CLASSES)).map(class).collect()
}

/// A multiple of one face.
pub(crate) struct Charge {
    pub face: usize,
    pub multiplier: Affine,
}

impl Loss {
    /// `piece + Σ multiplier·face`.
    pub(crate) fn charged(&self, piece: &Form, charges: &[Charge]) -> Form {
        let mut base = vec![(1.0, &piece.base)];
        let mut slopes: BTreeMap<usize, Vec<(f64, &Affine)>> =
            piece.normal.iter().map(|slope| (slope.component, vec![(1.0, &slope.value)])).collect();
        for Charge { face, multiplier } in charges {
            base.push((self.support.faces[*face].base.constant, multiplier));
            for slope in &self.support.faces[*face].normal {
                slopes.entry(slope.component).or_default().push((slope.value.constant, multiplier));
            }
        }
        let normal = slopes.into_iter().map(|(component, parts)| Slope { component, value: Affine::combine(parts) });
        Form { base: Affine::combine(base), normal: normal.filter(|slope| !slope.value.is_zero()).collect() }
    }

    /// A form without variables at some samples.
    pub(crate) fn values(&self, form: &Form, samples: &[usize]) -> Vec<f64> {
        let mut values = vec![form.base.constant; samples.len()];
        for slope in &form.normal {
            let column = self.vector.column(slope.component);
            values.iter_mut().zip(samples).for_each(|(value, &sample)| *value += slope.value.constant * column[sample]);
        }
        values
    }
}

/// `piece + Σ multiplier·room`, with a class's rooms in place of each sample's own.
pub(crate) fn charged_for_rooms(piece: &Form, charges: &[Charge], rooms: &[f64]) -> Form {
    let charges = charges.iter().map(|charge| (rooms[charge.face], &charge.multiplier));
    Form { base: Affine::combine(charges.chain([(1.0, &piece.base)])), normal: piece.normal.clone() }
}
