use super::fixture::{Step, cost, for_each_tiny_problem, holds, offer_a_middling_point, walk};

#[test]
fn no_propagator_removes_a_point_below_the_cutoff() {
    let (mut kept, mut removed) = (0, 0);
    for_each_tiny_problem(|context, points| {
        offer_a_middling_point(context, points);
        walk(context, |step| {
            let Step::Propagated { before, after, cutoff } = step else { return };
            for point in points.iter().filter(|point| holds(context, before, point)) {
                let stays = holds(context, after, point) && after.bound().value < f64::INFINITY;
                assert!(stays || cost(context, point) >= cutoff, "{point:?}\n{:?}\n{:?}", before.blocks, after.blocks);
                *(if stays { &mut kept } else { &mut removed }) += 1;
            }
        });
    });
    assert!(kept > 10_000 && removed > 500, "{kept} kept, {removed} removed");
}
