//! Who said what: labels a transcript, and has each known person's profile hear their own turns.

use crate::folders::Named;
use crate::options::{self, ModelArgs};
use crate::person::PersonArgs;
use crate::pretrained::ENCODER;
use crate::recording::{self, ProgressDisplay, RawArgs};
use crate::{console, interrupt, parallel};
use attune_core::recogniser::{Recogniser, Speaker, Vocabulary};
use attune_core::speakers::{Conversation, Count, Person, SpeakerFile, SpeakerModel, Unlabelled};
use attune_core::transcribe::{Context, Contexts, Segmenter, Style, Utterance};
use attune_core::{Error, ErrorKind, Result};
use std::sync::Arc;

pub struct Labeller {
    pub model: Arc<SpeakerModel>,
    count: Count,
    people: Vec<Person>,
    /// The voice and words of each of the `people`.
    voices: Vec<Speaker>,
}

impl Labeller {
    /// Also returns the model, and the speaker that hears everyone first. Each profile's person is
    /// named after its file.
    pub fn load(
        person: &PersonArgs,
        model: &ModelArgs,
        count: Count,
    ) -> Result<(Recogniser, Speaker, Self)> {
        let (mut recogniser, unadapted) = person.without_profiles().load(model)?;
        // The speaker vectors depend on the encoder alone, so the built-in ones serve any model.
        if !recogniser.parts().has(SpeakerFile::PART) {
            recogniser.add_part(SpeakerFile::PART, options::built_in(SpeakerFile::PART))?;
        }
        if !recogniser.parts().has(ENCODER.part()) {
            recogniser.add_part(ENCODER.part(), ENCODER.fetch()?)?;
        }
        let speakers = SpeakerModel::of(recogniser.parts())?;
        let mut new = Self { model: speakers, count, people: Vec::new(), voices: Vec::new() };
        for path in person.profiles() {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            if new.people.iter().any(|other| other.name == name) {
                let cause = format!("two profiles would both give the name \"{name}\"");
                let remedy = "Name each file after its person";
                return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
            }
            let (profile, voice) = person.restore(path, &recogniser, unadapted.family(), model)?;
            match new.model.person(&recogniser, name, &profile) {
                Ok(known) => {
                    new.people.push(known);
                    new.voices.push(voice);
                }
                Err(error) => console::warn(error.at(path.display())),
            }
        }
        Ok((recogniser, unadapted, new))
    }

    pub fn label(&self, recording: &Named, heard: Unlabelled) -> Conversation {
        let conversation = Conversation::new(&self.model, heard, self.count, &self.people);
        let file = recording.path.display();
        conversation.warnings().iter().for_each(|it| console::warn(format_args!("{file}: {it}")));
        conversation
    }

    /// Lets the known people's profiles hear their own turns. The recording is read again for that,
    /// so that its audio need not be kept.
    pub fn hear_again(
        &self,
        recogniser: &Recogniser,
        Named { path, .. }: &Named,
        conversation: &mut Conversation,
        (segmenter, style): (&Segmenter, Style),
    ) {
        let (turns, name) = (conversation.turns_of_known_people(), path.to_string_lossy());
        if turns.is_empty() {
            return;
        }
        if name == "-" || (path.exists() && !path.is_file()) {
            return console::warn(
                "a pipe is read only once, so the profiles gave only their names",
            );
        }
        let read = |feed: &parallel::Feed<_, _>| {
            let (mut contexts, mut display) = (Contexts::default(), ProgressDisplay::default());
            let hand_on = |(utterance, _), progress| {
                let own = turns.speech_in(&utterance).filter(|_| !interrupt::is_requested());
                own.for_each(|own| feed.work((own, contexts.of_next_utterance())));
                display.show(&format!("{name}, with the profiles"), progress);
            };
            let read = recording::utterances(path, &RawArgs::NONE, segmenter.clone(), hand_on);
            read.err().into_iter().for_each(|error| feed.pass(Err(error)));
        };
        type Job = ((usize, Utterance), Context);
        let hear = |voices: &mut Vec<Speaker>, ((person, speech), context): Job| {
            let mut pipeline = voices[person].pipeline(recogniser, &Vocabulary::Free)?;
            Ok(pipeline.hear(&speech, style.wording, context))
        };
        parallel::run(read, &self.voices, hear, |heard| match heard {
            Some(Ok(heard)) => conversation.hear_again(heard, style),
            Some(Err(error)) => console::error(error),
            None => {}
        });
    }
}
