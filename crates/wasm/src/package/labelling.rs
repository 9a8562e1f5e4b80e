//! Who said what in a recording that has been transcribed. Its audio is read once more to tell the
//! speakers apart, and then again if any of them has a profile.

use super::values::{Result, from_js, to_js};
use super::{Engine, Recording, Voice};
use attune_core::recogniser::Vocabulary;
use attune_core::speakers::{
    Conversation, Count, OwnTurns, Person, SpeakerFile, SpeakerModel, Unlabelled,
};
use attune_core::transcribe::{Contexts, Segmenter, Style};
use attune_core::{Error, ErrorKind};
use std::sync::Arc;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Labelling {
    model: Arc<SpeakerModel>,
    count: Count,
    style: Style,
    people: Vec<Person>,
    /// The voice and words of each of the `people`.
    voices: Vec<Voice>,
    /// An unused segmenter, which is copied for each reading, and the one that is in use.
    segmenters: [Segmenter; 2],
    stage: Stage,
}

enum Stage {
    Listening(Unlabelled),
    HearingAgain(Conversation, OwnTurns, Contexts),
}

#[wasm_bindgen]
impl Labelling {
    /// Ends the first reading, and returns whether a second is needed.
    pub fn decide(&mut self, recording: &Recording) -> bool {
        let Stage::Listening(heard) = &mut self.stage else { return false };
        let heard = Unlabelled { channels: recording.channels(), ..std::mem::take(heard) };
        let conversation = Conversation::new(&self.model, heard, self.count, &self.people);
        let turns = conversation.turns_of_known_people();
        let reads_again = !turns.is_empty();
        self.stage = Stage::HearingAgain(conversation, turns, Contexts::default());
        reads_again
    }

    /// Ends the labelling, and returns the segments and the warnings.
    pub fn finish(&mut self) -> JsValue {
        match std::mem::replace(&mut self.stage, Stage::Listening(Unlabelled::default())) {
            Stage::Listening(heard) => to_js(&(heard.segments, [""; 0])),
            Stage::HearingAgain(conversation, ..) => {
                let warnings = conversation.warnings().to_vec();
                to_js(&(conversation.into_segments(), warnings))
            }
        }
    }

    /// Takes the recording's transcript, before the first reading.
    pub fn begin(&mut self, segments: JsValue) -> Result<()> {
        let segments = from_js("segments", segments)?;
        self.stage = Stage::Listening(Unlabelled { segments, ..Unlabelled::default() });
        Ok(())
    }
}

#[wasm_bindgen]
impl Engine {
    /// The parts that must be added before [`Engine::labelling`].
    #[wasm_bindgen(js_name = partsForSpeakers)]
    pub fn parts_for_speakers(&self) -> Vec<String> {
        let missing = SpeakerFile::NEEDS.iter().filter(|name| !self.recogniser.parts().has(name));
        missing.map(|&name| name.into()).collect()
    }

    /// `count` is "auto" or a number.
    pub fn labelling(&mut self, voice: &Voice, count: &str, style: JsValue) -> Result<Labelling> {
        let segmenter =
            self.listen(voice, &Vocabulary::Free, |pipeline| pipeline.listener().segmenter())?;
        Ok(Labelling {
            count: count.parse()?,
            model: SpeakerModel::of(self.recogniser.parts())?,
            style: from_js("style", style)?,
            people: Vec::new(),
            voices: Vec::new(),
            segmenters: [segmenter.clone(), segmenter],
            stage: Stage::Listening(Unlabelled::default()),
        })
    }

    /// Adds a person whose name a speaker may take. Returns a warning if their profile is unusable.
    pub fn introduce(
        &self,
        labelling: &mut Labelling,
        name: String,
        voice: &Voice,
    ) -> Result<Option<String>> {
        let profile = voice.profile.as_ref().ok_or_else(|| {
            Error::new(ErrorKind::InvalidOption, format!("{name} has no profile"), "Pass one")
        })?;
        match labelling.model.person(&self.recogniser, name.clone(), profile) {
            Ok(person) => labelling.people.push(person),
            Err(error) => return Ok(Some(error.at(name).to_string())),
        }
        labelling.voices.push(Voice { speaker: voice.speaker.clone(), profile: None });
        Ok(None)
    }

    /// Takes the next block of the current reading, or none at its end.
    pub fn label(&mut self, labelling: &mut Labelling, block: Option<Vec<f32>>) -> Result<()> {
        let Labelling { model, style, voices, segmenters: [new, current], stage, .. } = labelling;
        let ended = match block {
            Some(block) => current.push(&block),
            None => std::mem::replace(current, new.clone()).finish(),
        };
        for utterance in ended {
            match stage {
                Stage::Listening(Unlabelled { segments, snippets, .. }) => {
                    let before =
                        |time| segments.partition_point(|one| one.start.midpoint(one.end) < time);
                    let own = segments.get(before(utterance.start())..before(utterance.end()));
                    snippets.extend(model.snippets(&utterance, own.unwrap_or_default()));
                }
                Stage::HearingAgain(conversation, turns, contexts) => {
                    for (person, speech) in turns.speech_in(&utterance) {
                        let heard = self.listen(&voices[person], &Vocabulary::Free, |pipeline| {
                            pipeline.hear(&speech, style.wording, contexts.of_next_utterance())
                        });
                        conversation.hear_again(heard?, *style);
                    }
                }
            }
        }
        Ok(())
    }
}
