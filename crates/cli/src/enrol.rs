//! From a data directory's utterances to sentences fit to adapt on.

use crate::console;
use attune_core::Result;
use attune_core::adapt::Example;
use attune_core::model::{Analysis, Voice};
use attune_core::recogniser::{Listener, Pipeline, Recogniser};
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
) -> Vec<Option<Example>> {
    let enrol = |(utterance, clip): (&&Utterance, _)| {
        let id = &utterance.id;
        let clip = console::usable(clip, id)?;
        let (fitness, clip) = (clip.check_fit_to_adapt_on(), Analysis::new(clip.samples));
        let sentence = fitness.and_then(|()| match &mut labels {
            Labels::FirstPass(listener, voice) => {
                Pipeline::new(recogniser, listener, *voice).label(&clip)
            }
            Labels::Transcripts => {
                recogniser.screen_clip(&clip, &utterance.text).map(|(example, warning)| {
                    warning.inspect(|warning| console::warn(format_args!("{id}: {warning}")));
                    example
                })
            }
        });
        sentence.map_err(|error| console::warn(format_args!("{id} is not used: {error}"))).ok()
    };
    utterances.iter().zip(read_clips(utterances.iter().copied())).map(enrol).collect()
}
