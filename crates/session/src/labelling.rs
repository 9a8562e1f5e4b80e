//! Tells the speakers of a transcript apart, from its stored passages.

use crate::lab::Lab;
use crate::sound;
use attune_core::Result;
use attune_core::speakers::{Conversation, Person, SpeakerModel, Unlabelled};
use attune_messages::{ChannelPowers, Passage, Reply};

#[derive(Default)]
pub struct Labeller {
    heard: Unlabelled,
    people: Vec<Person>,
}

impl Labeller {
    /// Takes the lab's takes to be this person's.
    pub fn introduce(&mut self, lab: &Lab, name: String) -> Result<()> {
        let takes = Vec::from_iter(lab.takes.values().map(|take| &take.sentence));
        self.people.push(SpeakerModel::of(lab.recogniser.parts())?.person_of(name, &takes)?);
        Ok(())
    }

    pub fn overhear(&mut self, lab: &Lab, passages: Vec<Passage>) -> Result<()> {
        let model = SpeakerModel::of(lab.recogniser.parts())?;
        for Passage { segment, audio, audio_start, .. } in passages {
            let (samples, segments) = (sound::samples(&audio.wav), [segment]);
            self.heard.snippets.extend(model.snippets_in(&samples, audio_start, &segments));
            self.heard.segments.extend(segments);
        }
        Ok(())
    }

    pub fn label(self, lab: &Lab, count: &str, channels: ChannelPowers) -> Result<Reply> {
        let model = SpeakerModel::of(lab.recogniser.parts())?;
        let heard = Unlabelled { channels: channels.into(), ..self.heard };
        let segments =
            Conversation::new(&model, heard, count.parse()?, &self.people).into_segments();
        let turns = segments.chunk_by(|one, next| one.speaker == next.speaker);
        Ok(Reply::Turns(
            turns.filter_map(|own| Some((own[0].start, own[0].speaker.clone()?))).collect(),
        ))
    }
}
