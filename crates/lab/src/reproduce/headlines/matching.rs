//! Makes a task as easy as a paper's, by mixing the test text's own word pairs into the language
//! model. That model has seen the answers, so its figures are a control and never an accuracy.

use attune_core::Result;

/// The mixture is searched by the log odds of the test text's share, between these bounds. The
/// lower one stands for no share at all.
const LOG_ODDS: [f64; 2] = [-8.0, 7.0];
/// A word error within this fraction of the paper's is a match.
const TOLERANCE: f64 = 0.05;
const MOST_TRIES: usize = 4;

/// Finds shares from the unadapted word error alone. Each try decodes the test set, so all are kept.
pub struct Matcher<F> {
    word_error: F,
    /// The log odds of a share, and the word error with it.
    tried: Vec<(f64, f64)>,
}

impl<F: FnMut(f32) -> Result<f64>> Matcher<F> {
    pub fn new(word_error: F) -> Self {
        Self { word_error, tried: Vec::new() }
    }

    /// The share whose word error is nearest to `target`, by regula falsi on the logarithms.
    pub fn share_for(&mut self, target: f64) -> Result<f32> {
        if self.tried.is_empty() {
            LOG_ODDS.into_iter().try_for_each(|bound| self.try_at(bound))?;
        }
        let miss = |&(_, error): &(f64, f64)| (error.max(1e-3) / target).ln();
        let nearest = |tried: &[(f64, f64)], is_wanted: fn(f64) -> bool| {
            let wanted = tried.iter().copied().filter(|point| is_wanted(miss(point)));
            wanted.min_by(|a, b| miss(a).abs().total_cmp(&miss(b).abs()))
        };
        for _ in 0..MOST_TRIES {
            let harder = nearest(&self.tried, |miss| miss > 0.0);
            let easier = nearest(&self.tried, |miss| miss <= 0.0);
            let Some((harder, easier)) = harder.zip(easier) else { break };
            let (above, below) = (miss(&harder), -miss(&easier));
            if above.min(below) < TOLERANCE {
                break;
            }
            self.try_at(harder.0 + (easier.0 - harder.0) * above / (above + below))?;
        }
        Ok(nearest(&self.tried, |_| true).map_or(0.0, |(log_odds, _)| share(log_odds)))
    }

    fn try_at(&mut self, log_odds: f64) -> Result<()> {
        self.tried.push((log_odds, (self.word_error)(share(log_odds))?));
        Ok(())
    }
}

fn share(log_odds: f64) -> f32 {
    if log_odds <= LOG_ODDS[0] { 0.0 } else { (1.0 / (1.0 + (-log_odds).exp())) as f32 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_meets_a_rate_within_reach_and_otherwise_comes_as_near_as_it_can() {
        let word_error = |share: f32| 6.0 + 44.0 * (1.0 - f64::from(share).powf(0.3));
        let mut matcher = Matcher::new(|share| Ok(word_error(share)));
        for target in [8.46, 41.2, 11.39] {
            let reached = word_error(matcher.share_for(target).unwrap());
            assert!((reached / target).ln().abs() < TOLERANCE, "{reached} for {target}");
        }
        assert!(matcher.share_for(4.0).unwrap() > 0.999);
        assert_eq!(matcher.share_for(60.0), Ok(0.0));
    }
}
