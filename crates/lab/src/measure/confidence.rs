use super::{clips, percent};
use crate::{Setup, Table};
use attune_core::Result;
use attune_core::score::{Edit, align_words, comparable};
use attune_core::transcribe::Segment;
use attune_train::data::Utterance;
use rayon::prelude::*;

const BINS: usize = 5;

/// A deletion leaves no word to doubt, so only substitutions and insertions count as wrong.
pub fn measure(setup: &Setup, utterances: &[Utterance]) -> Result<Table> {
    let (listener, clips) = (setup.free_listener()?, clips(setup, utterances));
    let judge = |listener: &mut _, (text, samples): &(&str, Vec<f32>)| {
        let segments = setup.pipeline(listener).transcribe_all(samples);
        let spoken = Vec::from_iter(segments.iter().flat_map(Segment::spoken));
        let heard = Vec::from_iter(spoken.iter().map(|word| word.word.clone()));
        let edits = align_words(&setup.reference(text, &heard), &comparable(&heard));
        let edits = edits.into_iter().filter(|&edit| edit != Edit::Deletion);
        let judged = spoken.iter().zip(edits);
        Vec::from_iter(judged.map(|(word, edit)| (word.confidence, edit == Edit::Correct)))
    };
    let share = clips.len().div_ceil(rayon::current_num_threads()).max(1);
    let clips = clips.par_iter().with_min_len(share);
    let mut words: Vec<(f32, bool)> = clips.map_with(listener, judge).flatten_iter().collect();
    words.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut table =
        Table::new(&["Words", "Count", "Mean confidence %", "Right %", "Share of the errors %"]);
    let wrong = |words: &[(f32, bool)]| words.iter().filter(|(_, right)| !right).count() as f32;
    let total = |words: &[(f32, bool)]| words.iter().map(|word| word.0).sum::<f32>();
    let mut row = |name: String, some: &[(f32, bool)]| {
        table.push([
            name,
            some.len().to_string(),
            format!("{:.1}", 100.0 * total(some) / some.len().max(1) as f32),
            percent(some, |(_, right)| *right),
            format!("{:.1}", 100.0 * wrong(some) / wrong(&words).max(1.0)),
        ]);
    };
    let bin = |word: &(f32, bool)| ((word.0 * BINS as f32) as usize).min(BINS - 1);
    let mut gaps = 0.0;
    for some in words.chunk_by(|a, b| bin(a) == bin(b)) {
        let [from, to] = [0, 1].map(|edge| (bin(&some[0]) + edge) as f32 / BINS as f32);
        row(format!("confidence {from} to {to}"), some);
        gaps += (total(some) + wrong(some) - some.len() as f32).abs();
    }
    row("least confident fifth".into(), &words[..words.len() / 5]);
    let error = 100.0 * gaps / words.len().max(1) as f32;
    row(format!("all: calibration error {error:.1} points"), &words);
    Ok(table)
}
