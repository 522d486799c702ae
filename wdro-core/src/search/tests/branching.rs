use super::fixture::{Step, for_each_tiny_problem, holds, walk};
use crate::search::branch;

#[test]
fn the_children_hold_every_point_of_their_parent() {
    let mut tested = [0; 3];
    for_each_tiny_problem(|context, points| {
        walk(context, |step| {
            let Step::Solved(scene) = step else { return };
            let offers = [branch::before_cuts(context, scene.node), branch::at_optimum(scene), branch::blindly(scene)];
            for (branching, tested) in offers.iter().zip(&mut tested) {
                let Some(branching) = branching else { continue };
                for point in points.iter().filter(|point| holds(context, scene.node, point)) {
                    assert!(branching.children.iter().any(|child| holds(context, child, point)), "{point:?}");
                    *tested += usize::from(branching.children.iter().any(|child| !holds(context, child, point)));
                }
            }
        });
    });
    assert!(tested.iter().all(|&count| count > 500), "{tested:?}");
}
