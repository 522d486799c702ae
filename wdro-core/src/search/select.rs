//! Picking samples by a score.

/// The `count` samples of least score, in ascending order of position.
pub(super) fn lowest(scores: &[f64], count: usize) -> Vec<usize> {
    if count == 0 {
        return Vec::new();
    }
    let mut samples: Vec<usize> = (0..scores.len()).collect();
    if count < samples.len() {
        samples.select_nth_unstable_by(count, |&a, &b| scores[a].total_cmp(&scores[b]).then(a.cmp(&b)));
    }
    samples.truncate(count);
    samples.sort_unstable();
    samples
}

/// The same among the samples whose score is below `limit`.
pub(super) fn lowest_below(scores: &[f64], limit: f64, count: usize) -> Vec<usize> {
    lowest(scores, scores.iter().filter(|&&score| score < limit).count().min(count))
}

/// How many samples each one is compared with, where `below` can lie below the threshold.
pub(super) fn witness_count(below: usize) -> usize {
    3 * below + 20
}
