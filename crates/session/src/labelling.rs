//! Tells the speakers of a transcript apart, from its stored passages.

use crate::sound;
use crate::workspace::Workspace;
use attune_core::Result;
use attune_core::speakers::{Conversation, Person, SpeakerModel, Unlabelled};
use attune_messages::{ChannelPowers, Passage, Reply};

#[derive(Default)]
pub struct Labeller {
    heard: Unlabelled,
    people: Vec<Person>,
}

impl Labeller {
    /// Registers a known person, whose speech is the workspace's present takes.
    pub fn add_person(&mut self, workspace: &Workspace, name: String) -> Result<()> {
        let takes = Vec::from_iter(workspace.takes.values().map(|take| &take.sentence));
        self.people.push(SpeakerModel::of(workspace.recogniser.parts())?.person_of(name, &takes)?);
        Ok(())
    }

    pub fn add_passages(&mut self, workspace: &Workspace, passages: Vec<Passage>) -> Result<()> {
        let model = SpeakerModel::of(workspace.recogniser.parts())?;
        for Passage { segment, audio, audio_start, .. } in passages {
            let (samples, segments) = (sound::samples(&audio.wav), [segment]);
            self.heard.snippets.extend(model.snippets_in(&samples, audio_start, &segments));
            self.heard.segments.extend(segments);
        }
        Ok(())
    }

    pub fn label(
        self,
        workspace: &Workspace,
        count: &str,
        channels: ChannelPowers,
    ) -> Result<Reply> {
        let model = SpeakerModel::of(workspace.recogniser.parts())?;
        let heard = Unlabelled { channels: channels.into(), ..self.heard };
        let segments =
            Conversation::new(&model, heard, count.parse()?, &self.people).into_segments();
        let turns = segments.chunk_by(|one, next| one.speaker == next.speaker);
        Ok(Reply::Turns(
            turns.filter_map(|own| Some((own[0].start, own[0].speaker.clone()?))).collect(),
        ))
    }
}
