//! Runs recordings through the recognition pipeline on all cores, for `recognize` and `transcribe`.
//!
//! One thread reads the files and cuts them into utterances, the others recognise those, and the
//! caller's thread gets the results in order. Progress, warnings and errors are reported here.

use crate::folders::Named;
use crate::parallel::{self, Feed};
use crate::recording::{self, Progress, ProgressDisplay, RawArgs};
use crate::{console, interrupt};
use attune_core::Result;
use attune_core::audio::{ChannelLevels, Warning};
use attune_core::recogniser::{Recogniser, Speaker, Vocabulary};
use attune_core::speakers::{Snippet, SpeakerModel};
use attune_core::transcribe::{Context, Heard, RunningText, Segment, Segmenter, Style, Utterance};
use attune_lab::Console;
use attune_train::read_clip;

/// How a recording becomes utterances.
#[derive(Clone, Copy)]
pub enum Cutting<'a> {
    AtPauses(&'a RawArgs),
    /// Each file is one utterance.
    Never,
}

/// Each recording gives `Begin`, its segments, and `End`.
pub enum Event<'a> {
    Begin(&'a Named),
    Segment(Segment),
    End(&'a Named, Ending),
}

pub struct Ending {
    /// It is `false` if an error or an interruption came before the recording's end.
    pub is_whole: bool,
    /// The warnings about the audio and the text. They have been printed already.
    pub warnings: Vec<String>,
    /// These two tell the speakers apart. There are no snippets unless they were asked for.
    pub snippets: Vec<Snippet>,
    pub channels: ChannelLevels,
}

pub struct Driver<'a> {
    recogniser: &'a Recogniser,
    speaker: Speaker,
    vocabulary: Vocabulary,
    style: Style,
    pub segmenter: Segmenter,
    /// With this, each recording's `Ending` has snippets.
    pub speakers: Option<&'a SpeakerModel>,
}

/// What is known of a recording's audio once it has all been read.
type Audio = (Vec<Warning>, ChannelLevels);

/// What the reading and recognising threads send to the caller's.
enum Message<'a> {
    Begin(&'a Named),
    Heard(Heard, Vec<Snippet>),
    Progress(Progress),
    End(Result<Audio>),
}

impl<'a> Driver<'a> {
    /// Builds the search, so that a bad vocabulary is reported once and every thread can clone it.
    pub fn new(
        recogniser: &'a Recogniser,
        mut speaker: Speaker,
        vocabulary: Vocabulary,
        style: Style,
    ) -> Result<Self> {
        let pipeline = speaker.pipeline(recogniser, &vocabulary)?;
        console::Bar.warn_of_unpronounceable_words(pipeline.listener());
        let segmenter = pipeline.listener().segmenter();
        Ok(Self { recogniser, speaker, vocabulary, style, segmenter, speakers: None })
    }

    /// After [`interrupt::catch`], a signal ends the recording under way and then the process.
    /// Live audio differs: there the signal is the recording's proper end.
    pub fn run<'r>(
        &self,
        recordings: &'r [Named],
        cutting: Cutting,
        mut take: impl FnMut(Event<'r>),
    ) {
        let is_live = matches!(cutting, Cutting::AtPauses(raw) if raw.is_raw());
        let read = |feed: &Feed<_, _>| {
            for recording in recordings.iter().take_while(|_| !interrupt::is_requested()) {
                feed.pass(Message::Begin(recording));
                feed.pass(Message::End(self.read(recording, cutting, feed)));
            }
        };
        let hear = |speaker: &mut Speaker, (utterance, context): (Utterance, Context)| {
            let pipeline = speaker.pipeline(self.recogniser, &self.vocabulary);
            let mut pipeline = pipeline.expect("it has been built");
            let heard = pipeline.hear(&utterance, self.style.wording, context);
            let snippets = self.speakers.map(|model| model.snippets(&utterance, &heard.segments));
            Message::Heard(heard, snippets.unwrap_or_default())
        };
        let mut current: Option<Transcription> = None;
        parallel::run(read, &self.speaker, hear, |message| {
            match (message, &mut current) {
                (Some(Message::Begin(recording)), _) => {
                    current = Some(Transcription::new(recording, self.style));
                    take(Event::Begin(recording));
                }
                (Some(Message::Heard(heard, snippets)), Some(one)) => {
                    one.snippets.extend(snippets);
                    one.text.push(heard).into_iter().map(Event::Segment).for_each(&mut take);
                }
                (Some(Message::Progress(progress)), Some(one)) => {
                    one.display.show(&one.recording.path.to_string_lossy(), progress);
                }
                (Some(Message::End(outcome)), _) => {
                    let of_audio = outcome.map_err(console::error).ok();
                    current.take().map(|one| one.end(of_audio, &self.vocabulary)).map(&mut take);
                }
                _ => {}
            }
            if interrupt::is_requested() && !is_live {
                current.take().map(|one| one.end(None, &self.vocabulary)).map(&mut take);
                interrupt::exit();
            }
        });
        if interrupt::is_requested() && !is_live {
            interrupt::exit();
        }
    }

    fn read(
        &self,
        Named { path, .. }: &Named,
        cutting: Cutting,
        feed: &Feed<(Utterance, Context), Message>,
    ) -> Result<Audio> {
        let Cutting::AtPauses(raw) = cutting else {
            let clip = read_clip(path)?;
            feed.work((Utterance::whole(clip.samples), Context::default()));
            return Ok((clip.warnings, ChannelLevels::default()));
        };
        let hand_on = |utterance, progress| {
            feed.work(utterance);
            feed.pass(Message::Progress(progress));
        };
        let read = recording::utterances(path, raw, self.segmenter.clone(), hand_on)?;
        Ok((read.warnings, read.channels))
    }
}

/// The recording whose results are arriving.
struct Transcription<'a> {
    recording: &'a Named,
    text: RunningText,
    snippets: Vec<Snippet>,
    display: ProgressDisplay,
}

impl<'a> Transcription<'a> {
    fn new(recording: &'a Named, style: Style) -> Self {
        let (snippets, display) = Default::default();
        Self { recording, text: RunningText::new(style), snippets, display }
    }

    /// `of_audio` is `None` if the recording was not heard to its end.
    fn end(self, of_audio: Option<Audio>, vocabulary: &Vocabulary) -> Event<'a> {
        let Self { recording, text, snippets, .. } = self;
        let is_whole = of_audio.is_some();
        let (of_audio, channels) = of_audio.unwrap_or_default();
        let mut warnings = Vec::from_iter(of_audio.iter().map(ToString::to_string));
        warnings.extend(text.warnings());
        if !is_whole && !text.is_empty() {
            warnings.push("The transcript stops before the recording's end.".into());
        }
        let why_empty = (is_whole && text.is_empty()).then_some(match vocabulary {
            Vocabulary::Free => "no words were recognised",
            Vocabulary::Digits => "no digits were recognised",
            _ => "the speech matches none of the phrases",
        });
        for warning in warnings.iter().map(String::as_str).chain(why_empty) {
            console::warn(format_args!("{}: {warning}", recording.path.display()));
        }
        Event::End(recording, Ending { is_whole, warnings, snippets, channels })
    }
}
