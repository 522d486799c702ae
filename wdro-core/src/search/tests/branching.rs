use super::fixture::{Step, for_each_tiny_problem, holds, walk};
use crate::search::branch;

#[test]
fn the_children_hold_every_point_of_their_parent() {
    let mut tested = [0; 3];
    for_each_tiny_problem(|context, points| {
        walk(context, |step| {
            let Step::Solved(scene) = step else { return };
            let (early, blind) = (branch::before_cuts(context, scene.node), branch::blindly(scene));
            let offers = [Vec::from_iter(early), branch::at_optimum(scene), Vec::from_iter(blind)];
            let inside: Vec<_> = points.iter().filter(|point| holds(context, scene.node, point)).collect();
            for (offers, tested) in offers.iter().zip(&mut tested) {
                for (branching, point) in offers.iter().flat_map(|offer| inside.iter().map(move |point| (offer, point)))
                {
                    assert!(branching.children.iter().any(|child| holds(context, child, point)), "{point:?}");
                    *tested += usize::from(branching.children.iter().any(|child| !holds(context, child, point)));
                }
            }
        });
    });
    assert!(tested.iter().all(|&count| count > 500), "{tested:?}");
}
