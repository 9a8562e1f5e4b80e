//! Finds the text that the decoder and the HMM together score best.
//!
//! The decoder writes a text, which leads. Every place where a variation of it or a text of the
//! HMM's differs is then tried alone, and the edits that help are taken together.

use super::edits::{self, Edit};
use super::scoring::{Candidate, ScoredEdit, Scorer};
use super::weights::{Passage, UNCALIBRATED, Weights};
use super::words::{self, spoken_of, text_of};
use super::writing::{self, Texts};
use crate::family::{Choice, Rescored, Rescoring, Rival, WrittenWord};
use attune_hmm::search::Hypothesis;
use attune_whisper::Transcriber;

/// The number of candidates from the HMM.
pub(super) const HYPOTHESES: usize = 5;
/// The decoder's other tokens are tried if their log probability is within this of its choice.
const VARIATION_MARGIN: f32 = 2.5;
/// Edits that change this share of a text's words may have made room for others, so all are tried
/// once more.
const SHARE_TO_RETRY: f32 = 0.12;
/// A rival that trails by this much of the joint score leaves no doubt.
const CLEAR_MARGIN: f32 = 10.0;

pub(super) fn rescore(mut transcriber: Transcriber, first_pass: Rescoring) -> Rescored {
    let Rescoring { own_forms, pronouncer, .. } = first_pass;
    let of_hmm = first_pass.hypotheses.iter().map(|one| words::of_spoken(&one.words, own_forms));
    let of_hmm = Vec::from_iter(of_hmm);
    let draft = of_hmm.first().map_or(&[][..], Vec::as_slice);
    let heard = spoken_of(draft);
    let read = |text: &str| words::of_text(text, &heard, pronouncer.lexicon(), own_forms);

    let Texts { whole: of_decoder, other } =
        writing::texts(&mut transcriber, &first_pass, draft, read);
    let (own, english) = (&of_decoder[0], Some(transcriber.english()));
    let passage = Passage {
        frames: first_pass.emissions.frames(),
        words: own.len().max(draft.len()),
        surprise: -transcriber.score(&[text_of(own)])[0].log_probability(),
        disagreements: writing::disagreements(own, draft),
    };
    let weights = Weights::new(&first_pass.weights.unwrap_or(UNCALIBRATED), &passage);
    let mut scorer = Scorer::new(transcriber, first_pass, weights);
    let Some(mut leader) = leader(&mut scorer, &of_decoder, draft) else {
        return Hypothesis::default().into();
    };

    let mut choices = Vec::new();
    let (mut written, alignment) = loop {
        let variations = scorer.transcriber.variations(&text_of(&leader.words), VARIATION_MARGIN);
        let variations = Vec::from_iter(variations.iter().map(|text| read(text)));
        let edits = edits::towards(&leader.words, variations.iter().chain(&other).chain(&of_hmm));
        let scored = scorer.score_edits(&leader, edits);
        choices.push(choice(&leader, &scored, &scorer.weights));
        let taken = take_best(&mut leader.words, scored, &scorer.weights);
        let changed: usize =
            taken.iter().map(|edit| edit.replaced.len().max(edit.words.len())).sum();
        let edited = edits::apply(&leader.words, taken.iter());
        if choices.len() == 1 && changed as f32 > SHARE_TO_RETRY * edited.len() as f32 {
            if let Some(next) = scorer.candidate(edited) {
                leader = next;
                continue;
            }
        } else if let Some(alignment) =
            (changed > 0).then(|| scorer.acoustics.align(&edited)).flatten()
        {
            break (edited, alignment);
        }
        break (leader.words, leader.alignment);
    };
    let disputes = [draft, own].map(|other| edits::between(&written, other)).concat();
    for (at, word) in written.iter_mut().enumerate() {
        word.is_agreed = !disputes.iter().any(|edit| edit.replaced.contains(&at));
    }
    let hypothesis =
        Hypothesis { words: spoken_of(&written), score: alignment.score, complete: true };
    Rescored { hypothesis, written, alignment: Some(alignment), english, choices }
}

/// The best of the decoder's texts and silence. The HMM's text stands in if none of them fits.
fn leader(
    scorer: &mut Scorer,
    of_decoder: &[Vec<WrittenWord>],
    draft: &[WrittenWord],
) -> Option<Candidate> {
    let mut all = Vec::from_iter(of_decoder.iter().filter_map(|one| scorer.candidate(one.clone())));
    if all.is_empty() {
        let corrections = edits::between(&of_decoder[0], draft);
        all.extend(scorer.candidate(edits::apply(&of_decoder[0], corrections.iter())));
    }
    all.extend(scorer.candidate(Vec::new()));
    let score = |one: &Candidate| one.terms.of_whole_text();
    all.into_iter().max_by(|a, b| score(a).total_cmp(&score(b)))
}

/// The edits that gain, less any that overlap a better one, from first to last. Every word learns
/// how closely its rivals came.
fn take_best(words: &mut [WrittenWord], scored: Vec<ScoredEdit>, weights: &Weights) -> Vec<Edit> {
    let mut ranked =
        Vec::from_iter(scored.into_iter().map(|one| (one.edit, weights.score(one.change))));
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut taken: Vec<(Edit, f32)> = Vec::new();
    for (mut edit, gain) in ranked {
        match taken.iter_mut().find(|(better, _)| better.overlaps(&edit)) {
            Some((better, its_gain)) => narrow_margins(&mut better.words, *its_gain - gain),
            None if gain > 0.0 => {
                narrow_margins(&mut edit.words, gain);
                taken.push((edit, gain));
            }
            None => narrow_margins(&mut words[edit.replaced], -gain),
        }
    }
    taken.sort_by_key(|(edit, _)| edit.replaced.start);
    taken.into_iter().map(|(edit, _)| edit).collect()
}

/// Notes that a rival of these words trails them by only `lead`.
fn narrow_margins(words: &mut [WrittenWord], lead: f32) {
    words.iter_mut().for_each(|word| word.margin = word.margin.min(lead / CLEAR_MARGIN));
}

fn choice(leader: &Candidate, scored: &[ScoredEdit], weights: &Weights) -> Choice {
    let spoken = |count: usize| leader.words[..count].iter().map(|word| word.spoken.len()).sum();
    let rival = |ScoredEdit { edit, change, .. }: &ScoredEdit| Rival {
        replaced: spoken(edit.replaced.start)..spoken(edit.replaced.end),
        words: spoken_of(&edit.words),
        predictors: weights.predictors(*change),
    };
    let rivals = scored.iter().filter(|one| one.is_exact).map(rival).collect();
    Choice { leader: spoken_of(&leader.words), rivals }
}
