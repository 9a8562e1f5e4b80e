//! All that the page shows.

mod cursor;
mod heavy_work;
mod history;
mod presets;
pub mod prompts;
mod replacement;
mod site;
mod stretches;
mod transcript;
mod turns;

pub use cursor::Cursor;
pub use heavy_work::HeavyWork;
pub use history::{History, Step};
pub use presets::{PRESETS, Preset};
pub use replacement::Replacement;
pub use site::{Claim, ErrorCurve, Findings, Headlines, Outcome, Sample, Site, Task, Typical};
pub use stretches::Stretches;
pub use transcript::{
    Edits, Heading, Heard, Labelling, Line, Relearning, Revision, Source, Transcript, text_of,
};
pub use turns::speaker_of;

use attune_messages::{
    Audio, Bytes, CrossValidated, Family, LargeModel, Method, MethodId, Picture, Plan, Problem,
    Report, Request, Sound, TakeId, Vocabulary, Words,
};
use attune_transcript::{Origin, Style};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// After this many sentences, adaptation has made most of its gain.
pub const WORTH_READING: usize = 10;

pub type ProfileId = u64;

#[derive(Default)]
pub struct State {
    pub status: Status,
    /// The section that the address names.
    pub section: String,
    pub site: Site,
    pub findings: Option<Findings>,
    pub headlines: Option<Headlines>,
    pub typical: Option<Typical>,
    /// The site's files that are not kept for use offline. `None` if this browser keeps none.
    pub not_kept: Option<Vec<String>>,
    pub is_keeping_all: bool,
    /// Whether the browser has promised not to clear the store.
    pub is_persistent: bool,
    pub families: Vec<Family>,
    /// Bytes received of each part that is on its way.
    pub downloads: BTreeMap<String, usize>,
    pub failed_downloads: BTreeMap<String, Problem>,
    /// The number of files in the visitor's own model, if they have loaded one.
    pub own_model: Option<usize>,
    pub update_ready: bool,
    /// The work during which the page or its engine crashed. It is not started again unasked.
    pub interrupted: BTreeSet<HeavyWork>,
    /// Whether a second engine is sharing the training.
    pub has_assistant: bool,

    pub profiles: Vec<Profile>,
    pub profile: Profile,
    /// The sample speaker whose takes stand in for the profile's. They are never stored.
    pub sample: Option<Sample>,
    /// The number of the sample speaker that the address names, whether or not it has loaded.
    pub chosen_sample: Option<usize>,
    /// The texts of the profile's takes, while a sample stands in for them.
    pub own_texts: Vec<String>,
    pub takes: Vec<Take>,
    /// The takes that can be brought back, the latest last.
    pub removed: Vec<Removed>,
    /// The take whose text is being edited.
    pub edited_take: Option<TakeId>,
    /// What the page is busy with, while the takes must not change.
    pub busy: Option<String>,
    pub store_problem: Option<Problem>,
    pub notices: BTreeMap<Place, Notice>,

    pub prompt: usize,
    /// The sentences of a text that the visitor would rather read.
    pub own_prompts: Vec<String>,
    pub redo: Option<TakeId>,
    pub recording: Option<Recording>,
    pub microphones: Vec<(String, String)>,
    pub microphone: Option<String>,
    pub untexted: Vec<Untexted>,
    /// The names of the chosen files that have yet to be opened.
    pub unopened: Vec<String>,

    pub plan: Plan,
    pub report: Report,
    pub picture: Option<(TakeId, Rc<Picture>)>,
    pub playing: Option<TakeId>,
    pub shows_all_takes: bool,
    pub shows_comparison: bool,
    /// The preset that the plan's experiment was started from.
    pub preset: Option<&'static Preset>,

    pub vocabulary: Vocabulary,
    pub style: Style,
    pub phrases: String,
    pub words: Words,
    pub words_problem: Option<Problem>,
    /// Whether the words were typed in this visit, and are now in the store.
    pub has_saved_words: bool,

    pub transcript: Transcript,
    pub source: Option<Source>,
    /// The profile's stored transcripts, oldest first.
    pub transcripts: Vec<Heading>,
    pub shows_all_transcripts: bool,
    pub shows_stock: bool,

    pub large: LargeModels,
    /// The accurate model's latest errors before and after fine-tuning.
    pub cross_validation: Option<Rc<CrossValidated>>,
}

/// One screen of the page. Each holds some of the sections that an address can name.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum View {
    /// The first two steps, so that a result appears beside the sentence that was read.
    #[default]
    Teaching,
    Using,
    Papers,
    Keeping,
}

impl View {
    pub fn holding(section: &str) -> Self {
        match section {
            "use" | "words" | "transcripts" => Self::Using,
            "papers" | "compare" | "experiment" => Self::Papers,
            "keep" => Self::Keeping,
            _ if section.starts_with("paper-") => Self::Papers,
            _ => Self::Teaching,
        }
    }

    /// Whether the section is the first of its view.
    pub fn starts_with(section: &str) -> bool {
        matches!(section, "" | "read" | "use" | "papers" | "keep")
    }
}

/// The families that are downloaded only on request.
#[derive(Default)]
pub struct LargeModels {
    pub offered: Vec<LargeModel>,
    /// The family that is to hear new speech. `None` is the small model.
    pub chosen: Option<String>,
    pub loading: Option<Loading>,
    /// A model that is being loaded for one job, beside the chosen one.
    pub loading_extra: Option<Loading>,
    /// The parts that the engine has been sent.
    pub sent: BTreeSet<String>,
    pub started: BTreeSet<String>,
}

#[derive(Clone, Copy)]
pub enum Loading {
    Downloading { received: usize, total: usize },
    Starting,
}

impl LargeModels {
    pub fn in_use(&self) -> Option<&str> {
        self.chosen.as_deref().filter(|family| self.started.contains(*family))
    }

    /// Whether the chosen model has yet to start. New speech waits for it, so that no transcript is
    /// written by two models.
    pub fn is_awaited(&self) -> bool {
        self.chosen.is_some() && self.in_use().is_none()
    }
}

#[derive(Default, PartialEq)]
pub enum Status {
    #[default]
    Loading,
    Ready,
    Failed(Problem),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    pub id: ProfileId,
    pub name: String,
}

impl Default for Profile {
    fn default() -> Self {
        Self { id: 0, name: "My voice".into() }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Recorded {
    pub id: TakeId,
    pub text: String,
    pub sound: Sound,
    /// Faults of the audio that cost accuracy.
    pub warnings: Vec<String>,
    pub origin: Origin,
}

/// A take that was deleted, recorded again or given another text.
#[derive(Clone)]
pub struct Removed {
    pub recorded: Rc<Recorded>,
    /// The take that replaced it. After a change of text, that take has the same id.
    pub successor: Option<TakeId>,
}

pub struct Take {
    pub recorded: Rc<Recorded>,
    /// `Ok` holds a note if part of the take was left out. `Err` says why none of it is used.
    pub verdict: Result<Option<String>, Problem>,
    /// The words heard while it was spoken, which stay on screen until its results arrive.
    pub heard_live: Option<String>,
}

impl Recorded {
    /// The request that gives this take to an engine.
    pub fn request(&self, replaces: Option<TakeId>) -> Request {
        let Self { id, text, origin, sound, .. } = self.clone();
        Request::Add { id, text, origin, sound, replaces }
    }

    pub fn wav(&self) -> Option<&Bytes> {
        match &self.sound {
            Sound::Wav(wav) => Some(wav),
            Sound::Features(_) => None,
        }
    }
}

/// A recording that came without its text, or that does not say the text it came with.
pub struct Untexted {
    pub id: TakeId,
    /// The profile that the recording was made for. It is shown in no other.
    pub profile: ProfileId,
    /// The name of its file, or `None` for a recording from the microphone.
    pub name: Option<String>,
    pub audio: Audio,
    pub refused_text: Option<String>,
    /// The words that the stock model recognises in it, once it has done so.
    pub heard: Option<String>,
    pub replaces: Option<TakeId>,
}

/// Where on the page a notice is shown: always beside the control that caused it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Reading,
    Untexted(TakeId),
    Take(TakeId),
    Model,
    Using,
    Transcript,
    Passage(u64),
    Unfinished,
    Transcripts,
    Experiment,
    Comparison,
    Profiles,
    Carrying,
    Offline,
    Research,
    Erasing,
}

impl Place {
    pub fn element_id(self) -> String {
        format!("notice-{self:?}")
    }
}

#[derive(Clone, PartialEq)]
pub struct Notice {
    pub is_problem: bool,
    pub lines: Vec<String>,
}

pub struct Recording {
    pub place: Place,
    pub phase: Phase,
    pub heard: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Opening,
    Listening,
    Finishing,
}

impl State {
    pub fn view(&self) -> View {
        View::holding(&self.section)
    }

    /// The texts of the visitor's own takes, even while a sample speaker is showing.
    pub fn texts_read(&self) -> BTreeSet<&str> {
        if self.sample.is_some() {
            return self.own_texts.iter().map(String::as_str).collect();
        }
        self.takes.iter().map(|take| &take.recorded.text[..]).collect()
    }

    /// Whether the visitor may start something that changes the takes.
    pub fn is_free(&self) -> bool {
        self.status == Status::Ready && self.busy.is_none() && self.recording.is_none()
    }

    /// The size in bytes of a file that the site serves.
    pub fn size_of_file(&self, path: &str) -> Option<usize> {
        self.site.files.iter().find(|file| file.0 == path).map(|file| file.1)
    }

    /// The size in bytes of a model part that the site serves.
    pub fn size_of(&self, name: &str) -> usize {
        self.site.parts.iter().find(|part| part.0 == name).map_or(0, |part| part.1)
    }

    /// Whether this browser has all of a part, so that it needs no download.
    pub fn is_kept(&self, part: &str) -> bool {
        let Some(missing) = &self.not_kept else { return false };
        self.site.volumes(part).iter().all(|(path, _)| !missing.contains(path))
    }

    /// The bytes of these parts that would have to be downloaded.
    pub fn download_size(&self, parts: &[(String, usize)]) -> usize {
        parts.iter().filter(|(name, _)| !self.is_kept(name)).map(|(_, size)| size).sum()
    }

    /// Whether the cross-validation was measured on other takes than the present ones.
    pub fn is_outdated(&self, result: &CrossValidated) -> bool {
        let used = self.takes.iter().filter(|take| take.verdict.is_ok());
        let used = used.map(|take| (&take.recorded.id, &take.recorded.text));
        !used.eq(result.take_texts.iter().map(|(id, text)| (id, text)))
            || (self.report.settled && result.sentences != self.report.sentences)
    }

    /// Whether the take that was made of this line is still in the profile.
    pub fn has_learnt(&self, line: &Line) -> bool {
        line.edits.take.is_some_and(|take| self.sample.is_some() || self.take(take).is_some())
    }

    /// Whether the open transcript stops short of the end of its speech, with no more on its way.
    pub fn is_cut_off(&self) -> bool {
        let is_growing = self.source.as_ref().is_some_and(|source| source.begins.is_none());
        self.transcript.heading.is_unfinished && !is_growing
    }

    pub fn take(&self, id: TakeId) -> Option<&Take> {
        self.takes.iter().find(|take| take.recorded.id == id)
    }

    pub fn number_of(&self, id: TakeId) -> usize {
        1 + self.takes.iter().take_while(|take| take.recorded.id != id).count()
    }

    /// The sentence to read: that of the take being redone, or else the next one not yet read.
    pub fn prompt_text(&self) -> String {
        if let Some(take) = self.redo.and_then(|id| self.take(id)) {
            return take.recorded.text.clone();
        }
        self.upcoming_prompt().1.into()
    }

    pub fn upcoming_prompt(&self) -> (usize, &str) {
        let built_in = prompts::built_in().map(|text| -> &str { text });
        let all = self.own_prompts.iter().map(String::as_str).chain(built_in);
        let count = all.clone().count();
        let mut upcoming = all.cycle().enumerate().skip(self.prompt).take(count).peekable();
        let first = *upcoming.peek().expect("there are prompts");
        let read = self.texts_read();
        upcoming.find(|(_, text)| !read.contains(text)).unwrap_or(first)
    }

    /// The recordings of this profile that wait for their text.
    pub fn waiting(&self) -> impl Iterator<Item = &Untexted> {
        self.untexted.iter().filter(|file| file.profile == self.profile.id)
    }

    pub fn methods(&self) -> impl Iterator<Item = &Method> {
        self.families.iter().flat_map(|family| &family.methods)
    }

    pub fn method(&self, id: &MethodId) -> Option<&Method> {
        self.methods().find(|method| method.id == *id)
    }

    /// A method's title, with its family's name unless that is the default.
    pub fn title_of(&self, id: &MethodId) -> String {
        if id.name.is_empty() {
            return format!("{}, unadapted", id.family.to_ascii_uppercase());
        }
        let title = self.method(id).map_or(&id.name, |method| &method.title);
        if self.families.first().is_some_and(|family| family.name == id.family) {
            return title.clone();
        }
        format!("{title} ({})", id.family.to_ascii_uppercase())
    }

    pub fn inspected(&self) -> Option<&Take> {
        let chosen = self.plan.inspected.and_then(|id| self.take(id));
        chosen.or_else(|| self.takes.iter().rfind(|take| take.verdict.is_ok()))
    }
}
