//! The matched-pairs test of Gillick and Cox (1989), with Student's t as in Jeong (2013), table 3.

use std::f64::consts::FRAC_2_PI;

/// The two-sided probability of so large a mean difference by chance, given two systems' error
/// counts on each utterance. It is 1 for fewer than two utterances.
pub fn matched_pairs_p_value(errors: impl IntoIterator<Item = (usize, usize)>) -> f64 {
    let differences: Vec<f64> = errors.into_iter().map(|(a, b)| a as f64 - b as f64).collect();
    let count = differences.len() as f64;
    let mean = differences.iter().sum::<f64>() / count;
    if differences.len() < 2 || mean == 0.0 {
        return 1.0;
    }
    let variance = differences.iter().map(|d| (d - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let p = student_tails(mean.abs() / (variance / count).sqrt(), differences.len() - 1);
    // Equal differences have no variance, but all pointing one way is only as rare as a sign test says.
    if variance == 0.0 { 0.5f64.powf(count - 1.0) } else { p }
}

/// Abramowitz and Stegun, 26.7.3 and 26.7.4.
fn student_tails(t: f64, freedom: usize) -> f64 {
    let angle = (t / (freedom as f64).sqrt()).atan();
    let (sin, cos) = angle.sin_cos();
    let odd = freedom % 2 == 1;
    let (mut term, mut series) = (if odd { cos } else { 1.0 }, 0.0);
    for k in (2 + usize::from(odd)..=freedom).step_by(2) {
        series += term;
        term *= cos * cos * (k - 1) as f64 / k as f64;
    }
    let inside = if odd { FRAC_2_PI * (angle + sin * series) } else { sin * series };
    (1.0 - inside).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tabled_critical_values_give_five_per_cent() {
        for (t, freedom) in
            [(12.706, 1), (4.303, 2), (3.182, 3), (2.228, 10), (2.045, 29), (1.962, 1000)]
        {
            assert!((student_tails(t, freedom) - 0.05).abs() < 2e-4, "{freedom}");
        }
    }

    #[test]
    fn little_or_no_evidence_is_not_significant() {
        assert_eq!(matched_pairs_p_value([(3, 3), (1, 1)]), 1.0);
        assert_eq!(matched_pairs_p_value([(9, 0)]), 1.0);
        assert_eq!(matched_pairs_p_value([(2, 1), (2, 1)]), 0.5);
        // Differences 1, 2, 3 give t = 2√3 on two degrees of freedom.
        assert!((matched_pairs_p_value([(1, 0), (2, 0), (3, 0)]) - 0.0742).abs() < 1e-4);
    }
}
