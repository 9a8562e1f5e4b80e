//! The names of the runs of `attune reproduce`: `family/method@RANKxRANK+wWEIGHT-SENTENCES`.

use crate::state::State;
use crate::wording::count;
use attune_messages::{MethodId, Settings};

/// The name of a method's curve at these settings.
pub fn label((id, [rank, dim_rank, weight]): &(MethodId, Settings)) -> Option<String> {
    let ranks = match (rank, dim_rank) {
        (Some(rank), Some(dim_rank)) => format!("@{rank}x{dim_rank}"),
        (Some(rank), None) => format!("@{rank}"),
        (None, _) => String::new(),
    };
    (id.family == "gmm" && weight.is_none()).then(|| format!("{}{ranks}", id.name))
}

pub fn in_words(state: &State, run: &str) -> String {
    let (family, rest) = run.split_once('/').unwrap_or(("gmm", run));
    let (rest, speech) = rest.rsplit_once('-').unwrap_or((rest, ""));
    let (rest, weight) = rest.split_once("+w").unwrap_or((rest, ""));
    let (name, ranks) = rest.split_once('@').unwrap_or((rest, ""));
    let name = if name == "si" { "" } else { name };
    let mut words = state.title_of(&MethodId { family: family.into(), name: name.into() });
    if !ranks.is_empty() {
        words += &format!(", rank {}", ranks.replace('x', " × "));
    }
    if !weight.is_empty() {
        words += &format!(", prior weight {weight}");
    }
    match speech.parse() {
        Ok(0) => words,
        Ok(sentences) => format!("{words}, from {}", count(sentences, "sentence")),
        Err(_) => format!("{words}, from the utterance itself"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_is_named_with_all_that_sets_it_apart() {
        let words = |run| in_words(&State::default(), run);
        assert_eq!(words("sgmm/si-0"), "SGMM, unadapted");
        assert_eq!(
            words("two-mode@20x35+w1-5"),
            "two-mode (GMM), rank 20 × 35, prior weight 1, from 5 sentences"
        );
        assert_eq!(words("psm/rsw-self"), "rsw (PSM), from the utterance itself");
    }
}
