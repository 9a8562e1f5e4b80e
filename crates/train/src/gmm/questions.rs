//! Phone classes found by clustering, so that any phone set works without a linguist's list.

use super::moments::Moments;
use std::collections::BTreeSet;

/// Every class met while merging phones bottom-up, once for each state position: a phone's end
/// predicts its effect as a left neighbour, and its start as a right one.
pub(super) fn phone_classes(by_position: Vec<Vec<Moments>>) -> Vec<Vec<u8>> {
    let mut classes = BTreeSet::new();
    for phones in by_position {
        let seen = (0..=u8::MAX).zip(phones).filter(|(_, moments)| moments.count > 0.0);
        let mut clusters: Vec<(Vec<u8>, Moments)> =
            seen.map(|(phone, moments)| (vec![phone], moments)).collect();
        while let Some((a, b)) = closest_pair(&clusters) {
            let (members, moments) = clusters.swap_remove(b);
            classes.extend([members.clone(), clusters[a].0.clone()]);
            clusters[a].0.extend(members);
            clusters[a].0.sort_unstable();
            clusters[a].1.add(&moments);
        }
    }
    classes.into_iter().collect()
}

/// The pair that loses least likelihood by sharing one Gaussian, the lower index first.
fn closest_pair(clusters: &[(Vec<u8>, Moments)]) -> Option<(usize, usize)> {
    let loss = |a: &Moments, b: &Moments| {
        let mut merged = a.clone();
        merged.add(b);
        a.log_likelihood() + b.log_likelihood() - merged.log_likelihood()
    };
    let pairs = (0..clusters.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let losses = pairs.map(|(a, b)| (loss(&clusters[a].1, &clusters[b].1), (a, b)));
    losses.min_by(|x, y| x.0.total_cmp(&y.0)).map(|(_, pair)| pair)
}
