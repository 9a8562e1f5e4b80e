//! From a data directory's utterances to sentences fit to adapt on.

use crate::console;
use attune_core::Result;
use attune_core::adapt::Sentence;
use attune_core::features::Cepstra;
use attune_core::model::Voice;
use attune_core::recogniser::{Listener, Recogniser};
use attune_train::data::{self, Utterance};
use attune_train::read_clips;
use std::path::Path;

/// Where the text of a sentence comes from.
pub enum Labels<'a> {
    Transcripts,
    FirstPass(&'a mut Listener, &'a dyn Voice),
}

pub fn read_dir(dir: &Path, unsupervised: bool) -> Result<Vec<Utterance>> {
    if unsupervised { data::read_dir_untranscribed(dir) } else { data::read_dir(dir) }
}

/// One entry per utterance: `None`, after a message, for any that cannot be used.
pub fn sentences(
    recogniser: &Recogniser,
    utterances: &[&Utterance],
    mut labels: Labels,
) -> Vec<Option<Sentence>> {
    let enrol = |(utterance, clip): (&&Utterance, _)| {
        let id = &utterance.id;
        let clip = console::usable(clip, id)?;
        let cepstra = Cepstra::new(&clip.samples);
        let sentence = clip.check_fit_to_adapt_on().and_then(|()| match &mut labels {
            Labels::FirstPass(listener, voice) => recogniser.first_pass(listener, *voice, &cepstra),
            Labels::Transcripts => recogniser.screen(&cepstra, &utterance.text).map(|screened| {
                screened.warning.inspect(|warning| console::warn(format_args!("{id}: {warning}")));
                screened.sentence
            }),
        });
        sentence.map_err(|error| console::warn(format_args!("{id} is not used: {error}"))).ok()
    };
    utterances.iter().zip(read_clips(utterances.iter().copied())).map(enrol).collect()
}
