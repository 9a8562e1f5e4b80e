//! Finds the text that the decoder and the HMM together score best.
//!
//! Each proposes whole texts, and the best of those leads. Every difference between the leader and
//! another candidate is then tried alone, and those that help are taken together.

use super::edits::{self, Edit};
use super::scoring::{Candidate, Scorer};
use super::words::{self, spoken_of};
use crate::acoustic::Analysis;
use crate::family::{Rescored, Rescoring, WrittenWord};
use attune_hmm::features::FRAMES_PER_SECOND;
use attune_hmm::search::Hypothesis;
use attune_whisper::{Beam, Transcriber};

/// The number of candidates from the HMM, and the width of the decoder's beam.
pub(super) const HYPOTHESES: usize = 5;
const BEAM_WIDTH: usize = 4;
const BEAM_MARGIN: f32 = 4.0;
/// Nobody says this many tokens a second, so a longer text has fallen into a loop.
const TOKENS_A_SECOND: usize = 7;
const SPARE_TOKENS: usize = 12;
/// A rival that trails by this much of the joint score leaves no doubt.
const CLEAR_MARGIN: f64 = 300.0;

pub(super) fn rescore(mut transcriber: Transcriber, first_pass: Rescoring) -> Rescored {
    let Rescoring { hypotheses, own_forms, pronouncer, clip, .. } = &first_pass;
    let beam = transcriber.search(beam(BEAM_WIDTH, clip));
    let heard = hypotheses.first().map_or(&[][..], |best| &best.words);
    let read = |text: &str| words::of_text(text, heard, pronouncer.lexicon(), own_forms);
    let of_decoder = Vec::from_iter(beam.iter().map(|hypothesis| read(&hypothesis.text)));
    let of_hmm = hypotheses.iter().map(|hypothesis| words::of_spoken(&hypothesis.words, own_forms));
    let of_hmm = Vec::from_iter(of_hmm);

    let mut whole = of_decoder.clone();
    let dressed =
        |best: &Vec<_>| edits::apply(&of_decoder[0], edits::between(&of_decoder[0], best).iter());
    whole.extend(of_hmm.first().map(dressed));
    whole.push(Vec::new());
    let english = Some(transcriber.english());
    let mut scorer = Scorer::new(transcriber, first_pass);
    let leader = best(scorer.score(whole));
    let Candidate { words, score, .. } =
        improve(&mut scorer, leader, of_hmm.iter().chain(&of_decoder));
    let hypothesis = Hypothesis { words: spoken_of(&words), score, complete: true };
    Rescored { hypothesis, written: words, english }
}

pub(super) fn beam(width: usize, clip: &Analysis) -> Beam {
    let most_tokens =
        TOKENS_A_SECOND * clip.cepstra().frames.len() / FRAMES_PER_SECOND + SPARE_TOKENS;
    Beam { width, most_tokens, margin: BEAM_MARGIN }
}

fn best(candidates: Vec<Candidate>) -> Candidate {
    let better = |a: Candidate, b: Candidate| if b.score > a.score { b } else { a };
    candidates.into_iter().reduce(better).expect("there is always a candidate")
}

fn improve<'a>(
    scorer: &mut Scorer,
    mut leader: Candidate,
    others: impl Iterator<Item = &'a Vec<WrittenWord>>,
) -> Candidate {
    let mut edits: Vec<Edit> = Vec::new();
    for whole in others.flat_map(|other| edits::between(&leader.words, other)) {
        for edit in edits::ends_of(&whole).into_iter().chain([whole]) {
            if !edits.iter().any(|known| known.is_like(&edit)) {
                edits.push(edit);
            }
        }
    }
    let gains = scorer.score_edits(&leader, &edits).into_iter().map(|score| score - leader.score);
    let mut ranked = Vec::from_iter(edits.into_iter().zip(gains));
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut taken: Vec<(Edit, f64)> = Vec::new();
    for (mut edit, gain) in ranked {
        match taken.iter_mut().find(|(better, _)| better.overlaps(&edit)) {
            Some((better, its_gain)) => narrow_margins(&mut better.words, *its_gain - gain),
            None if gain > 0.0 => {
                narrow_margins(&mut edit.words, gain);
                taken.push((edit, gain));
            }
            None => narrow_margins(&mut leader.words[edit.replaced], -gain),
        }
    }
    if taken.is_empty() {
        return leader;
    }
    taken.sort_by_key(|(edit, _)| edit.replaced.start);
    let improved = edits::apply(&leader.words, taken.iter().map(|(edit, _)| edit));
    best([vec![leader], scorer.score(vec![improved])].concat())
}

/// Notes that a rival of these words trails them by only `lead`.
fn narrow_margins(words: &mut [WrittenWord], lead: f64) {
    words.iter_mut().for_each(|word| word.margin = word.margin.min((lead / CLEAR_MARGIN) as f32));
}
