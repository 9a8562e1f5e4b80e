use super::{clips, percent};
use crate::{Setup, Table};
use attune_core::model::Analysis;
use attune_core::score::{WordErrors, comparable};
use attune_core::transcribe::Segment;
use attune_core::{Result, SAMPLE_RATE};
use attune_train::data::Utterance;
use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

const GAINS_DB: [f32; 4] = [0.0, -10.0, -20.0, -30.0];

/// The utterances are joined in a random order, each at a random level, with no pause added.
pub fn measure(setup: &Setup, utterances: &[Utterance]) -> Result<Table> {
    let mut listener = setup.free_listener()?;
    let (mut clips, rng) = (clips(setup, utterances), &mut ChaCha8Rng::seed_from_u64(1));
    clips.shuffle(rng);
    let (mut joined, mut joins, mut apart, mut said) = (vec![], vec![], vec![], vec![]);
    for (text, samples) in clips {
        let gain = GAINS_DB.choose(rng).map_or(1.0, |decibels| 10f32.powf(decibels / 20.0));
        joined.extend(samples.iter().map(|sample| sample * gain));
        joins.push(joined.len() as f64 / f64::from(SAMPLE_RATE));
        let heard = setup.pipeline(&mut listener).recognise(&Analysis::new(samples));
        said.extend(setup.reference(text, &heard.words));
        apart.extend(heard.words);
    }
    let segments = setup.pipeline(&mut listener).transcribe_all(&joined);
    let together =
        Vec::from_iter(segments.iter().flat_map(Segment::spoken).map(|w| w.word.clone()));
    let error = |heard| format!("{:.1}", WordErrors::between(&said, &comparable(heard)).percent());

    let words = Vec::from_iter(segments.iter().flat_map(|segment| &segment.words));
    let utterance =
        |at: usize| joins.partition_point(|&join| 2.0 * join < words[at].start + words[at].end);
    let gaps = (1..words.len())
        .map(|at| (utterance(at - 1) != utterance(at), words[at - 1].text.ends_with(['.', '?'])));
    let (at_joins, within): (Vec<_>, Vec<_>) = gaps.partition(|(is_join, _)| *is_join);
    let mut table = Table::new(&[
        "Utterances",
        "Segments",
        "Word error apart %",
        "Joined %",
        "Joins with a full stop %",
        "Other gaps with one %",
    ]);
    table.push([
        joins.len().to_string(),
        segments.len().to_string(),
        error(&apart),
        error(&together),
        percent(&at_joins, |(_, has_stop)| *has_stop),
        percent(&within, |(_, has_stop)| *has_stop),
    ]);
    Ok(table)
}
