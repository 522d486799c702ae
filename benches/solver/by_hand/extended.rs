//! The extended formulation of Luedtke, Ahmed and Nemhauser, for constant normals at radius 0.

use wdro::prelude::*;

use super::condition::Cover;
use super::tail::Tail;

/// Each level starts at its highest step and may come down one step at a time, giving up the sample of each.
pub fn require(model: &mut Model, covers: &[Cover], ξ: &RandomVector, risk: f64) {
    let count = ξ.sample_count();
    let most = Tail::new(risk, count).whole();
    variables!(model; given_up[0..count]: binary);
    model.add(constraint!(given_up.sum() <= most as f64));
    for cover in covers {
        let steps = cover.steps(ξ);
        variables!(model; below[0..most]: binary);
        let descent = sum!((steps[j].height - steps[j + 1].height) * below[j] for j in 0..most);
        model.add(constraint!(&cover.level + descent >= steps[0].height));
        model.add(constraint!(below[j - 1] >= below[j] for j in 1..most));
        model.add(constraint!(given_up[steps[j].sample] >= below[j] for j in 0..most));
    }
}
